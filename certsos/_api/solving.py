"""Optimizing, proving and refuting."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, Unpack

from certsos._api.options import Keywords, read_options, require_uses, warn_bypassed, warn_unused
from certsos._api.symmetry import read_symmetry
from certsos._language import limits
from certsos._language.source import within
from certsos._language.statements import build_problem, read_polynomials, require_real
from certsos._language.vocabulary import Vocabulary
from certsos._methods.registry import METHODS, only_used
from certsos._methods.search import search
from certsos._model.errors import InputError
from certsos._model.options import Options
from certsos._model.problem import Goal, Problem, squares_problem
from certsos._readers.models import library_of, read_any
from certsos._results.result import Result
from certsos._run.searches import supervised_search


def minimize(f: object, constraints: Iterable[object] = (), **options: Unpack[Keywords]) -> Result:
    """The global minimum of `f`, between two proved bounds.

    `f` and the constraints are text or SymPy. At the time limit, or on Ctrl-C, the result holds the
    best bounds proved so far. Bad input raises `InputError`.
    """
    return _stated(Goal.MINIMIZE, f, constraints, options)


def maximize(f: object, constraints: Iterable[object] = (), **options: Unpack[Keywords]) -> Result:
    """The global maximum of `f`, between two proved bounds. See `minimize`."""
    return _stated(Goal.MAXIMIZE, f, constraints, options)


def prove(claim: object, constraints: Iterable[object] = (), **options: Unpack[Keywords]) -> Result:
    """Prove an inequality wherever the constraints hold, or find an exact counterexample.

    The status is `proved`, `disproved` or `unknown`, which says nothing either way.
    """
    return _stated(Goal.PROVE, claim, constraints, options)


def refute(constraints: Iterable[object], **options: Unpack[Keywords]) -> Result:
    """Prove that the constraints have no real solution, or find a verified one.

    The status is `infeasible`, `feasible` or `unknown`, which says nothing either way.
    """
    return _stated(Goal.REFUTE, None, constraints, options)


def solve(path: object, **options: Unpack[Keywords]) -> Result:
    """Do what a problem file, a CVXPY `Problem` or a Pyomo `ConcreteModel` asks.

    For a model, `candidate="current"` asks whether its variables' present values are globally
    optimal. The model is not changed; a point's `assign()` writes that point into it.
    """
    vocabulary = Vocabulary()
    return answer(lambda: read_any(path, vocabulary), options, False, vocabulary)


def _stated(goal: Goal, f: object, constraints: Iterable[object], keywords: Keywords) -> Result:
    if library := library_of(f):
        raise InputError(f"a {library} model states its own goal; pass it to certsos.solve")
    vocabulary, optimizes = Vocabulary(), goal in (Goal.MINIMIZE, Goal.MAXIMIZE)
    read = partial(build_problem, goal, f, constraints, vocabulary=vocabulary)
    return answer(read, keywords, optimizes, vocabulary)


def least_squares(equations: Iterable[object], **options: Unpack[Keywords]) -> Result:
    """The global minimum of the sum of the squares of `left - right`, between proved bounds.

    Each equation is text or SymPy; a bare expression is to be zero. `lower > 0` proves that there
    is no real solution, and `upper == 0` that there is one. Anything else proves neither.
    """

    vocabulary = Vocabulary()

    def read() -> Problem:
        if not (residuals := read_polynomials(equations, vocabulary)):
            raise InputError("there are no equations")
        require_real(vocabulary)
        budget = limits.Budget()
        with within("squaring the equations"):
            for residual in residuals:
                budget.pay(len(residual.terms) ** 2, 2 * residual.degree)
        return squares_problem(residuals, {})

    return answer(read, options, True, vocabulary)


def answer(
    read: Callable[[], Problem],
    keywords: Keywords,
    optimizes: bool = True,
    vocabulary: Vocabulary | None = None,
) -> Result:
    """Read a problem and search for its answer, all within the time limit.

    `optimizes` says whether that is known to be its goal, in case it is not read in time.
    The answer is in terms of `vocabulary`, which reading fills in.
    """
    options = read_options(keywords)
    require_uses(method := METHODS[options.method], options)
    result = answer_with(
        read, only_used(method, options), keywords, vocabulary or Vocabulary(), optimizes
    )
    warn_bypassed(method, options, result)
    return result


def answer_with(
    read: Callable[[], Problem],
    options: Options,
    keywords: Keywords,
    vocabulary: Vocabulary,
    optimizes: bool = True,
) -> Result:
    def read_all() -> tuple[Problem, Options]:
        problem = read()
        if options.exact and not problem.optimizes:
            warn_unused("exact", f"there is no optimum when asked to {problem.goal}")
        if not problem.optimizes and (options.gap != Options().gap or options.abs_gap is not None):
            warn_unused("a gap", f"there is no optimum to enclose when asked to {problem.goal}")
        named = options
        if not isinstance(options.symmetry, str) and (vocabulary.handles or vocabulary.labels):
            given = keywords.get("symmetry", options.symmetry)
            given = options.symmetry if isinstance(given, Iterator) else given
            named = replace(options, symmetry=read_symmetry(given, vocabulary))
        return problem, _with_candidate(named, keywords.get("candidate"), problem, vocabulary)

    blank = Result(method=options.method, _optimizes=optimizes)
    watch = keywords.get("progress")

    def progress(doing: str, best: Result | None) -> None:
        if watch:
            watch(doing, None if best is None else best._in_terms_of(vocabulary))

    found = supervised_search(
        search, read_all, options.time_limit, blank, progress if watch else None
    )
    return found._in_terms_of(vocabulary)


def _with_candidate(
    options: Options, candidate: Any, problem: Problem, vocabulary: Vocabulary
) -> Options:
    if candidate is None:
        return options
    if not problem.optimizes:
        raise InputError("a candidate needs an objective to minimize or maximize")
    if problem.complexes or problem.has_large_matrix:
        raise InputError("a candidate cannot be judged with complex variables or a large matrix")
    from certsos._readers.points import read_point

    if vocabulary.handles and isinstance(candidate, str) and candidate == "current":
        candidate = problem.hints.start
    point = read_point(candidate, problem.variables, problem.constraints, vocabulary)
    return replace(options, candidate=point)
