"""From any solution to an exact one, where the variables have ranges.

The residual is bounded over their box, and the level falls by that bound. No interior point is
needed, so one solve gives one bound.
"""

from dataclasses import replace

import numpy as np
from flint import fmpq

from certsos._model.budget import Budget
from certsos._model.rational import ZERO, binary_exponent, round_down
from certsos._numeric.floats import Array, log2
from certsos._proof.steps import Product, Proof
from certsos._relax.box import Box
from certsos._relax.layout import Layout
from certsos._rounding.decomposition import Decomposition
from certsos._rounding.polish import Factors
from certsos._sdp.program import Solution

_FINEST_BITS = 50


def nearby(layout: Layout, solution: Solution, loss: fmpq) -> Decomposition:
    """The solver's matrices as sums of squares, with only the digits that this loss calls for."""
    cone, room = layout.cone, loss / layout.program.stretch
    bits = min(round(np.log2(cone.length + 1) - log2(room)) + 4, _FINEST_BITS)
    factors: list[Array] = [np.empty(0)] * len(cone.sizes)
    for blocks, stack in zip(cone.members, cone.stacks(solution.primal), strict=True):
        values, vectors = np.linalg.eigh(stack)
        roots = (vectors * np.sqrt(np.maximum(values, 0))[:, None, :]).mT
        for block, root in zip(blocks.tolist(), roots, strict=True):
            factors[block] = root[np.abs(root).max(axis=1) ** 2 > 2.0**-bits]
    return Factors(factors, solution.free, [ZERO] * len(factors)).rounded(layout, max(bits, 16))


def absorbed(
    layout: Layout, near: Decomposition, box: Box, loss: fmpq, budget: Budget
) -> tuple[fmpq, Proof]:
    """A level, and the steps that prove it. Beyond the residual, it gives up less than `loss`."""
    budget.spend(3 * layout.work)
    program, shortfall = near.program, -near.residual()
    unit = program.unit.coefficient()
    gamma = near.gamma - box.bound(shortfall) / unit
    level = round_down(program.level(gamma), 8 - binary_exponent(loss))
    spare = (gamma - program.gamma(level)) * unit
    step = near.contradiction()
    products = (*step.products, *box.room(shortfall), *[Product(spare)] * (spare > 0))
    return level, (*box.steps, replace(step, products=products))
