"""Exact values for a program's unknowns."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from flint import fmpq, fmpz, fmpz_mat

from certsos._model.polynomial import Polynomial
from certsos._model.rational import ONE, ZERO, power_of_two
from certsos._numeric.floats import Array
from certsos._proof.rules import FALSE
from certsos._proof.squares import dominance, expand
from certsos._proof.steps import Combine, Entry, Multiple, Product, SumOfSquares
from certsos._relax.program import Program


@dataclass(frozen=True)
class Decomposition:
    """A sum of squares for each block, and the free variables in the layout's order."""

    program: Program
    squares: tuple[SumOfSquares, ...]
    free: tuple[fmpq, ...]

    @property
    def gamma(self) -> fmpq:
        return self.free[-1] if self.program.unit else ZERO

    @property
    def level(self) -> fmpq:
        return self.program.level(self.gamma)

    def cofactors(self) -> list[Polynomial]:
        values = iter(self.free)
        return [
            Polynomial(dict(zip(m.basis, values, strict=False))) for m in self.program.multipliers
        ]

    def residual(self) -> Polynomial:
        """What the two sides of the program's identity differ by."""
        program = self.program
        parts = [program.unit * self.gamma]
        pairs, averaging = zip(program.blocks, self.squares, strict=True), program.averaging
        parts += [
            averaging.expanded(b.weight, s) if averaging else b.weight * expand(s) for b, s in pairs
        ]
        parts += [
            m.equation * c for m, c in zip(program.multipliers, self.cofactors(), strict=True)
        ]
        residual = program.target - Polynomial.sum(parts)
        return averaging.fold(residual) if averaging else residual

    def slacks(self) -> list[fmpq]:
        """By how much each row of each remainder is diagonally dominant."""
        return [slack for s in self.squares for slack in dominance(len(s.basis), s.remainder)]

    def plus(self, change: Decomposition, amount: fmpq = ONE) -> Decomposition:
        """With a multiple of another's remainders and free variables added."""
        squares = tuple(
            SumOfSquares(s.basis, s.factor, s.scale, _merge(s.remainder, other.remainder, amount))
            for s, other in zip(self.squares, change.squares, strict=True)
        )
        free = tuple(a + amount * b for a, b in zip(self.free, change.free, strict=True))
        return Decomposition(self.program, squares, free)

    def products(self, share: fmpq = ONE) -> list[Product]:
        products = [
            Product(share * block.scale, block.facts, squares)
            for block, squares in zip(self.program.blocks, self.squares, strict=True)
            if squares.factor or squares.remainder
        ]
        if averaging := self.program.averaging:
            return [image for product in products for image in averaging.products(product)]
        return products

    def multiples(self) -> list[Multiple]:
        pairs = zip(self.program.multipliers, self.cofactors(), strict=True)
        found = [Multiple(m.fact, cofactor * m.scale) for m, cofactor in pairs if cofactor]
        return self.program.averaging.multiples(found) if self.program.averaging else found

    def contradiction(self) -> Combine:
        """The step that ends the proof, where the residual is zero and the remainders dominant."""
        denied = [self.program.denied] if self.program.denied else []
        return Combine(FALSE, (*denied, *self.products()), tuple(self.multiples()))


def _merge(first: Iterable[Entry], second: Iterable[Entry], amount: fmpq) -> tuple[Entry, ...]:
    total = {(i, j): value for i, j, value in first}
    for i, j, value in second if amount == ONE else [(i, j, amount * v) for i, j, v in second]:
        total[i, j] = total[i, j] + value if (i, j) in total else value
    return tuple([(i, j, value) for (i, j), value in total.items() if value])


def on_grid(values: Array, bits: int) -> fmpz_mat:
    """A matrix times 2^bits, to the nearest integers that a double can tell apart."""
    top = int(np.frexp(np.abs(values).max(initial=0))[1])
    used = min(bits, 52 - top)
    whole = np.rint(np.ldexp(values, max(used, -2000))).astype(np.int64)
    matrix = fmpz_mat(len(values), values.shape[1], whole.ravel().tolist())
    return matrix * (1 << bits - used) if bits > used else matrix


def grid_values(values: Array, bits: int) -> list[fmpq]:
    step = power_of_two(-bits)
    return [entry * step for entry in on_grid(values[None], bits).entries()]


def as_squares(
    basis: Sequence[Polynomial], factor: fmpz_mat, bits: int, margin: fmpq = ZERO
) -> SumOfSquares:
    """The squares of the rows of factor / 2^bits, and the margin times each basis element's."""
    diagonal = tuple((i, i, margin) for i in range(len(basis))) if margin else ()
    return SumOfSquares(tuple(basis), trimmed(factor.tolist()), power_of_two(-2 * bits), diagonal)


def trimmed(factor: Iterable[list[fmpz]]) -> tuple[tuple[fmpz, ...], ...]:
    """The rows without their trailing zeros, and without those that are all zero."""
    rows = []
    for row in factor:
        while row and not row[-1]:
            row.pop()
        if row:
            rows.append(tuple(row))
    return tuple(rows)
