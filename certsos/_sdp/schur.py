"""The Schur matrix M[k, l] = <A_k, L A_l R> of a program."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
from scipy import sparse

from certsos._sdp.program import Array, Cone
from certsos._sdp.threads import each_in_parallel

Matrix: TypeAlias = Array | sparse.csc_array

# A block whose rows, written out in full, have at most this many entries is treated in a batch.
_SMALL_BLOCK = 12_000
# The products of a large block are formed this many numbers at a time.
_CHUNK = 2**20
# Those of a batch are formed this many at a time, so that they stay in the cache.
_CACHED = 2**15
_THREADED_SIZE = 1_000


def touched_rows(cone: Cone, matrix: sparse.csc_array) -> sparse.csr_array:
    """A matrix with a row for each block, that is not zero at the equations which involve it."""
    counts = np.diff(matrix.indptr[cone.starts])
    owners = np.repeat(np.arange(len(counts)), counts)
    shape = (len(counts), matrix.shape[0])
    return sparse.csr_array((np.ones(len(owners)), (owners, matrix.indices)), shape=shape)


def schur_entries(cone: Cone, matrix: sparse.csc_array) -> tuple[float, bool]:
    """How many entries the Schur matrix is stored with, and whether it is stored dense."""
    rows = matrix.shape[0]
    filled = float((np.diff(touched_rows(cone, matrix).indptr).astype(float) ** 2).sum())
    dense = rows <= 400 or filled > rows**2 / 10
    return (float(rows) ** 2 if dense else filled), dense


def schur_work(cone: Cone, matrix: sparse.csc_array, free: int) -> float:
    """Of one Newton step: forming and factoring the Schur matrix, and the blocks' own algebra."""
    entries, dense = schur_entries(cone, matrix)
    rows, sizes = matrix.shape[0], cone.sizes.astype(float)
    products = np.diff(touched_rows(cone, matrix).indptr) @ sizes**2
    factoring = rows**2 * (0.01 + 5e-6 * (rows + 5 * free)) if dense else entries
    blocks = 200 * len(cone.members) + 0.7 * cone.length
    return 1000 + blocks + 0.4 * matrix.nnz + 5e-3 * products + factoring


class SchurAssembler:
    """Prepares once what depends on the program alone."""

    def __init__(self, cone: Cone, matrix: sparse.csc_array) -> None:
        self.size = matrix.shape[0]
        self._total: Array | None = None
        self.dense = schur_entries(cone, matrix)[1]
        touched = touched_rows(cone, matrix)
        counts = np.diff(touched.indptr)
        small = counts * cone.sizes**2 <= _SMALL_BLOCK
        kinds = cone.sizes * (self.size + 1) + counts
        self.batches = [
            _Batch.of(cone, matrix, touched, np.flatnonzero(kinds == kind))
            for kind in np.unique(kinds[small & (counts > 0)])
        ]
        self.large = [_LargeBlock(cone, matrix, block) for block in np.flatnonzero(~small).tolist()]
        scattered = [batch.rows for batch in self.batches]
        if self.dense:
            places = [(r[:, :, None] * self.size + r[:, None, :]).ravel() for r in scattered]
            self._places, self.slots = np.unique(
                np.concatenate([np.empty(0, int), *places]), return_inverse=True
            )
        else:
            scattered += [block.rows[None] for block in self.large]
            self._pattern, self.slots = _numbered(touched, scattered)

    def assemble(self, left: Array, right: Array) -> Matrix:
        """A dense result is overwritten by the next call: fresh memory is slow to touch."""
        parts = [np.empty(0), *(batch.schur(left, right).ravel() for batch in self.batches)]
        if not self.dense:
            parts += [block.schur(left, right).ravel() for block in self.large]
        values = np.bincount(self.slots, np.concatenate(parts))
        if not self.dense:
            return sparse.csc_array((values, *self._pattern), shape=(self.size, self.size))
        if self._total is None:
            self._total = np.empty((self.size, self.size))
        is_covered = bool(self.large) and len(self.large[0].rows) == self.size
        if not is_covered:
            self._total.fill(0)
        for index, block in enumerate(self.large):
            block.add_to(self._total, block.rows, left, right, overwrite=is_covered and not index)
        self._total.ravel()[self._places] += values
        return self._total


def _numbered(
    touched: sparse.csr_array, scattered: list[Array]
) -> tuple[tuple[Array, Array], Array]:
    """The Schur matrix's compressed pattern, and the place in it of each pair of a block's rows."""
    pattern = sparse.csr_array(touched.T @ touched)
    pattern.sort_indices()
    pattern.data = np.arange(pattern.nnz)
    slots = [np.empty(0, int)]
    for rows in scattered:
        for part in np.array_split(rows, min(len(rows), 1 + rows.size * rows.shape[1] // _CHUNK)):
            first, second = np.broadcast_arrays(part[:, :, None], part[:, None, :])
            slots.append(pattern[first.ravel(), second.ravel()])
    return (pattern.indices, pattern.indptr), np.concatenate(slots)


@dataclass(frozen=True)
class _Batch:
    """Small blocks of one size that each take part in equally many equations."""

    places: Array
    rows: Array
    coefficients: Array

    @staticmethod
    def of(
        cone: Cone, matrix: sparse.csc_array, touched: sparse.csr_array, blocks: Array
    ) -> _Batch:
        places = cone.places_of(blocks)
        count, n, _ = places.shape
        rows = np.sort(touched[blocks].indices.reshape(count, -1), axis=1).astype(int)
        entries = matrix[:, places.ravel()].tocoo()
        owner, place = np.divmod(entries.col.astype(int), n * n)
        keys = (np.arange(count)[:, None] * matrix.shape[0] + rows).ravel()
        coefficients = np.zeros((rows.size, n * n))
        coefficients[keys.searchsorted(owner * matrix.shape[0] + entries.row), place] = entries.data
        return _Batch(places, rows, coefficients.reshape(count, -1, n, n))

    def schur(self, left: Array, right: Array) -> Array:
        count, rows, n, _ = self.coefficients.shape
        total, width = np.empty((count, rows, rows)), 1 + _CACHED // (rows * n * n)
        for start in range(0, count, width):
            part = slice(start, start + width)
            coefficients, places = self.coefficients[part], self.places[part]
            half = coefficients.reshape(-1, rows * n, n) @ right[places]
            turned = half.reshape(-1, rows, n, n).swapaxes(2, 3).reshape(-1, rows * n, n)
            products = (turned @ left[places]).reshape(-1, rows, n * n)
            np.matmul(products, coefficients.reshape(-1, rows, n * n).mT, out=total[part])
        return total


class _LargeBlock:
    """L A_k R is a sum of one outer product for each entry of A_k, and A_k has few."""

    def __init__(self, cone: Cone, matrix: sparse.csc_array, block: int) -> None:
        self.span = slice(cone.starts[block], cone.starts[block + 1])
        self.n = int(cone.sizes[block])
        columns = matrix[:, self.span].tocsr()
        self.rows = np.flatnonzero(np.diff(columns.indptr))
        self.local = columns[self.rows]
        counts = np.diff(self.local.indptr)
        self.groups = []
        for count in np.unique(counts):
            rows = np.flatnonzero(counts == count)
            width = max(4, _CHUNK // (self.n * max(self.n, count)))
            for start in range(0, len(rows), width):
                chunk = rows[start : start + width]
                entries = self.local.indptr[chunk][:, None] + np.arange(count)
                i, j = np.divmod(self.local.indices[entries], self.n)
                self.groups.append((chunk, i, j, self.local.data[entries][:, :, None]))

    def add_to(
        self, total: Array, places: Array, left: Array, right: Array, overwrite: bool = False
    ) -> None:
        """Add this block's share at these rows and columns."""
        first, second = (side[self.span].reshape(self.n, self.n) for side in (left, right))
        # With equal sides each product is symmetric, and half of its entries are enough.
        reader, read = self._halved if left is right else (self.local, slice(None))

        def add(group: tuple[Array, Array, Array, Array]) -> None:
            rows, i, j, values = group
            products = ((first[i] * values).mT @ second[j]).reshape(len(rows), -1)
            part = (reader @ np.ascontiguousarray(products.T[read])).T
            if overwrite:
                total[rows] = part
            elif len(places) == len(total):
                total[places[rows]] += part
            else:
                total[np.ix_(places[rows], places)] += part

        each_in_parallel(add, self.groups, len(places) >= _THREADED_SIZE)

    @cached_property
    def _halved(self) -> tuple[sparse.csr_array, Array]:
        i, j = np.triu_indices(self.n)
        upper = i * self.n + j
        return sparse.csr_array(self.local[:, upper] * np.where(i == j, 1.0, 2.0)), upper

    def schur(self, left: Array, right: Array) -> Array:
        total = np.zeros((len(self.rows), len(self.rows)))
        self.add_to(total, np.arange(len(self.rows)), left, right)
        return total
