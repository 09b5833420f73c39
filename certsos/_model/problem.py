"""What the user asks."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property

from flint import fmpq

from certsos._model.definitions import Atom, Definition, Quantity, polynomials_of
from certsos._model.matrices import Matrix
from certsos._model.polynomial import Point, Polynomial, natural_order
from certsos._model.rational import ONE


class Relation(StrEnum):
    """How a polynomial compares with zero."""

    NONNEGATIVE = ">="
    POSITIVE = ">"
    ZERO = "=="

    def holds(self, value: fmpq) -> bool:
        if self is Relation.ZERO:
            return value == 0
        return value > 0 if self is Relation.POSITIVE else value >= 0


@dataclass(frozen=True)
class Constraint:
    """The statement `polynomial relation 0`. In a proof it is called a fact."""

    polynomial: Polynomial
    relation: Relation = Relation.NONNEGATIVE

    @property
    def is_equation(self) -> bool:
        return self.relation is Relation.ZERO

    def __str__(self) -> str:
        return f"{self.polynomial} {self.relation} 0"


class Goal(StrEnum):
    MINIMIZE = "minimize"
    MAXIMIZE = "maximize"
    PROVE = "prove"
    REFUTE = "refute"


@dataclass(frozen=True)
class Hints:
    """What the input says beyond the mathematics. It guides the search; no proof relies on it."""

    summands: tuple[Polynomial, ...] = ()
    """The objective's top-level terms as written. They add up to it."""
    squares: tuple[tuple[fmpq, Polynomial], ...] = ()
    """Each (c, p) with c != 0 for which the objective, as written, has the term c*p^2."""
    start: Point = field(default_factory=dict)
    """A starting point that the file suggests, for some or all of the variables."""


@dataclass(frozen=True)
class Problem:
    """A goal about the real points that meet all the constraints.

    To prove is to show `objective >= 0` on them, or `objective > 0` if `strict`. To refute is to
    show that there are none; the objective is then zero.

    What is optimized is `objective / denominator`, and points where the denominator is zero are
    not feasible. The other goals have the denominator 1.

    The polynomials may use the quantities in `definitions`, and a point where one of those is
    undefined is not feasible either. Such a problem has the denominator 1.
    """

    goal: Goal
    objective: Polynomial = field(default_factory=Polynomial)
    constraints: tuple[Constraint, ...] = ()
    strict: bool = False
    denominator: Polynomial = field(default_factory=lambda: Polynomial.constant(1))
    hints: Hints = field(default_factory=Hints, compare=False)
    definitions: tuple[Definition, ...] = ()
    conditions: tuple[int, ...] = ()
    """The places of those that must hold, beside the constraints."""
    claim: int | None = None
    """The place of a condition to prove, instead of an inequality."""
    integers: tuple[str, ...] = ()
    matrices: tuple[Matrix, ...] = ()
    """Each must be semidefinite. The sums of minors that any of them have open `constraints`."""
    vector: tuple[str, ...] = ()
    """To prove that a matrix is semidefinite, the objective is its quadratic form in these."""
    complexes: tuple[str, ...] = ()
    """Complex variables. The polynomials have their `parts`."""

    @cached_property
    def quantities(self) -> dict[str, Quantity]:
        return {d.name: d for d in self.definitions if isinstance(d, Quantity)}

    @cached_property
    def variables(self) -> tuple[str, ...]:
        """The user's own, without the quantities."""
        polynomials = [self.objective, self.denominator, *(c.polynomial for c in self.constraints)]
        polynomials += [p for definition in self.definitions for p in polynomials_of(definition)]
        names = {name for p in polynomials for name in p.variables}
        names.update(*(matrix.variables for matrix in self.matrices))
        return natural_order(names.union(self.integers).difference(self.quantities))

    @property
    def is_polynomial(self) -> bool:
        """Whether the first five fields say it all."""
        is_typed = self.definitions or self.conditions or self.integers or self.claim is not None
        return not (is_typed or self.has_large_matrix)

    @property
    def has_large_matrix(self) -> bool:
        """Whether `constraints` says less than the matrices do."""
        return not all(matrix.minors for matrix in self.matrices)

    @property
    def suits_matrices(self) -> bool:
        """Whether it has a matrix, as a constraint or as its claim, and only polynomials beside."""
        is_plain = (self.is_polynomial and not self.is_rational) or self.has_large_matrix
        return is_plain and bool(self.matrices or self.vector)

    @property
    def minor_count(self) -> int:
        """How many of the first constraints only restate a matrix."""
        return sum(len(matrix.entries) for matrix in self.matrices if matrix.minors)

    @property
    def optimizes(self) -> bool:
        return self.goal in (Goal.MINIMIZE, Goal.MAXIMIZE)

    @property
    def is_rational(self) -> bool:
        return self.denominator != Polynomial.constant(1)

    @property
    def sign(self) -> int:
        """The factor that turns the objective into one to minimize."""
        return -1 if self.goal is Goal.MAXIMIZE else 1

    def renamed(self, names: Mapping[str, str]) -> Problem:
        """Distinct variables and quantities must keep distinct names."""

        def moved(definition: Definition) -> Definition:
            if isinstance(definition, Atom):
                return Atom(definition.test, definition.polynomial.renamed(names))
            if not isinstance(definition, Quantity):
                return definition
            arguments = tuple(p.renamed(names) for p in definition.arguments)
            name = names.get(definition.name, definition.name)
            return replace(definition, name=name, arguments=arguments)

        hints, constraints = self.hints, self.constraints
        return replace(
            self,
            objective=self.objective.renamed(names),
            denominator=self.denominator.renamed(names),
            constraints=tuple(
                Constraint(c.polynomial.renamed(names), c.relation) for c in constraints
            ),
            hints=Hints(
                tuple(summand.renamed(names) for summand in hints.summands),
                tuple((c, root.renamed(names)) for c, root in hints.squares),
                {names.get(name, name): value for name, value in hints.start.items()},
            ),
            definitions=tuple(map(moved, self.definitions)),
            integers=tuple(names.get(name, name) for name in self.integers),
            matrices=tuple(matrix.renamed(names) for matrix in self.matrices),
            vector=tuple(names.get(name, name) for name in self.vector),
            complexes=tuple(z for z in self.complexes if names.keys().isdisjoint(parts(z))),
        )


def parts(name: str) -> tuple[str, str]:
    """The names of a complex variable's real and imaginary parts."""
    return f"re({name})", f"im({name})"


def squares_problem(residuals: Sequence[Polynomial], start: Point) -> Problem:
    summands = tuple(residual * residual for residual in residuals if residual)
    squares = tuple((ONE, residual) for residual in residuals if not residual.is_constant)
    return Problem(Goal.MINIMIZE, Polynomial.sum(summands), hints=Hints(summands, squares, start))
