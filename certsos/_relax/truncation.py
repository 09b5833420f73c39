"""Facts of high degree, weakened on a box to facts of low degree.

In a small box centred at the origin, the terms of high degree are tiny, so little is lost.
"""

from dataclasses import replace
from functools import partial

from flint import fmpq

from certsos._model.polynomial import Polynomial
from certsos._model.problem import Constraint, Relation
from certsos._model.rational import ONE
from certsos._proof.steps import Combine, Multiple, Product, Proof
from certsos._relax.box import Box
from certsos._relax.context import TRUE, Context
from certsos._relax.deductions import forget


def truncated(context: Context, degree: int) -> Context:
    """No fact, and not the objective, is above the degree. The variables must have ranges."""
    steep = {k: fact for k, fact in context.constraints.items() if fact.polynomial.degree > degree}
    box = Box(context)
    facts, steps = (*context.facts, *[TRUE] * len(box.steps)), (*context.steps, *box.steps)
    context = replace(context, facts=facts, steps=steps)
    for index, fact in steep.items():
        for sign in (1, -1) if fact.is_equation else (1,):
            context = _weakened(context, index, fact, sign, degree, box)
    if context.objective.degree > degree:
        context = _lowered(context, degree, box)
    return forget(context, steep)


def _split(polynomial: Polynomial, degree: int, box: Box) -> tuple[Polynomial, Polynomial]:
    """A polynomial of low degree that is at least this one on the box, and the high terms."""
    tail = Polynomial({m: c for m, c in polynomial.terms.items() if len(m) > degree})
    return polynomial - tail + box.bound(tail), tail


def _weakened(
    context: Context, index: int, fact: Constraint, sign: int, degree: int, box: Box
) -> Context:
    above, tail = _split(fact.polynomial * sign, degree, box)
    weak = Constraint(above, Relation.NONNEGATIVE if fact.is_equation else fact.relation)
    step = Combine(weak, (Product(ONE, (index,)),))
    if fact.is_equation:
        step = Combine(weak, (), (Multiple(index, Polynomial.constant(sign)),))
    return context.inside(partial(_with_room, step, tail, box), weak)


def _with_room(step: Combine, tail: Polynomial, box: Box, _: object, proof: Proof) -> Proof:
    """Most nodes of a tree stay open, so the squares are written only when they are needed."""
    return (replace(step, products=(*step.products, *box.room(tail))), *proof)


def _lowered(context: Context, degree: int, box: Box) -> Context:
    above, tail = _split(-context.objective, degree, box)
    assert context.denied is not None
    enclosure = partial(_lower_cutoff, context.denied, context.unit, above, tail, box)
    return replace(context.inside(enclosure, TRUE), objective=-above, cutoff=len(context.facts))


def _lower_cutoff(
    denied: Product,
    unit: Polynomial,
    above: Polynomial,
    tail: Polynomial,
    box: Box,
    level: fmpq,
    proof: Proof,
) -> Proof:
    cutoff = Constraint(unit * level + above, Relation.POSITIVE)
    return (Combine(cutoff, (denied, *box.room(tail))), *proof)
