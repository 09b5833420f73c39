"""Henrion and Lasserre's hierarchy, in which matrix sums of squares multiply matrices."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from certsos._attempts.claims import as_bound
from certsos._attempts.family import Family, orders_from
from certsos._attempts.refutation import Claim, plain, try_proof, with_products
from certsos._model.budget import Budget
from certsos._model.problem import Goal
from certsos._model.rational import ONE, ZERO
from certsos._model.settings import SETTINGS
from certsos._relax.context import Context
from certsos._relax.matrices import with_matrices
from certsos._relax.patterns import promising_patterns
from certsos._relax.putinar import estimated_work, least_order
from certsos._relax.scaling import natural_scaling, rescaled
from certsos._relax.sparsity import FORMS, SIGNED_CHORDAL, Sparsity
from certsos._search.ledger import Source
from certsos._search.matrix_points import MatrixPoints
from certsos._search.scheduler import Step
from certsos._search.state import Search, prepared


def bounds(search: Search) -> Iterator[Step]:
    context = with_matrices(search.context, search.problem)
    build = with_products if search.is_free else plain
    sparsity = _sparsity(search, context)
    yield from Family(search.primal, "sos", context, build, sparsity, "matrices").steps()


def proofs(search: Search) -> Iterator[Step]:
    problem, context, level = search.problem, search.context, None
    if problem.goal is Goal.PROVE and not problem.strict:
        context, level = as_bound(context, simplify=False), ZERO
    context = with_matrices(context, problem)
    scaling = natural_scaling(context) | dict.fromkeys(problem.vector, (ZERO, ONE))
    sparsity = _sparsity(search, context)
    context = rescaled(context, scaling) if sparsity.is_shiftable else context
    claim = replace(Claim(context, level).as_asked(search), sparsity=sparsity)
    is_bare = not (context.constraints or context.matrices)
    for order in orders_from(least_order(context), search.options.order)[: 1 if is_bare else None]:
        # A form's squares are linear in its vector, so they are about those of the order before.
        cost = estimated_work(context, max(order - bool(problem.vector), 1), sparsity)
        is_plain = problem.vector or not search.is_free
        prove = (
            partial(claim.by_relaxation, plain, order)
            if is_plain
            else partial(claim.at_order, order)
        )
        name = f"sos, order {order}, matrices"
        yield Step(cost, partial(try_proof, search, name, Source("sos", order), None, prove))


def points(search: Search) -> Iterator[Step]:
    """Solutions and counterexamples, without end."""

    def run(budget: Budget) -> None:
        with search.ledger.attempt("search for a point"):
            _matrix_points(search).search(SETTINGS.counterexample_starts, budget)

    while True:
        yield Step(SETTINGS.first_chunk, run)


@prepared
def _matrix_points(search: Search) -> MatrixPoints:
    return MatrixPoints(search.ledger)


def _sparsity(search: Search, context: Context) -> Sparsity:
    if search.options.sparsity != "auto":
        return search.sparsity
    if context.vector:
        return FORMS
    is_sparse = "chordal" in promising_patterns(context, least_order(context) + 1)
    return SIGNED_CHORDAL if is_sparse else search.sparsity
