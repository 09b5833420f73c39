"""One requirement by itself: its region in well-scaled coordinates, and its identity's form."""

from dataclasses import replace
from itertools import combinations_with_replacement

from certsos._apps.programs.statement import Parts, Requirement, affine_parts
from certsos._model.errors import InputError, TooLarge
from certsos._model.polynomial import Monomial, Polynomial, parted, times
from certsos._model.rational import ONE, ZERO, binary_exponent, power_of_two
from certsos._relax.bases import LARGEST_BASIS, newton_basis
from certsos._relax.context import Context
from certsos._relax.products import range_products
from certsos._relax.program import Program
from certsos._relax.putinar import least_order, putinar
from certsos._relax.scaling import Scaling, natural_scaling, rescaled
from certsos._relax.sparsity import SPARSITY


def in_region(requirement: Requirement, unknowns: set[str], scaled: bool) -> tuple[Context, Parts]:
    """The context's objective is the claim's support, without a matrix's vector."""
    facts, claim, vector = requirement.region, requirement.claim.polynomial, requirement.vector
    context = Context(facts)
    if scaled:
        # With no region, only the known terms say how large the variables are.
        known = _without(affine_parts(claim, unknowns).get(None, Polynomial()), vector)
        scaling = natural_scaling(context if facts else replace(context, objective=known))
        context = _rescaled(context, scaling)
        if vector:
            context = _rescaled(context, _levelling(claim.substitute(context.images), vector))
    parts = affine_parts(claim.substitute(context.images), unknowns)
    support = Polynomial({m: ONE for p in parts.values() for m in p.terms})
    return replace(context, objective=_without(support, vector)), parts


def local_program(
    requirement: Requirement, context: Context, parts: Parts, extra: int, number: int
) -> Program:
    least = least_order(context)
    order = requirement.order or least + extra * bool(requirement.region)
    if order < least:
        raise InputError(f"constraint {number}: order {order} is too low: the least is {least}")
    program = putinar(context, order, SPARSITY["newton"], range_products(context))
    if not requirement.vector:
        return program
    return _for_matrix(program, requirement.vector, None if context.constraints else parts)


def _for_matrix(program: Program, vector: tuple[str, ...], everywhere: Parts | None) -> Program:
    """Each multiplier becomes a symmetric matrix S, which enters the identity as v'Sv.

    With no region, a row needs only half the Newton polytope of its diagonal entry.
    """
    bases = [[b * Polynomial.variable(v) for v in vector for b in k.basis] for k in program.blocks]
    if everywhere is not None:
        supports: dict[Monomial, set[Monomial]] = {}
        for pair, rest in (parted(m, vector) for p in everywhere.values() for m in p.terms):
            supports.setdefault(pair, set()).add(rest)
        rows = ((v, m) for v in vector if (v, v) in supports for m in newton_basis(supports[v, v]))
        bases = [[Polynomial.monomial(times((v,), m)) for v, m in rows]]
    if (size := max(map(len, bases), default=0)) > LARGEST_BASIS:
        raise TooLarge(f"a basis of {size:,} monomials is past the limit of {LARGEST_BASIS:,}")
    pairs = list(combinations_with_replacement(vector, 2))
    multipliers = tuple(
        replace(m, basis=tuple(times(pair, shift) for pair in pairs for shift in m.basis))
        for m in program.multipliers
    )
    return replace(program.with_bases(bases), multipliers=multipliers)


def _rescaled(context: Context, scaling: Scaling) -> Context:
    images = context.images | {name: Polynomial.variable(name) for name in scaling}
    return rescaled(replace(context, images=images), scaling)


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
