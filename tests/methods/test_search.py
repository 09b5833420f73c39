"""The clock stops a search, and does nothing else."""

import time
from itertools import count
from pathlib import Path

import pytest
from flint import fmpq

from certsos._api.unknowns import read_statement
from certsos._apps.gcd.inputs import read_question
from certsos._language.statements import build_problem
from certsos._language.vocabulary import Vocabulary
from certsos._methods.search import search, search_gcd, search_program
from certsos._model.budget import Budget
from certsos._model.clock import Deadline
from certsos._model.options import Options
from certsos._model.problem import Goal
from certsos._readers.files import read_problem
from certsos._search.log import Listener

MOTZKIN = "x^4*y^2 + x^2*y^4 + 1 - 3*x^2*y^2"
CHAIN = " + ".join(f"x{i}^4 - x{i}*x{i + 1} + x{i}/7" for i in range(30)) + " + x30^4"
POOLING = Path(__file__).parents[2] / "examples" / "models" / "pooling.pop"
QUARTIC = "x^4 + y^4 + z^4 + w^4 - 4*x*y*z + x*w + x + y + z"
BOX = [f"-3 <= {name} <= 3" for name in "xyzw"]
PAIR = ["x^4 + 3*x^2 - x + 1", "x^4 - 2*x^3 + x + 5"]
SCHUR = "a*(a - b)*(a - c) + b*(b - a)*(b - c) + c*(c - a)*(c - b) >= 0"


def problem(goal, statement, constraints=(), **options):
    return search, build_problem(goal, statement, constraints), Options(**options)


QUESTIONS = {
    "dense": lambda: problem(Goal.MINIMIZE, "x^4 + y^4 - 3*x*y + x/7"),
    "sparse": lambda: problem(Goal.MINIMIZE, CHAIN),
    "denominator": lambda: problem(Goal.MINIMIZE, MOTZKIN),
    "constrained": lambda: (search, read_problem(POOLING), Options()),
    "tree": lambda: problem(Goal.MINIMIZE, QUARTIC, BOX, method="branch"),
    "unbounded": lambda: problem(Goal.MINIMIZE, "(x*y - 1)^2 + x^2 - y"),
    "named": lambda: problem(Goal.MINIMIZE, "x", ["x^2 + y^4 <= 1"], method="kkt"),
    "prove": lambda: problem(Goal.PROVE, SCHUR, ["a >= 0", "b >= 0", "c >= 0"]),
    "refute": lambda: problem(Goal.REFUTE, None, ["x^2 + y^2 < 1", "x*y > 1"]),
    "gcd": lambda: (search_gcd, read_question(PAIR, 2, None, False), Options()),
    "tolerance": lambda: (search_gcd, read_question(PAIR, None, fmpq(2), False), Options()),
    "program": lambda: (
        search_program,
        read_statement(["x^4 - 3*x^2 + x >= t"], ["x"], "t", 1, Vocabulary()),
        Options(gap=fmpq(1, 10**6)),
    ),
}


def run(kind, limit):
    """The attempts as they started, the certificates, and the answer."""
    task, question, options = QUESTIONS[kind]()
    started = []
    answer = task(
        question, options, Budget(Deadline.after(limit)), Listener(announce=started.append)
    )
    certificates = getattr(answer, "certificates", None) or [getattr(answer, "certificate", None)]
    return started, [each and each.text for each in certificates], answer


def tick(monkeypatch):
    """A clock that gains an hour whenever it is read, so that no test depends on the machine."""
    readings = count()
    monkeypatch.setattr(time, "monotonic", lambda: 3600.0 * next(readings))
    return readings


@pytest.mark.parametrize("kind", QUESTIONS)
def test_the_route_and_the_certificate_are_the_same_under_any_clock(kind, monkeypatch):
    route, certificates, answer = run(kind, 600)
    assert all(certificates) and (kind == "program" or answer.status.is_decided)
    assert kind != "tree" or route.count("branch and bound") > 1

    real = time.monotonic
    monkeypatch.setattr(time, "monotonic", lambda: 10 * real())
    assert run(kind, 6000)[:2] == (route, certificates)

    readings = tick(monkeypatch)
    run(kind, 1e12)
    needed = 3600 * next(readings)
    assert run(kind, needed)[:2] == (route, certificates)
    assert run(kind, needed / 2)[1] != certificates or kind == "program"


@pytest.mark.parametrize("kind", ["constrained", "denominator", "gcd"])
def test_a_longer_limit_goes_further_on_the_same_route(kind, monkeypatch):
    readings = tick(monkeypatch)
    route = run(kind, 1e12)[0]
    needed, lowers, uppers = 3600 * next(readings), [], []
    for share in (0.1, 0.3, 0.6, 0.9, 1):
        started, _, result = run(kind, share * needed)
        assert started == route[: len(started)]
        lowers.append(-float("inf") if result.lower is None else result.lower)
        uppers.append(float("inf") if result.upper is None else result.upper)
    assert lowers == sorted(lowers) and uppers == sorted(uppers, reverse=True)
    assert lowers[0] < lowers[-1]
