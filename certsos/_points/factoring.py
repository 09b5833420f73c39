"""Semidefinite matrices as sums of outer products: exactly, or with new variables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from flint import fmpq

from certsos._model.matrices import Rows, fresh_stem
from certsos._model.polynomial import Point, Polynomial
from certsos._model.problem import Problem
from certsos._model.rational import ONE, ZERO
from certsos._numeric.floats import Array, exact, to_array
from certsos._proof.checker import opening_facts
from certsos._proof.matrices import factor_equations
from certsos._proof.steps import Outer, Witness


def exact_witness(problem: Problem, point: Point) -> Witness | None:
    """With each matrix as L D L'. None if one is not semidefinite there."""
    factors = []
    for matrix in problem.matrices:
        rest, terms = [[p.evaluate(point) for p in row] for row in matrix.entries], []
        for k in range(len(rest)):
            if (pivot := rest[k][k]) < 0 or (not pivot and any(rest[k])):
                return None
            if pivot:
                vector = [entry / pivot for entry in rest[k]]
                terms.append(Outer(pivot, tuple(map(Polynomial.constant, vector))))
                rest = [[e - row[k] * v for e, v in zip(row, vector, strict=True)] for row in rest]
        factors.append(tuple(terms))
    return Witness({name: point[name] for name in problem.variables}, factors=tuple(factors))


def matrix_at(rows: Rows, point: Point) -> Array:
    return np.array([to_array(entry.evaluate(point) for entry in row) for row in rows])


def pivots_of(matrix: Array, tolerance: float) -> list[int]:
    """Of Cholesky's method, largest first, while they are above this share of the matrix's size."""
    floor, chosen = tolerance * max(np.abs(matrix).max(), 1), list[int]()
    while len(chosen) < len(matrix) and matrix[(k := int(matrix.diagonal().argmax())), k] > floor:
        chosen.append(k)
        matrix = matrix - np.outer(matrix[k], matrix[k]) / matrix[k, k]
        matrix[k, k] = -np.inf
    return chosen


@dataclass(frozen=True)
class Factored:
    """A problem with V'V + margin * I for each matrix. Row r of V is zero at the earlier pivots."""

    original: Problem
    problem: Problem
    pivots: Sequence[Sequence[int]]
    factors: tuple[tuple[Outer, ...], ...]

    @staticmethod
    def of(problem: Problem, pivots: Sequence[Sequence[int]], margin: fmpq = ZERO) -> "Factored":
        stem, factors = fresh_stem("b", problem.variables), []
        constraints = list(problem.constraints[problem.minor_count :])
        for k, (matrix, order) in enumerate(zip(problem.matrices, pivots, strict=True), 1):
            places, terms = range(len(matrix.entries)), []
            for r in range(len(order)):
                row = (
                    Polynomial.variable(f"{stem}{k}_{r + 1}_{i + 1}") * int(i not in order[:r])
                    for i in places
                )
                terms.append(Outer(ONE, tuple(row)))
            for j in places if margin else ():
                terms.append(Outer(margin, tuple(Polynomial.constant(int(i == j)) for i in places)))
            factors.append(tuple(terms))
            constraints += factor_equations(matrix.entries, terms)
        plain = replace(
            problem, constraints=tuple(constraints), matrices=(), vector=(), complexes=()
        )
        return Factored(problem, plain, pivots, tuple(factors))

    def extended(self, point: Mapping[str, fmpq], floor: float) -> Point:
        """With the factors of the nearest matrices that have no eigenvalue below the floor."""
        whole = {name: point.get(name, ZERO) for name in self.original.variables}
        for matrix, order, terms in zip(
            self.original.matrices, self.pivots, self.factors, strict=True
        ):
            values, vectors = np.linalg.eigh(np.nan_to_num(matrix_at(matrix.entries, whole)))
            rest = (vectors * np.maximum(values, floor)) @ vectors.T
            for pivot, term in zip(order, terms, strict=False):
                row = rest[pivot] / np.sqrt(max(rest[pivot, pivot], 1e-300))
                rest = rest - np.outer(row, row)
                pairs = zip(term.vector, np.nan_to_num(row).tolist(), strict=True)
                whole |= {name: exact(value) for entry, value in pairs for name in entry.variables}
        return whole

    def witness(self, found: Witness) -> Witness:
        """The facts there are its minors, its other constraints, a denial and the equations."""
        original = self.original
        stated = len(original.constraints) - original.minor_count
        opening = len(opening_facts(original, None))

        def place(index: int) -> int:
            if index >= len(self.problem.constraints):
                return opening - 1
            return index + original.minor_count if index < stated else opening + index - stated

        multiples = {place(index): each for index, each in found.multiples.items()}
        centre = dict.fromkeys(original.variables, ZERO) | found.centre
        return replace(found, centre=centre, multiples=multiples, factors=self.factors)
