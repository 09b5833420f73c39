"""Systems of equations: PHCpack and msolve files, and problem files with equations only."""

import os
import re
from collections.abc import Iterable
from dataclasses import replace

from certsos._language.decoding import file_bytes
from certsos._language.expressions import Dialect, Parser
from certsos._language.names import FOREIGN_NAME
from certsos._language.source import Refusal, Source, brief
from certsos._language.statements import only_real
from certsos._language.tokens import unexpected
from certsos._model.errors import InputError
from certsos._model.lowering import lowered
from certsos._model.polynomial import Polynomial, natural_order
from certsos._model.problem import Constraint, Goal, Hints, Problem, Relation
from certsos._readers.files import column_bytes, decoded, format_of, problem_in
from certsos._readers.pop import read_pop
from certsos._readers.renaming import safe_names

System = tuple[tuple[str, ...], list[Polynomial]]

_COUNTS = re.compile(r"\s*+([0-9]{1,9})(?:[ \t]++([0-9]{1,9}))?[ \t]*+\n")
_SEPARATOR = re.compile(r",(?![0-9, ]*+\])")
_HEADER = re.compile(r"\s*+(.*+)\n\s*+([0-9]++)[ \t]*+\n")


def read_system(path: str | os.PathLike[str]) -> System:
    """The variables, in the file's order, and the polynomials that must be zero."""
    return system_from_bytes(file_bytes(path), os.fspath(path), column_bytes(path))


def read_solvable(path: str | os.PathLike[str]) -> tuple[tuple[str, ...], Problem]:
    """The variables, and conditions of any kind. An .nl file's names stay as they are."""
    return _conditions(file_bytes(path), os.fspath(path), column_bytes(path), keeps_labels=True)


def system_from_bytes(data: bytes, name: str, columns: bytes | None = None) -> System:
    names, problem = _conditions(data, name, columns)
    if not problem.is_polynomial:
        raise InputError(f"{name}: this needs polynomial equations only")
    for constraint in problem.constraints:
        if not constraint.is_equation:
            shown = brief(str(constraint))
            raise InputError(f"{name}: a system has equations only, not the inequality {shown}")
    return names, [constraint.polynomial for constraint in problem.constraints]


def _conditions(
    data: bytes, name: str, columns: bytes | None, keeps_labels: bool = False
) -> tuple[tuple[str, ...], Problem]:
    source = decoded(data, name)
    form = format_of(source)
    if form in ("phcpack", "msolve"):
        variables, polynomials = _phcpack(source) if form == "phcpack" else _msolve(source)
        names = safe_names(variables)
        equations = (Constraint(p.renamed(names), Relation.ZERO) for p in polynomials)
        return tuple(names.values()), Problem(Goal.REFUTE, constraints=tuple(equations))
    problem, declared = (
        read_pop(source, Goal.REFUTE) if form == "pop" else problem_in(source, form, columns)
    )
    if form in ("gams", "lp", "pip", "ampl") and problem.integers:
        # A binary variable counts as an equation here. A typed `in integers` only selects.
        problem = lowered(problem) or problem
    return as_system(problem, declared, name, keeps_labels and form == "ampl")


def as_system(
    problem: Problem, declared: Iterable[str], name: str, keeps_labels: bool
) -> tuple[tuple[str, ...], Problem]:
    """The variables and conditions of a problem that has no goal. `name` is for messages."""
    if problem.goal is Goal.PROVE or not problem.objective.is_constant or problem.is_rational:
        raise InputError(f"{name}: a system has equations only, and nothing to {problem.goal}")
    if problem.complexes:
        raise InputError(f"{name}: {only_real(problem.complexes[0])}")
    if not (problem.constraints or problem.conditions):
        raise InputError(f"{name}: there are no equations")
    # A declared variable that is in no equation is free, which changes the set of solutions.
    labels = natural_order([*problem.variables, *declared])
    names = dict(zip(labels, labels, strict=True)) if keeps_labels else safe_names(labels)
    stem = max(names.values(), key=len, default="")
    problem = replace(problem, goal=Goal.REFUTE, objective=Polynomial(), hints=Hints())
    moved = {x: f"{stem}_{x}" for x in problem.quantities}
    return natural_order(names.values()), problem.renamed(names | moved)


def _refuse_imaginary_unit(name: str) -> None:
    if name in ("i", "I"):
        raise Refusal(f"'{name}' is the imaginary unit, and complex coefficients are not supported")


def _phcpack(source: Source) -> System:
    text = source.text
    counts = _COUNTS.match(text)
    if not counts or not int(counts[1]):
        raise source.error(0, "a PHCpack file starts with the number of polynomials")
    variables: dict[str, str] = {}

    def variable(name: str) -> str:
        _refuse_imaginary_unit(name)
        return variables.setdefault(name, name)

    parser = Parser(dialect=Dialect(variable), polynomial_only=True)
    polynomials: list[Polynomial] = []
    start, count = counts.end(), int(counts[1])
    while len(polynomials) < count:
        end = text.find(";", start)
        if end < 0:
            cause = f"expected {count} polynomials that end in ';', but found {len(polynomials)}"
            raise source.error(len(text), cause)
        polynomials.append(parser.expression(source, start, end).polynomial)
        start = end + 1
    if counts[2] and int(counts[2]) != len(variables):
        raise source.error(counts.start(2), f"the polynomials have {len(variables)} variables")
    if _is_polynomial(source, start, text.find(";", start)):
        position = len(text) - len(text[start:].lstrip())
        raise source.error(position, f"there are more polynomials than the {count} announced")
    return tuple(variables), polynomials


def _is_polynomial(source: Source, start: int, end: int) -> bool:
    """Free text may follow a PHCpack system, but a further polynomial means a wrong count."""
    try:
        return end > 0 and bool(
            Parser(dialect=Dialect(str), polynomial_only=True).expression(source, start, end)
        )
    except InputError:
        return False


def _msolve(source: Source) -> System:
    text = source.text
    header = _HEADER.match(text)
    if not header:
        cause = "an msolve file starts with a line of variables and a line with the characteristic"
        raise source.error(0, cause)
    names = [name.strip() for name in _SEPARATOR.split(header[1].rstrip(", \t"))]
    variables = dict.fromkeys(names)
    if len(variables) < len(names) or not all(re.fullmatch(FOREIGN_NAME, n) for n in names):
        raise source.error(header.start(1), "expected distinct variables, separated by commas")
    if header[2].strip("0"):
        cause = f"the characteristic {brief(header[2])} is not supported; the field must be Q (0)"
        raise source.error(header.start(2), cause)

    def variable(name: str) -> str:
        if name not in variables:
            _refuse_imaginary_unit(name)
            raise Refusal(f"'{brief(name)}' is not among the variables on the first line")
        return name

    parser = Parser(dialect=Dialect(variable), polynomial_only=True)
    polynomials: list[Polynomial] = []
    start, last = header.end(), len(text.rstrip().removesuffix(","))
    while not polynomials or start <= last:
        comma = _SEPARATOR.search(text, start, last)
        end = comma.start() if comma else max(start, last)
        polynomials.append(parser.expression(source, start, end).polynomial)
        # A bare number that touches the digits beyond its comma is more likely half of a decimal.
        for place in (start - 1, end) if polynomials[-1].is_constant else ():
            if re.fullmatch("[0-9],[0-9]", text[place - 1 : place + 2]):
                raise source.error(place, unexpected(",", text, place, ""))
        start = end + 1
    return tuple(variables), polynomials
