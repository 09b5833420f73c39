"""Free variables, taken out by keeping only the combinations of equations that they cancel from."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import linalg, sparse

from certsos._sdp.factorization import Band, factorize
from certsos._sdp.program import Array
from certsos._sdp.schur import Matrix

_RANK_TOLERANCE = 1e-11


class Elimination:
    """The dual equations free'y = cost, solved as y = offset + N z.

    N is the identity on the `kept` rows and `-coupling` on the pivot rows.
    """

    def __init__(self, free: sparse.csc_array, cost: Array, dense: bool) -> None:
        self.size = free.shape[0]
        involved = np.unique(free.indices)
        columns = free[involved].toarray().T
        if columns.size:
            q, r, order = linalg.qr(columns, mode="economic", pivoting=True)
        else:
            q, r, order = np.zeros((len(cost), 0)), np.zeros((0, 0)), np.zeros(0, int)
        diagonal = np.abs(np.diag(r))
        rank = int((diagonal > _RANK_TOLERANCE * diagonal.max(initial=0)).sum())
        self.q, self.r = q[:, :rank], r[:rank, :rank]
        self.pivots = involved[order[:rank]]
        self.kept = np.delete(np.arange(self.size), self.pivots)
        weights = np.linalg.solve(self.r, r[:rank, rank:])
        i, j = np.nonzero(np.abs(weights) > 1e-15)
        places = self.kept.searchsorted(involved[order[rank:]])
        coupling = sparse.csr_array((weights[i, j], (i, places[j])), shape=(rank, len(self.kept)))
        crowded = dense and coupling.nnz > 0.02 * rank * len(self.kept)
        self.coupling = coupling.toarray() if crowded else coupling
        self.offset = np.zeros(self.size)
        self.offset[self.pivots] = np.linalg.solve(self.r, self.q.T @ cost)
        self.ray = self.q @ (self.q.T @ cost) - cost
        """Where it is not zero: a change of the free variables that only lowers the cost."""
        self._band: Band | None = None

    def restrict(self, vector: Array) -> Array:
        """N'vector."""
        if not len(self.pivots):
            return vector
        return vector[self.kept] - self.coupling.T @ vector[self.pivots]

    def extend(self, reduced: Array) -> Array:
        """N reduced."""
        if not len(self.pivots):
            return reduced
        vector = np.empty(self.size)
        vector[self.kept] = reduced
        vector[self.pivots] = -(self.coupling @ reduced)
        return vector

    def solver(self, matrix: Matrix) -> Callable[[Array], Array]:
        """For systems with N'MN. A dense M is overwritten."""
        if not isinstance(matrix, np.ndarray):
            reduced, magnitude = self._restricted(matrix)
            reduced = sparse.csc_array(reduced)
            if self._band is None and len(magnitude):
                self._band = Band(reduced)
            return factorize(reduced, magnitude, band=self._band)
        if abs(self.coupling).sum():
            return factorize(*self._restricted(matrix))
        # N only drops rows, and blanking them costs far less than a copy without them.
        matrix[self.pivots] = matrix[:, self.pivots] = 0
        matrix[self.pivots, self.pivots] = 1
        solve = factorize(matrix, matrix.diagonal().copy())
        return lambda vector: solve(self.extend(vector))[self.kept]

    def _restricted(self, matrix: Matrix) -> tuple[Matrix, Array]:
        """N'MN, and the size that its diagonal would have if nothing cancelled."""
        diagonal = matrix.diagonal()
        if not len(self.pivots):
            return matrix, diagonal
        magnitude = diagonal[self.kept] + (self.coupling**2).T @ diagonal[self.pivots]
        if isinstance(matrix, np.ndarray):
            reduced = matrix[np.ix_(self.kept, self.kept)]
        else:
            reduced = matrix[:, self.kept][self.kept]
        if abs(self.coupling).sum():
            edge = matrix[self.pivots]
            half = edge[:, self.kept] - 0.5 * (edge[:, self.pivots] @ self.coupling)
            correction = self.coupling.T @ half
            reduced -= correction
            reduced -= correction.T
        return reduced, magnitude

    def free_values(self, remainder: Array) -> Array:
        """The least u with free @ u = remainder on the pivot rows."""
        return self.q @ np.linalg.solve(self.r.T, remainder[self.pivots])
