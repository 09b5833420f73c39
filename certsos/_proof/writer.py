"""Evidence to JSON text. A part is an object with the names and the order of its fields.

A field that version 2 adds is left out while it is empty, and version 1 is written if it suffices.
"""

import json
from collections.abc import Sequence
from dataclasses import fields, replace
from enum import StrEnum
from typing import Any

from flint import fmpq, fmpz

from certsos._model.definitions import Definition
from certsos._model.polynomial import Polynomial
from certsos._model.problem import Problem
from certsos._proof import gcd_parts, steps
from certsos._proof.reader import FORMAT, GCD_FORMAT

_SECOND_FIELDS: dict[type, tuple[str, ...]] = {
    Problem: ("definitions", "conditions", "claim", "integers", "matrices", "vector", "complexes"),
    steps.Witness: ("reductions", "cholesky", "factors"),
    steps.Evidence: ("exact",),
}
_SECOND_STEPS = (steps.Round, steps.Normalize, steps.Root, steps.Order, steps.Cases, steps.Tree)


def write_evidence(evidence: steps.Evidence) -> str:
    """One JSON object, with a line for each top-level field."""
    return _Writer(evidence.problem.variables).document(FORMAT, evidence)


def write_gcd_evidence(evidence: gcd_parts.GcdEvidence) -> str:
    return _Writer(evidence.question.variables).document(GCD_FORMAT, evidence)


class _Numbers(dict[str, int]):
    """Variables' places in the file's list. A new name is given the next place."""

    def __missing__(self, name: str) -> int:
        self[name] = len(self)
        return self[name]


class _Writer:
    def __init__(self, variables: Sequence[str]) -> None:
        self.numbers = _Numbers({name: index for index, name in enumerate(variables)})
        self.version = 1

    def document(self, kind: str, evidence: object) -> str:
        body = self.data(evidence)
        top = {"format": kind, "version": self.version, "variables": list(self.numbers), **body}
        lines = [f'"{key}": {json.dumps(item, separators=(",", ":"))}' for key, item in top.items()]
        return "{" + ",\n ".join(lines) + "}\n"

    def data(self, item: object) -> Any:
        """An `int` is an index or a degree, and a `str` is a variable. Exact numbers are text."""
        match item:
            case Polynomial():
                return self.terms(item)
            case fmpq():
                return _text(item)
            case steps.Product():
                squares = item.squares and self.squares(item.squares)
                return {
                    "coefficient": _text(item.coefficient),
                    "facts": item.facts,
                    "squares": squares,
                }
            case fmpz() | StrEnum():
                return str(item)
            case None | int():
                return item
            case str():
                return self.numbers[item]
            case steps.Lines():
                return item
            case tuple() | list():
                return [*map(self.data, item)]
            case dict():
                return [*map(self.data, item.items())]
            case steps.Multiple():
                return [item.equation, self.data(item.cofactor)]
            case steps.SumOfSquares():
                return self.squares(item)
            case gcd_parts.Question():
                return {
                    "polynomials": self.data(item.polynomials),
                    "field": "complex" if item.is_complex else "real",
                    "degree": item.degree,
                    "tolerance": self.data(item.tolerance),
                }
        written = _tag(item)
        if isinstance(item, Problem):
            # The reader forms the minors again.
            item = replace(item, constraints=item.constraints[item.minor_count :])
        for name in _field_names(item):
            if name in _SECOND_FIELDS.get(type(item), ()) or isinstance(item, _SECOND_STEPS):
                self.version = 2
            written[name] = self.data(getattr(item, name))
        return written

    def terms(self, polynomial: Polynomial) -> list[list[object]]:
        number = self.numbers.__getitem__
        return [[_text(c), *map(number, monomial)] for monomial, c in polynomial.terms.items()]

    def squares(self, squares: steps.SumOfSquares) -> dict[str, object]:
        return {
            "basis": [*map(self.terms, squares.basis)],
            "factor": [" ".join(map(str, row)) for row in squares.factor],
            "scale": _text(squares.scale),
            "remainder": [(i, j, _text(value)) for i, j, value in squares.remainder],
        }


def _text(value: fmpq) -> str:
    """As `str` gives it. Python prints short integers sooner than FLINT does."""
    if value.height_bits() > 1024:
        return str(value)
    top, bottom = int(value.p), int(value.q)
    return str(top) if bottom == 1 else f"{top}/{bottom}"


def _tag(part: object) -> dict[str, Any]:
    if isinstance(part, steps.Step):
        return {"step": type(part).__name__.lower()}
    has_kind = isinstance(part, gcd_parts.Formulation | Definition)
    return {"kind": type(part).__name__.lower()} if has_kind else {}


def _field_names(part: Any) -> list[str]:
    names = [field.name for field in fields(part)]
    if isinstance(part, Problem):
        names = [
            "goal",
            "objective",
            "denominator",
            "strict",
            "constraints",
            *_SECOND_FIELDS[Problem],
        ]
    if isinstance(part, steps.Lemma):
        return [
            "literals",
            *["earlier"] * bool(part.earlier),
            *["proof"] * (part.proof is not None),
        ]
    if isinstance(part, steps.Curve) and part.pole is None:
        names.remove("pole")
    optional = _SECOND_FIELDS.get(type(part), ())
    return [n for n in names if n not in optional or getattr(part, n) not in ((), None)]
