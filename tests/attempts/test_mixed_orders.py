import json
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import pytest

import certsos
from certsos._export import standalone
from certsos._language.statements import build_problem
from certsos._methods import schedule
from certsos._methods.registry import COMPARED
from certsos._methods.search import search
from certsos._model.budget import Budget
from certsos._model.cliques import has_running_intersection, merged_by_cost
from certsos._model.options import Options
from certsos._model.problem import Goal
from certsos._model.rational import from_fraction
from certsos._sdp import choice


def ring(buses):
    """Power flow on a ring: voltages e + i f, a dear and a cheap generator in turn, and limits."""
    constraints = ["f0^2 == 0"]
    for k in range(buses):
        flows = []
        for j in ((k + 1) % buses, (k - 1) % buses):
            drop, turn = f"(e{k}^2 + f{k}^2 - e{k}*e{j} - f{k}*f{j})", f"(f{k}*e{j} - e{k}*f{j})"
            flows.append((f"({drop} + 5*{turn})", f"(5*{drop} - {turn})"))
            constraints.append("{}^2 + {}^2 <= 0.04".format(*flows[-1]))
        constraints += [f"0.81 <= e{k}^2 + f{k}^2 <= 1.21", f"0 <= p{k} <= 2", f"q{k}^2 <= 1"]
        constraints += [
            f"{flows[0][i]} + {flows[1][i]} == {x}{k} - 0.5" for i, x in enumerate("pq")
        ]
    return " + ".join(f"{1 + 2 * (k % 2)}*p{k}" for k in range(buses)), constraints


def solved(objective, constraints, gap, **options):
    problem = build_problem(Goal.MINIMIZE, objective, constraints)
    return search(problem, Options(gap=from_fraction(Fraction(gap)), **options), Budget())


@pytest.fixture
def solves(monkeypatch):
    calls, solve = [], choice.solve
    monkeypatch.setattr(choice, "solve", lambda *given: calls.append(1) or solve(*given))
    return calls


def test_a_network_gets_a_sparse_witness_and_a_bound_from_one_solve(solves):
    result = solved(*ring(24), "1/100")
    assert result.status == "optimal"
    assert len(solves) == 1
    [witness] = json.loads(result.certificate.text)["witnesses"]
    assert not witness["inverse"]
    assert sum(map(len, witness["cholesky"]["rows"])) < 12 * len(witness["equations"])
    assert certsos.verify(result.certificate).lower == result.lower
    assert standalone.check(result.certificate.text)
    assert "Cholesky" in certsos.export(result.certificate, "latex")


def test_the_order_rises_only_where_the_first_is_not_exact(monkeypatch):
    rows = [row for row in schedule.OPTIMIZE if "mixed" in row.steps or "first" in row.steps]
    monkeypatch.setitem(COMPARED, "auto", replace(COMPARED["auto"], optimize=tuple(rows)))
    # Three vectors at 120 degrees beat any three signs. The chain beside them is convex.
    chain = " + ".join(f"(x{i} - x{i + 1} - 1/10)^2" for i in range(70))
    constraints = [*(f"{x}^2 == 1" for x in "abc"), *(f"x{i}^2 <= 1" for i in range(71))]
    constraints += [f"y{i}^2 + x{i}^2 == 2" for i in range(40)]
    result = solved(f"a*b + b*c + a*c + {chain}", constraints, "1/10000")
    assert result.status == "optimal"
    assert float(result.lower) == pytest.approx(-1 + 70 * (1 / 10 - 2 / 70) ** 2, abs=1e-3)
    assert max(result.blocks) <= 7
    assert "up to 2 on 1 clique" in result.attempts[-1].name


def test_a_named_relaxation_on_a_box_is_solved_once(solves):
    names = [f"x{i}" for i in range(7)]
    objective = " + ".join(f"{x}^3*{y} + {x}" for x, y in pairwise(names))
    ball = [" + ".join(f"{x}^2" for x in names) + " <= 2"]
    result = solved(objective, ball, "1/1000000", method="sos", order=2)
    assert (result.status, len(solves)) == ("optimal", 1)


def test_dependent_equations_in_a_large_box():
    size = 70
    equations = [f"x{i}^2 + y{i}^2 == 3" for i in range(size)]
    equations.append("x0^2 + y0^2 - x1^2 - y1^2 == 0")
    result = solved(" + ".join(f"x{i} + 2*y{i}" for i in range(size)), equations, "1/1000000000")
    assert result.status == "optimal"
    assert float(result.upper) == pytest.approx(-size * 15**0.5)


def test_cliques_are_merged_only_where_that_costs_less():
    cliques = [tuple("abcdex"), tuple("abcdey"), tuple("yz")]
    found = merged_by_cost(cliques, lambda size: size**3)
    assert found == [tuple("abcdexy"), tuple("yz")]
    assert has_running_intersection(found)


def test_a_range_that_rounding_has_left_barely_open():
    objective, constraints = ring(16)
    constraints.append("-0.5780346820809248*p1^2 + p1 - 0.4325 >= 0")
    result = solved(objective, constraints, "1/100")
    assert result.status == "optimal"
    assert float(result.points[0]["p1"]) == pytest.approx(0.865)
