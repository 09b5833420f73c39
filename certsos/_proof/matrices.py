"""What follows from a matrix's being semidefinite, and what shows that it is."""

from collections.abc import Sequence

from flint import fmpq

from certsos._model.matrices import Matrix, Rows
from certsos._model.polynomial import Polynomial
from certsos._model.problem import Constraint, Goal, Problem, Relation, parts
from certsos._proof.arithmetic import add, multiply, weight
from certsos._proof.guards import require, spend
from certsos._proof.squares import check_squares
from certsos._proof.steps import Outer, Semidefinite


def check_matrix(matrix: Matrix) -> None:
    rows = matrix.entries
    require(bool(rows) and all(len(row) == len(rows) for row in rows), "a matrix is not square")
    is_symmetric = all(row[j] == rows[j][i] for i, row in enumerate(rows) for j in range(i))
    require(is_symmetric, "a matrix is not symmetric")


def check_structure(problem: Problem) -> None:
    """Returns only if the matrices, the vector and the complex variables are what they say."""
    for matrix in problem.matrices:
        check_matrix(matrix)
        require(problem.quantities.keys().isdisjoint(matrix.variables), "a matrix has a quantity")
    if problem.has_large_matrix:
        is_plain = not (problem.definitions or problem.integers or problem.is_rational)
        require(is_plain, "a matrix without its minors needs a polynomial problem")
    if vector := set(problem.vector):
        is_claim = problem.goal is Goal.PROVE and not problem.strict and problem.claim is None
        is_form = all(sum(x in vector for x in m) == 2 for m in problem.objective.terms)
        require(is_claim and is_form, "the claim is not a quadratic form in the vector")
        rest = Problem(**{f: getattr(problem, f) for f in _BESIDE_OBJECTIVE})
        is_free = vector.isdisjoint((*rest.variables, *rest.quantities))
        require(is_free and len(vector) == len(problem.vector), "the vector is not free")
    names = set(problem.complexes)
    is_distinct = len(names) == len(problem.complexes) and names.isdisjoint(problem.variables)
    halves = {part for name in names for part in parts(name)}
    is_free = (names | halves).isdisjoint((*problem.quantities, *problem.vector))
    require(is_distinct and is_free, "a complex variable's name is taken")


_BESIDE_OBJECTIVE = ("goal", "constraints", "definitions", "integers", "matrices")


def minor_sums(rows: Rows) -> list[Polynomial]:
    """The sums e_1, e_2, ... of the principal minors of each size, by Newton's identities.

    They are the eigenvalues' elementary symmetric functions. If none is negative, the product of
    all (t + eigenvalue) has no root t > 0, so no eigenvalue is negative.
    """
    power, traces, sums = rows, list[Polynomial](), [Polynomial.constant(1)]
    for k in range(1, len(rows) + 1):
        spend(len(rows) ** 3)
        if k > 1:
            power = tuple(tuple(_dot(row, column) for column in rows) for row in power)
        traces.append(add(row[i] for i, row in enumerate(power)) * (-1) ** (k - 1))
        sums.append(multiply([_dot(traces, sums[::-1]), Polynomial.constant(fmpq(1, k))]))
    return sums[1:]


def _dot(left: Sequence[Polynomial], right: Sequence[Polynomial]) -> Polynomial:
    return add(multiply(pair) for pair in zip(left, right, strict=True) if all(pair))


def contraction(form: Polynomial, vector: Sequence[str], rows: Rows) -> Polynomial:
    """With the matrix's entry (i, j) for the product of the vector's entries i and j."""
    place = {name: index for index, name in enumerate(vector)}
    require(len(place) == len(vector) == len(rows), "the vector does not fit the matrix")
    spend(len(vector) + weight(form))
    factors: dict[tuple[int, ...], Polynomial] = {}
    for monomial, c in form.terms.items():
        pair = tuple(place[name] for name in monomial if name in place)
        require(len(pair) == 2, "the squares are not a quadratic form in the vector")
        factors.setdefault(pair, Polynomial()).terms[
            tuple(x for x in monomial if x not in place)
        ] = c
    return add(multiply([factor, rows[i][j]]) for (i, j), factor in factors.items())


def semidefinite_fact(problem: Problem, step: Semidefinite) -> Constraint:
    """The form's matrix is semidefinite too, and the trace of such a product is not negative."""
    require(0 <= step.matrix < len(problem.matrices), f"there is no matrix {step.matrix}")
    form = add(map(check_squares, step.squares))
    found = contraction(form, step.vector, problem.matrices[step.matrix].entries)
    require(found == step.polynomial, "the matrix's multiplier does not give the polynomial")
    return Constraint(found)


def factored_facts(
    problem: Problem, facts: Sequence[Constraint], factors: Sequence[tuple[Outer, ...] | None]
) -> tuple[Constraint, ...]:
    """For a witness: a matrix with factors must be their sum, and its minors need no test."""
    kept, equations, start = list(facts), [], 0
    require(len(factors) in (0, len(problem.matrices)), "each matrix needs its factors, or null")
    for number, matrix in enumerate(problem.matrices):
        rows, terms = matrix.entries, factors[number] if factors else None
        end = start + len(rows) * matrix.minors
        require(terms is not None or matrix.minors, "a witness does not factor a matrix")
        if terms is not None:
            kept[start:end] = [Constraint(Polynomial())] * (end - start)
            equations += factor_equations(rows, terms)
        start = end
    return (*kept, *equations)


def factor_equations(rows: Rows, terms: Sequence[Outer]) -> list[Constraint]:
    """That the matrix is the sum of the terms, for each entry of its upper triangle in turn."""
    require(
        all(term.weight >= 0 and len(term.vector) == len(rows) for term in terms),
        "a matrix's factor has a negative weight, or the wrong length",
    )
    spend(len(rows) ** 2 * (1 + len(terms)))
    columns = [[term.vector[i] for term in terms] for i in range(len(rows))]
    weights = [Polynomial.constant(-term.weight) for term in terms]
    scaled = [[*map(multiply, zip(weights, column, strict=True))] for column in columns]
    return [
        Constraint(add([row[j], _dot(scaled[i], columns[j])]), Relation.ZERO)
        for i, row in enumerate(rows)
        for j in range(i, len(rows))
    ]
