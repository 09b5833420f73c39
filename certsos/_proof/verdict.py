"""What a certificate proves, in numbers and in words."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

from flint import fmpq

from certsos._model.definitions import Atom, Junction, Operation, Quantity, Test, polynomials_of
from certsos._model.formulas import Formulas, Unwritable
from certsos._model.matrices import matrix_of
from certsos._model.polynomial import Polynomial
from certsos._model.problem import Goal, Problem
from certsos._model.radicals import radical_text
from certsos._model.rational import decimal_text, from_fraction, rational_text, to_fraction
from certsos._model.spelling import spellings
from certsos._proof.checker import Findings, check
from certsos._proof.gcd_checker import GcdFindings, check_gcd
from certsos._proof.gcd_parts import GcdEvidence, Question
from certsos._proof.guards import Rejected
from certsos._proof.meaning import check_definitions
from certsos._proof.reader import read_certificate
from certsos._proof.sameness import difference
from certsos._proof.steps import Exact
from certsos._proof.witnesses import in_time

_LONGEST_FORMULA = 120
_MOST_LISTED, _MOST_TERMS = 6, 24
_WORDS = ("and", "or", "if", "else", "in")
_PARTIAL = (Operation.QUOTIENT, Operation.ROOT)


@dataclass(frozen=True)
class Summary:
    """The checker's answer."""

    valid: bool
    claim: str
    """What is proved or, for an invalid certificate, why nothing is."""
    lower: Fraction | None = None
    upper: Fraction | None = None
    conditional_bound: Fraction | None = None
    assumptions: tuple[str, ...] = ()
    minimal_polynomial: tuple[int, ...] | None = None
    """Of the optimum, where that is proved exactly: primitive, with the highest degree first."""
    isolating_interval: tuple[Fraction, Fraction] | None = None
    """It holds the optimum, and no other root of `minimal_polynomial`."""

    def __bool__(self) -> bool:
        return self.valid

    def to_dict(self) -> dict[str, object]:
        """The object that `certsos verify --json` prints."""
        numbers = ("lower", "upper", "conditional_bound")
        texts = {name: optional_text(getattr(self, name)) for name in numbers}
        polynomial, interval = self.minimal_polynomial, self.isolating_interval
        return (
            vars(self)
            | texts
            | {
                "assumptions": list(self.assumptions),
                "minimal_polynomial": polynomial
                and [rational_text(Fraction(c)) for c in polynomial],
                "isolating_interval": interval and [*map(rational_text, interval)],
            }
        )


def optional_text(value: Fraction | None) -> str | None:
    return None if value is None else rational_text(value)


def judge(text: str | bytes, expected: Problem | None = None) -> Summary:
    """Check a certificate, and that it is about the expected problem if there is one."""
    try:
        evidence = read_certificate(text)
        if isinstance(evidence, GcdEvidence):
            if expected is not None:
                raise Rejected("it is about another problem: a nearest common divisor")
            return summarize_gcd(evidence.question, check_gcd(evidence))
        check_definitions(evidence.problem)
        if expected is not None and (found := difference(evidence.problem, expected)):
            raise Rejected(f"it is about another problem: {found}")
        summary = summarize(evidence.problem, check(evidence))
        if evidence.problem.goal is Goal.REFUTE and (count := len(evidence.witnesses)) > 1:
            listed = f"Each of the {count:,} points or boxes in the file holds one."
            return replace(summary, claim=f"{summary.claim} {listed}")
        return with_rational_optimum(summary)
    except Rejected as reason:
        return Summary(False, f"Nothing is proved: {reason}.")


def with_rational_optimum(summary: Summary) -> Summary:
    if (value := summary.lower) is None or value != summary.upper:
        return summary
    polynomial = value.denominator, -value.numerator
    return replace(summary, minimal_polynomial=polynomial, isolating_interval=(value, value))


def summarize(problem: Problem, findings: Findings) -> Summary:
    words = _Words(problem)
    if not problem.optimizes:
        return Summary(True, words.decision(findings))
    task = words.task()
    if findings.unbounded:
        end = "-infinity" if problem.sign > 0 else "+infinity"
        cause = "a pole makes the problem" if findings.at_pole else "the objective is"
        return Summary(True, f"The {task} is {end}: {cause} unbounded.")
    if findings.empty:
        return Summary(True, f"There is no {task}: no {words.kind}point is feasible.")
    bound, reached = _fraction(findings.bound), _fraction(findings.reached)
    conditional, bound = (bound, None) if findings.assumptions else (None, bound)
    lower, upper = (bound, reached) if problem.sign > 0 else (reached, bound)
    sentences, polynomial, interval = [], None, None
    if exact := findings.exact:
        polynomial = tuple(int(c.p) for c in reversed(exact.minimal_polynomial))
        interval = low, high = to_fraction(exact.low), to_fraction(exact.high)
        lower, upper = (
            max(low, low if lower is None else lower),
            min(high, high if upper is None else upper),
        )
        sentences.append(f"The {task} is {_exact_text(exact)}, and is attained.")
    elif lower is not None or upper is not None:
        sentences.append(f"The {task} is {_range_text(lower, upper)}.")
    if conditional is not None:
        ends = (conditional, None) if problem.sign > 0 else (None, conditional)
        refuted = reached is not None and problem.sign * (conditional - reached) > 0
        sentences.append(_conditional_text(findings.assumptions, task, _range_text(*ends), refuted))
    return Summary(
        True,
        " ".join(sentences),
        lower,
        upper,
        conditional,
        findings.assumptions,
        polynomial,
        interval,
    )


def _exact_text(exact: Exact) -> str:
    if short := radical_text(exact.minimal_polynomial, exact.low, exact.high):
        return f"exactly {short}"
    text = str(in_time(exact.minimal_polynomial))
    if len(text) > _LONGEST_FORMULA:
        text = f"a polynomial of degree {len(exact.minimal_polynomial) - 1}"
    low, high = outward(to_fraction(exact.low), to_fraction(exact.high))
    return f"exactly a root of {text}, between {low} and {high}"


def _conditional_text(assumptions: tuple[str, ...], subject: str, span: str, refuted: bool) -> str:
    """A bound is `refuted` if a witness is better than it."""
    assumed = " and ".join(assumptions)
    if refuted:
        return f"The assumption that {assumed} is false: under it, the {subject} would be {span}."
    return f"If {assumed}, which is not proved, the {subject} is {span}."


def outward(lower: Fraction | None, upper: Fraction | None) -> tuple[str | None, str | None]:
    """Decimals that enclose the bounds, with enough digits to show the gap between them."""
    low, high = (None if v is None else from_fraction(v) for v in (lower, upper))
    digits = 15
    if low is not None and high is not None and low < high:
        ratio = max(abs(low), abs(high)) / (high - low)
        digits = min(max(len(str(ratio.floor())) + 2, 10), 200)
    return (
        None if low is None else decimal_text(low, digits, -1),
        None if high is None else decimal_text(high, digits, 1),
    )


def _range_text(lower: Fraction | None, upper: Fraction | None) -> str:
    low, high = outward(lower, upper)
    if low is None or high is None:
        return f"at most {high}" if low is None else f"at least {low}"
    if lower == upper and len(exact := optional_text(lower) or "") <= 40:
        return f"exactly {exact}"
    return f"between {low} and {high}"


class _Words:
    """Formulas as typed, or descriptions where they are long or names could pass for formulas."""

    def __init__(self, problem: Problem, spelt: Mapping[str, str] | None = None) -> None:
        self.problem = problem
        self._spelt = _spellings(problem) if spelt is None else spelt
        self._longest = _LONGEST_FORMULA * (
            1 if problem.is_polynomial and not problem.matrices else 2
        )
        self.kind = "" if problem.complexes else "real "
        self._listed = replace(problem, conditions=_beside_claim(problem))
        self._formulas = Formulas(self._listed, self._name, self._longest, "{} defined")

    def _name(self, name: str) -> str:
        is_word = name.lower() == "not" or (name in _WORDS and not self.problem.is_polynomial)
        if is_word or len(name) > self._longest or not name.isidentifier():
            raise Unwritable
        return self._spelt[name]

    def formula(self, polynomial: Polynomial) -> str:
        names, terms, degree = polynomial.variables, len(polynomial.terms), polynomial.degree
        with suppress(Unwritable):
            if terms <= _MOST_TERMS:
                return self._formulas.polynomial(polynomial)
        if not names.isdisjoint(self.problem.quantities):
            return f"an expression (terms {terms:,}, quantities {len(self.problem.quantities):,})"
        return f"a polynomial (degree {degree}, terms {terms:,}, variables {len(names):,})"

    def task(self) -> str:
        problem = self.problem
        objective = self.formula(problem.objective)
        if problem.is_rational:
            objective = f"({objective}) / ({self.formula(problem.denominator)})"
        return f"{'infimum' if problem.sign > 0 else 'supremum'} of {objective}{self._where()}"

    def decision(self, findings: Findings) -> str:
        problem = self.problem
        if problem.goal is Goal.REFUTE:
            return f"There is {'no' if findings.empty else 'a'} {self.kind}point{self._where()}."
        statement = f"{self.formula(problem.objective)} {'>' if problem.strict else '>='} 0"
        if problem.vector:
            statement = f"That the matrix of {len(problem.vector):,} rows is semidefinite"
            with suppress(Unwritable):
                if len(problem.vector) <= _MOST_TERMS:
                    rows = matrix_of(problem.objective, problem.vector)
                    statement = self._formulas.semidefinite(rows)
        if problem.claim is not None:
            statement = "The claim"
            with suppress(Unwritable):
                statement = self._formulas.condition(problem.claim)
        outcome = "holds at every" if findings.empty else "fails at some"
        has_domain = any(map(_has_domain, problem.quantities.values()))
        if not findings.empty and _may_be_undefined(problem):
            outcome, has_domain = "fails or is undefined at some", False
        place = [" where it is defined"] * has_domain + [*filter(None, [self._where()])]
        return f"{statement} {outcome} {self.kind}point{','.join(place)}."

    def _where(self) -> str:
        problem = self._listed
        stated = problem.constraints[problem.minor_count :]
        kinds = stated, problem.conditions, problem.integers, problem.matrices, problem.complexes
        if not (count := sum(map(len, kinds))):
            return ""
        size = max(count, sum(len(c.polynomial.terms) for c in stated))
        with suppress(Unwritable):
            text = ", ".join(self._formulas.conditions()) if size <= _MOST_TERMS else ""
            if 0 < len(text) <= self._longest:
                return f" with {text}"
        return f" under the {count:,} constraint{'s' * (count > 1)}"


def _spellings(problem: Problem) -> dict[str, str]:
    """Beside complex variables, a real one must not pass for the imaginary unit."""
    units = {*"Iij"}.intersection(problem.variables if problem.complexes else ())
    return spellings((*problem.variables, *problem.complexes)) | {x: repr(x) for x in units}


def _has_domain(quantity: Quantity) -> bool:
    last = quantity.arguments[-1]
    return quantity.operation in _PARTIAL and not (last.is_constant and last.coefficient() > 0)


def _beside_claim(problem: Problem) -> tuple[int, ...]:
    """The conditions, but for those that only say that a term of the claim is defined."""
    reached, terms = {problem.claim}, set[str]()
    for place, definition in reversed([*enumerate(problem.definitions)]):
        if place in reached and isinstance(definition, Junction):
            reached.update(definition.parts)
        elif place in reached and isinstance(definition, Atom):
            terms |= definition.polynomial.variables
    return tuple(
        place
        for place in problem.conditions
        if not isinstance(atom := problem.definitions[place], Atom)
        or atom.test is not Test.DEFINED
        or not atom.polynomial.variables <= terms
    )


def _may_be_undefined(problem: Problem) -> bool:
    """False only if each relation in the claim is defined at every feasible point."""
    held = [problem.definitions[place] for place in set(problem.conditions)]
    demanded = {x for atom in held if isinstance(atom, Atom) for x in atom.polynomial.variables}
    demanded.update(*(constraint.polynomial.variables for constraint in problem.constraints))
    doubtful: set[int | str] = set()
    for place, definition in enumerate(problem.definitions):
        parts = [name for p in polynomials_of(definition) for name in p.variables]
        inherits = not doubtful.isdisjoint(
            definition.parts if isinstance(definition, Junction) else parts
        )
        if not isinstance(definition, Quantity):
            doubtful.update([place] * inherits)
        elif definition.name not in demanded and (inherits or _has_domain(definition)):
            doubtful.add(definition.name)
    return problem.claim in doubtful


def summarize_gcd(question: Question, findings: GcdFindings) -> Summary:
    lower, upper, floor = _fraction(findings.lower), _fraction(findings.upper), findings.conditional
    conditional = None if floor is None else to_fraction(floor.value)
    sentences = [
        f"Perturb {_inputs(question)}, without raising their degrees, to "
        f"{'complex' if question.is_complex else 'real'} polynomials with a common divisor of "
        f"degree {_degree(question)}."
    ]
    size = "infimum of the squared 2-norm of the perturbation"
    if lower is not None or upper is not None:
        sentences.append(f"The {size} is {_range_text(lower, upper)}.")
    if floor is not None:
        refuted = findings.upper is not None and findings.upper < floor.value
        span = _range_text(conditional, None)
        sentences.append(_conditional_text(floor.assumptions, size, span, refuted))
    if question.tolerance is not None:
        sentences += _within(question, question.tolerance, findings)
    assumptions = floor.assumptions if floor else ()
    return Summary(True, " ".join(sentences), lower, upper, conditional, assumptions)


def _fraction(value: fmpq | None) -> Fraction | None:
    return None if value is None else to_fraction(value)


def _inputs(question: Question) -> str:
    if len(question.polynomials) > _MOST_LISTED:
        return f"the {len(question.polynomials):,} polynomials"
    # A variable must not pass for the imaginary unit either.
    spelt = spellings([*question.variables, "I"]) | ({"I": "'I'"} if question.is_complex else {})
    formula = _Words(Problem(Goal.REFUTE), spelt).formula
    *others, last = (
        f"({formula(a)}) + ({formula(b)})*I" if b else formula(a) for a, b in question.polynomials
    )
    return f"{', '.join(others)} and {last}"


def _degree(question: Question) -> str:
    if question.is_complex and len(question.variables) == 1:
        return f"at least {question.degree}"
    return f"exactly {question.degree} (their GCD may be a multiple of it)"


def _within(question: Question, tolerance: fmpq, findings: GcdFindings) -> list[str]:
    degree, highest = question.degree, min(question.degrees)
    near = f"within a 2-norm of {tolerance}"
    reached = findings.upper is not None and findings.upper <= tolerance**2
    sentences = [f"Degree {degree} is {'' if reached else 'not shown to be '}{near}."]
    if degrees := findings.open_degrees:
        listed = ", ".join(map(str, degrees[:_MOST_LISTED])) + ", ..." * (len(degrees) > 6)
        sentences.append(f"Whether a higher degree is {near} is not decided ({listed}).")
    elif degree < highest:
        sentences.append(f"No higher degree, up to the least input degree {highest}, is {near}.")
    else:
        sentences.append("It is the least degree of an input, so no higher one is considered.")
    return sentences
