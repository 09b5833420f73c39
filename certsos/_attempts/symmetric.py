"""Putinar's hierarchy, reduced by permutations of the variables."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from math import comb, inf

from certsos._attempts.claims import claims, unsimplified
from certsos._attempts.family import orders_from
from certsos._attempts.rational import opening
from certsos._attempts.refutation import Claim, plain, try_proof, with_products
from certsos._attempts.relaxation import solve_relaxation
from certsos._attempts.solved import TIGHT
from certsos._model.budget import Budget, OutOfWork
from certsos._model.errors import OutOfReach
from certsos._model.groups import Group, orbit
from certsos._model.polynomial import Point
from certsos._model.settings import SETTINGS
from certsos._numeric.floats import exact
from certsos._proof.steps import Proof
from certsos._relax.averaging import Averaging
from certsos._relax.context import Context
from certsos._relax.patterns import promising_patterns
from certsos._relax.presolve import is_refuted, presolved
from certsos._relax.program import Program
from certsos._relax.pruning import NoSolution, pruned
from certsos._relax.putinar import estimated_work, least_order
from certsos._relax.scaling import natural_scaling, rescaled
from certsos._relax.symmetric import INVARIANT, reduced
from certsos._sdp.choice import solve
from certsos._sdp.program import Status
from certsos._search.fixed_points import search_fixed_points
from certsos._search.incumbent import MOST_POINTS
from certsos._search.ledger import Source
from certsos._search.orbits import Symmetry
from certsos._search.scheduler import Step
from certsos._search.state import Search, prepared

NAME = "sos by symmetry"
_SAME_VALUE = 1e-6


def first(search: Search, budget: Budget) -> None:
    """The least order, before a local search over all the variables, which would cost far more."""
    step = None if first in search.prepared else next(_steps(search), None)
    if step and step.cost < SETTINGS.first_relaxation:
        step.run(budget.allow(4 * SETTINGS.first_relaxation, SETTINGS.first_relaxation))
        search.prepared[first] = True
    if search.is_finished and search.optimizes:
        _list_points(search, budget)


def steps(search: Search) -> Iterator[Step]:
    found = _steps(search)
    if first in search.prepared:
        # It is tried again only if local search has since found a better point.
        step = next(found)
        if search.optimizes and search.ledger.ceiling != search.prepared.get(_solve, ()):
            yield step
    yield from found


def again(search: Search, budget: Budget) -> None:
    """A relaxation gives its last digits only where the minimizers are known."""
    next(_steps(search)).run(budget)


def _symmetry(search: Search) -> Symmetry:
    assert search.ledger.symmetry is not None
    return search.ledger.symmetry


def _steps(search: Search) -> Iterator[Step]:
    """Unasked, it leaves a cheap order to the plain relaxation, whose proof is shorter."""
    context, named = search.context, search.options.order
    symmetry = _symmetry(search)
    group, least = symmetry.group.listed, least_order(context)
    if named is not None and named < least:
        return
    is_sparse = not symmetry.is_asked and bool(promising_patterns(context, least))
    is_last = not search.is_constrained and named is None
    for order in orders_from(least, named)[: 1 if is_last else None]:
        whole = estimated_work(context, order)
        if symmetry.is_asked or whole > SETTINGS.slow:
            monomials = min(comb(len(context.variables) + 2 * order, 2 * order), 10**9)
            cost = (
                SETTINGS.first_chunk + 100 * monomials + whole / min(group.listed_order, 10**3) ** 2
            )
            if is_sparse:
                cost = max(cost, SETTINGS.first_relaxation)
            yield Step(cost, partial(_solve if search.optimizes else _prove, search, group, order))


@prepared
def _points(search: Search) -> None:
    if not search.problem.is_rational:
        with search.ledger.attempt("local search among symmetric points"):
            search_fixed_points(search.primal, _symmetry(search).group, search.budget)


def _list_points(search: Search, budget: Budget) -> None:
    """Orbits that are small enough to list."""
    ledger, names = search.ledger, search.problem.variables
    symmetry = _symmetry(search)
    members = symmetry.members(ledger.witnesses, names)
    if not symmetry.is_asked and all(member.size <= MOST_POINTS for member in members):
        moves = [[names.index(g.get(x, x)) for x in names] for g in symmetry.group.generators]
        starts = (tuple(round(float(m.witness.centre[x]), 9) for x in names) for m in members)
        rows = [
            row
            for start in starts
            for row in orbit(start, moves, lambda r, g: tuple(r[k] for k in g), MOST_POINTS)[1:]
        ]
        points = [dict(zip(names, map(exact, row), strict=True)) for row in rows]
        with ledger.attempt("listing the orbits", quiet=True):
            search.primal.search_from(points, budget)


def _solve(search: Search, group: Group, order: int, budget: Budget) -> bool:
    """Returns whether to go higher."""
    _points(search)
    ledger, primal = search.ledger, search.primal
    with ledger.attempt(f"{NAME}, order {order}") as ending:
        context = _prepared(
            search, opening(search), group, [] if primal.has_diverged else primal.minimizers
        )
        *lean, whole = _programs(search, context, group, order, budget)
        is_done = False
        if lean and _value(lean[0], budget) >= _value(whole, budget) - _SAME_VALUE:
            ledger.source = Source("sos", order, lean[0].sizes)
            with suppress(OutOfReach):
                is_done = not solve_relaxation(primal, context, lean[0], budget).is_tight
        if not (is_done or ledger.is_decided):
            ledger.source = Source("sos", order, whole.sizes)
            is_done = not solve_relaxation(primal, context, whole, budget).is_tight
        is_last = not search.is_constrained or search.options.order is not None
        if is_done and is_last and ledger.floor is not None:
            search.reduced_reach = ledger.floor + TIGHT * whole.stretch
    if not isinstance(ending.error, OutOfWork):
        search.prepared[_solve] = ledger.ceiling
    return not ending.was_too_large


def _value(program: Program, budget: Budget) -> float:
    """An estimate of its optimum."""
    with suppress(NoSolution):
        solution = solve(pruned(program).semidefinite(maximize=True), "auto", budget)
        if solution.status is not Status.INFEASIBLE:
            return float(solution.free[-1])
    return -inf


def _prove(search: Search, group: Group, order: int, budget: Budget) -> bool:
    def prove(budget: Budget) -> Proof:
        claim: Claim = unsimplified(search, claims(search)[0])
        context = _prepared(search, claim.context, group, [])
        *lean, whole = _programs(search, context, group, order, budget)
        for program in lean:
            with suppress(OutOfReach):
                return context.conclude(claim.level, claim.closing(context, program, budget))
        return context.conclude(claim.level, claim.closing(context, whole, budget))

    # The search for the least value may find a counterexample.
    claims(search)
    name = f"{NAME}, order {order}"
    return search.is_finished or try_proof(search, name, Source("sos", order), None, prove, budget)


def _prepared(search: Search, context: Context, group: Group, points: list[Point]) -> Context:
    """Presolved and scaled, in ways that keep the symmetry."""
    if context.constraints and search.is_free:
        with suppress(OutOfReach):
            Averaging(simple := presolved(context, search.budget, None), group)
            context = context if is_refuted(simple) else simple
    scaling = natural_scaling(context, points)
    for name in group.variables:
        alike = orbit(name, group.generators, lambda x, g: g.get(x, x))
        if name in scaling:
            scaling[name] = max((scaling[x] for x in alike if x in scaling), key=lambda s: s[1])
    return rescaled(context, scaling)


def _programs(
    search: Search, context: Context, group: Group, order: int, budget: Budget
) -> list[Program]:
    """A named relaxation is the one that runs, so it has no weaker form."""
    options = search.options
    has_products = search.is_free if search.optimizes else options.method == "auto"
    context, program = (with_products if has_products else plain)(context, order, INVARIANT)
    return reduced(context, program, group, budget)[0 if search.is_free else -1 :]
