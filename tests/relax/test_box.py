from random import Random

import pytest
from flint import fmpq

from certsos._language.expressions import parse_polynomial
from certsos._language.statements import build_problem
from certsos._model.polynomial import Polynomial
from certsos._model.problem import Constraint, Goal
from certsos._proof.steps import Combine
from certsos._relax.box import Box
from certsos._relax.context import Context


def checked(*constraints):
    """The box, and the context after the checker has taken each of its steps."""
    context = Context.of(build_problem(Goal.REFUTE, None, constraints))
    box = Box(context)
    for step in box.steps:
        context = context.after(step)
    for name, (radius, place) in box.radii.items():
        assert context.facts[place].polynomial == parse_polynomial(f"({radius})^2 - {name}^2")
    return box, context


@pytest.mark.parametrize(
    ("constraints", "least"),
    [
        (["-1 <= 2*x <= 7"], {"x": 3.5}),
        (["3*x == -2", "y^2 == 0"], {"x": 2 / 3, "y": 0}),
        (["(x - 1)*(5 - x) >= 0", "(y + 3)^2 < 2"], {"x": 5, "y": 3 + 2**0.5}),
        (["x^2 + 4*(y - 1)^2 + z^2 + w^2 + v^2 == 4"], {"x": 2, "y": 2, "z": 2, "w": 2, "v": 2}),
        (["x^2 <= 4", "y == x^3 - x", "z^2 <= y + 6"], {"x": 2, "y": 10, "z": 4}),
        (["x >= 0", "y >= x", "z^2 >= 1", "w^2 - v^2 <= 1"], {}),
    ],
)
def test_ranges_are_proved_and_nearly_tight(constraints, least):
    box, _ = checked(*constraints)
    found = {name: float(radius) for name, (radius, _) in box.radii.items()}
    assert found == pytest.approx(least, rel=0.07, abs=1e-5)


def test_a_ball_does_not_take_quadratically_many_terms():
    box, _ = checked(" + ".join(f"x{i}^2" for i in range(256)) + " <= 1")
    squares = (p.squares for step in box.steps for p in step.products if p.squares)
    assert len(box.radii) == 256
    assert sum(len(s.basis) for s in squares) <= 256 * 8


@pytest.mark.parametrize("seed", range(20))
def test_the_checker_accepts_the_bound_on_any_polynomial(seed):
    random = Random(seed)
    box, context = checked("-1/3 <= x <= 2", "y^2 + z^2 <= 3")
    monomials = [tuple(sorted(random.choices("xyz", k=random.randrange(7)))) for _ in range(8)]
    polynomial = Polynomial({m: fmpq(random.randint(-9, 9), 7) for m in monomials})
    fact = Constraint(-polynomial + box.bound(polynomial))
    assert context.after(Combine(fact, tuple(box.room(polynomial)))).facts[-1] == fact


def test_derived_ranges_stop_before_they_explode():
    box, _ = checked("x0^2 <= 4", *(f"x{i + 1} == x{i}^3" for i in range(60)))
    assert sorted(box.radii) == ["x0", "x1", "x2"]
