"""Replacements for the names in a file that a `.pop` file could not hold."""

import re
from collections.abc import Iterable
from dataclasses import replace

from certsos._language.names import is_writable
from certsos._model.problem import Hints, Problem, parts


def safe_names(names: Iterable[str]) -> dict[str, str]:
    """Distinct writable names for distinct names. Those that are writable already stay."""
    chosen = {name: name for name in names}
    taken = set(filter(is_writable, chosen))
    repeats: dict[str, int] = {}
    for name in [name for name in chosen if name not in taken]:
        stem = re.sub("[^A-Za-z0-9]+", "_", name).strip("_")
        stem = candidate = stem if is_writable(stem) else f"v_{stem}"
        while candidate in taken:
            repeats[stem] = repeats.get(stem, 1) + 1
            candidate = f"{stem}_{repeats[stem]}"
        taken.add(candidate)
        chosen[name] = candidate
    return chosen


def with_safe_names(problem: Problem) -> Problem:
    halves = {part for z in problem.complexes if is_writable(z) for part in parts(z)}
    if all(is_writable(name) or name in halves for name in problem.variables):
        return problem
    names, hints = safe_names([*problem.variables, *problem.quantities]), problem.hints
    # Variables that cancel out of the objective can still be in its hints.
    hinted = [*hints.summands, *(root for _, root in hints.squares)]
    if any(name not in names for polynomial in hinted for name in polynomial.variables):
        hints = Hints(start=hints.start)
    start = {name: value for name, value in hints.start.items() if name in names}
    return replace(problem, hints=replace(hints, start=start)).renamed(names)
