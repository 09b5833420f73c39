"""Clarabel, called directly. It suits many small blocks."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from certsos._model.budget import Budget
from certsos._model.errors import OutOfReach
from certsos._sdp.program import Array, SemidefiniteProgram, Solution, Status

# Clarabel is given the dual program, so its "primal" is our dual.
_STATUSES = {
    "Solved": Status.SOLVED,
    "AlmostSolved": Status.SOLVED,
    "PrimalInfeasible": Status.UNBOUNDED,
    "AlmostPrimalInfeasible": Status.UNBOUNDED,
    "DualInfeasible": Status.INFEASIBLE,
    "AlmostDualInfeasible": Status.INFEASIBLE,
}
ROUGH = 1e-9
"""From this tolerance on, speed counts for more than the last digits."""


def conic_memory(program: SemidefiniteProgram) -> float:
    """A general conic solver keeps a dense matrix over each block's triangle, and its factor."""
    sizes = program.cone.sizes.astype(float)
    return float(56 * ((sizes * (sizes + 1) / 2) ** 2).sum() + 200 * program.matrix.nnz)


def conic_work(program: SemidefiniteProgram) -> float:
    triangles = program.cone.sizes * (program.cone.sizes + 1.0) / 2
    return float(100 + 2 * program.matrix.nnz + (0.2 * triangles**2 + 4e-4 * triangles**3).sum())


def default_settings() -> Any:
    """Clarabel's own, but silent, and without looking for cliques in blocks that are dense."""
    import clarabel

    settings = clarabel.DefaultSettings()
    settings.verbose = settings.chordal_decomposition_enable = False
    return settings


def conic_solver(program: SemidefiniteProgram, settings: Any) -> Any:
    import clarabel

    lower = program.cone.triangles[0]
    packed = program.matrix[:, lower] @ sparse.diags_array(_weights(program))
    rows, free = program.free.shape
    cones = [clarabel.ZeroConeT(free)] + [
        clarabel.PSDTriangleConeT(n) if n > 1 else clarabel.NonnegativeConeT(1)
        for n in program.cone.sizes.tolist()
    ]
    return clarabel.DefaultSolver(
        sparse.csc_matrix((rows, rows)),
        -program.rhs,
        sparse.csc_matrix(sparse.vstack([program.free.T, packed.T])),
        np.concatenate([program.cost, np.zeros(len(lower))]),
        cones,
        settings,
    )


def _weights(program: SemidefiniteProgram) -> Array:
    lower, upper = program.cone.triangles
    return np.where(lower == upper, 1.0, math.sqrt(2))


@dataclass(frozen=True)
class ClarabelSolver:
    name: str = "clarabel"
    tolerance: float = 1e-11

    def memory(self, program: SemidefiniteProgram) -> float:
        return conic_memory(program)

    def work(self, program: SemidefiniteProgram) -> float:
        return conic_work(program)

    def solve(self, program: SemidefiniteProgram, budget: Budget) -> Solution:
        settings = default_settings()
        settings.time_limit = max(budget.deadline.remaining, 0.01)
        settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = self.tolerance
        if self.tolerance >= ROUGH:
            # Dependent equations defeat the default shift, and refinement takes half the time.
            settings.static_regularization_constant = 1e-7
            settings.iterative_refinement_enable = False
        try:
            found = conic_solver(program, settings).solve()
        except (KeyboardInterrupt, SystemExit):
            raise
        except BaseException as panic:  # A Rust panic is not an Exception.
            raise OutOfReach(f"Clarabel failed: {panic}") from None
        budget.spend((found.iterations + 2) * self.work(program))

        (lower, upper), free = program.cone.triangles, len(program.cost)

        def unpack(vector: Array) -> Array:
            flat = np.empty(program.cone.length)
            flat[lower] = flat[upper] = vector[free:] / _weights(program)
            return flat

        status = _STATUSES.get(str(found.status), Status.INACCURATE)
        z, s = np.array(found.z), np.array(found.s)
        return Solution(status, unpack(z), z[:free], np.array(found.x), unpack(s))
