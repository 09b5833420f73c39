"""Which solver takes a program."""

from dataclasses import replace

from certsos._model.budget import Budget
from certsos._model.errors import OutOfReach
from certsos._model.machine import memory_budget, require_memory, require_solvers
from certsos._model.settings import SETTINGS
from certsos._sdp.clarabel import ROUGH, ClarabelSolver
from certsos._sdp.cvxpy import CVXPY_PREFIX, CvxpySolver
from certsos._sdp.native import NativeSolver
from certsos._sdp.program import SemidefiniteProgram, Solution, Solver
from certsos._sdp.schur import schur_entries

# What a program usually takes, between the search for its face and for its optimum.
_ITERATIONS = 40


def named_solver(name: str) -> Solver:
    if name.startswith(CVXPY_PREFIX):
        return CvxpySolver(name)
    solvers: dict[str, Solver] = {"native": NativeSolver(), "clarabel": ClarabelSolver()}
    return solvers[name]


def ranked_solvers(program: SemidefiniteProgram, is_rough: bool = False) -> list[Solver]:
    """The solvers that suit the block structure, best first."""
    largest, free = program.cone.sizes.max(initial=0), len(program.cost)
    is_split = (program.cone.sizes > 2).sum() > SETTINGS.clarabel_blocks
    if is_rough and free > 1 and is_split and largest <= 2 * SETTINGS.clarabel_block:
        return [ClarabelSolver(), NativeSolver()]
    if largest > SETTINGS.clarabel_block:
        return [NativeSolver()]
    dense = schur_entries(program.cone, program.matrix)[1]
    if not dense and free > SETTINGS.native_free_variables:
        return [ClarabelSolver(), NativeSolver()]
    return [NativeSolver(), ClarabelSolver()]


def solve(
    program: SemidefiniteProgram, name: str, budget: Budget, tolerance: float = 0
) -> Solution:
    """A finite iterate from the named solver, or from the first suitable one that gives one.

    Our own two stop early at a tolerance that is wider than theirs.
    """
    require_solvers()
    solvers = (
        ranked_solvers(program, tolerance >= ROUGH) if name == "auto" else [named_solver(name)]
    )
    fitting = [solver for solver in solvers if solver.memory(program) <= memory_budget()]
    if not fitting:
        require_memory(solvers[0].memory(program), f"the {solvers[0].name} solver")
    failures = []
    for solver in fitting:
        budget.require(_ITERATIONS * solver.work(program))
        if isinstance(solver, NativeSolver | ClarabelSolver) and tolerance > solver.tolerance:
            solver = replace(solver, tolerance=tolerance)
        try:
            solution = solver.solve(program, budget)
            if solution.is_finite:
                return solution
            failures.append(f"the {solver.name} solver returned NaN")
        except (OutOfReach, MemoryError) as error:
            failures.append(str(error) or f"the {solver.name} solver ran out of memory")
    raise OutOfReach("; ".join(failures))
