import numpy as np
import pytest
from flint import fmpq

from certsos._language.statements import build_problem
from certsos._model.polynomial import Polynomial
from certsos._model.problem import Goal
from certsos._relax.bases import monomials_up_to
from certsos._relax.context import Context
from certsos._relax.layout import Layout
from certsos._relax.program import Block, Multiplier, Program
from certsos._rounding.grid import rounded


@pytest.fixture
def layout():
    """Blocks of one shape with other names, numbers and weights, and some of other shapes."""
    problem = build_problem(Goal.MINIMIZE, "a^4/3 + b*c - d^2 + 7", ["1 - a*b >= 0", "c == d^2"])
    context = Context.of(problem)
    blocks = [Block.of(context, (), monomials_up_to(names, 2)) for names in ("ab", "bc", "ad", "c")]
    blocks.append(Block.of(context, (0,), monomials_up_to("cd", 2)))
    basis = blocks[0].basis
    nearly_one = Polynomial.constant(1 + fmpq(1, 2**80))
    blocks.append(Block((nearly_one, *basis[1:]), blocks[0].weight, (), fmpq(1)))
    blocks.append(Block((basis[1] + basis[2] * 3, basis[4]), blocks[0].weight, (), fmpq(1)))
    multipliers = (Multiplier.of(context, 1, [(), ("a",)]),)
    return Layout(Program(context.objective, context.unit, tuple(blocks), multipliers, None))


@pytest.mark.parametrize("bits", [12, 30, 75])
def test_the_residual_is_that_of_the_exact_expansion(layout, bits):
    assert layout.plain.tolist() == [True] * 4 + [False] * 3
    rng = np.random.default_rng(bits)
    factors = layout.cone.stacks(100 * rng.standard_normal(layout.cone.length))
    margins, free = rng.integers(-20, 9, 7), rng.standard_normal(layout.free_count)
    found, residual = rounded(layout, factors, margins, free, bits)
    assert residual == found.residual()

    grams = []
    for squares, margin in zip(found.squares, margins, strict=True):
        factor = np.array([[*map(float, row)] for row in squares.factor]) / 2.0**bits
        grams.append((factor.T @ factor + 2.0**margin * np.eye(len(factor))).ravel())
    values = layout.matrix @ np.concatenate(grams) + layout.free @ [*map(float, found.free)]
    assert np.allclose(layout.rhs - values, layout.floats(residual))
