"""Problems, and what is proved about them."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import chain, islice

from certsos._display.markup import Symbols, counted, is_short, math, rounded, scientific, words
from certsos._export.latex_definitions import Definitions, condition
from certsos._model.matrices import Rows, matrix_of
from certsos._model.polynomial import Polynomial
from certsos._model.problem import Goal, Problem
from certsos._model.status import Status
from certsos._proof.guards import Rejected
from certsos._proof.reader import read_evidence
from certsos._proof.verdict import Summary, outward

LARGEST_READ = 500_000
_MOST_CONSTRAINTS, _MOST_DEFINITIONS = 6, 12
_VERBS = {Goal.MINIMIZE: "Minimize", Goal.MAXIMIZE: "Maximize"}
ANSWERS = {
    Status.PROVED: "Proved: yes.",
    Status.DISPROVED: "Disproved.",
    Status.FEASIBLE: "Proved: yes.",
    Status.INFEASIBLE: "Proved: no real point meets the constraints.",
    Status.UNBOUNDED: "Proved: the objective is unbounded.",
}


def question(problem: Problem, symbols: Symbols) -> str:
    """The problem as a task or a question, so that it claims nothing."""
    written = Definitions(symbols.name, lambda p: _joined(p, symbols), r"\gt")
    rows = [written.row(*pair) for pair in enumerate(problem.definitions[:_MOST_DEFINITIONS])]
    where = ", &nbsp;".join(map(math, rows))
    if more := len(problem.definitions) - len(rows):
        where += f" and {counted(more, 'more definition')}"
    defined = " Only points where its terms are defined count." * bool(problem.quantities)
    return _task(problem, symbols, written) + f" Here {where}.{defined}" * bool(rows)


def _joined(polynomial: Polynomial, symbols: Symbols) -> str:
    return " ".join(symbols.pieces(polynomial))


def _unlisted(size: int) -> str:
    return f"a matrix of {size} rows " + math(r"\succeq 0")


def _semidefinite(rows: Rows, symbols: Symbols) -> str:
    if len(rows) > _MOST_CONSTRAINTS:
        return _unlisted(len(rows))
    # Markdown would take the ampersands and double backslashes of an array for its own.
    listed = ("[" + r",\ ".join(_joined(p, symbols) for p in row) + "]," for row in rows)
    first, *others = listed
    pieces = [f"[{first}", *others]
    return math(*pieces[:-1], pieces[-1][:-1] + r"] \succeq 0")


def _task(problem: Problem, symbols: Symbols, written: Definitions) -> str:
    stated = problem.constraints[problem.minor_count :]
    kinds = problem.matrices, stated, problem.conditions, problem.integers, problem.complexes
    listed = chain(
        (_semidefinite(matrix.entries, symbols) for matrix in problem.matrices),
        (math(*symbols.relation(constraint)) for constraint in stated),
        map(
            math, chain(map(condition, problem.conditions), map(written.integer, problem.integers))
        ),
        (math(rf"{symbols.name(name)} \in \mathbb{{C}}") for name in problem.complexes),
    )
    shown = [*islice(listed, _MOST_CONSTRAINTS)]
    conditions, point = ", &nbsp;".join(shown), "point" if problem.complexes else "real point"
    if more := sum(map(len, kinds)) - len(shown):
        conditions += f" and {counted(more, 'more constraint')}"
    if problem.goal is Goal.REFUTE:
        return f"Is there a {point} with {conditions or 'no condition'}?"
    objective = symbols.pieces(problem.objective)
    if problem.goal is Goal.PROVE:
        objective[-1] += r" \gt 0" if problem.strict else r" \ge 0"
        claim = (
            math(*objective) if problem.claim is None else f"{math(condition(problem.claim))} true"
        )
        if len(problem.vector) > _MOST_CONSTRAINTS:
            claim = _unlisted(len(problem.vector))
        elif problem.vector:
            claim = _semidefinite(matrix_of(problem.objective, problem.vector), symbols)
        return f"Is {claim} at every {point}{' with ' * bool(shown)}{conditions}?"
    if problem.is_rational:
        objective = symbols.bracketed(problem.objective, after=r"\,/")
        objective += symbols.bracketed(problem.denominator)
    return f"{_VERBS[problem.goal]} {math(*objective)}{' subject to ' * bool(shown)}{conditions}."


def enclosure(lower: Fraction | None, upper: Fraction | None, name: str) -> str:
    """Decimals are rounded outward."""
    if lower is not None and lower == upper and is_short(lower):
        return math(f"{name} = {rounded(lower, 0)}")
    # A fraction is hard to compare with a decimal, so both ends take the same form.
    if all(is_short(v) for v in (lower, upper) if v is not None):
        low, high = (None if v is None else rounded(v, 0) for v in (lower, upper))
    else:
        low, high = (decimal and scientific(decimal) for decimal in outward(lower, upper))
    if low and high:
        return math(rf"{low} \le {name}", rf"\le {high}")
    return math(rf"{name} \ge {low}" if low else rf"{name} \le {high}")


def bounds(answer: Summary, problem: Problem | None) -> Iterator[str]:
    """Without the problem, the side of a conditional bound is not known: the claim gives it."""
    # An infimum need not be attained, so it is not called a minimum.
    word = "optimum" if problem is None else "infimum" if problem.sign > 0 else "supremum"
    name, assumed = rf"\text{{{word}}}", words(" and ".join(answer.assumptions))
    if answer.lower is not None or answer.upper is not None:
        yield f"Proved: {enclosure(answer.lower, answer.upper, name)}."
    if problem is None or (bound := answer.conditional_bound) is None:
        yield from [f"**Assumed, not proved:** {assumed}."] * bool(assumed)
        return
    lower, upper = (bound, None) if problem.sign > 0 else (None, bound)
    yield f"**Assuming that {assumed}, which is not proved:** {enclosure(lower, upper, name)}."
    reached = answer.upper if problem.sign > 0 else answer.lower
    if reached is not None and problem.sign * (bound - reached) > 0:
        yield "A checked point is better than that bound, so **what is assumed is false**."


def problem_of(certificate: str) -> Problem | None:
    """None if reading it would keep the notebook waiting."""
    if not certificate or len(certificate) > LARGEST_READ:
        return None
    try:
        return read_evidence(certificate).problem
    except Rejected:
        return None
