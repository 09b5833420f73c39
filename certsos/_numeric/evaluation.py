"""Polynomials and their derivatives in floating point, at many points at once."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from certsos._model.polynomial import Polynomial, powers
from certsos._numeric.floats import Array, to_float

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_DENSE_ENTRIES = 4_000_000
_FEW_VARIABLES = 150


class PolynomialArray:
    """An array of polynomials in n variables, stored as a list of terms.

    A term has a place in the flattened array, a coefficient, and a row of codes. The code
    `exponent * n + variable` stands for that power, and 0 pads the row.
    """

    def __init__(
        self, n: int, shape: tuple[int, ...], places: Array, coefficients: Array, codes: Array
    ) -> None:
        self.n, self.shape = n, shape
        self._terms = places, coefficients, codes
        label = np.zeros(len(codes), dtype=int)
        first = label[:1]
        for column in codes.T:
            keys = label * (codes.max(initial=0) + 1) + column
            _, first, label = np.unique(keys, return_index=True, return_inverse=True)
        self._monomials = codes[first]
        self.places, output = np.unique(places, return_inverse=True)
        """The places that are not identically zero."""
        size = (len(self.places), len(first))
        # A dense matrix spares a small problem the loading of SciPy.
        waste = 200 if n <= _FEW_VARIABLES else 10
        if math.prod(size) <= min(_DENSE_ENTRIES, waste * len(places) + 10_000):
            flat = np.bincount(output * size[1] + label, coefficients, math.prod(size))
            self._matrix = flat.reshape(size)
        else:
            from scipy import sparse

            self._matrix = sparse.csr_array((coefficients, (output, label)), shape=size)

    @staticmethod
    def of(polynomials: Sequence[Polynomial], variables: Sequence[str]) -> PolynomialArray:
        n, number = max(len(variables), 1), {name: i for i, name in enumerate(variables)}
        places, coefficients, rows = [], [], []
        for place, polynomial in enumerate(polynomials):
            for monomial, coefficient in polynomial.terms.items():
                places.append(place)
                coefficients.append(to_float(coefficient))
                rows.append([exponent * n + number[name] for name, exponent in powers(monomial)])
        width = max(1, *map(len, rows)) if rows else 1
        codes = np.array([row + [0] * (width - len(row)) for row in rows], int).reshape(-1, width)
        shape = (len(polynomials),)
        return PolynomialArray(n, shape, np.array(places, int), np.array(coefficients), codes)

    @cached_property
    def derivative(self) -> PolynomialArray:
        """The array with one more axis, for the variable."""
        places, coefficients, codes = self._terms
        term, column = np.nonzero(codes)
        exponent, variable = np.divmod(codes[term, column], self.n)
        lowered = codes[term]
        lowered[np.arange(len(term)), column] = np.where(
            exponent > 1, codes[term, column] - self.n, 0
        )
        lowered.sort(axis=1)
        width = max(1, np.count_nonzero(lowered, axis=1).max(initial=0))
        return PolynomialArray(
            self.n,
            (*self.shape, self.n),
            places[term] * self.n + variable,
            coefficients[term] * exponent,
            lowered[:, -width:],
        )

    def along_axes(self, point: Array) -> Array:
        """For one polynomial, the coefficient of x^e where only x moves from the point, at [e, x].

        The constants are left as zero.
        """
        _, coefficients, codes = self._terms
        exponents, variables = np.divmod(codes, self.n)
        factors, size = point[variables] ** exponents, (exponents.max(initial=0) + 1) * self.n
        table = np.zeros(size)
        for column, own in enumerate(codes.T):
            table += np.bincount(own, coefficients * np.delete(factors, column, 1).prod(1), size)
        table[0] = 0
        return table.reshape(-1, self.n)

    def absolute(self) -> PolynomialArray:
        places, coefficients, codes = self._terms
        return PolynomialArray(self.n, self.shape, places, np.abs(coefficients), codes)

    def entries(self, points: Array) -> Array:
        """The values at `places`, with a row for each point."""
        table = np.ones((self._monomials.max(initial=0) // self.n + 1, self.n, len(points)))
        for exponent in range(1, len(table)):
            table[exponent] = table[exponent - 1] * points.T
        table = table.reshape(-1, len(points))
        monomials = table[self._monomials[:, 0]]
        for column in self._monomials.T[1:]:
            monomials *= table[column]
        return (self._matrix @ monomials).T

    def sparse(self, point: Array) -> csr_array:
        """The array at one point, with a column for each place along its last axis."""
        from scipy import sparse

        shape = math.prod(self.shape[:-1]), self.shape[-1]
        places = np.divmod(self.places, shape[1])
        return sparse.csr_array((self.entries(point[None])[0], places), shape=shape)

    @property
    def term_count(self) -> int:
        return len(self._terms[0])

    def __call__(self, points: Array) -> Array:
        """The whole array at one point, or at each row of `points`."""
        batch = np.atleast_2d(points)
        full = np.zeros((len(batch), math.prod(self.shape)))
        full[:, self.places] = self.entries(batch)
        return full.reshape(*points.shape[:-1], *self.shape)
