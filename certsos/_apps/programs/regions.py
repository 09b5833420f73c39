"""One requirement by itself: its region in well-scaled coordinates, and its identity's form."""

from dataclasses import replace

from certsos._apps.programs.statement import Parts, Requirement, affine_parts
from certsos._model.errors import InputError
from certsos._model.polynomial import Polynomial, parted
from certsos._model.rational import ONE, ZERO, binary_exponent, power_of_two
from certsos._relax.context import TRUE, Context
from certsos._relax.matrices import with_matrices
from certsos._relax.products import range_products
from certsos._relax.program import Program
from certsos._relax.putinar import least_order, putinar
from certsos._relax.scaling import Scaling, natural_scaling, rescaled
from certsos._relax.sparsity import FORMS, SPARSITY


def in_region(requirement: Requirement, unknowns: set[str], scaled: bool) -> tuple[Context, Parts]:
    """The context's objective is the claim's support."""
    claim, vector = requirement.claim.polynomial, requirement.vector
    # The true constant holds the place of the claim's denial.
    plain = context = Context((*requirement.region, TRUE), vector=vector)
    if requirement.matrices:
        context = with_matrices(context, requirement.problem(claim))
    if scaled:
        # With no region, only the known terms say how large the variables are.
        known = _without(affine_parts(claim, unknowns).get(None, Polynomial()), vector)
        scaling = natural_scaling(plain if requirement.region else replace(plain, objective=known))
        images = {x: Polynomial.variable(x) * s + centre for x, (centre, s) in scaling.items()}
        scaling |= _levelling(claim.substitute(images), vector) if vector else {}
        context = replace(context, images={name: Polynomial.variable(name) for name in scaling})
        context = rescaled(context, scaling)
    parts = affine_parts(claim.substitute(context.images), unknowns)
    support = Polynomial({m: ONE for p in parts.values() for m in p.terms})
    return replace(context, objective=support), parts


def local_program(requirement: Requirement, context: Context, extra: int, number: int) -> Program:
    """An order does not count the degree in a matrix's vector."""
    least = least_order(replace(context, objective=_without(context.objective, context.vector)))
    order = requirement.order or least + extra * bool(requirement.region or requirement.matrices)
    if order < least:
        raise InputError(f"constraint {number}: order {order} is too low: the least is {least}")
    if context.vector:
        return putinar(context, order + 1, replace(FORMS, splits=()), range_products(context))
    return putinar(context, order, SPARSITY["newton"], range_products(context))


def _without(polynomial: Polynomial, vector: tuple[str, ...]) -> Polynomial:
    """Of the entries' coefficients of each monomial, the largest."""
    if not vector:
        return polynomial
    terms = sorted(polynomial.terms.items(), key=lambda term: abs(term[1]))
    return Polynomial({parted(monomial, vector)[1]: c for monomial, c in terms})


def _levelling(form: Polynomial, vector: tuple[str, ...]) -> Scaling:
    """The scales of the vector that bring the diagonal entries to the size of the largest."""
    sizes: dict[str, int] = {}
    for monomial, c in form.terms.items():
        row, column = parted(monomial, vector)[0]
        if row == column:
            sizes[row] = max(size := binary_exponent(c), sizes.get(row, size))
    top = max(sizes.values(), default=0)
    return {name: (ZERO, power_of_two((top - size) // 2)) for name, size in sizes.items()}
