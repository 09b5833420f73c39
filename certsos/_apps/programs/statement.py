"""What a program with unknowns asks, and the check of an answer to it."""

from collections.abc import Collection
from dataclasses import dataclass

from flint import fmpq

from certsos._model.matrices import Matrix
from certsos._model.options import Options
from certsos._model.polynomial import Monomial, Point, Polynomial
from certsos._model.problem import Constraint, Goal, Problem
from certsos._proof.steps import Proof
from certsos._results.certificate import Certificate
from certsos._search.incumbent import Incumbent

Parts = dict[str | None, Polynomial]
"""What multiplies each unknown, and under None what is left."""


@dataclass(frozen=True)
class Requirement:
    """`claim` holds wherever `region` does. Only the claim has unknowns, and only linearly."""

    claim: Constraint
    region: tuple[Constraint, ...] = ()
    order: int | None = None
    vector: tuple[str, ...] = ()
    """For a matrix M, the names in v: the claim is then v'Mv >= 0."""
    matrices: tuple[Matrix, ...] = ()
    """Semidefinite in the region, as in a `Problem`."""

    def problem(self, polynomial: Polynomial) -> Problem:
        return Problem(
            Goal.PROVE, polynomial, self.region, matrices=self.matrices, vector=self.vector
        )

    def at(self, values: Point) -> Problem:
        """The inequality that is left. For an equation p == 0, that is -p^2 >= 0."""
        p = filled(self.claim.polynomial, {x: v for x, v in values.items() if x not in self.vector})
        return self.problem(-p * p if self.claim.is_equation else p)

    def certified(self, values: Point, proof: Proof) -> Certificate:
        """Raises `Rejected` unless the checker accepts the proof."""
        ledger = Incumbent(self.at(values), Options())
        ledger.offer_proof(None, proof)
        certificate = ledger.result().certificate
        assert certificate is not None
        return certificate


@dataclass(frozen=True)
class Statement:
    requirements: tuple[Requirement, ...]
    unknowns: tuple[str, ...]
    objective: Polynomial | None = None
    """To maximize. It is concave, and its degree is at most 2."""


@dataclass(frozen=True)
class Answer:
    values: Point | None = None
    certificates: tuple[Certificate, ...] = ()
    estimate: float | None = None
    note: str = ""
    is_short: bool = False
    """Whether the objective is further from the estimate than the gap allows."""


def filled(polynomial: Polynomial, values: Point) -> Polynomial:
    return polynomial.substitute({name: Polynomial.constant(v) for name, v in values.items()})


def affine_parts(polynomial: Polynomial, unknowns: Collection[str]) -> Parts:
    groups: dict[str | None, dict[Monomial, fmpq]] = {}
    for monomial, coefficient in polynomial.terms.items():
        unknown = next((name for name in monomial if name in unknowns), None)
        rest = tuple(name for name in monomial if name != unknown)
        groups.setdefault(unknown, {})[rest] = coefficient
    return {unknown: Polynomial(terms) for unknown, terms in groups.items()}
