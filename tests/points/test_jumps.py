import numpy as np

from certsos._language.statements import build_problem
from certsos._model.budget import Budget
from certsos._model.problem import Goal
from certsos._points.jumps import jumps
from certsos._points.landscape import Landscape


def jumped(objective, point):
    problem = build_problem(Goal.MINIMIZE, objective, ())
    landscape = Landscape(problem.objective, (), problem.variables)
    scales = np.array([float(landscape.scales[name]) for name in problem.variables])
    return jumps(landscape, np.array(point) / scales, Budget()) * scales


def test_the_lowest_other_valleys_come_first():
    wells = [f"({x}^2 - 1)^2 + {c}*({x} - 1)^2" for x, c in zip("xyz", (0.2, 0.01, 9), strict=True)]
    starts = jumped(" + ".join(wells) + " + (x*y - z)^2/100", [1, 1, 1])
    assert np.allclose(starts, [[1, -1, 1], [-1, 1, 1]], atol=0.2)


def test_a_convex_function_has_none():
    assert not len(jumped("(x - 1)^4 + (x - y)^2", [1, 1]))
