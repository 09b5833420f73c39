"""Exact sparse Gaussian elimination that remembers where each pivot came from."""

import heapq
from collections.abc import Callable, Hashable, Iterable
from itertools import count
from typing import Generic, TypeVar

from flint import fmpq

from certsos._model.polynomial import Monomial, Polynomial
from certsos._model.rational import ZERO

Vector = dict[int, fmpq]
Key = TypeVar("Key", bound=Hashable)


def graded(monomial: Monomial) -> tuple[int, Monomial]:
    """A sort key that is a monomial order: graded reverse lexicographic."""
    return len(monomial), monomial


class Coordinates:
    """Polynomials as vectors, numbered so that the leading monomial comes last."""

    def __init__(self, monomials: Iterable[Monomial]) -> None:
        self.monomials = sorted(sorted(dict.fromkeys(monomials)), key=len)
        self.index = dict(zip(self.monomials, count()))

    def vector(self, polynomial: Polynomial) -> Vector:
        return {self.index[monomial]: c for monomial, c in polynomial.terms.items()}


class Echelon(Generic[Key]):
    """The span of some vectors, each known by a key. A pivot is a vector's last entry.

    `reserve` offers a vector that ends at a given row, so that it is built only when needed.
    """

    def __init__(self, reserve: Callable[[int], tuple[Key, Vector] | None] | None = None) -> None:
        self._reserve = reserve
        self._pivots: dict[int, tuple[Key, Vector, Vector]] = {}

    @property
    def pivot_rows(self) -> Iterable[int]:
        return self._pivots.keys()

    def add(self, key: Key, vector: Vector) -> int | None:
        """The new pivot's row, or None if the vector was in the span."""
        rest, used = self.reduce(vector)
        if not rest:
            return None
        self._pivots[max(rest)] = key, rest, used
        return max(rest)

    def reduce(self, vector: Vector) -> tuple[Vector, Vector]:
        """What is left of the vector, and how much of each pivot was taken from it."""
        work, rest, used = dict(vector), {}, {}
        queue = [-row for row in work]
        heapq.heapify(queue)
        while queue:
            row = -heapq.heappop(queue)
            if not (value := work.pop(row)):
                continue
            if row not in self._pivots and self._reserve and (offer := self._reserve(row)):
                self._pivots[row] = *offer, {}
            if row not in self._pivots:
                rest[row] = value
                continue
            pivot = self._pivots[row][1]
            used[row] = amount = value / pivot[row]
            for other, entry in pivot.items():
                if other in work:
                    work[other] -= amount * entry
                elif other != row:
                    work[other] = -amount * entry
                    heapq.heappush(queue, -other)
        return rest, used

    def combination(self, used: Vector) -> dict[Key, fmpq]:
        """Amounts of pivots, rewritten as amounts of the vectors that were given."""
        owed, amounts = dict(used), {}
        for row, (key, _, earlier) in reversed(self._pivots.items()):
            if amount := owed.get(row):
                amounts[key] = amount
                for other, share in earlier.items():
                    owed[other] = owed.get(other, ZERO) - amount * share
        return amounts
