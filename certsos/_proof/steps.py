"""The parts of a certificate, as plain data. docs/certificate-format.md gives their meaning.

A proof is a list of steps that leads from a list of facts to a false one. Steps name facts by
their place in that list.
"""

from __future__ import annotations

from dataclasses import dataclass, field

from flint import fmpq, fmpz

from certsos._model.polynomial import Point, Polynomial
from certsos._model.problem import Constraint, Problem
from certsos._model.rational import ONE

Entry = tuple[int, int, fmpq]


@dataclass(frozen=True)
class SumOfSquares:
    """The polynomial b'(scale * F'F + R)b for the basis b, factor F and remainder R.

    Rows of F may leave out trailing zeros. R is symmetric and lists its upper triangle.
    """

    basis: tuple[Polynomial, ...]
    factor: tuple[tuple[fmpz, ...], ...] = ()
    scale: fmpq = ONE
    remainder: tuple[Entry, ...] = ()


@dataclass(frozen=True)
class Product:
    """A positive number times some facts, and times a sum of squares if there is one."""

    coefficient: fmpq
    facts: tuple[int, ...] = ()
    squares: SumOfSquares | None = None


@dataclass(frozen=True)
class Multiple:
    """Any polynomial times an equation."""

    equation: int
    cofactor: Polynomial


@dataclass(frozen=True)
class Combine:
    """Adds `fact`, whose polynomial is the sum of the products and multiples."""

    fact: Constraint
    products: tuple[Product, ...] = ()
    multiples: tuple[Multiple, ...] = ()


@dataclass(frozen=True)
class Rescale:
    """Writes centre + scale * x for x in every fact."""

    coordinates: dict[str, tuple[fmpq, fmpq]]


@dataclass(frozen=True)
class Eliminate:
    """Solves an equation for a variable, and writes the solution for it in every fact."""

    equation: int
    variable: str


@dataclass(frozen=True)
class Pinch:
    """From p >= 0 and -p >= 0, adds p == 0."""

    fact: int
    opposite: int


@dataclass(frozen=True)
class Split:
    """Refutes p >= 0 in a side proof, and adds -p > 0."""

    polynomial: Polynomial
    proof: Proof


@dataclass(frozen=True)
class Factor:
    """An equation is the product of powers of `factors`. Refutes that each is zero; adds 0 > 0."""

    equation: int
    factors: tuple[tuple[Polynomial, int], ...]
    proofs: tuple[Proof, ...]


@dataclass(frozen=True)
class Critical:
    """Moves to a minimizer, and adds the KKT conditions there.

    `bounded` refutes |x|^2 > `ball`, so that a minimizer exists. `irregular` refutes the Fritz John
    conditions in which the objective plays no part. A side proof that is None is an assumption.
    """

    multipliers: tuple[str, ...]
    ball: fmpq
    bounded: Proof | None
    irregular: Proof | None


@dataclass(frozen=True)
class Round:
    """Where p takes only integer values, p + c >= 0 stays true with c rounded down."""

    fact: int


@dataclass(frozen=True)
class Normalize:
    """All facts are homogeneous for the weights. Scales the point so that p > 0 becomes p == 1."""

    fact: int
    weights: dict[str, int]


@dataclass(frozen=True)
class Root:
    """Names a root, between two numbers, of a polynomial in a new variable that changes sign."""

    variable: str
    polynomial: Polynomial
    low: fmpq
    high: fmpq


@dataclass(frozen=True)
class Order:
    """Each permutation keeps the facts. Adds that `polynomial` is at least each of its images."""

    permutations: tuple[dict[str, str], ...]
    polynomial: Polynomial


@dataclass(frozen=True)
class Semidefinite:
    """The squares add up to a quadratic form in the vector. Adds `polynomial` >= 0.

    That is the form, with the entry (i, j) of one of the problem's matrices for each product of the
    vector's entries i and j.
    """

    matrix: int
    vector: tuple[str, ...]
    squares: tuple[SumOfSquares, ...]
    polynomial: Polynomial


@dataclass(frozen=True)
class Holds:
    """That the problem's condition at this place is true."""

    condition: int


@dataclass(frozen=True)
class Defined:
    quantity: str


Proposition = Constraint | Holds | Defined


@dataclass(frozen=True)
class Lemma:
    """One of the literals is true. Literal k is proposition k, counted from 1, and -k denies it.

    It follows from `earlier` lemmas by unit propagation, or `proof` refutes that all the literals
    are false. With neither, the problem itself says so. With both, the proof is one tree, which
    may branch on the earlier lemmas.
    """

    literals: tuple[int, ...]
    earlier: tuple[int, ...] = ()
    proof: Proof | None = None


@dataclass(frozen=True)
class Cases:
    """A whole proof: lemmas, of which the last has no literal."""

    propositions: tuple[Proposition, ...]
    lemmas: tuple[Lemma, ...]


@dataclass(frozen=True)
class Unknown:
    variable: str


@dataclass(frozen=True)
class Times:
    left: int
    right: int


@dataclass(frozen=True)
class Sum:
    terms: dict[int, fmpq]
    constant: fmpq


Column = Unknown | Times | Sum
"""A polynomial, built from earlier columns."""


@dataclass(frozen=True)
class Region:
    """A box in some columns, each with its least and largest value, and a refutation there."""

    ranges: tuple[tuple[int, fmpq | None, fmpq | None], ...]
    proof: Proof


@dataclass(frozen=True)
class Tree:
    """Splits the columns' ranges until linear facts or a region rule out each box. Adds 0 > 0.

    Each of `facts` is a fact's place, a positive number, and the column that is their product.
    Each of `choices` has the columns of the facts in one of a lemma's `earlier` lemmas.
    `nodes` are in preorder, as text: a large tree would not fit in memory as objects.
    """

    columns: tuple[Column, ...]
    facts: tuple[tuple[int, fmpq, int], ...]
    choices: tuple[tuple[int, ...], ...]
    regions: tuple[Region, ...]
    nodes: Lines


class Lines(tuple[str, ...]):
    """Texts that are not the names of variables."""


Step = (
    Combine
    | Rescale
    | Eliminate
    | Pinch
    | Split
    | Factor
    | Critical
    | Round
    | Normalize
    | Root
    | Order
    | Semidefinite
    | Cases
    | Tree
)
Proof = tuple[Step, ...]


@dataclass(frozen=True)
class Cholesky:
    """Sparse rows C, with C'C a little below J J' for a box's Jacobian J in multiples of `unit`."""

    unit: fmpq
    rows: tuple[dict[int, fmpz], ...]


@dataclass(frozen=True)
class Outer:
    """The matrix weight * vector * vector'."""

    weight: fmpq
    vector: tuple[Polynomial, ...]


@dataclass(frozen=True)
class Witness:
    """A feasible point: `centre` itself, or a zero of `equations` within `radii` of it.

    `inverse` approximates the inverse of the equations' Jacobian in the variables that have radii.
    For many equations, `cholesky` takes its place.
    `multiples[k]` lists multiples of the equations to subtract from constraint k before testing it.
    `reductions` do the same for the polynomials of conditions and quantities.
    """

    centre: Point
    radii: dict[str, fmpq] = field(default_factory=dict)
    equations: tuple[Polynomial, ...] = ()
    inverse: tuple[tuple[fmpq, ...], ...] = ()
    multiples: dict[int, tuple[Multiple, ...]] = field(default_factory=dict)
    reductions: tuple[tuple[Polynomial, tuple[Multiple, ...]], ...] = ()
    cholesky: Cholesky | None = None
    factors: tuple[tuple[Outer, ...] | None, ...] = ()
    """For each of the problem's matrices, terms that add up to it there; or None to test minors."""


@dataclass(frozen=True)
class Curve:
    """x = numerators[x](t) / denominator(t). Coefficients run from degree 0 up.

    t grows without end or, if there is a `pole`, from -1 to that polynomial's next root.
    """

    numerators: dict[str, tuple[fmpq, ...]]
    denominator: tuple[fmpq, ...] = (ONE,)
    pole: tuple[fmpq, ...] | None = None


@dataclass(frozen=True)
class Exact:
    """The optimum is `value`, a polynomial in `root`: `witness` reaches it, and nothing is better.

    It is the one root of `minimal_polynomial` from `low` to `high`. Coefficients run from degree 0.
    """

    root: Root
    value: Polynomial
    minimal_polynomial: tuple[fmpq, ...]
    low: fmpq
    high: fmpq
    proof: Proof
    witness: Witness


@dataclass(frozen=True)
class Evidence:
    """All that a certificate holds.

    With a `bound`, the proof shows that no feasible point is better. Without one, it shows that no
    point is feasible or, where the goal is to prove, that none is a counterexample.
    """

    problem: Problem
    bound: fmpq | None = None
    proof: Proof | None = None
    witnesses: tuple[Witness, ...] = ()
    curve: Curve | None = None
    exact: Exact | None = None
