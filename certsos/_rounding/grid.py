"""Factors rounded to a grid, and the exact residual that they leave, a stack at a time."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress, product

import numpy as np
from flint import fmpq, fmpz

from certsos._model.polynomial import Polynomial
from certsos._model.rational import power_of_two
from certsos._numeric.floats import Array
from certsos._proof.steps import SumOfSquares
from certsos._relax.layout import Layout
from certsos._rounding.decomposition import Decomposition, grid_values, trimmed


def rounded(
    layout: Layout, factors: Sequence[Array], margins: Array, free: Array, bits: int
) -> tuple[Decomposition, Polynomial]:
    """The Gram matrices F'F + 2^margin * I with F on the grid 2^-bits, and their residual.

    The factors are square, and stacked as the cone's blocks are. No margin is below -2 * bits.
    """
    program, cone, scale = layout.program, layout.cone, power_of_two(-2 * bits)
    wholes = [np.rint(np.ldexp(stack, bits)) for stack in factors]
    found: dict[int, SumOfSquares] = {}
    for blocks, stack in zip(cone.members, wholes, strict=True):
        for block, factor in zip(blocks.tolist(), stack.tolist(), strict=True):
            basis, margin = program.blocks[block].basis, power_of_two(int(margins[block]))
            rows = trimmed([*map(fmpz, map(int, row))] for row in factor)
            diagonal = tuple([(i, i, margin) for i in range(len(basis))])
            found[block] = SumOfSquares(basis, rows, scale, diagonal)
    squares = tuple(found[block] for block in range(len(found)))
    whole = Decomposition(program, squares, tuple(grid_values(free, bits)))
    sums, step = _plain_sums(layout, wholes, margins + 2 * bits), scale.q
    pairs = zip(layout.coordinates.monomials, sums, strict=True)
    left = Polynomial({m: fmpq(-total, step) for m, total in pairs if total}) + program.target
    others = (~layout.plain).tolist()
    rest = replace(program, target=left, blocks=tuple(compress(program.blocks, others)))
    return whole, Decomposition(rest, tuple(compress(squares, others)), whole.free).residual()


def _plain_sums(layout: Layout, wholes: Sequence[Array], margins: Array) -> list[int]:
    """What the plain blocks' F'F + 2^margin * I add to each equation, for integer factors.

    The factors are cut into digits so short that doubles multiply and add them without error.
    """
    cone, count = layout.cone, len(layout.rhs)
    rows, columns, _ = layout.gram_entries
    owners = np.repeat(np.arange(len(cone.sizes)), cone.sizes**2)[columns]
    rows, columns, owners = (part[layout.plain[owners]] for part in (rows, columns, owners))
    sums = np.zeros(count, dtype=object)
    if not len(rows):
        return list(sums)
    width = (53 - int(np.bincount(rows).max() * cone.sizes.max()).bit_length()) // 2
    digits, rest = [], list(wholes)
    while any(stack.any() for stack in rest):
        digits.append([np.fmod(stack, 2.0**width) for stack in rest])
        rest = [np.trunc(np.ldexp(stack, -width)) for stack in rest]
    by_place = np.zeros((2 * len(digits), count), dtype=np.int64)
    for (i, left), (j, right) in product(enumerate(digits), repeat=2):
        grams = cone.flatten(a.mT @ b for a, b in zip(left, right, strict=True))
        by_place[i + j] += np.bincount(rows, grams[columns], count).astype(np.int64)
    for place, part in enumerate(by_place[:-1]):
        sums += part.astype(object) << place * width
    diagonal = cone.identity()[columns] > 0
    np.add.at(sums, rows[diagonal], 1 << margins[owners[diagonal]].astype(object))
    return list(sums)
