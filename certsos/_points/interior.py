"""Local search under many constraints, by POUNCE: Ipopt's sparse interior-point method."""

import os
from collections.abc import Callable
from typing import Any

import numpy as np

from certsos._model.budget import Budget
from certsos._numeric.floats import Array
from certsos._points.landscape import Landscape

_INFINITE = 2e19
_OPTIONS = {
    "print_level": 0,
    "tol": 1e-10,
    "max_iter": 200,
    "mu_strategy": "adaptive",
    # By default it relaxes every inequality a little, and ends just outside.
    "bound_relax_factor": 0.0,
}


def interior_descent(landscape: Landscape, budget: Budget) -> Callable[[Array], Array]:
    """From a start to where its search ends, feasible or not."""
    # Its Rust core logs to the terminal whatever the print level.
    os.environ.setdefault("RUST_LOG", "off")
    import pounce

    model, low = _Model(landscape, budget), np.maximum(landscape.low, -_INFINITE)
    problem = pounce.Problem(
        n=len(low),
        m=len(model.rows),
        problem_obj=model,
        lb=low,
        ub=np.clip(landscape.high, low, _INFINITE),
        cl=np.zeros(len(model.rows)),
        cu=np.where(landscape.is_equation[model.rows], 0, _INFINITE),
    )
    for name, value in _OPTIONS.items():
        problem.add_option(name, value)

    def descend(start: Array) -> Array:
        end, report = problem.solve(x0=start)
        budget.spend((report["iter_count"] + 5) * model.work)
        return end

    return descend


class _Model:
    """The callbacks, under the names that Ipopt's interfaces give them."""

    def __init__(self, landscape: Landscape, budget: Budget) -> None:
        self.landscape, self.budget, n = landscape, budget, len(landscape.variables)
        self.rows = np.flatnonzero(~landscape.is_bound)
        owners, columns = np.divmod(landscape.slacks.derivative.places, n)
        self.kept = ~landscape.is_bound[owners]
        self.normals = self.rows.searchsorted(owners[self.kept]), columns[self.kept]
        places = landscape.curvature(np.zeros(n), np.zeros(len(landscape.constraints)))[0]
        self.lower = places // n >= places % n
        distinct, self.slots = np.unique(places[self.lower], return_inverse=True)
        self.bends = np.divmod(distinct, n)
        self.work = 3 * landscape.work + 0.4 * (len(distinct) + len(columns)) + 2 * len(self.rows)
        """Of one iteration."""

    def objective(self, point: Array) -> float:
        return float(self.landscape.height(point)[0])

    def gradient(self, point: Array) -> Array:
        return self.landscape.height.derivative(point)[0]

    def constraints(self, point: Array) -> Array:
        return self.landscape.slacks(point)[self.rows]

    def jacobianstructure(self) -> tuple[Array, Array]:
        return self.normals

    def jacobian(self, point: Array) -> Array:
        return self.landscape.slacks.derivative.entries(point[None])[0][self.kept]

    def hessianstructure(self) -> tuple[Array, Array]:
        return self.bends

    def hessian(self, point: Array, multipliers: Array, weight: float) -> Array:
        forces = np.zeros(len(self.landscape.constraints))
        forces[self.rows] = multipliers
        values = self.landscape.curvature(point, forces, weight)[1][self.lower]
        return np.bincount(self.slots, values, len(self.bends[0])).astype(float)

    def intermediate(self, *_: Any, **__: Any) -> bool:
        return self.budget.deadline.remaining > 0
