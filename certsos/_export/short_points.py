"""The shortest point or box that shows what a certificate claims in words."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import chain, product

from flint import fmpq

from certsos._model.polynomial import Point
from certsos._model.problem import Problem
from certsos._model.rational import ZERO, decimal_text, from_fraction
from certsos._proof.checker import Findings, check_point
from certsos._proof.guards import Rejected
from certsos._proof.steps import Witness
from certsos._proof.verdict import outward, summarize

_SHORT = 12
"""So many characters of a number are left as they are."""
_MOST_DIGITS = 22
_MOST_TERMS = 300
_MOST_CORNERS = 5


def claimed(problem: Problem, findings: Findings) -> Findings:
    """With a long value at the witness rounded outward, as it is in the certificate's claim."""
    reached = findings.reached
    if reached is None or not problem.optimizes or reached == findings.bound or findings.exact:
        return findings
    summary = summarize(problem, findings)
    text = outward(summary.lower, summary.upper)[problem.sign > 0]
    if text is None or len(str(reached)) <= 2 * len(text):
        return findings
    return replace(findings, reached=from_fraction(Fraction(text)))


def short_witness(problem: Problem, witness: Witness, reached: fmpq | None) -> Witness:
    """One that the checker accepts, and that reaches this value. At worst, the one given."""
    polynomials = [problem.objective, *(c.polynomial for c in problem.constraints)]
    if (
        witness.factors
        or len(witness.centre) + sum(len(p.terms) for p in polynomials) > _MOST_TERMS
    ):
        return witness
    names = (*problem.variables, *problem.quantities)
    # A box in variables of the search's own says nothing about the problem's.
    is_point = witness.radii.keys().isdisjoint(names)
    point = Witness({x: witness.centre[x] for x in names}) if is_point else witness
    for candidate in chain(_roundings(point), [point]):
        with suppress(Rejected):
            value = check_point(problem, candidate)
            if reached is None or not problem.optimizes or problem.sign * (reached - value) >= 0:
                return candidate
    return witness


def _roundings(witness: Witness) -> Iterator[Witness]:
    """On finer and finer grids. The nearest point may be infeasible, so all corners are tried."""
    centre, radii = witness.centre, witness.radii
    long = [x for x, value in centre.items() if x not in radii and len(str(value)) > _SHORT]
    if not (long or radii) or witness.cholesky is not None:
        return
    inverse = tuple(tuple(_significant(y, 3) for y in row) for row in witness.inverse)
    for digits in range(_MOST_DIGITS):
        grid = fmpq(1, 10**digits)
        ends = [_neighbours(centre[x], grid)[: 1 + (len(long) <= _MOST_CORNERS)] for x in long]
        for corner in product(*ends):
            point = _solved(witness, centre | dict(zip(long, corner, strict=True)), grid)
            yield replace(witness, centre=point, radii=dict.fromkeys(radii, grid), inverse=inverse)


def _solved(witness: Witness, point: Point, grid: fmpq) -> Point:
    """With the box's own coordinates moved back to the equations, by Newton steps on the grid."""
    for _ in range(3):
        misses = [equation.evaluate(point) for equation in witness.equations]
        for name, row in zip(witness.radii, witness.inverse, strict=True):
            step = sum((y * miss for y, miss in zip(row, misses, strict=True)), ZERO)
            point[name] = _neighbours(point[name] - step, grid)[0]
    return point


def _neighbours(value: fmpq, grid: fmpq) -> list[fmpq]:
    """The nearer one first."""
    below = (value / grid).floor() * grid
    return sorted([below, below + grid], key=lambda end: abs(end - value))


def _significant(value: fmpq, digits: int) -> fmpq:
    return from_fraction(Fraction(decimal_text(value, digits)))
