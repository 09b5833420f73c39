"""A program's coefficient equations, as a semidefinite program and its moment dual."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import compress, islice
from typing import TYPE_CHECKING

import numpy as np

from certsos._model.echelon import Coordinates, graded
from certsos._model.machine import require_memory
from certsos._model.polynomial import Monomial, Polynomial, times
from certsos._numeric.floats import Array, to_array
from certsos._points.matching import CliqueMoments
from certsos._relax.program import Block, Program
from certsos._sdp.program import Cone, SemidefiniteProgram, Solution

if TYPE_CHECKING:
    from scipy.sparse import csc_array

Triplets = tuple[Array, Array, Array]


class _Numbering(dict[Monomial, int]):
    def __missing__(self, monomial: Monomial) -> int:
        self[monomial] = len(self)
        return self[monomial]

    def shifted(self, monomials: Iterable[Monomial], shift: Monomial) -> Array:
        return np.array([self[times(m, shift) if shift else m] for m in monomials], dtype=int)


class Layout:
    """One equation for each monomial, in graded order.

    The free variables are the multipliers' coefficients, and then gamma if the program has one.
    """

    def __init__(self, program: Program) -> None:
        self.program = program
        self.cone = Cone([len(block.basis) for block in program.blocks])
        require_memory(
            sum(100 * len(b.basis) ** 2 * len(b.weight.terms) for b in program.blocks),
            "the relaxation",
        )
        self._tables: dict[tuple[Monomial, ...], tuple[list[Monomial], Array]] = {}
        rows = _Numbering()
        rows.shifted(program.target.terms, ())
        starts = self.cone.starts.tolist()
        gram = [self._block(rows, b, at) for b, at in zip(program.blocks, starts, strict=False)]
        spans = [(multiplier.equation, multiplier.basis) for multiplier in program.multipliers]
        spans += [(program.unit, ((),))] if program.unit else []
        free, self.free_count = [], 0
        for equation, basis in spans:
            columns = np.arange(self.free_count, self.free_count + len(basis))
            for monomial, c in equation.terms.items():
                free.append((rows.shifted(basis, monomial), columns, np.full(len(basis), float(c))))
            self.free_count += len(basis)
        self.coordinates = Coordinates(rows)
        renumber = np.array([self.coordinates.index[monomial] for monomial in rows], dtype=int)
        self.gram_entries, self.free_entries = _join(gram, renumber), _join(free, renumber)
        """Rows, columns and values."""
        self.rhs = self.floats(program.target)

    def _block(self, rows: _Numbering, block: Block, start: int) -> Triplets:
        owners = [i for i, element in enumerate(block.basis) for _ in element.terms]
        support = tuple(monomial for element in block.basis for monomial in element.terms)
        scales = to_array(c for element in block.basis for c in element.terms.values())
        distinct = tuple(sorted(set(support), key=graded))
        if distinct not in self._tables:
            self._tables[distinct] = _product_table(distinct)
        products, table = self._tables[distinct]
        place = {monomial: index for index, monomial in enumerate(distinct)}
        chosen, owner = np.array([place[m] for m in support], int), np.array(owners, int)
        require_memory(100 * len(support) ** 2 * len(block.weight.terms), "the relaxation")
        table = table[chosen[:, None], chosen].ravel()
        columns = (start + owner[:, None] * len(block.basis) + owner).ravel()
        values = np.outer(scales, scales).ravel()
        terms = block.weight.terms.items()
        return (
            np.concatenate([rows.shifted(products, monomial)[table] for monomial, _ in terms]),
            np.tile(columns, len(terms)),
            np.concatenate([values * float(c) for _, c in terms]),
        )

    def restricted(self, program: Program, present: Array, columns: Array) -> Layout:
        """The layout of the program with fewer basis elements, without forming products again.

        `present` marks the Gram entries that stay, and `columns` gives their new places.
        """
        smaller = Layout.__new__(Layout)
        smaller.program, smaller.free_count = program, self.free_count
        smaller.cone = Cone([len(block.basis) for block in program.blocks])
        rows, _, values = self.gram_entries
        used = np.zeros(len(self.rhs), dtype=bool)
        used[rows[present]] = used[self.free_entries[0]] = True
        used[[self.coordinates.index[monomial] for monomial in program.target.terms]] = True
        renumber = np.cumsum(used) - 1
        smaller.coordinates = Coordinates(compress(self.coordinates.monomials, used.tolist()))
        smaller.gram_entries = renumber[rows[present]], columns, values[present]
        smaller.free_entries = renumber[self.free_entries[0]], *self.free_entries[1:]
        smaller.rhs = self.rhs[used]
        return smaller

    @property
    def work(self) -> float:
        """Of one exact pass over the program."""
        entries = len(self.gram_entries[0]) + len(self.free_entries[0])
        return 500 + 40 * len(self.cone.sizes) + 3 * len(self.rhs) + entries

    def floats(self, polynomial: Polynomial) -> Array:
        vector = np.zeros(len(self.coordinates.monomials))
        rows = [self.coordinates.index[monomial] for monomial in polynomial.terms]
        vector[rows] = to_array(polynomial.terms.values())
        return vector

    @cached_property
    def matrix(self) -> csc_array:
        return _sparse(self.gram_entries, (len(self.rhs), self.cone.length))

    @cached_property
    def free(self) -> csc_array:
        return _sparse(self.free_entries, (len(self.rhs), self.free_count))

    def semidefinite(self, maximize: bool) -> SemidefiniteProgram:
        cost = np.zeros(self.free_count)
        if maximize and self.program.unit:
            cost[-1] = -1
        return SemidefiniteProgram(self.cone, self.matrix, self.free, self.rhs, cost)

    def forces(self, solution: Solution) -> dict[int, float]:
        """The size of each fact's multiplier."""
        sizes, free = defaultdict[int, float](float), iter(np.abs(solution.free).tolist())
        for multiplier in self.program.multipliers:
            size = max(islice(free, len(multiplier.basis)), default=0)
            sizes[multiplier.fact] += size * float(multiplier.scale)
        for block, gram in zip(self.program.blocks, self.cone.blocks(solution.primal), strict=True):
            for fact in block.facts:
                sizes[fact] += gram.trace() * float(block.scale)
        return sizes

    def moments(self, dual: Array) -> CliqueMoments:
        """The dual solution as moments, scaled to a total mass of 1 where that is possible."""
        monomials = self.coordinates.monomials
        mass = -dual[0] if monomials and not monomials[0] and -dual[0] > 1e-12 else 1.0
        values = zip(monomials, (-dual / mass).tolist(), strict=True)
        blocks = self.program.blocks
        return CliqueMoments(values, ((x for b in k.basis for x in b.variables) for k in blocks))


def _product_table(monomials: Sequence[Monomial]) -> tuple[list[Monomial], Array]:
    """The distinct products of two monomials, and a matrix that says which each pair gives."""
    products: dict[Monomial, int] = {}
    number = products.setdefault
    table = np.zeros((len(monomials), len(monomials)), dtype=int)
    for i, left in enumerate(monomials):
        row = [number(tuple(sorted(left + right)), len(products)) for right in monomials[: i + 1]]
        table[i, : i + 1] = table[: i + 1, i] = row
    return list(products), table


def _join(parts: list[Triplets], renumber: Array) -> Triplets:
    empty = (np.empty(0, int), np.empty(0, int), np.empty(0))
    rows, columns, values = (np.concatenate(side) for side in zip(empty, *parts, strict=True))
    return renumber[rows], columns, values


def _sparse(entries: Triplets, shape: tuple[int, int]) -> csc_array:
    from scipy import sparse

    rows, columns, values = entries
    return sparse.csc_array((values, (rows, columns)), shape=shape)
