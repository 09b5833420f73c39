"""Curves on which a typed objective is unbounded, or tends to a value that no point attains."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import chain, islice

from flint import fmpq, fmpq_poly

from certsos._attempts.learning import cases
from certsos._model.budget import Budget
from certsos._model.definitions import Operation
from certsos._model.polynomial import Point, Polynomial, by_power
from certsos._model.rational import ONE, ZERO, power_of_two, round_nearest
from certsos._model.settings import SETTINGS
from certsos._points import curves
from certsos._points.germs import completed, limit
from certsos._proof.guards import Rejected
from certsos._proof.steps import Curve
from certsos._search.scheduler import Step
from certsos._search.state import Search


def once(search: Search, budget: Budget, work: float = SETTINGS.first_chunk) -> None:
    with search.ledger.attempt("search for a curve"):
        _try_curves(search, budget.allow(work))


def steps(search: Search) -> Iterator[Step]:
    """A few tries, each from the best point of its time."""
    for work in (size * SETTINGS.first_chunk for size in (1, 4, 16)):
        yield Step(work, partial(once, search, work=work))


def offer_curve(search: Search, curve: Curve, rest: Point) -> None:
    """One that a case has. The variables that it leaves out stay at or near `rest`."""
    quantities, known = cases(search).points.quantities, search.ledger.witnesses[:1]
    points = [rest, *(witness.centre for witness in known)]
    for point in (*curves.rounded(points), *points):
        with suppress(Rejected):
            if whole := curve if curve.pole else completed(quantities, curve, point):
                search.ledger.offer_curve(whole)
                return


def _try_curves(search: Search, budget: Budget) -> None:
    ledger, problem, points = search.ledger, search.problem, cases(search).points
    if not ledger.witnesses or not (names := problem.variables):
        return
    far = {name: ledger.witnesses[0].centre[name] for name in names}
    whole = {name: round_nearest(value, 0) for name, value in far.items()}
    bases = [*curves.rounded([far]), whole, dict.fromkeys(names, ZERO), dict.fromkeys(names, ONE)]
    # A root must be rational along the curve, as it is likely to be at 0 or 1.
    roots = (q for q in problem.quantities.values() if q.operation is Operation.ROOT)
    inside = {name for root in roots for name in root.arguments[0].variables}.intersection(names)
    bases += [bases[0] | dict.fromkeys(inside, value) for value in (ONE, ZERO) if inside]
    guided = (guess for base in bases for guess in curves.through(far, base))
    random = curves.at_random(names, bases, ledger.options.seed + len(ledger.attempts))
    images = {name: Polynomial.variable(name) for name in names}
    for guess in islice(chain(_to_poles(search, bases), guided, random), SETTINGS.curve_guesses):
        budget.spend(300 + 40 * (points.quantities.size + len(problem.objective.terms)))
        curve = completed(points.quantities, curves.as_curve(guess, images), far)
        level = curve and limit(problem.objective * problem.sign, curve)
        if curve and level == -float("inf"):
            with suppress(Rejected):
                ledger.offer_curve(curve)
        elif curve and isinstance(level, fmpq) and not ledger.closes(level):
            t = power_of_two(96)
            under = fmpq_poly(list(curve.denominator))(t)
            points.offer({x: fmpq_poly(list(curve.numerators[x]))(t) / under for x in names})
        if search.is_finished or budget.left <= 0:
            return


def _to_poles(search: Search, bases: list[Point]) -> Iterator[curves.Laurent]:
    """Along one axis, to where a denominator that is linear in that variable is zero."""
    quantities = cases(search).points.quantities
    quotients = (q for q in search.problem.quantities.values() if q.operation is Operation.QUOTIENT)
    for bottom in (quotient.arguments[1] for quotient in quotients):
        for base in bases:
            values = quantities.exact(base).point
            for name in sorted(bottom.variables & base.keys()):
                parts = {k: part.evaluate(values) for k, part in by_power(bottom, name).items()}
                if max(parts) == 1 and parts[1]:
                    pole = {
                        x: {0: v}
                        for x, v in (base | {name: -parts.get(0, ZERO) / parts[1]}).items()
                    }
                    yield from (pole | {name: {**pole[name], -1: side}} for side in (ONE, -ONE))
