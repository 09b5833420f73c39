"""From a statement to prove or refute, to the claims that its tactics work on."""

from dataclasses import replace

from flint import fmpq

from certsos._attempts.points import point_search
from certsos._attempts.refutation import Claim
from certsos._model.budget import Budget
from certsos._model.polynomial import Point, Polynomial
from certsos._model.problem import Constraint, Goal, Problem, Relation
from certsos._model.rational import ZERO
from certsos._model.settings import SETTINGS
from certsos._points.recognition import AlgebraicPoint
from certsos._relax.cancelling import cancel
from certsos._relax.context import Context
from certsos._relax.deductions import forget
from certsos._relax.presolve import presolved
from certsos._relax.scaling import natural_scaling, rescaled, unshifted
from certsos._search.incumbent import Incumbent
from certsos._search.optimum import exact_minimizers
from certsos._search.primal import Primal
from certsos._search.state import Search, prepared

_MOST_CHARTS = 6
_MULTIPLES = (1, 2, 3, 4, 5, 6)


@prepared
def claims(search: Search) -> list[Claim]:
    """The same claim in one or two scalings. p >= 0 is the bound 0 on p."""
    ledger, problem, budget = search.ledger, search.problem, search.budget
    points, simplify = point_search(search), search.options.method == "auto"
    claim, minimizers = Claim(search.context).as_asked(search), list[Point]()
    if problem.goal is Goal.PROVE:
        if not problem.strict:
            claim = replace(claim, context=as_bound(claim.context, simplify), level=ZERO)
        objective = problem.objective if problem.strict else claim.context.objective
        with ledger.attempt("search for the least value"):
            minimizers, zeros, search.prepared[lowest] = _lowest_points(ledger, objective, budget)
            claim = replace(claim, zeros=zeros)
            if not any(map(points.offer, minimizers)):
                points.search_from(minimizers[:2], budget)
    context = presolved(claim.context, budget) if simplify else claim.context
    if not context.variables:
        points.offer(context.to_user({}))
    found = [natural_scaling(context, [context.from_user(point) for point in minimizers])]
    if (plain := natural_scaling(context)) not in found:
        found.append(plain)
    found = found if claim.sparsity.is_shiftable else list(map(unshifted, found))
    return [replace(claim, context=rescaled(context, scaling)) for scaling in found]


def lowest(search: Search) -> Primal | None:
    """The search for the least value that `claims` made, if it made one."""
    claims(search)
    found: Primal | None = search.prepared.get(lowest)
    return found


def unsimplified(search: Search, claim: Claim) -> Claim:
    """The claim in the context that the user stated."""
    context = search.context if claim.level is None else as_bound(search.context, False)
    return replace(claim, context=context)


def as_bound(context: Context, simplify: bool) -> Context:
    """The last fact, -p > 0, as the cutoff at level 0. Squares that divide p may go."""
    if simplify and (simpler := cancel(context, len(context.facts) - 1, {})):
        context = forget(simpler, [len(context.facts) - 1])
    last = len(context.facts) - 1
    objective, unit = -context.facts[last].polynomial, Polynomial.constant(1)
    return replace(forget(context, [last]), objective=objective, unit=unit, cutoff=last)


def _lowest_points(
    ledger: Incumbent, objective: Polynomial, budget: Budget
) -> tuple[list[Point], list[AlgebraicPoint], Primal]:
    """Local minimizers, and exact zeros: there the proof is tight, and its squares must vanish."""
    problem = ledger.problem
    budget = budget.allow(SETTINGS.local_search)
    closed = [c if c.is_equation else Constraint(c.polynomial) for c in problem.constraints]

    def explore(*more: Constraint) -> Primal:
        least = Problem(Goal.MINIMIZE, objective, (*closed, *more))
        primal = Primal(Incumbent(least, ledger.options))
        primal.search(primal.starts, budget)
        return primal

    primal = explore()
    minimizers, zeros = primal.minimizers, exact_minimizers(primal, ZERO)
    polynomials = [objective, *(c.polynomial for c in closed)]
    if objective.degree > 2 and all(len(set(map(len, p.terms))) == 1 for p in polynomials):
        # A form's zeros are rays, and only a point with a simple coordinate can be recognized.
        for name in problem.variables[:_MOST_CHARTS]:
            if budget.left <= 0:
                break
            chart = explore(Constraint(Polynomial.variable(name) - 1, Relation.ZERO))
            for zero in exact_minimizers(chart, ZERO):
                zeros += [_scaled(zero, fmpq(factor)) for factor in _MULTIPLES]
    padding = dict.fromkeys(problem.variables, ZERO)
    return [padding | point for point in minimizers], zeros, primal


def _scaled(point: AlgebraicPoint, factor: fmpq) -> AlgebraicPoint:
    return replace(point, coordinates={x: c * factor for x, c in point.coordinates.items()})
