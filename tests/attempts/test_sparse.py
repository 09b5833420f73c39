import json
from fractions import Fraction

import pytest

from certsos._api.families import chained_function, parrilo_sturmfels, random_summands
from certsos._language.statements import build_problem
from certsos._methods.search import search
from certsos._model.budget import Budget
from certsos._model.options import SPARSITIES, Options
from certsos._model.problem import Goal
from certsos._proof.verdict import judge
from certsos._search import primal


def run(objective, constraints=(), goal=Goal.MINIMIZE, **options):
    problem = build_problem(goal, objective, constraints)
    result = search(problem, Options(**options), Budget())
    assert judge(result.certificate.text).valid
    assert not [a for a in result.attempts if "failed with" in a.outcome or "rejected" in a.outcome]
    return result


@pytest.mark.parametrize(
    ("name", "variables", "minimizers"),
    [
        ("rosenbrock", 200, 2),
        ("chained-wood", 80, 1),
        ("chained-singular", 24, 1),
        ("broyden-tridiagonal", 70, 2),
        ("broyden-banded", 10, 1),
        ("discrete-boundary-value", 15, 1),
    ],
)
def test_hidden_squares(name, variables, minimizers):
    result = run(chained_function(name, variables, expanded=True))
    assert result.status == "optimal" and -1e-12 <= result.lower <= 0
    assert len(result.points) == minimizers and len(result.blocks) > 1


def bases(result):
    products = json.loads(result.certificate.text)["proof"][-1]["products"]
    return [p["squares"]["basis"] for p in products if p["squares"] and p["squares"]["factor"]]


def test_thin_bases_go_first_among_many_cliques():
    links = (f"{2 + i % 5}*(x{i + 1} - x{i}^2)^2 + x{i}^2 - x{i}/{2 + i % 3}" for i in range(150))
    result = run(" + ".join(links) + " + x150^2")
    assert result.status == "optimal" and max(map(len, bases(result))) == 3


def test_whole_bases_follow_thin_ones_that_fail():
    links = (f"(x{i}^2 + 4*x{i} - x{i - 1} - x{i + 1})^2 + x{i}^2/9" for i in range(1, 130))
    result = run(" + ".join(links) + " - x5^2/9 + x0^2 + x130^2")
    assert result.status == "optimal" and max(map(len, bases(result))) > 4


@pytest.mark.parametrize("goal", [Goal.MINIMIZE, Goal.MAXIMIZE])
def test_sides_share_the_cliques_on_which_their_minimizers_agree(goal):
    head = "(x0^2 - 2)^2 + (x1 - x0/9)^2 + (x1^2 - x0^2/81)^2 + x1^2*x2^2"
    links = (f"x{i}^4 + x{i}^2 - x{i} + x{i}*x{i + 1}*(1/2 - x{i + 1}/5)" for i in range(2, 120))
    f = " + ".join([head, *links, "x120^4"])
    problem = build_problem(goal, f if goal is Goal.MINIMIZE else f"-({f})", ())
    result = search(problem, Options(), Budget())
    assert judge(result.certificate.text).valid
    assert (result.status, len(result.points)) == ("optimal", 2)
    steps = json.loads(result.certificate.text)["proof"]
    assert [step["step"] for step in steps[:3]] == ["rescale", "combine", "split"]
    assert len(steps[1]["products"]) > 2 * len(steps[-1]["products"])


def test_a_jump_finds_the_minimizer_that_differs_at_one_end():
    result = run(chained_function("broyden-tridiagonal", 70, expanded=True))
    assert len(result.points) == 2
    assert "search from moments" not in [attempt.name for attempt in result.attempts]


def test_ties_are_verified_whatever_the_descents_have_spent(monkeypatch):
    monkeypatch.setattr(primal, "SETTINGS", primal.SETTINGS._replace(local_search=1))
    result = run(chained_function("rosenbrock", 100, expanded=True))
    assert len(result.points) == 2
    assert "search from moments" not in [attempt.name for attempt in result.attempts]


def test_scattered_summands_are_found_from_their_monomials():
    result = run(random_summands(40, 4, expanded=True))
    assert result.status == "optimal" and result.blocks == (15,) * 40
    assert "without the running intersection property" in result.attempts[-1].outcome


@pytest.mark.parametrize("sparsity", SPARSITIES)
def test_every_pattern_on_a_chain(sparsity):
    f = [f"(x{i} - 1)^2 + (x{i}^2 - x{i + 1})^2 + 1" for i in range(3)]
    result = run(f, method="sos", sparsity=sparsity)
    assert result.upper == 3 and 3 - result.lower < 1e-8


def test_a_named_pattern_keeps_its_own_bound():
    f = ["x^4 + (x*y - 1)^2", "y^2*z^2 + (z^2 - 1)^2"]
    result = run(f, method="sos", sparsity="summands")
    assert (result.status, result.blocks) == ("bounded", (6, 6)) and abs(result.lower) < 1e-6


def test_cliques_are_merged_when_they_leave_a_gap():
    triples = (f"x{i}^4 + (x{i}*y{i} - 1)^2 + y{i}^2*z{i}^2 + (z{i}^2 - 1)^2" for i in range(5))
    result = run(" + ".join(triples))
    assert abs(result.lower - 5 * 0.8498584469996) < 1e-7 and max(result.blocks) <= 10


def test_an_odd_cycle_needs_the_second_order():
    cycle = " + ".join(f"x{i}*x{(i + 1) % 15}" for i in range(15))
    result = run(cycle, [f"x{i}^2 == 1" for i in range(15)])
    assert (result.status, result.upper, result.order) == ("optimal", -13, 2)


def test_typed_squares_need_no_solver():
    result = run("7/2 - 3*(x*y - 1)^2 - (x - y)^4", ["x >= 0"], Goal.MAXIMIZE)
    assert result.lower == result.upper == Fraction(7, 2) and result.blocks == ()


def test_a_negative_square_is_not_taken_as_typed():
    assert run("(x^2 - 1)^2 - (x - 0)^2").upper == pytest.approx(-1.25)


def test_moments_find_the_minimizers_that_local_search_misses():
    wells = [f"(x{i}^2 - x{i} - 2)^2" for i in range(30)]
    result = run([*wells, *(f"(x{i} + x{i + 1} - 1)^2" for i in range(29))])
    assert sorted((p["x0"], p["x29"]) for p in result.points) == [(-1, 2), (2, -1)]


@pytest.mark.parametrize(("variables", "degree"), [(8, 4), (3, 10), (5, 8)])
def test_dense_minimizer_first(variables, degree):
    result = run(parrilo_sturmfels(variables, degree))
    assert (result.status, result.attempts[-1].name) == ("optimal", "minimizer first")
