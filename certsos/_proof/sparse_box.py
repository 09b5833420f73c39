"""That equations have a zero in a box, at a cost that follows their sparsity."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from flint import fmpq, fmpz, fmpz_mat

from certsos._model.polynomial import Point, Polynomial
from certsos._model.rational import ZERO
from certsos._proof.arithmetic import evaluate, multiply, total
from certsos._proof.guards import cost, require, spend
from certsos._proof.steps import Cholesky

Vector = Mapping[int, fmpz]


def check_zero_in_ball(equations: Sequence[Polynomial], cholesky: Cholesky) -> None:
    """Returns only if they have a common zero in the unit ball.

    Over the unit they are J u + e(u), with |e| at most some rho on the cube. If J J' exceeds
    rho^2 I, then u -> -J'(J J')^-1 e(u) sends the ball into itself, and has a fixed point.
    """
    size = len(equations)
    require(cholesky.unit > 0, "a Cholesky factor's unit is not positive")
    require(
        all(0 <= i < size for row in cholesky.rows for i in row),
        "a Cholesky factor names no such equation",
    )
    columns: dict[str, dict[int, fmpz]] = {}
    errors = []
    for i, equation in enumerate(equations):
        rest = multiply([equation, Polynomial.constant(1 / cholesky.unit)]).terms
        for monomial in [m for m in rest if len(m) == 1]:
            columns.setdefault(monomial[0], {})[i] = slope = rest[monomial].floor()
            rest[monomial] -= slope
        errors.append(total(map(abs, rest.values())).ceil())
    spend(sum(cost(2 * error.bit_length()) for error in errors))
    difference: dict[tuple[int, int], fmpz] = {}
    for sign, vectors in ((1, columns.values()), (-1, cholesky.rows)):
        for place, entry in _outer_products(vectors):
            difference[place] = difference.get(place, 0) + sign * entry
    slacks = [-sum(error * error for error in errors)] * size
    spend(size * cost(slacks[0].bit_length()) if size else 0)
    for (i, j), entry in difference.items():
        if i == j:
            slacks[i] += entry
        else:
            slacks[i] -= abs(entry)
            slacks[j] -= abs(entry)
    require(all(slack > 0 for slack in slacks), "the Cholesky test of a box fails")


def _outer_products(vectors: Iterable[Vector]) -> Iterator[tuple[tuple[int, int], fmpz]]:
    """Entries that add up to the upper triangle of the sum of each v v'."""
    for batch, support in _batches(vectors):
        places, size = sorted(support), len(support)
        longest = max(entry.bit_length() for vector in batch for entry in vector.values())
        # FLINT multiplies matrices about a thousand times faster than Python adds entries.
        spend((size * size + len(batch) * size * (1 + size // 1000)) * cost(2 * longest))
        matrix = fmpz_mat([[vector.get(i, 0) for i in places] for vector in batch])
        for k, row in enumerate((matrix.transpose() * matrix).tolist()):
            i = places[k]
            yield from (((i, j), e) for j, e in zip(places[k:], row[k:], strict=True) if e)


def _batches(vectors: Iterable[Vector]) -> Iterator[tuple[list[Vector], set[int]]]:
    """Runs of vectors with nearly the same support, so that a dense matrix is one product."""
    batch, support = list[Vector](), set[int]()
    for vector in filter(None, vectors):
        spend(len(vector))
        if batch and 4 * len(vector.keys() - support) > len(vector):
            yield batch, support
            batch, support = [], set()
        batch.append(vector)
        support.update(vector)
    if batch:
        yield batch, support


def wide_enclosure(polynomial: Polynomial, centre: Point, radii: Point) -> tuple[fmpq, fmpq]:
    """An interval that holds the polynomial's enclosure on the box, from one evaluation.

    With all |c| <= size and all r <= radius, the terms of a monomial of degree d, but for the
    constant one, add up to at most (size + radius)^d - size^d <= d * radius * (size + radius)^d.
    """
    names, degree = polynomial.variables, polynomial.degree
    value = evaluate(polynomial, centre)
    radius = max((radii.get(name, ZERO) for name in names), default=ZERO)
    reach = max([fmpz(1), *(abs(centre[name]).ceil() for name in names)]) + radius.ceil()
    spend(cost(degree * reach.bit_length() + radius.height_bits()))
    spread = total(map(abs, polynomial.terms.values())) * (degree * reach**degree) * radius
    return value - spread, value + spread
