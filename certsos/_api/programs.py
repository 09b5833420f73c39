"""Solving a program with unknowns."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from certsos._api.notation import sympy_expression
from certsos._api.options import Number, read_options
from certsos._api.time_limit import TIME_LIMIT, TimeLimit
from certsos._api.unknowns import read_expression, read_statement
from certsos._apps.programs.statement import Answer, Statement, filled
from certsos._display.markup import Symbols, counted, estimate_text, is_short, math, rounded, words
from certsos._display.typeset import Typeset
from certsos._language.arrays import explicit, is_matrix
from certsos._language.containers import is_array, is_sympy
from certsos._language.matrices import square_rows
from certsos._language.source import within
from certsos._language.vocabulary import Vocabulary
from certsos._methods.search import search_program
from certsos._model.errors import InputError, OutOfReach
from certsos._model.rational import from_fraction, to_fraction
from certsos._model.status import Status
from certsos._numeric.floats import to_float
from certsos._results.certificate import Certificate
from certsos._results.point import Point
from certsos._run import supervisor

_NO_VALUES = Point[Fraction]()

_MOST_ROWS = 8


@dataclass(frozen=True, kw_only=True, repr=False)
class SosSolution(Typeset):
    """Values of the unknowns. All that is claimed is that they meet every constraint."""

    status: Status = Status.UNKNOWN
    """`feasible`, which makes the solution true, or `unknown`, which says nothing either way."""
    values: Point[Fraction] = _NO_VALUES
    objective: Fraction | None = None
    """Its exact value at `values`. Nothing is claimed about better values."""
    estimate: float | None = None
    """The solver's opinion of the optimum, infinite if it seems unbounded. Never a claim."""
    certificates: tuple[Certificate, ...] = ()
    """For each constraint, in order, the checked proof of it at `values`."""
    note: str
    """Why the search ended early, and by how much the objective misses the gap, if it does."""
    seconds: float

    def substitute(self, expression: object) -> Any:
        """A polynomial as text or SymPy, or a matrix of them, with the unknowns' values put in."""
        from sympy import I, Matrix

        if self.status is not Status.FEASIBLE:
            raise OutOfReach(f"no solution was found: {self.note}")
        values = {name: from_fraction(value) for name, value in self.values.items()}

        def put_in(entry: Any) -> Any:
            if is_sympy(entry) and entry.has(I):
                real, imaginary = entry.expand().as_independent(I, as_Add=True)
                if not (imaginary := (imaginary / I).expand()).has(I):
                    return put_in(real) + I * put_in(imaginary)
            theirs = Vocabulary()
            return sympy_expression(filled(read_expression(entry, values, theirs), values), theirs)

        if is_matrix(expression):
            return explicit(expression).applyfunc(put_in)
        if is_array(expression) and len(expression.shape) == 2:
            expression = expression.tolist()
        if isinstance(expression, list) and expression and isinstance(expression[0], list):
            with within("substitute"):
                return Matrix([list(map(put_in, row)) for row in square_rows(expression)])
        return put_in(expression)

    def __bool__(self) -> bool:
        return self.status is Status.FEASIBLE

    def __repr__(self) -> str:
        if self.status is not Status.FEASIBLE:
            return f"<SosSolution unknown: {self.note}>"
        return f"<SosSolution feasible: every constraint is proved{self.note and '; '}{self.note}>"

    def _page(self, symbols: Symbols) -> Iterator[str]:
        if self.status is not Status.FEASIBLE:
            yield f"**unknown**: no solution was found, and none is ruled out. {words(self.note)}"
            return
        yield f"**feasible**: {counted(len(self.certificates), 'constraint')} proved"
        shown = [(symbols.name(x), value) for x, value in list(self.values.items())[:_MOST_ROWS]]
        if self.objective is not None:
            shown.insert(0, (r"\text{objective}", self.objective))
        signs = {True: "=", False: r"\approx"}
        lines = [f"- {math(f'{x} {signs[is_short(v)]} {rounded(v, 0, 10)}')}" for x, v in shown]
        if (more := len(self.values) - _MOST_ROWS) > 0:
            lines.append(f"- and {more:,} more in `values`")
        if lines:
            yield "\n".join(lines)
        if self.objective is not None and self.estimate is not None:
            yield f"Estimate of the optimum, not proved: {math(estimate_text(self.estimate, 10))}."
        if self.note:
            yield f"Note: {words(self.note)}"


def sos_program(
    constraints: object,
    variables: object = (),
    *,
    minimize: object = None,
    maximize: object = None,
    gap: Number = "1e-6",
    time_limit: float | None = TIME_LIMIT,
) -> SosSolution:
    """Find rational values of the unknowns with which each constraint holds for all `variables`.

    A constraint is a relation (>=, <= or ==), a matrix inequality from `psd`, or an
    `SosConstraint`. Every name that is not among the variables is an unknown. The objective is
    linear or quadratic in the unknowns: convex to minimize, concave to maximize. It may be a list
    of its summands. The search aims to come within the relative `gap` of its estimated optimum.
    At the time limit, or on Ctrl-C, the best solution so far is returned.
    """
    options = read_options({"time_limit": time_limit, "gap": gap})
    limit = TimeLimit(options.time_limit)
    if minimize is not None and maximize is not None:
        raise InputError("give one of minimize and maximize")
    supervisor.warm_up()
    vocabulary = Vocabulary()
    sign, given = (1, maximize) if minimize is None else (-1, minimize)
    try:
        with limit.kept():
            stated = read_statement(constraints, variables, given, sign, vocabulary)
    except OutOfReach:
        return SosSolution(
            note=supervisor.TIME_LIMIT, seconds=round(time.monotonic() - limit.started, 3)
        )
    objective = stated.objective
    statement = Statement(stated.requirements, stated.unknowns, objective and objective * sign)
    outcome = supervisor.run(search_program, (statement, options), limit.deadline)
    answer: Answer = outcome.value or Answer()
    values, note = answer.values, outcome.stopped or answer.note
    if outcome.stopped == supervisor.CRASHED:
        note += f": {outcome.cause}"
    elif not note and (values is None or answer.is_short) and limit.deadline.remaining <= 0:
        # A search that meets the deadline by itself ends without being stopped.
        note = supervisor.TIME_LIMIT
    reached = None if values is None or objective is None else objective.evaluate(values)
    if answer.is_short and reached is not None and answer.estimate is not None:
        miss = answer.estimate - to_float(reached * sign)
        shortfall = f"the objective is about {miss:.2g} short of the estimate, more than the gap"
        note = f"{note}; {shortfall}" if note else shortfall
    # The variables have no values, so a substitution must leave them.
    unknowns = Vocabulary(
        {x: vocabulary.symbol(x) for x in vocabulary.symbols.keys() & (values or {})}
    )
    return SosSolution(
        status=Status.UNKNOWN if values is None else Status.FEASIBLE,
        values=Point({name: to_fraction(v) for name, v in (values or {}).items()}, unknowns),
        objective=None if reached is None else to_fraction(reached),
        estimate=None if answer.estimate is None else sign * answer.estimate + 0.0,
        certificates=tuple(replace(c, _vocabulary=vocabulary) for c in answer.certificates),
        note=note,
        seconds=round(time.monotonic() - limit.started, 3),
    )
