"""Matrices with any number of digits, multiplied by the routines for doubles.

A matrix is cut into limbs whose entries are integers so short that their products add up with no
rounding. Unlike FLINT's matrices, these have no Python object for each entry.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from flint import fmpq_mat, fmpz_mat

from certsos._model.rational import power_of_two
from certsos._sdp.program import Array

BITS = 20
"""Limbs are at most 2^19 in size, so a sum of 2^15 products is exact. Longer ones have mixed
signs, and are nearly always exact too."""
_BASE = 2.0**BITS


@dataclass(frozen=True)
class Limbs:
    """The sum of limbs[i] * 2^(exponent - BITS * i)."""

    limbs: tuple[Array, ...]
    exponent: int

    @staticmethod
    def of(values: Array, error: float) -> Limbs:
        """The values, each to within the error."""
        exponent = math.frexp(np.abs(values).max(initial=error))[1] - BITS + 1
        rest, limbs = np.ldexp(values, -exponent), []
        for _ in range(_count(exponent, error)):
            limbs.append(np.rint(rest))
            rest = (rest - limbs[-1]) * _BASE
        return Limbs(tuple(limbs), exponent)

    def map(self, move: Callable[[Array], Array]) -> Limbs:
        """For a function that picks, rearranges, or adds a few of the entries."""
        return Limbs(tuple(map(move, self.limbs)), self.exponent)

    def times(self, other: Limbs, error: float) -> Limbs:
        """The matrix product, each entry to within a few times the error."""
        exponent = self.exponent + other.exponent
        inner = math.sqrt(other.limbs[0].shape[0])
        count = _count(exponent, error / (inner * _BASE))
        sums: dict[int, Array] = {}
        for i, left in enumerate(self.limbs[:count]):
            for j, right in enumerate(other.limbs[: count - i]):
                if i + j in sums:
                    sums[i + j] += left @ right
                else:
                    sums[i + j] = left @ right
        limbs = _carried(list(sums.values()))
        exponent += BITS * (len(limbs) - len(sums))
        while len(limbs) > 1 and not limbs[0].any():
            limbs, exponent = limbs[1:], exponent - BITS
        return Limbs(tuple(limbs[: _count(exponent, error)]), exponent)

    def floats(self) -> Array:
        total = self.limbs[-1]
        for limb in self.limbs[-2::-1]:
            total = limb + total / _BASE
        return total * 2.0**self.exponent

    def exact(self) -> fmpq_mat:
        rows, columns = self.limbs[0].shape
        total = fmpz_mat(rows, columns)
        for limb in self.limbs:
            entries = limb.astype(np.int64).ravel().tolist()
            total = total * 2**BITS + fmpz_mat(rows, columns, entries)
        return fmpq_mat(total) * power_of_two(self.exponent - BITS * (len(self.limbs) - 1))


def _count(exponent: int, error: float) -> int:
    """How many limbs, from one with this exponent on, leave out no more than the error."""
    return max(1, 1 + math.ceil((exponent - 1 - math.log2(error)) / BITS))


def _carried(sums: list[Array]) -> list[Array]:
    """Limbs with the same value and the same last place. It overwrites the sums."""
    limbs, carry = [], np.zeros(1)
    while sums or carry.any():
        total = sums.pop() if sums else np.zeros(carry.shape)
        total += carry
        carry = np.rint(total * (1 / _BASE))
        total -= carry * _BASE
        limbs.append(total)
    return limbs[::-1]
