"""A concave quadratic objective: the exact test that it is one, and its squares."""

from collections.abc import Iterable
from dataclasses import dataclass

from flint import fmpq, fmpq_mat

from certsos._model.budget import Budget
from certsos._model.polynomial import Point, Polynomial, natural_order
from certsos._model.rational import ZERO, binary_exponent, power_of_two, round_nearest

Square = tuple[fmpq, Polynomial]
"""A weight, and what is squared."""

_BITS = 192
# A pivot that has fallen to this share of its diagonal entry is rounding error.
_NOISE = power_of_two(-2 * _BITS // 3)


def is_convex(polynomial: Polynomial, typed: Iterable[Square] = ()) -> bool:
    """Decided exactly, for a degree of at most 2. Squares that it was typed with save work."""
    squares = (p * p * c for c, p in typed if c > 0 and p.degree == 1)
    if (polynomial - Polynomial.sum(squares)).degree < 2:
        return True
    rows = _matrix(polynomial)
    if any(row.get(x, ZERO) <= 0 for x, row in rows.items()):
        return False
    coupled = [x for x, row in rows.items() if len(row) > 1]
    entries = [-rows[x].get(y, ZERO) for x in coupled for y in coupled]
    # The roots of det(tI + H) are real, so none is positive exactly if no coefficient is negative.
    return all(c >= 0 for c in fmpq_mat(len(coupled), len(coupled), entries).charpoly().coeffs())


@dataclass(frozen=True)
class Concave:
    """A polynomial whose terms of degree 2 are minus a sum of squares of linear forms.

    Long numbers in the squares are rounded. They only steer the search, which compares answers by
    `polynomial` itself.
    """

    polynomial: Polynomial
    squares: dict[str, Square]
    """By pivot: an unknown with the coefficient 1 in that square, and in no later one."""

    @staticmethod
    def of(polynomial: Polynomial, budget: Budget) -> "Concave":
        """Cholesky's elimination. It has one square for each unknown at most."""
        rows, squares = _matrix(-polynomial), dict[str, Square]()
        first = {x: row[x] for x, row in rows.items()}
        while rows:
            pivot = max(rows, key=lambda x: rows[x][x] / first[x])
            row = rows.pop(pivot)
            if (weight := row.pop(pivot)) <= first[pivot] * _NOISE:
                break
            budget.spend(len(rows) + 4 * len(row) ** 2)
            slopes = {x: _short(c / weight) for x, c in row.items()}
            for place, (x, slope) in enumerate(listed := list(slopes.items())):
                del rows[x][pivot]
                for y, _ in listed[: place + 1]:
                    rows[x][y] = rows[y][x] = _short(rows[x].get(y, ZERO) - slope * row[y])
            form = Polynomial({(x,): slope for x, slope in slopes.items()})
            squares[pivot] = weight, form + Polynomial.variable(pivot)
        return Concave(polynomial, squares)

    def units(self, depth: fmpq) -> Point:
        """For each unknown, a value at which its square, or else its term, has this size."""
        found: Point = {}
        for monomial, c in self.polynomial.terms.items():
            if len(set(monomial)) == 1:
                unit = power_of_two(binary_exponent(depth / c) // len(monomial))
                if len(monomial) == 2 or monomial[0] not in found:
                    found[monomial[0]] = unit
        return found

    def summit(self) -> Point | None:
        """About where it is greatest with no constraints, or None if it seems to have no bound."""
        given = {m[0]: c for m, c in self.polynomial.terms.items() if len(m) == 1}
        rest, heights = dict(given), {}
        sizes = {x: abs(c) for x, c in given.items()}
        for pivot, (weight, form) in self.squares.items():
            heights[pivot] = (slope := rest.get(pivot, ZERO)) / (2 * weight)
            for (x,), c in form.terms.items():
                rest[x] = _short(rest.get(x, ZERO) - slope * c)
                sizes[x] = max(sizes.get(x, ZERO), abs(slope * c))
        if any(abs(c) > sizes[x] * _NOISE for x, c in rest.items()):
            return None
        point = dict.fromkeys(natural_order(self.polynomial.variables), ZERO)
        for pivot, (_, form) in reversed(self.squares.items()):
            point[pivot] = _short(heights[pivot] - form.evaluate(point))
        return point


def _matrix(polynomial: Polynomial) -> dict[str, dict[str, fmpq]]:
    """The entries of half the Hessian that are not zero."""
    terms = {m: c for m, c in polynomial.terms.items() if len(m) == 2}
    rows: dict[str, dict[str, fmpq]] = {x: {} for x in natural_order(x for m in terms for x in m)}
    for (x, y), c in terms.items():
        rows[x][y] = rows[y][x] = c if x == y else c / 2
    return rows


def _short(value: fmpq) -> fmpq:
    is_short = value.height_bits() <= _BITS
    return value if is_short else round_nearest(value, _BITS - binary_exponent(abs(value)))
