"""Matrices of polynomials that must be positive semidefinite."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from certsos._model.polynomial import Polynomial

Rows = tuple[tuple[Polynomial, ...], ...]


@dataclass(frozen=True)
class Matrix:
    entries: Rows
    """Symmetric."""
    minors: bool
    """Whether the sums of its principal minors of each size are among the problem's constraints.

    They are all nonnegative exactly where it is semidefinite, so then it adds nothing to them.
    """

    @property
    def variables(self) -> set[str]:
        return {name for row in self.entries for entry in row for name in entry.variables}

    def renamed(self, names: Mapping[str, str]) -> "Matrix":
        return Matrix(tuple(tuple(p.renamed(names) for p in r) for r in self.entries), self.minors)


def fresh_stem(letter: str, names: Sequence[str]) -> str:
    """The letter, repeated until no name such as `y1_2` that starts with it is one of these."""
    stem = letter
    while any(name.startswith(stem) and "_" in name for name in names):
        stem += letter
    return stem


def quadratic_form(rows: Rows, vector: Sequence[str]) -> Polynomial:
    return Polynomial.sum(
        entry * Polynomial.monomial(tuple(sorted((x, y))))
        for x, row in zip(vector, rows, strict=True)
        for y, entry in zip(vector, row, strict=True)
    )


def matrix_of(form: Polynomial, vector: Sequence[str]) -> Rows:
    """The symmetric matrix of a polynomial whose terms all have the degree 2 in the vector."""
    place = {name: index for index, name in enumerate(vector)}
    rows = tuple(tuple(Polynomial() for _ in vector) for _ in vector)
    for monomial, c in form.terms.items():
        i, j = (place[name] for name in monomial if name in place)
        rest = tuple(name for name in monomial if name not in place)
        rows[i][j].terms[rest] = rows[j][i].terms[rest] = c if i == j else c / 2
    return rows
