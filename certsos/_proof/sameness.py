"""Whether a certificate is about the problem that a file states."""

from collections.abc import Hashable

from flint import fmpq

from certsos._model.definitions import Atom, Junction, Operation, Test
from certsos._model.factoring import factors
from certsos._model.lowering import lowered
from certsos._model.polynomial import Polynomial
from certsos._model.problem import Problem


def difference(found: Problem, expected: Problem) -> str | None:
    """None if they agree, up to the order of conditions and factors that leave one the same.

    A polynomial problem also agrees with one that has it as its `lowered` form.
    """
    if (found.goal, found.strict) != (expected.goal, expected.strict):
        return "the goal differs"
    if found.is_polynomial:
        expected = lowered(expected) or expected
    shapes: dict[Hashable, int] = {}
    theirs = _Shapes(expected, shapes, None)
    wanted = theirs.constraints()
    ours = _Shapes(found, shapes, theirs.longest)
    if ours.objective() != theirs.objective() and not _is_same_quotient(found, expected):
        return "the objective differs" if found.claim is None else "the claim differs"
    return None if ours.constraints() == wanted else "the constraints differ"


def _is_same_quotient(found: Problem, expected: Problem) -> bool:
    """Whether the two fractions differ only by factors that both denominators have."""
    if not (found.is_rational and expected.is_rational and expected.denominator):
        return False
    ours, theirs = found.denominator, expected.denominator
    # The certificate's fraction is untrusted, so its size must be near that of the user's.
    for mine, yours in ((ours, theirs), (found.objective, expected.objective)):
        if mine.degree > 4 * yours.degree + 4 * theirs.degree or not mine.variables <= {
            *expected.variables
        }:
            return False
    return (
        bool(ours)
        and found.objective * theirs == expected.objective * ours
        and _poles(ours) == _poles(theirs)
    )


def _poles(denominator: Polynomial) -> set[Hashable]:
    return {(f * (1 / f.terms[max(f.terms)])).key for f, _ in factors(denominator)}


class _Shapes:
    """A number for each quantity and condition, equal for those that are built alike."""

    def __init__(self, problem: Problem, shapes: dict[Hashable, int], limit: int | None) -> None:
        """A relation matches none if, once scaled, it has a number of more bits than `limit`."""
        self.problem, self.numbers = problem, dict[int | str, int]()
        self.limit, self.longest = limit, 0
        shape: Hashable
        for place, definition in enumerate(problem.definitions):
            key: int | str = place
            if isinstance(definition, Atom):
                shape = self._relation(definition.test, definition.polynomial)
            elif isinstance(definition, Junction):
                shape = definition.word, frozenset(self.numbers[k] for k in definition.parts)
            else:
                key, index = definition.name, definition.index
                index = self.numbers[index] if definition.operation is Operation.CHOICE else index
                arguments = tuple(self._renamed(p).key for p in definition.arguments)
                shape = definition.operation, index, arguments
            self.numbers[key] = shapes.setdefault(shape, len(shapes))

    def objective(self) -> Hashable:
        problem = self.problem
        claim = None if problem.claim is None else self.numbers[problem.claim]
        return self._renamed(problem.objective).key, problem.denominator.key, claim

    def constraints(self) -> object:
        problem = self.problem
        return (
            {self._relation(Test(c.relation), c.polynomial) for c in problem.constraints},
            {self.numbers[place] for place in problem.conditions},
            set(problem.integers),
            {tuple(p.key for r in m.entries for p in r) for m in problem.matrices if not m.minors},
        )

    def _renamed(self, polynomial: Polynomial) -> Polynomial:
        """Each name is marked as a variable's or a quantity's. Twin quantities stay apart."""
        names = {
            x: f"q{self.numbers[x]}" if x in self.numbers else f"v{x}" for x in polynomial.variables
        }
        if len(set(names.values())) < len(names):
            names = {x: f"twin {id(self)} {x}" for x in names}
        return polynomial.renamed(names)

    def _relation(self, test: Test, polynomial: Polynomial) -> Hashable:
        terms = self._renamed(polynomial).terms
        lead = terms[max(terms)] if terms else fmpq(1)
        is_signed = test in (Test.NONNEGATIVE, Test.POSITIVE)
        scaled, divisor = {}, abs(lead) if is_signed else lead
        for monomial, coefficient in terms.items():
            scaled[monomial] = ratio = coefficient / divisor
            self.longest = max(self.longest, bits := ratio.height_bits())
            # One long divisor would otherwise be copied into every term.
            if self.limit is not None and bits > self.limit:
                return object()
        return test, Polynomial(scaled).key
