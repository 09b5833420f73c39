"""Stating a program with unknowns."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from itertools import combinations_with_replacement
from typing import Any

from certsos._api import scalars
from certsos._api.notation import read_variables, sympy_expression
from certsos._apps.programs.quadratic import is_convex
from certsos._apps.programs.statement import Requirement, Statement
from certsos._language import limits
from certsos._language.arrays import entries
from certsos._language.containers import is_array, is_sympy, items_of
from certsos._language.matrices import MOST_ROWS, MatrixInequality
from certsos._language.names import is_writable, variable_name
from certsos._language.statements import (
    as_polynomial,
    build_problem,
    read_polynomials,
    require_real,
)
from certsos._language.tokens import OPERATOR
from certsos._language.vocabulary import Vocabulary, symbols_in
from certsos._model.errors import InputError
from certsos._model.polynomial import Polynomial, natural_order
from certsos._model.problem import Constraint, Goal, Problem, Relation

_ALTERNATE = (
    "A semidefinite program is linear in its unknowns: give one factor a value and solve for the "
    "other, by turns or by bisection"
)
# Each relation is read by itself, so the others would take a complex variable as real.
_real_problem = partial(build_problem, is_real_only=True)


@dataclass(frozen=True)
class SosConstraint:
    """One relation with unknowns, which must hold wherever the relations in `on` do."""

    relation: object
    on: object = ()
    order: int | None = None
    """Its identity has degree 2 * order. By default, the least that fits, and then one more."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "on", _items(self.on))
        object.__setattr__(self, "order", scalars.relaxation_order(self.order))


def unknown_polynomial(name: str, variables: object, degree: int, *, lowest: int = 0) -> Any:
    """A SymPy polynomial with an unknown coefficient for each term of degree `lowest` to `degree`.

    A coefficient is named by its term's exponents: in v of x and y, that of x^2*y is v2_1.
    """
    from certsos._relax.bases import monomials_up_to

    if not isinstance(name, str) or not is_writable(name):
        raise InputError(f"{scalars.shown(name)} cannot be the name of an unknown polynomial")
    degree = scalars.whole_number(degree, "the degree", 0, limits.DEGREE)
    lowest = scalars.whole_number(lowest, "lowest", 0, degree)
    symbols = _symbols([variables])
    names = tuple(dict.fromkeys(read_variables(variables, symbols)))
    if limits.monomial_count(len(names), degree) > limits.TERMS:
        raise InputError(f"this polynomial is past the limit of {limits.TERMS:,} terms")
    terms = []
    for monomial in monomials_up_to(names, degree):
        unknown = variable_name("_".join([name, *(str(monomial.count(x)) for x in names)]))
        if unknown in names:
            raise InputError(f"the coefficient {unknown} would have a variable's name")
        if len(monomial) >= lowest:
            terms.append(Polynomial.variable(unknown) * Polynomial.monomial(monomial))
    return sympy_expression(Polynomial.sum(terms), Vocabulary(symbols))


def unknown_matrix(
    name: str, size: int, variables: object = (), degree: int = 0, *, lowest: int = 0
) -> Any:
    """A symmetric SymPy matrix whose entries are unknown numbers, or unknown polynomials.

    An entry is named by its row and column, counted from 0: P0_1 is P[0, 1] and P[1, 0]. With
    variables, it is the `unknown_polynomial` of that name.
    """
    from sympy import Matrix

    if not isinstance(name, str) or not is_writable(name):
        raise InputError(f"{scalars.shown(name)} cannot be the name of an unknown matrix")
    size = scalars.whole_number(size, "the size", 1, MOST_ROWS)
    degree = scalars.whole_number(degree, "the degree", 0, limits.DEGREE)
    count = len(read_variables(variables, _symbols([variables])))
    if degree and not count:
        raise InputError("entries of a positive degree need variables")
    if size * (size + 1) // 2 * limits.monomial_count(count, degree) > limits.TERMS:
        raise InputError(f"this matrix is past the limit of {limits.TERMS:,} terms")
    upper = {
        (i, j): unknown_polynomial(f"{name}_{i}_{j}", variables, degree, lowest=lowest)
        for i, j in combinations_with_replacement(range(size), 2)
    }
    return Matrix(size, size, lambda i, j: upper[min(i, j), max(i, j)])


def read_statement(
    constraints: object, variables: object, objective: object, sign: int, vocabulary: Vocabulary
) -> Statement:
    """Every name that is not among the variables is an unknown. To minimize, `sign` is -1."""
    listed = [
        part if isinstance(part, SosConstraint) else SosConstraint(part)
        for number, item in enumerate(_items(constraints), 1)
        for _, part in entries(item, f"constraint {number}")
    ]
    if not listed and objective is None:
        raise InputError("a program needs at least one constraint, or an objective")
    symbols = _symbols([variables, objective, *((c.relation, c.on) for c in listed)])
    # This refuses a symbol with an assumed sign, which would be neither region nor requirement.
    read_polynomials(list(symbols.values()), vocabulary)
    require_real(vocabulary)
    names = set(read_variables(variables, symbols))
    declared = {*names, *symbols}
    requirements = []
    for number, constraint in enumerate(listed, 1):
        try:
            requirements.append(_requirement(constraint, names, declared))
        except InputError as error:
            cause = str(error).removeprefix("constraint 1").removeprefix("claim").lstrip(":, ")
            raise InputError(f"constraint {number}: {cause}") from None
    unknowns = {x for r in requirements for x in r.claim.polynomial.variables - {*r.vector}} - names
    goal = None if objective is None else _objective(objective, sign, names, declared)
    unknowns |= goal.variables if goal else set()
    return Statement(tuple(requirements), natural_order(unknowns), goal)


def read_expression(
    expression: object, declared: Iterable[str], vocabulary: Vocabulary | None = None
) -> Polynomial:
    return _expression(expression, declared, vocabulary).objective


def _expression(
    expression: object, declared: Iterable[str], vocabulary: Vocabulary | None = None
) -> Problem:
    problem = as_polynomial(
        _real_problem(Goal.MINIMIZE, expression, declared=declared, vocabulary=vocabulary)
    )
    if problem.is_rational:
        raise InputError("expected a polynomial, not a quotient")
    return problem


def _requirement(constraint: SosConstraint, names: set[str], declared: set[str]) -> Requirement:
    if isinstance(constraint.relation, bool):
        raise InputError("Python has already decided this ==; write sympy.Eq(a, b), or use text")
    is_matrix = _is_matrix_inequality(constraint.relation)
    claim = Constraint(Polynomial()) if is_matrix else _relation(constraint.relation, declared)
    region, vector = _region(constraint.on, names, declared), tuple[str, ...]()
    if is_matrix:
        claim, vector = _form(constraint, declared)
    _require_affine(claim.polynomial, names.union(vector))
    return Requirement(claim, region.constraints, constraint.order, vector, region.matrices)


def _is_matrix_inequality(relation: object) -> bool:
    if isinstance(relation, str):
        return any(
            sign in relation for sign, meaning in OPERATOR.items() if meaning in (">>", "<<")
        )
    return isinstance(relation, MatrixInequality)


def _relation(relation: object, declared: set[str]) -> Constraint:
    required = _real_problem(Goal.REFUTE, None, [relation], declared=declared)
    if not required.is_polynomial:
        raise InputError("expected one relation between polynomials: >=, <= or ==")
    claims = required.constraints
    if len(claims) > 1:
        raise InputError("give each relation as a constraint of its own")
    claim = claims[0] if claims else Constraint(Polynomial())
    if claim.relation is Relation.POSITIVE:
        raise InputError("a strict inequality needs a margin: write p >= 1/1000 in place of p > 0")
    return claim


def _form(constraint: SosConstraint, declared: set[str]) -> tuple[Constraint, tuple[str, ...]]:
    """v'Mv >= 0, and the names in v. The set is read with it, so that those are new there too."""
    problem = _real_problem(Goal.PROVE, constraint.relation, constraint.on, declared=declared)
    if problem.quantities or not problem.vector:
        raise InputError("expected one matrix inequality, whose entries are polynomials")
    return Constraint(problem.objective), problem.vector


def _region(on: object, names: set[str], declared: set[str]) -> Problem:
    region = _real_problem(Goal.REFUTE, None, on, declared=declared)
    region = region if region.has_large_matrix and not region.conditions else as_polynomial(region)
    if foreign := [x for x in region.variables if x not in names]:
        raise InputError(
            f"its set has the unknown {foreign[0]}, which the set's multiplier would turn into a "
            f"product of two unknowns. {_ALTERNATE}"
        )
    return region


def _objective(objective: object, sign: int, names: set[str], declared: set[str]) -> Polynomial:
    problem = _expression(objective, declared)
    polynomial = problem.objective
    if found := natural_order(polynomial.variables & names):
        raise InputError(f"the objective may have only unknowns, and {found[0]} is a variable")
    if polynomial.degree > 2:
        raise InputError(
            f"the objective must be linear or quadratic, and its degree is {polynomial.degree}"
        )
    squares = ((c * -sign, p) for c, p in problem.hints.squares)
    if not is_convex(polynomial * -sign, squares):
        kind, verb, side = ("convex", "minimize", "positive")
        if sign > 0:
            kind, verb, side = ("concave", "maximize", "negative")
        raise InputError(
            f"the objective is not {kind}: to {verb} a quadratic, its Hessian must be {side} "
            "semidefinite. The test is exact, so give a sum of squares as such, and not expanded "
            "in floating point"
        )
    return polynomial


def _require_affine(polynomial: Polynomial, names: set[str]) -> None:
    for monomial in polynomial.terms:
        if len(unknowns := [x for x in monomial if x not in names]) > 1:
            raise InputError(
                f"{unknowns[0]}*{unknowns[1]} is a product of two unknowns. {_ALTERNATE}. If one "
                "of them is a variable, list it in `variables`"
            )


def _items(items: object) -> tuple[object, ...]:
    return () if items is None else items_of(items)


def _symbols(items: Iterable[Any]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for item in items:
        if isinstance(item, MatrixInequality):
            found |= _symbols(item.rows)
        elif is_array(item) and not hasattr(item, "free_symbols"):
            found |= _symbols(item.flat)
        elif is_sympy(item) or is_array(item):
            found |= symbols_in(item)
        elif isinstance(item, list | tuple | set):
            found |= _symbols(item)
    return found
