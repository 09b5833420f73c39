"""From an optimal solution, which is singular, to an exact one that is nearly optimal.

The optimal factors are polished until their residual is tiny. A small share of an interior
solution is then mixed in, and its margin absorbs that residual. The bound falls by that share.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from flint import fmpq, fmpq_mat

from certsos._model.budget import Budget
from certsos._model.errors import OutOfReach
from certsos._model.polynomial import Point, Polynomial
from certsos._model.rational import ZERO, binary_exponent, power_of_two, round_down, round_nearest
from certsos._numeric.floats import log2
from certsos._proof.rules import FALSE
from certsos._proof.steps import Combine, Product
from certsos._relax.layout import Layout
from certsos._relax.orbit_points import rounded_images
from certsos._relax.program import Program
from certsos._rounding.decomposition import Decomposition
from certsos._rounding.polish import Factors, polish
from certsos._rounding.projection import Projection
from certsos._sdp.program import Solution

# A weight this small at a minimizer is taken to be an active constraint.
_ACTIVE = fmpq(1, 2**36)


def round_optimum(
    layout: Layout,
    solution: Solution,
    interior: Decomposition,
    minimizers: Sequence[Point],
    loss: fmpq,
    budget: Budget,
) -> tuple[fmpq, Combine]:
    """A level near the optimum, and the step that proves it. It aims to lose less than `loss`.

    Give precise minimizers only if the relaxation is exact: the factors are made to vanish there.
    """
    optimum = polished(layout, solution, minimizers, bits_needed(interior, loss), budget)
    return mix(layout, optimum, interior, loss, budget)


def polished(
    layout: Layout, solution: Solution, minimizers: Sequence[Point], bits: int, budget: Budget
) -> Decomposition:
    """An optimal solution, at best with a residual of 2^-bits."""
    kernels = _kernels(layout.program, minimizers, bits + 40)
    factors = _factors(layout, solution)
    start = Factors(factors, solution.free, [ZERO] * len(factors), kernels)
    return polish(layout, start, bits, budget)


def bits_needed(interior: Decomposition, loss: fmpq) -> int:
    """How small a residual must be, for absorbing it to cost the level less than the loss."""
    margin = min(interior.slacks(), default=fmpq(1))
    depth = interior.program.stretch * (abs(interior.gamma) + 4)
    return max(round(log2(depth / (margin * loss))), 0) + 20


def _factors(layout: Layout, solution: Solution) -> list[np.ndarray]:
    """Each Gram matrix's factor, without the directions in which the dual slack is larger."""
    factors = []
    grams, slacks = layout.cone.blocks(solution.primal), layout.cone.blocks(solution.slack)
    for gram, slack in zip(grams, slacks, strict=True):
        values, vectors = np.linalg.eigh(gram)
        kept = values > np.maximum(1e-2 * ((slack @ vectors) * vectors).sum(axis=0), 0)
        factors.append((vectors[:, kept] * np.sqrt(values[kept])).T)
    return factors


def _kernels(program: Program, minimizers: Sequence[Point], bits: int) -> dict[int, fmpq_mat]:
    kernels = {}
    if program.averaging:
        minimizers = rounded_images(program.averaging.group, minimizers)
    for index, block in enumerate(program.blocks):
        inside = [p for p in minimizers if abs(block.weight.evaluate(p)) > _ACTIVE]
        points = [z for p in inside for z in block.zeros(p, partial(Polynomial.evaluate, point=p))]
        if block.matrix:
            points = [p for p in points if any(abs(p[y]) > _ACTIVE for y in block.matrix.vector)]
        if points:
            values = [[round_nearest(b.evaluate(p), bits) for p in points] for b in block.basis]
            kernels[index] = fmpq_mat(values)
    return kernels


def mix(
    layout: Layout, optimum: Decomposition, interior: Decomposition, loss: fmpq, budget: Budget
) -> tuple[fmpq, Combine]:
    """optimum + correction + t * interior has 1 + t times the target, and dominant remainders."""
    program = optimum.program
    assert program.denied is not None
    budget.spend(4 * layout.work)
    correction = Projection(layout).correction(optimum.residual(), budget)
    if correction is None:
        raise OutOfReach("the residual cannot be absorbed")
    need = max(
        (-c / s for c, s in zip(correction.slacks(), interior.slacks(), strict=True)), default=ZERO
    )
    if need <= 0:
        exact = optimum.plus(correction)
        return exact.level, exact.contradiction()
    share = power_of_two(binary_exponent(need) + 1)
    inner = interior.plus(correction, 1 / share)
    free = tuple(a + share * b for a, b in zip(optimum.free, inner.free, strict=True))
    level = program.level(free[-1] / (1 + share))
    products = [replace(program.denied, coefficient=program.denied.coefficient * (1 + share))]
    if program.unit.is_constant:
        # A shorter number is as good a bound, and the difference is one more positive term.
        short = round_down(level, 8 - binary_exponent(loss))
        if short < level:
            spare = (program.gamma(level) - program.gamma(short)) * program.unit.coefficient()
            products.append(Product(spare * (1 + share)))
            level = short
    products += [*optimum.products(), *inner.products(share)]
    return level, Combine(FALSE, tuple(products), tuple(replace(optimum, free=free).multiples()))
