"""The fields of an answer as JSON holds them."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from enum import Enum
from fractions import Fraction
from pathlib import Path
from typing import Any

from certsos._model.exact_complex import ComplexFraction
from certsos._model.rational import rational_text


def json_fields(answer: Any, *, omit: tuple[str, ...] = ()) -> dict[str, object]:
    """A dataclass's public fields, in their order. Fractions become text, so they stay exact."""
    names = (field.name for field in fields(answer) if field.name not in omit)
    return {name: _plain(getattr(answer, name)) for name in names if not name.startswith("_")}


def _plain(value: object) -> object:
    match value:
        case Fraction():
            return rational_text(value)
        case Enum() | Path() | ComplexFraction():
            return str(value)
        case Mapping():
            return {name: _plain(item) for name, item in value.items()}
        case tuple() | list():
            return [_plain(item) for item in value]
    return json_fields(value) if is_dataclass(value) else value
