"""Damped Newton steps with sparse Hessians, for thousands of variables and no constraints."""

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.sparse.linalg import splu

from certsos._model.budget import Budget
from certsos._numeric.floats import Array
from certsos._points.landscape import Landscape

_MAX_STEPS = 120
_PACE, _TIE = 10, 1e-7
_WIDEST_BAND = 120
_FAR = 1e12


def sparse_descent(landscape: Landscape, starts: Array, budget: Budget) -> Array:
    """Where the search from each start ends. Once the budget is spent, no new start is taken."""
    n, ends, tie = len(landscape.variables), list[Array](), np.inf
    system = _System(n, *np.divmod(landscape.height.derivative.derivative.places, n))
    for start in starts:
        if len(ends) > 1 and budget.left <= 0:
            break
        ends.append(end := _minimize(landscape, system, start, tie, budget))
        tie = min(tie, landscape.height(end)[0] + _TIE * landscape.magnitude(end)[0])
    return np.array(ends)


class _System:
    """Symmetric matrices of one pattern: stored as a band if some order makes that narrow."""

    def __init__(self, n: int, rows: Array, columns: Array) -> None:
        self.n, self.places = n, (rows, columns)
        pattern = sparse.csr_matrix((np.ones(len(rows)), self.places), shape=(n, n))
        self.order = reverse_cuthill_mckee(pattern, symmetric_mode=True)
        self.rank = np.argsort(self.order)
        offsets = self.rank[rows] - self.rank[columns]
        self.width, self.lower = offsets.max(initial=0) + 1, offsets >= 0
        self.slots = (self.rank[columns] * self.width + offsets)[self.lower]

    def solve(self, values: Array, shift: float, rhs: Array) -> Array | None:
        """None unless the matrix plus shift * I is positive definite."""
        try:
            if self.width <= _WIDEST_BAND:
                band = np.bincount(self.slots, values[self.lower], self.n * self.width)
                band = band.astype(float).reshape(self.n, self.width).T
                band[0] += shift
                factor = linalg.cholesky_banded(band, lower=True, check_finite=False)
                solved = linalg.cho_solve_banded((factor, True), rhs[self.order], False, False)
                return solved[self.rank]
            matrix = sparse.csc_array((values, self.places), shape=(self.n, self.n))
            factor = splu(
                sparse.csc_array(matrix + shift * sparse.eye_array(self.n)),
                permc_spec="MMD_AT_PLUS_A",
                diag_pivot_thresh=0,
                options={"SymmetricMode": True},
            )
            return factor.solve(rhs) if (factor.U.diagonal() > 0).all() else None
        except (np.linalg.LinAlgError, RuntimeError):
            return None


def _minimize(
    landscape: Landscape, system: _System, point: Array, tie: float, budget: Budget
) -> Array:
    """It gives up once twice its recent pace would not bring it down to the value `tie`."""
    height = landscape.height
    work = 3 * landscape.work + system.n * min(system.width, _WIDEST_BAND) ** 2 * 5e-4
    value, damping, values = height(point)[0], 1.0, []
    for left in range(_MAX_STEPS, 0, -1):
        values.append(value)
        if len(values) > _PACE and value - tie > 2 * left * (values[-1 - _PACE] - value) / _PACE:
            break
        gradient = height.derivative(point)[0]
        hessian = height.derivative.derivative.entries(point[None])[0]
        reach, slope = 1 + np.abs(point).max(), np.abs(gradient).max()
        if not (0 < slope < np.inf and reach < _FAR):
            break
        noise = 4e-16 * landscape.magnitude(point)[0]
        floor = 1e-15 * np.abs(hessian).max(initial=0)
        for _ in range(40):
            budget.spend(work)
            step = system.solve(hessian, damping * slope / reach + floor, -gradient)
            if step is not None and (trial := height(point + step)[0]) <= value + noise:
                break
            damping = max(4 * damping, 1e-4)
        else:
            break
        point, value, damping = point + step, trial, damping / 4
        if np.abs(step).max() <= 1e-10 * reach:
            break
    return point
