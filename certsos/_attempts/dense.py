"""Presolve, and then Putinar's hierarchy with products of the constraints."""

from collections.abc import Iterator

from certsos._attempts.family import Family
from certsos._attempts.rational import opening
from certsos._attempts.refutation import with_products
from certsos._attempts.tightening import tightened
from certsos._model.rational import ONE
from certsos._numeric.scales import ranges
from certsos._proof.steps import Combine, Product
from certsos._relax.context import TRUE, Context
from certsos._relax.presolve import is_refuted, presolved, without_defined
from certsos._search.ledger import Source
from certsos._search.scheduler import Step
from certsos._search.state import Search, prepared


@prepared
def simple(search: Search) -> Context:
    """Presolved. If that leaves a false fact or a single point, the ledger is told."""
    ledger, context, level = search.ledger, presolved(opening(search), search.budget), None
    if is_refuted(context) or not context.variables:
        with ledger.attempt("presolve"):
            ledger.source = Source("presolve")
            if not is_refuted(context) and context.unit:
                search.primal.search_from([context.to_user({})], search.budget)
                level = context.objective.coefficient() / context.unit.coefficient()
            proof = context.conclude(level)
            if level is None and not search.problem.is_rational:
                # With no bound to deny, a true fact must take the cutoff's place.
                proof = (Combine(TRUE, (Product(ONE),)), *proof)
            ledger.offer_proof(level, proof)
    return context


@prepared
def tight(search: Search) -> Context:
    """With the implied bounds too."""
    context = simple(search)
    return tightened(context, 2, search.budget) if context.constraints else context


def is_boxed(context: Context) -> bool:
    known = ranges(list(context.constraints.values()))
    return all(None not in known.get(name, (None,)) for name in context.variables)


def hierarchy(search: Search) -> Iterator[Step]:
    """Without constraints, a higher order adds nothing."""
    family = Family(search.primal, "sos", tight(search), with_products)
    yield from family.steps(stop=None if family.context.constraints else 1)


def substituted(search: Search) -> Iterator[Step]:
    """Without the variables that equations define, though that raises the degree."""
    if context := without_defined(simple(search), search.budget):
        context = tightened(context, 2, search.budget) if context.constraints else context
        family = Family(search.primal, "sos", context, with_products, detail="substituted")
        yield from family.steps(stop=None if context.constraints else 1)
