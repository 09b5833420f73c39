"""A Schur-complement interior-point method, for large blocks.

It is Mehrotra's predictor-corrector with Nesterov-Todd scaling on the homogeneous embedding

    A X = b tau,    A'y + Z = C tau,    b.y - <C, X> = kappa,

whose limit is a solution (tau > 0) or a proof that there is none (kappa > 0). Without a cost, the
limit lies in the relative interior of the feasible set, which is what rounding needs.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from certsos._model.budget import Budget
from certsos._model.errors import OutOfReach
from certsos._sdp.elimination import Elimination
from certsos._sdp.program import Array, SemidefiniteProgram, Solution, Status
from certsos._sdp.scaling import Scaling
from certsos._sdp.schur import SchurAssembler, schur_entries, schur_work

_MAX_ITERATIONS = 100
_PATIENCE = 4
_ACCURATE = 1e-7
_RAY_TOLERANCE = 1e-9
# A feasible point is deep enough once its least eigenvalue is this many times its residual.
_DEPTH = 1e5
# Below this residual a shortcut is tried, and it may go this share of the way to the boundary.
_NEAR, _SHORTCUT = 1e-2, 0.9


@dataclass(frozen=True)
class NativeSolver:
    name: str = "native"
    tolerance: float = 1e-12

    def memory(self, program: SemidefiniteProgram) -> float:
        entries, dense = schur_entries(program.cone, program.matrix)
        free = len(np.unique(program.free.indices)) * program.free.shape[1]
        return 8 * ((3 if dense else 12) * entries + 4 * free + 30 * program.cone.length)

    def work(self, program: SemidefiniteProgram) -> float:
        return schur_work(program.cone, program.matrix, len(program.cost))

    def solve(self, program: SemidefiniteProgram, budget: Budget) -> Solution:
        system, work = _Embedding(program), self.work(program)
        budget.spend(2 * work)
        point = system.start()
        if np.abs(system.elimination.ray).max(initial=0) > 1e-9:
            return Solution(
                Status.UNBOUNDED, 0 * point.x, system.elimination.ray, 0 * program.rhs, 0 * point.z
            )
        best, least, idle, progress = point, np.inf, 0, np.inf
        for _ in range(_MAX_ITERATIONS):
            error = system.error(point)
            if error < least:
                best, least = point, error
            if (status := system.ray_status(point)) is not None:
                return system.solution(point, status)
            if error < self.tolerance or system.is_deep(point):
                return system.solution(point, Status.SOLVED)
            merit = min(error, system.ray_error(point))
            idle = 0 if merit < 0.9 * progress or merit > 1e-4 else idle + 1
            progress = min(progress, merit)
            if idle >= _PATIENCE:
                break
            budget.spend(work)
            try:
                point = _advance(system, point)
            except (np.linalg.LinAlgError, OutOfReach):
                break
        if least > _ACCURATE and (status := system.ray_status(point, 1e-6)) is not None:
            return system.solution(point, status)
        return system.solution(best, Status.SOLVED if least < _ACCURATE else Status.INACCURATE)


@dataclass(frozen=True)
class _Point:
    """An iterate, or a direction."""

    x: Array
    y: Array
    z: Array
    tau: float
    kappa: float

    def moved(self, along: _Point, length: float) -> _Point:
        return _Point(
            self.x + length * along.x,
            self.y + length * along.y,
            self.z + length * along.z,
            self.tau + length * along.tau,
            self.kappa + length * along.kappa,
        )


class _Embedding:
    """The program without its free variables."""

    def __init__(self, program: SemidefiniteProgram) -> None:
        self.program, self.cone = program, program.cone
        self.assembler = SchurAssembler(program.cone, program.matrix)
        self.elimination = Elimination(program.free, program.cost, self.assembler.dense)
        self.transposed = program.matrix.T
        self.b = self.elimination.restrict(program.rhs)
        self.c = -(self.transposed @ self.elimination.offset)

    def apply(self, x: Array) -> Array:
        return self.elimination.restrict(self.program.matrix @ x)

    def adjoint(self, y: Array) -> Array:
        return self.transposed @ self.elimination.extend(y)

    def start(self) -> _Point:
        return _Point(self.cone.identity(), np.zeros(len(self.b)), self.cone.identity(), 1.0, 1.0)

    def residuals(self, p: _Point) -> tuple[Array, Array, float]:
        return (
            self.b * p.tau - self.apply(p.x),
            self.c * p.tau - self.adjoint(p.y) - p.z,
            p.kappa + self.c @ p.x - self.b @ p.y,
        )

    def error(self, p: _Point) -> float:
        primal, dual, _ = self.residuals(p)
        gap = (p.x @ p.z) / p.tau / (1 + abs(self.c @ p.x) / p.tau) / max(1, len(self.cone.sizes))
        return max(_largest(primal), _largest(dual), gap) / p.tau

    def is_deep(self, p: _Point) -> bool:
        if self.program.cost.any():
            return False
        residual = _largest(self.residuals(p)[0])
        return residual < 1e-5 * p.tau and self.cone.least_eigenvalue(p.x) > _DEPTH * residual

    def _ray_errors(self, p: _Point) -> tuple[float, float]:
        rise, fall = self.b @ p.y, -(self.c @ p.x)
        return (
            _largest(self.adjoint(p.y) + p.z) / rise if rise > 0 else np.inf,
            _largest(self.apply(p.x)) / fall if fall > 0 else np.inf,
        )

    def ray_error(self, p: _Point) -> float:
        return min(self._ray_errors(p))

    def ray_status(self, p: _Point, tolerance: float = _RAY_TOLERANCE) -> Status | None:
        infeasible, unbounded = self._ray_errors(p)
        if p.tau > p.kappa or min(infeasible, unbounded) > tolerance:
            return None
        return Status.INFEASIBLE if infeasible < unbounded else Status.UNBOUNDED

    def solution(self, p: _Point, status: Status) -> Solution:
        is_ray = status in (Status.INFEASIBLE, Status.UNBOUNDED)
        size, tau = (p.kappa, 0.0) if is_ray else (p.tau, 1.0)
        x = p.x / size
        free = self.elimination.free_values(tau * self.program.rhs - self.program.matrix @ x)
        dual = tau * self.elimination.offset + self.elimination.extend(p.y / size)
        return Solution(status, x, free, dual, p.z / size)


def _largest(vector: Array) -> float:
    return float(np.abs(vector).max(initial=0))


def _advance(system: _Embedding, point: _Point) -> _Point:
    scaling = Scaling(system.cone, point.x, point.z)
    solve = system.elimination.solver(system.assembler.assemble(scaling.metric, scaling.metric))
    if (inside := _shortcut(system, point, scaling, solve)) is not None:
        return inside
    direction = _newton_system(system, point, scaling, solve)
    mean = (point.x @ point.z + point.tau * point.kappa) / (system.cone.sizes.sum() + 1)

    def crowding(step: _Point) -> tuple[float, tuple[list[Array], list[Array]]]:
        scaled = scaling.scale_primal(step.x), scaling.scale_slack(step.z)
        ends = -step.tau / point.tau, -step.kappa / point.kappa
        return max(*map(scaling.crowding, scaled), *ends, 1e-9), scaled

    predictor = direction(1.0, -point.x, -point.tau * point.kappa)
    worst, guess = crowding(predictor)
    reach = min(1.0, 1 / worst)
    centring = max((1 - reach) ** 2, 1e-3)
    corrector = direction(
        1 - centring,
        scaling.centring(centring * mean, guess),
        centring * mean - point.tau * point.kappa - predictor.tau * predictor.kappa,
    )
    length = min(1.0, (0.9 + 0.09 * reach) / crowding(corrector)[0])
    moved = point.moved(corrector, length)
    if not (np.isfinite(moved.x).all() and np.isfinite(moved.z).all() and length > 1e-6):
        raise OutOfReach("the step failed")
    return moved


def _shortcut(
    system: _Embedding, point: _Point, scaling: Scaling, solve: Callable[[Array], Array]
) -> _Point | None:
    """Without a cost, the nearest solution in the iterate's own metric, if that is deep.

    Among many blocks the worst one keeps every step short, so this saves the last few of them.
    """
    if system.assembler.dense or system.program.cost.any():
        return None
    miss = system.residuals(point)[0]
    if _largest(miss) > _NEAR * point.tau:
        return None
    change = scaling.scale_slack(system.adjoint(solve(miss)))
    if not scaling.crowding(change) < _SHORTCUT:
        return None
    moved = replace(point, x=point.x + scaling.unscale_primal(change))
    return moved if system.is_deep(moved) else None


def _newton_system(
    system: _Embedding, point: _Point, scaling: Scaling, solve: Callable[[Array], Array]
) -> Callable[[float, Array, float], _Point]:
    """Directions that remove a share of the residuals, for given complementarity equations."""
    primal, dual, gap = system.residuals(point)

    def project(x: Array, z: Array, wanted: Array) -> tuple[Array, Array, Array]:
        """Move x by W A'y W and z by -A'y until A x is as wanted."""
        y, miss = np.zeros(len(wanted)), wanted - system.apply(x)
        for attempt in range(4):
            change = solve(miss)
            pull = system.adjoint(change)
            moved = x + scaling.transfer(pull)
            left = wanted - system.apply(moved)
            if attempt and _largest(left) > 0.7 * _largest(miss):
                break
            x, y, z, miss = moved, y + change, z - pull, left
            if _largest(miss) < 1e-5 * _largest(primal):
                break
        return x, y, z

    # The response to a unit change of tau. Writing C as (A'y + Z + residual) / tau keeps the
    # large entries of W C W from cancelling.
    cost = (point.z + dual) / point.tau
    x_tau, y_tau, z_tau = project(-scaling.transfer(cost), cost, system.b)
    y_tau = y_tau + point.y / point.tau
    stiffness = z_tau @ scaling.transfer(z_tau) + point.kappa / point.tau

    def direction(share: float, matrices: Array, scalars: float) -> _Point:
        x, y, z = project(matrices - scaling.transfer(share * dual), share * dual, share * primal)
        tau = (share * gap + scalars / point.tau - system.b @ y + system.c @ x) / stiffness
        kappa = (scalars - point.kappa * tau) / point.tau
        return _Point(x + tau * x_tau, y + tau * y_tau, z + tau * z_tau, tau, kappa)

    return direction
