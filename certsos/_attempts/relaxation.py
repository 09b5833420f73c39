"""Solving one relaxation: its bound, its minimizers, and its proof."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from certsos._attempts.refutation import Claim
from certsos._attempts.solved import ROUGH_BITS, Outcome, Solved
from certsos._model.budget import Budget
from certsos._model.errors import OutOfReach
from certsos._model.settings import SETTINGS
from certsos._numeric.floats import exact, to_float
from certsos._relax.box import Box
from certsos._relax.context import Context
from certsos._relax.program import Program
from certsos._relax.pruning import NoSolution, pruned
from certsos._rounding import precise
from certsos._rounding.interior import Face, Singular, find_face
from certsos._sdp.program import Solution, Status
from certsos._search.primal import Primal

_WIDEST_TOLERANCE = 1e-7


def solve_relaxation(
    primal: Primal, context: Context, program: Program, budget: Budget, is_rough: bool = False
) -> Outcome:
    """Offer the ledger what the relaxation proves. A rough solve may leave out the last digits."""
    from certsos._sdp.choice import solve

    ledger, solver, started = primal.ledger, primal.ledger.options.solver, budget.spent
    box = _box(context, program) if solver != "multiprecision" and not program.averaging else None
    is_short = sum(size**2 for size in program.sizes) <= SETTINGS.short_proof
    if box and not is_short:
        outcome = _solve_once(primal, context, program, box, is_rough, budget)
        if outcome is not None:
            return outcome
    if solver == "multiprecision":
        face = find_face(program, budget, 2 * ROUGH_BITS)
        solution = precise.solve(face.layout, True, ROUGH_BITS, budget).rounded
    else:
        face = find_face(program, budget)
        solution = solve(face.layout.semidefinite(maximize=True), solver, budget)
    if (solved := _read(primal, context, program, face, solution, budget)) is None:
        return Outcome(True)
    solved.search(budget)
    if program.averaging and solved.is_tight:
        # Checking a proof that is written out costs far more than any solve, so one must do.
        with suppress(OutOfReach):
            solved.offer_exact(budget)
        if ledger.is_decided:
            return solved.outcome
    # An exact optimum is worth a little more work, even when the gap is closed without it.
    patience = SETTINGS.exact_optimum + 4 * (budget.spent - started)
    proved = solved.offer_best(budget)
    with suppress(OutOfReach):
        solved.offer_exact(budget.allow(patience) if ledger.is_decided else budget)
    proved = proved or ledger.is_decided or solved.offer_fallbacks(budget)
    if not proved and (box is None or solved.offer_on_box(box, budget) is None):
        raise Singular
    return solved.outcome


def _box(context: Context, program: Program) -> Box | None:
    if context.matrices or not (context.constraints and program.unit and program.unit.is_constant):
        return None
    box = Box(context)
    return box if box.radii.keys() >= set(context.variables) else None


def _solve_once(
    primal: Primal, context: Context, program: Program, box: Box, is_rough: bool, budget: Budget
) -> Outcome | None:
    """None if the box takes too much of the bound, so that an interior point is worth a solve."""
    from certsos._sdp.choice import solve

    ledger, started = primal.ledger, budget.spent
    budget.require(sum(len(b.basis) ** 2 * len(b.weight.terms) for b in program.blocks))
    layout = pruned(program)
    budget.spend(2 * layout.work + 10 * context.size)
    room = primal.allowance(ledger.ceiling or program.offset) / program.stretch
    tolerance = min(to_float(room) / (20 * len(layout.rhs)), _WIDEST_TOLERANCE)
    tolerance = _WIDEST_TOLERANCE if is_rough else tolerance
    solution = solve(layout.semidefinite(maximize=True), ledger.options.solver, budget, tolerance)
    if (solved := _read(primal, context, program, Face(layout, None), solution, budget)) is None:
        return Outcome(True)
    patience = SETTINGS.exact_optimum + 4 * (budget.spent - started)
    if not is_rough and not ledger.closes(solved.estimate):
        solved.search(budget)
    proved, best = solved.offer_on_box(box, budget), ledger.ceiling
    if not ledger.is_decided:
        solved.search(budget)
        if ledger.ceiling != best and not ledger.is_decided:
            proved = solved.offer_on_box(box, budget)
    if not (proved or ledger.is_decided):
        return None
    if ledger.options.wants_digits and solved.is_tight:
        solved.search(budget)
        with suppress(OutOfReach):
            solved.offer_exact(budget.allow(patience) if ledger.is_decided else budget)
    return solved.outcome


def _read(
    primal: Primal,
    context: Context,
    program: Program,
    face: Face,
    solution: Solution,
    budget: Budget,
) -> Solved | None:
    """None if it shows that there is no point, which the ledger is then told."""
    ledger = primal.ledger
    if solution.status is Status.INFEASIBLE:
        raise NoSolution("the relaxation has no solution")
    if solution.status is Status.UNBOUNDED:
        _offer_emptiness(primal, context, program, budget)
        return None
    estimate = program.level(exact(solution.free[-1]))
    ledger.source = replace(ledger.source, estimate=to_float(estimate))
    return Solved(primal, context, face, solution, estimate)


def _offer_emptiness(primal: Primal, context: Context, program: Program, budget: Budget) -> None:
    """No point meets the facts. If some point is feasible, the facts exclude only better ones."""
    level = primal.ledger.ceiling
    step = Claim(context).closing(context, program, budget)
    primal.ledger.offer_proof(level, context.conclude(level, step))
