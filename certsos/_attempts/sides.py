"""Proofs at several minimizers that are not exact: walls part them, and each side gets its own.

Where the minimizers agree on most cliques, the squares of those are taken off the objective once,
before the cases. What is left has only the other cliques' variables.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import pairwise

from flint import fmpq

from certsos._attempts.centred import Argument, Plan, argue, decompose, offer
from certsos._model.budget import Budget
from certsos._model.errors import OutOfReach
from certsos._model.polynomial import Point, Polynomial
from certsos._model.problem import Constraint, Relation
from certsos._model.rational import ONE, ZERO, power_of_two, simplest_between
from certsos._model.settings import SETTINGS
from certsos._proof.squares import expand
from certsos._proof.steps import Combine, Product, Proof, Split
from certsos._relax.context import TRUE, Context
from certsos._relax.scaling import Scaling, natural_scaling
from certsos._search.ledger import Source
from certsos._search.primal import Primal


def prove_minimizers(
    primal: Primal, context: Context, plan: Plan, source: Source, budget: Budget
) -> None:
    """Prove, with one block for each clique, that the ledger's points are global minimizers."""
    points = primal.minimizers
    scaling = natural_scaling(context, points)
    if len(points) == 1 or _are_exact(context.objective, points):
        argument = argue(context, scaling, points, plan, budget)
    elif plan.sides and len(points) <= SETTINGS.parted_minimizers:
        # A difference that is ignored leaves a gradient, and the bound loses its square.
        same = power_of_two(-primal.bits(primal.ledger.ceiling or ZERO) // 2 - 4)
        argument = _argue_near(context, scaling, points, plan, same, budget) or _argue_apart(
            context, scaling, points, plan, budget
        )
    else:
        raise OutOfReach("there are several minimizers, and they are not rational")
    offer(primal, argument, source)


def _are_exact(objective: Polynomial, points: Sequence[Point]) -> bool:
    slopes = objective.gradient().values()
    stationary = not any(slope.evaluate(point) for point in points for slope in slopes)
    return stationary and len({objective.evaluate(point) for point in points}) == 1


def _wall(scaling: Scaling, points: Sequence[Point]) -> Polynomial:
    """It is zero in the widest gap in any coordinate."""
    _, name, low, high = max(
        ((high - low) / scale, name, low, high)
        for name, (_, scale) in scaling.items()
        for low, high in pairwise(sorted(point[name] for point in points))
    )
    return Polynomial.variable(name) - simplest_between((2 * low + high) / 3, (low + 2 * high) / 3)


def _argue_apart(
    context: Context, scaling: Scaling, points: Sequence[Point], plan: Plan, budget: Budget
) -> Argument:
    """Cases on the side of a wall."""
    if len(points) == 1:
        return argue(context, scaling, points, plan, budget)
    wall = _wall(scaling, points)
    above, below = (
        _argue_apart(
            context.branch(side),
            scaling,
            [point for point in points if side.polynomial.evaluate(point) > 0],
            plan,
            budget,
        )
        for side in (Constraint(wall), Constraint(-wall, Relation.POSITIVE))
    )

    def proof(level: fmpq) -> Proof:
        return (Split(wall, above.proof(level)), *below.proof(level))

    return Argument(min(above.level, below.level), proof, below.sizes)


def _argue_near(
    context: Context,
    scaling: Scaling,
    points: Sequence[Point],
    plan: Plan,
    same: fmpq,
    budget: Budget,
) -> Argument | None:
    """Cases on only those cliques where the points differ by more than `same`, if they are few."""
    first, *others = points
    moving = {
        name
        for name, (_, scale) in scaling.items()
        if any(abs(point[name] - first[name]) > same * scale for point in others)
    }
    near = [clique for clique in plan.cliques if not moving.isdisjoint(clique)]
    is_few = SETTINGS.sharing_saving * len(near) <= len(plan.cliques)
    if not (near and is_few and context.unit == Polynomial.constant(1)):
        return None
    with suppress(OutOfReach):
        rest, sizes = _without_far(context, scaling, points, plan, moving, budget)
        unscaled = dict.fromkeys(rest.variables, (ZERO, ONE))
        local = [rest.from_user(point) for point in points]
        cases = _argue_apart(rest, unscaled, local, replace(plan, cliques=near), budget)
        return Argument(cases.level, lambda level: rest.conclude(level, *cases.proof(level)), sizes)
    return None


def _without_far(
    context: Context,
    scaling: Scaling,
    points: Sequence[Point],
    plan: Plan,
    moving: set[str],
    budget: Budget,
) -> tuple[Context, tuple[int, ...]]:
    """The context whose objective has lost the first point's squares without a moving variable.

    The walls here only help to find those squares. With it come the sizes of all the blocks.
    """
    walls = (_wall(scaling, (points[0], other)) for other in points[1:])
    walled = context.branch(*(Constraint(w if w.evaluate(points[0]) > 0 else -w) for w in walls))
    centred, found = decompose(walled, scaling, points[:1], plan, budget)
    program, moved = found.program, centred.context
    assert moved.denied is not None
    products, left = [moved.denied], []
    for product in [*found.products(program.stretch), *centred.reserves(program.stretch, moving)]:
        assert product.squares is not None
        if not product.facts and all(moving.isdisjoint(b.variables) for b in product.squares.basis):
            products.append(product)
        else:
            weight = Polynomial.product(moved.facts[index].polynomial for index in product.facts)
            left.append(expand(product.squares) * weight * product.coefficient)
    objective, known = Polynomial.sum(left) + found.level, len(context.facts)
    steps = (*context.steps, *moved.steps)
    unwalled = replace(moved, facts=moved.facts[:known], steps=steps, outer=context.outer)
    rest = unwalled.inside(partial(_after_squares, objective, tuple(products)), TRUE)
    return replace(rest, objective=objective, cutoff=known, factors=()), program.sizes


def _after_squares(
    objective: Polynomial, products: tuple[Product, ...], level: fmpq, proof: Proof
) -> Proof:
    return Combine(Constraint(-objective + level, Relation.POSITIVE), products), *proof
