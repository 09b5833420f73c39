"""Exact solutions in the interior of the cone, where rounding errors can be absorbed."""

import math
from collections.abc import Callable, Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass

import numpy as np

from certsos._model.budget import Budget, OutOfWork
from certsos._model.errors import OutOfReach
from certsos._model.polynomial import Monomial
from certsos._model.rational import power_of_two
from certsos._numeric.floats import Array
from certsos._relax.layout import Layout
from certsos._relax.program import Program
from certsos._relax.pruning import NoSolution, pruned
from certsos._rounding.decomposition import Decomposition
from certsos._rounding.faces import exposed_faces
from certsos._rounding.grid import rounded
from certsos._rounding.polish import Factors, polish
from certsos._rounding.projection import Projection
from certsos._sdp.program import Status

_LEAST_MARGIN = 1e-14


@dataclass(frozen=True)
class Face:
    """A program cut down to the face that holds its solutions, and an interior one if found."""

    layout: Layout
    interior: Decomposition | None


class Separated(NoSolution):
    """The dual ray is a set of moments that keeps the target away from the cone."""

    def __init__(self, moments: dict[Monomial, float]) -> None:
        super().__init__("the relaxation has no solution")
        self.moments = moments


class Singular(OutOfReach):
    def __init__(self) -> None:
        super().__init__("every solution is singular, and no rational face was found")


def find_face(
    program: Program,
    budget: Budget,
    bits: int | None = None,
    viable: Callable[[Program], bool] = lambda _: True,
    solver: str = "auto",
) -> Face:
    """Facial reduction: solve, and while every solution is singular, drop its kernel.

    With `bits`, the solves are multiprecision. A face that is not `viable` counts as empty.
    """
    from certsos._rounding import precise
    from certsos._sdp.choice import solve

    budget.require(sum(len(b.basis) ** 2 * len(b.weight.terms) for b in program.blocks))
    layout = pruned(program)
    budget.spend(3 * layout.work)
    if not viable(layout.program):
        raise NoSolution("no solution has a strictly positive term")
    if bits is None:
        solution = solve(layout.semidefinite(maximize=False), solver, budget)
    else:
        solution = (fine := precise.solve(layout, False, bits, budget)).rounded
    if solution.status is Status.INFEASIBLE:
        raise Separated(layout.moments(solution.dual))
    if bits is None:
        interior = round_interior(layout, solution.primal, solution.free, budget)
    else:
        interior = precise.round_inside(layout, fine, bits, budget)
    if interior is not None:
        return Face(layout, interior)
    if solver != "auto":
        # Another solver may stop at any feasible point, and a face shows only from well inside.
        return find_face(program, budget, bits, viable)
    found = None
    for smaller in exposed_faces(layout, solution):
        if not viable(smaller) and found is None:
            raise NoSolution("no solution has a strictly positive term")
        with suppress(NoSolution):
            face = find_face(smaller, budget, bits, viable)
            if face.interior is not None:
                return face
            found = found or face
    return found or Face(layout, None)


def solve_exactly(
    program: Program,
    budget: Budget,
    viable: Callable[[Program], bool] = lambda _: True,
    precisions: Sequence[int | None] = (None,),
    solver: str = "auto",
) -> Decomposition:
    """An exact solution, by the first of the precisions that finds one; None stands for doubles."""
    for number, bits in enumerate(precisions):
        with suppress(OutOfWork) if number else nullcontext():
            if (interior := find_face(program, budget, bits, viable, solver).interior) is not None:
                return interior
    raise Singular


def round_interior(
    layout: Layout, primal: Array, free: Array, budget: Budget
) -> Decomposition | None:
    """An exact solution near a positive definite one, with strictly dominant remainders."""
    cone = layout.cone
    roots, exponents = [], np.zeros(len(cone.sizes), dtype=int)
    for blocks, stack in zip(cone.members, cone.stacks(primal), strict=True):
        spectra = np.linalg.eigvalsh(stack)
        if not (spectra[:, 0] > _LEAST_MARGIN * np.maximum(spectra[:, -1], 1)).all():
            return None
        exponents[blocks] = halves = np.floor(np.log2(spectra[:, 0] / 2)).astype(int)
        margins = 2.0 ** halves[:, None, None] * np.eye(stack.shape[1])
        roots.append(np.linalg.cholesky(stack - margins).mT)
    least = min(exponents.tolist(), default=0)
    if _residual(layout, primal, free) > 2.0**least:
        return None
    room = np.abs(primal).max(initial=1) ** 0.5 * cone.sizes.max(initial=1) ** 1.5
    bits = math.ceil(math.log2(room)) + 5 - min(least, 0)
    projection = Projection(layout)
    for extra in (0, 24, 100):
        budget.spend(3 * layout.work)
        if extra:
            factors = cone.blocks(cone.flatten(roots))
            start = Factors(factors, free, [*map(power_of_two, exponents.tolist())])
            rough = polish(layout, start, bits + extra, budget)
            residual = rough.residual()
        else:
            rough, residual = rounded(layout, roots, exponents, free, bits)
        if (correction := projection.correction(residual, budget)) is None:
            return None
        exact = rough.plus(correction)
        if all(slack.p > 0 for slack in exact.slacks()):
            return exact
    return None


def _residual(layout: Layout, primal: Array, free: Array) -> float:
    miss = layout.rhs.copy()
    for (rows, columns, values), x in ((layout.gram_entries, primal), (layout.free_entries, free)):
        miss -= np.bincount(rows, values * x[columns], len(miss))
    return float(np.abs(miss).max(initial=0))
