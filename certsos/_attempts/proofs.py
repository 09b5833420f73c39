"""The steps of proving and refuting: each seeks a proof that there is no point."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from math import factorial

from certsos._attempts.claims import claims
from certsos._attempts.family import orders_from, step_cost
from certsos._attempts.handelman import factor_counts, linear_refutation, product_work
from certsos._attempts.multiplier import by_vanishing, with_ball
from certsos._attempts.ordering import by_ordering, interchangeable
from certsos._attempts.refutation import Claim, plain, try_proof, with_products
from certsos._attempts.tightening import tightened
from certsos._model.budget import Budget
from certsos._model.problem import Relation
from certsos._model.settings import SETTINGS
from certsos._proof.steps import Proof
from certsos._relax.mixed import base_order, mixed, whole_orders
from certsos._relax.presolve import is_refuted, presolved, without_defined
from certsos._relax.putinar import estimated_work, least_order
from certsos._relax.sparsity import SIGNED_CHORDAL
from certsos._search.ledger import Source
from certsos._search.scheduler import Step
from certsos._search.state import Search


def plainly(search: Search) -> Iterator[Step]:
    """Most cases of a problem end here, before any local search."""
    if is_refuted(context := presolved(search.context, search.budget)):
        yield _step(search, 0, "presolve", Source("presolve"), lambda _: context.conclude(None))


def presolve(search: Search) -> Iterator[Step]:
    claim = claims(search)[0]
    if is_refuted(claim.settled):
        proof = claim.context.conclude(claim.level)
        yield _step(search, 0, "presolve", Source("presolve"), lambda _: proof)


def handelman(search: Search) -> Iterator[Step]:
    """Left to choose, it takes only the products of the facts' own degree, if they are few."""
    claim = claims(search)[0]
    counts, most = factor_counts(claim.settled, search.options.order), None
    if search.is_free:
        degree = max((f.polynomial.degree for f in claim.settled.constraints.values()), default=1)
        counts, most = range(degree, degree + 1), SETTINGS.linear_products
    for count in counts if claim.context.constraints or not most else ():
        name, prove = f"handelman, {count} factors", partial(linear_refutation, claim, count, most)
        cost = product_work(claim.settled, count)
        yield _step(search, cost, name, Source("handelman", count), prove)


def sparse(search: Search) -> Iterator[Step]:
    claim = claims(search)[0]

    def prove(budget: Budget) -> Proof:
        context = tightened(claim.context, 0, budget)
        program = mixed(context, whole_orders(context))
        return context.conclude(claim.level, claim.closing(context, program, budget))

    if estimated_work(claim.context, least_order(claim.context)) > SETTINGS.slow:
        order = base_order(claim.context)
        cost = min(estimated_work(claim.context, order, SIGNED_CHORDAL), SETTINGS.slow)
        yield _step(search, cost, "sos, sparse", Source("sos", order), prove)


def hierarchy(search: Search) -> Iterator[Step]:
    """Without constraints, a higher order adds nothing."""
    options = search.options
    build = with_products if options.method == options.sparsity == "auto" else plain
    for claim, order, cost, is_raised in _orders(search):
        if is_raised and not claim.context.constraints and options.order is None:
            return
        prove = partial(claim.by_relaxation, build, order)
        yield _step(search, cost, f"sos, order {order}", Source("sos", order), prove)


def substituted(search: Search) -> Iterator[Step]:
    claim = claims(search)[0]
    if context := without_defined(claim.context, search.budget):
        claim = replace(claim, context=context)
        for order in orders_from(least_order(context), None):
            cost, name = estimated_work(context, order), f"sos, order {order}, substituted"
            yield _step(search, cost, name, Source("sos", order), partial(claim.at_order, order))


def multiplier(search: Search) -> Iterator[Step]:
    """Left to choose, a fixed denominator only stands in for constraints."""
    is_named, first = search.options.method == "multiplier", claims(search)[0]
    is_plain = first.level is not None and not first.context.constraints
    for claim, order, cost, is_raised in _orders(search) if is_named or is_plain else ():
        source = Source("multiplier", order)
        build = with_products if claim.level is None else with_ball
        if is_raised or is_named:
            prove = partial(claim.by_relaxation, build, order)
            yield _step(search, cost, f"multiplier, order {order}", source, prove)
        if is_raised and is_plain and claim.zeros:
            name = f"multiplier that vanishes at a zero, order {order}"
            yield _step(search, cost, name, source, partial(by_vanishing, claim, order))


def positivstellensatz(search: Search) -> Iterator[Step]:
    for claim, order, cost, is_raised in _orders(search):
        strict = any(f.relation is Relation.POSITIVE for f in claim.context.constraints.values())
        if not strict and claim.level is None:
            return
        if strict or is_raised:
            name = f"Positivstellensatz, order {order}"
            prove = partial(claim.by_positivstellensatz, order)
            yield _step(search, cost, name, Source("multiplier", order), prove)


def cases(search: Search) -> Iterator[Step]:
    claim = claims(search)[0]
    if names := interchangeable(search.problem):
        cost = factorial(len(names)) * estimated_work(claim.context, least_order(claim.context))
        name = f"cases on the order of {', '.join(names)}"
        prove = partial(by_ordering, claim, names)
        yield _step(search, cost / 4, name, Source("cases"), prove)


def _orders(search: Search) -> Iterator[tuple[Claim, int, float, bool]]:
    """Each order's claims, with their cost and whether the order is above the least."""
    scaled, named = claims(search), search.options.order
    context = scaled[0].context
    for order in orders_from(least := least_order(context), named):
        cost = step_cost(context, order, search.sparsity, named)
        for claim in scaled if estimated_work(context, order) < SETTINGS.forming else scaled[:1]:
            yield claim, order, cost, order > least


def _step(
    search: Search, cost: float, name: str, source: Source, prove: Callable[[Budget], Proof]
) -> Step:
    return Step(cost, partial(try_proof, search, name, source, None, prove))
