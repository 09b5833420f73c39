import numpy as np
import pytest

from certsos._api.families import chained_function, random_summands
from certsos._language.statements import build_problem
from certsos._model.budget import Budget
from certsos._model.problem import Goal
from certsos._points.landscape import Landscape
from certsos._points.local import local_minima
from certsos._points.newton import refine


def refined(objective, constraints=()):
    problem = build_problem(Goal.MINIMIZE, objective, constraints)
    landscape = Landscape(problem.objective, problem.constraints, problem.variables)
    assert landscape.is_large
    [end] = local_minima(landscape, np.full((1, len(problem.variables)), 0.3), Budget())
    return problem, landscape.to_user(refine(landscape, end, 100))


def test_a_pattern_with_no_narrow_band():
    problem, point = refined(random_summands(300, 3))
    slopes = problem.objective.gradient().values()
    assert max(abs(float(slope.evaluate(point))) for slope in slopes) < 1e-25


def test_equations_and_inequalities():
    pairs = range(100)
    _, point = refined(
        " + ".join(f"x{i} + y{i}" for i in pairs),
        [*(f"x{i}^2 + y{i}^2 == 25" for i in pairs), *(f"x{i} >= -3" for i in pairs)],
    )
    assert [float(point[name]) for name in ("x7", "y7")] == pytest.approx([-3, -4], abs=1e-14)


def test_a_slow_start_is_given_up_once_a_far_better_end_is_known():
    problem = build_problem(Goal.MINIMIZE, chained_function("rosenbrock", 500), ())
    landscape = Landscape(problem.objective, (), problem.variables)
    good, poor = np.full(500, 1.3), np.random.default_rng(0).standard_normal(500)
    late, early = Budget(), Budget()
    [best, _] = local_minima(landscape, np.array([poor, good]), late)
    assert np.allclose(local_minima(landscape, np.array([good, poor]), early)[0], best)
    assert early.spent < late.spent / 2


def test_a_hanging_chain_on_which_the_interior_point_method_runs_off():
    links = [f"(x{i + 1} - x{i})^2 + (y{i + 1} - y{i})^2 == 1" for i in range(150)]
    ends = ["x0 == 0", "y0 == 0", "x150 == 90", "y150 == 0"]
    _, point = refined(" + ".join(f"y{i}" for i in range(150)), [*links, *ends])
    assert float(point["x75"]) == pytest.approx(45)
    assert float(point["y75"]) < -50
