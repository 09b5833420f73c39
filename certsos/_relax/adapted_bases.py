"""Symmetry-adapted bases over the rationals.

The span of some monomials is a sum of copies of irreducible representations. Every invariant sum
of squares is an average of squares that each stay within the copies of one of them, and it is
enough to take the same few vectors from each copy (Gatermann and Parrilo).
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, permutations, product
from math import factorial, perm, prod
from random import Random

from flint import fmpq, fmpz_mat

from certsos._model.echelon import Coordinates, Echelon
from certsos._model.groups import Group, Permutation, composed, moved
from certsos._model.polynomial import Monomial, Polynomial
from certsos._model.rational import primitive_ratio

Tableau = list[tuple[str, ...]]
"""Its rows."""


def adapted_bases(
    monomials: Sequence[Monomial],
    sets: Sequence[tuple[str, ...]],
    elements: Sequence[Permutation],
    modulo: Sequence[Polynomial],
) -> Iterator[tuple[list[Polynomial], int]]:
    """Each block's basis, and about how many images it has under the sets' permutations.

    `elements` is a group that moves no variable of the sets. Both must keep the monomials.
    Each basis is independent of the polynomials in `modulo`.
    """
    coordinates = Coordinates([*monomials, *(m for p in modulo for m in p.terms)])
    ideal = Echelon[None]()
    for polynomial in modulo:
        ideal.add(None, coordinates.vector(polynomial))
    parts = _isotypic_parts(monomials, elements, coordinates)
    for tableaux in _tableaux(sets, max(map(len, monomials))):
        images = _symmetrized(monomials, tableaux)
        for part in parts:
            found = (Polynomial.sum(images[m] * c for m, c in p.terms.items()) for p in part)
            if basis := _independent(found, coordinates, ideal):
                yield basis, prod(map(_image_count, tableaux))


def _independent(
    polynomials: Iterable[Polynomial], coordinates: Coordinates, ideal: Echelon[None] | None = None
) -> list[Polynomial]:
    """A basis of their span, of low degrees and then of few terms."""
    span, kept = Echelon[None](), []
    distinct = dict.fromkeys(p * primitive_ratio(p.terms.values()) for p in polynomials if p)
    for polynomial in sorted(distinct, key=lambda p: (p.degree, len(p.terms))):
        vector = coordinates.vector(polynomial)
        if span.add(None, ideal.reduce(vector)[0] if ideal else vector) is not None:
            kept.append(polynomial)
    return kept


def _partitions(total: int, largest: int) -> Iterator[tuple[int, ...]]:
    if not total:
        yield ()
    for first in range(min(total, largest), 0, -1):
        yield from ((first, *rest) for rest in _partitions(total - first, first))


def _tableaux(sets: Sequence[tuple[str, ...]], degree: int) -> Iterator[list[Tableau]]:
    """One for each set. Polynomials of this degree leave no more cells below the first rows."""
    if not sets:
        yield []
        return
    names = sets[0]
    for below in range(min(degree, len(names) - 1) + 1):
        for lengths in _partitions(below, len(names) - below):
            # The columns hold the first variables, which `orbit_points.py` varies the most.
            width = max(lengths, default=0)
            rows, start = [names[:width] + names[width + below :]], width
            for length in lengths:
                rows.append(names[start : start + length])
                start += length
            yield from ([rows, *rest] for rest in _tableaux(sets[1:], degree - below))


def _columns(rows: Tableau) -> list[list[str]]:
    return [[row[k] for row in rows if k < len(row)] for k in range(len((*rows, ())[1]))]


def _image_count(rows: Tableau) -> int:
    lengths = [*map(len, _columns(rows))]
    return perm(sum(map(len, rows)), sum(lengths)) // prod(map(factorial, lengths))


def _symmetrized(
    monomials: Sequence[Monomial], tableaux: Sequence[Tableau]
) -> dict[Monomial, Polynomial]:
    """Each under Young's symmetrizer: averaged along the rows, then alternated down the columns."""
    along = Group(tuple(row for rows in tableaux for row in rows))
    columns = [column for rows in tableaux for column in _columns(rows)]
    turns = []
    for orders in product(*(permutations(range(len(column))) for column in columns)):
        pairs = zip(columns, orders, strict=True)
        turn = {x: c[k] for c, order in pairs for x, k in zip(c, order, strict=True)}
        turns.append((turn, (-1) ** sum(a > b for o in orders for a, b in combinations(o, 2))))
    classes: dict[Monomial, list[Monomial]] = {}
    for monomial in monomials:
        classes.setdefault(along.leading(monomial), []).append(monomial)
    images: dict[Monomial, Polynomial] = {}
    for members in classes.values():
        image = Polynomial.sum(
            Polynomial({moved(m, turn): fmpq(sign, len(members)) for m in members})
            for turn, sign in turns
        )
        images |= dict.fromkeys(members, image)
    return images


def _isotypic_parts(
    monomials: Sequence[Monomial], elements: Sequence[Permutation], coordinates: Coordinates
) -> list[list[Polynomial]]:
    """A generic central element has one irreducible factor for each rational representation."""
    if len(elements) <= 1:
        return [[*map(Polynomial.monomial, monomials)]]
    central, seen = _central(elements), set[Monomial]()
    parts: dict[str, list[Polynomial]] = {}
    for monomial in monomials:
        if monomial in seen:
            continue
        seen.update(members := sorted({moved(monomial, g) for g in elements}))
        place, size = {m: k for k, m in enumerate(members)}, len(members)
        matrix, identity = fmpz_mat(size, size), fmpz_mat(size, size)
        for k, member in enumerate(members):
            identity[k, k] = 1
            for element, weight in central:
                matrix[place[moved(member, element)], k] += weight
        for factor, _ in matrix.minpoly().factor()[1]:
            value = fmpz_mat(size, size)
            for c in reversed(factor.coeffs()):
                value = value * matrix + identity * c
            kernel, count = value.nullspace()
            parts.setdefault(str(factor), []).extend(
                Polynomial({m: fmpq(kernel[i, k]) for m, i in place.items()}) for k in range(count)
            )
    involutions = _commuting_involutions(elements)
    return [_halved(part, involutions, coordinates) for part in parts.values()]


def _central(elements: Sequence[Permutation]) -> list[tuple[Permutation, int]]:
    """Weights that are the same for conjugate elements."""
    random, weights = Random(0), dict[frozenset[tuple[str, str]], int]()
    for element in elements:
        if frozenset(element.items()) not in weights:
            conjugates = (
                frozenset((g.get(x, x), g.get(y, y)) for x, y in element.items()) for g in elements
            )
            weights |= dict.fromkeys(conjugates, random.randrange(1, 10**4))
    return [(element, weights[frozenset(element.items())]) for element in elements]


def _commuting_involutions(elements: Sequence[Permutation]) -> list[Permutation]:
    found: list[Permutation] = []
    for g in elements:
        if g and not composed(g, g) and all(composed(g, h) == composed(h, g) for h in found):
            found.append(g)
    return found


def _halved(
    part: list[Polynomial], involutions: Sequence[Permutation], coordinates: Coordinates
) -> list[Polynomial]:
    """Either eigenspace of an involution meets every copy, unless it is zero."""
    for g in involutions:
        halves = (_independent((p + p.renamed(g) * s for p in part), coordinates) for s in (1, -1))
        part = min(filter(None, halves), key=len)
    return part
