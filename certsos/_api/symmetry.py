"""Reading the option `symmetry`."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from certsos._api.scalars import shown
from certsos._language.containers import is_sympy
from certsos._language.vocabulary import Vocabulary, spelled
from certsos._model.errors import InputError
from certsos._model.groups import Cycles, cycle_text, to_cycles

_WORDS = ("auto", "none")
_FORMS = 'auto, none, or generators such as "(x y z)" and "(a b)(c d)"'
_NAME = re.compile(r"(?:[^\s,;()\[\]]|\[[^\[\]()]*\])+")
_CYCLES = re.compile(r"\s*(?:\([^()]*\)\s*)+")


def read_symmetry(value: object, vocabulary: Vocabulary | None = None) -> str | tuple[Cycles, ...]:
    """A word, or each generator's cycles. Without the vocabulary, only the form is checked."""
    items = [value] if isinstance(value, str | Mapping) else _listed(value)
    if len(items) == 1 and isinstance(items[0], str) and items[0] in _WORDS:
        return items[0]
    if items and all(map(_is_variable, items)):
        items = [items]
    found = (_checked(cycles) for item in items for cycles in _generators(item, vocabulary))
    return tuple(found) or "none"


def _listed(value: object) -> list[Any]:
    if not isinstance(value, Iterable) or isinstance(value, bytes | set | frozenset):
        raise InputError(f"symmetry must be {_FORMS}, not {shown(value)}")
    return list(value)


def _is_variable(item: Any) -> bool:
    if isinstance(item, str):
        return item not in _WORDS and _NAME.fullmatch(item) is not None
    if is_sympy(item):
        return bool(getattr(item, "is_symbol", False))
    return not isinstance(item, Iterable) or getattr(item, "shape", None) == ()


def _generators(item: Any, vocabulary: Vocabulary | None) -> Iterator[Cycles]:
    def names(cycle: Iterable[Any]) -> tuple[str, ...]:
        return tuple(_name(variable, vocabulary) for variable in cycle)

    if isinstance(item, str):
        for text in re.split(r"(?<=\))\s*[,;]", item):
            if not _CYCLES.fullmatch(text):
                raise InputError(f"symmetry must be {_FORMS}, not {shown(item)}")
            cycles = re.findall(r"\((.*?)\)", text, re.S)
            if stray := re.search(r"[^\s,]", "".join(_NAME.sub("", c) for c in cycles)):
                raise InputError(f"symmetry cannot have {stray[0]!r} in a cycle: {shown(item)}")
            yield tuple(names(_NAME.findall(cycle)) for cycle in cycles)
    elif isinstance(item, Mapping):
        images = dict(pairs := [*zip(names(item), names(item.values()), strict=True)])
        if len(images) < len(pairs) or Counter(images.values()) != Counter(images.keys()):
            text = ", ".join(f"{name}: {image}" for name, image in pairs)
            raise InputError(
                f"the generator {{{text}}} is not a permutation: "
                "its values must be its keys, once each"
            )
        yield to_cycles(images)
    elif all(map(_is_variable, parts := _listed(item))):
        yield (names(parts),)
    else:
        yield tuple(names([part] if _is_variable(part) else _listed(part)) for part in parts)


def _name(variable: Any, vocabulary: Vocabulary | None) -> str:
    if isinstance(variable, str):
        labels = vocabulary.labels.items() if vocabulary else ()
        return next((name for name, label in labels if label == variable), spelled(variable))
    try:
        if isinstance(name := (vocabulary or Vocabulary()).names_of(variable), str):
            return name
        if getattr(name, "size", 0) == 1:
            return str(name.item())
    except KeyError:
        if vocabulary is None and type(variable).__module__.startswith(("cvxpy", "pyomo")):
            # It has a name only once its model is read.
            return f"#{id(variable)}"
    raise InputError(f"symmetry must be {_FORMS}, and {shown(variable)} is not a variable")


def _checked(cycles: Cycles) -> Cycles:
    generator = f"the generator {cycle_text(cycles) or '()'}"
    for name, count in Counter(name for cycle in cycles for name in cycle).items():
        if count > 1:
            raise InputError(
                f"{generator} names {name} twice: put a comma between separate generators"
            )
    if all(len(cycle) < 2 for cycle in cycles):
        raise InputError(f"{generator} moves no variable: symmetry must be {_FORMS}")
    return cycles
