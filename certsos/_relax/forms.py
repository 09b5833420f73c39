"""Quotients of forms that are homogeneous in each of some groups of variables.

On ellipsoids h = 1, a polynomial equals such a form once its lower terms are multiplied by powers
of h. The equations are then needed no more, and a square needs only the monomials with half the
degree in each group: far fewer than Putinar's relaxation has.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations_with_replacement, product
from typing import TYPE_CHECKING

import numpy as np
from flint import fmpq, fmpq_mat

from certsos._model.budget import Budget
from certsos._model.polynomial import Monomial, Polynomial, powers, times
from certsos._model.problem import Constraint
from certsos._model.rational import ONE
from certsos._model.settings import SETTINGS
from certsos._model.signs import SignSymmetries
from certsos._proof.steps import Multiple
from certsos._relax.program import Block, Program

if TYPE_CHECKING:
    from certsos._sdp.whitened import Pencil

Group = tuple[tuple[str, ...], int]
"""Some variables, and half of the forms' degree in them."""


@dataclass(frozen=True)
class Homogenized:
    """A form, and the multiples of the equations that it has more than the polynomial."""

    form: Polynomial
    multiples: tuple[Multiple, ...] = ()


@dataclass(frozen=True)
class Forms:
    top: Homogenized
    bottom: Homogenized
    groups: tuple[Group, ...]

    @staticmethod
    def of(
        top: Polynomial, bottom: Polynomial, facts: Sequence[Constraint], budget: Budget
    ) -> Forms | None:
        """None unless each fact sets a form to a constant, no two share a variable, and the
        quotient then has this shape and a basis within reach. The bottom may be zero."""
        sides, seen, size = [Homogenized(top), Homogenized(bottom)], set[str](), 1
        for index, fact in enumerate(facts):
            equation, names = fact.polynomial, fact.polynomial.variables
            if not (fact.is_equation and names and equation.coefficient()) or names & seen:
                return None
            norm = equation * (-1 / equation.coefficient()) + 1
            degrees = {_degree(m, names) for side in sides for m in side.form.terms}
            is_form = len(set(map(len, norm.terms))) == 1
            if not is_form or norm.degree % 2 or any(d % norm.degree for d in degrees):
                return None
            degree = max(degrees, default=0)
            size *= math.comb(len(names) + degree // 2 - 1, degree // 2)
            if size > SETTINGS.form_block:
                return None
            sides = [_raised(side, degree, norm, index, equation) for side in sides]
            budget.spend(5 * sum(len(side.form.terms) for side in sides))
            seen |= names
        groups = _groups(sides[1].form or sides[0].form)
        monomials = [monomial for side in sides for monomial in side.form.terms]
        covered = {name for names, _ in groups for name in names}
        if not groups or covered != seen.union(*monomials):
            return None
        halves = [(set(members), half) for members, half in groups]
        if any(_degree(m, members) != 2 * half for members, half in halves for m in monomials):
            return None
        forms = Forms(sides[0], sides[1], groups)
        return forms if forms.size <= SETTINGS.form_block else None

    @property
    def size(self) -> int:
        return math.prod(math.comb(len(names) + half - 1, half) for names, half in self.groups)

    @cached_property
    def basis(self) -> tuple[Monomial, ...]:
        parts = (combinations_with_replacement(names, half) for names, half in self.groups)
        return tuple(tuple(sorted(sum(choice, ()))) for choice in product(*parts))

    @cached_property
    def pairs(self) -> dict[Monomial, list[tuple[int, int]]]:
        """The entries of a Gram matrix, on and above its diagonal, that give each monomial."""
        found = defaultdict(list)
        for i, j in combinations_with_replacement(range(self.size), 2):
            found[times(self.basis[i], self.basis[j])].append((i, j))
        return found

    def gram(self, form: Polynomial) -> fmpq_mat:
        """The symmetric tensor's, which is definite for a product of definite quadratic forms."""
        repeats = [math.prod(math.factorial(e) for _, e in powers(m)) for m in self.basis]
        matrix = fmpq_mat(self.size, self.size)
        for monomial, coefficient in form.terms.items():
            shares = {(i, j): fmpq(1, repeats[i] * repeats[j]) for i, j in self.pairs[monomial]}
            total = sum(share * (1 + (i != j)) for (i, j), share in shares.items())
            for (i, j), share in shares.items():
                matrix[i, j] = matrix[j, i] = coefficient * share / total
        return matrix

    def pencil(self, constant: fmpq_mat, unit: fmpq_mat) -> Pencil:
        """Its directions move a coefficient between two entries that give the same monomial.

        An entry stays zero if a change of signs that keeps both forms would negate it.
        """
        from scipy import sparse

        from certsos._sdp.whitened import Pencil

        signs = SignSymmetries([*self.top.form.terms, *self.bottom.form.terms])
        kept = (p for m, p in self.pairs.items() if signs.character(m) == signs.character(()))
        moves = [(first, other) for first, *others in kept for other in others]
        entries = [
            (sign, place, column)
            for column, move in enumerate(moves)
            for sign, (i, j) in zip((-1, 1), move, strict=True)
            for place in (i * self.size + j, j * self.size + i)
        ]
        values, *places = np.array(entries, dtype=int).reshape(-1, 3).T
        shape = (self.size**2, len(moves))
        return Pencil(constant, unit, sparse.csr_array((values.astype(float), places), shape=shape))

    def program(self, target: Polynomial) -> Program:
        """The question whether a form is a sum of squares."""
        block = Block(tuple(map(Polynomial.monomial, self.basis)), Polynomial.constant(1), (), ONE)
        return Program(target, Polynomial(), (block,), (), None)

    def multiples(self, level: fmpq) -> tuple[Multiple, ...]:
        """What level * bottom - top gains when the forms take the place of the polynomials."""
        bottom = (Multiple(m.equation, m.cofactor * level) for m in self.bottom.multiples if level)
        return (*bottom, *(Multiple(m.equation, -m.cofactor) for m in self.top.multiples))


def _degree(monomial: Monomial, names: set[str]) -> int:
    return sum(name in names for name in monomial)


def _raised(
    side: Homogenized, degree: int, norm: Polynomial, index: int, equation: Polynomial
) -> Homogenized:
    """Each term times the power of the norm that gives it this degree in the norm's variables."""
    names, parts = norm.variables, defaultdict[int, dict[Monomial, fmpq]](dict)
    for monomial, coefficient in side.form.terms.items():
        parts[(degree - _degree(monomial, names)) // norm.degree][monomial] = coefficient
    # Horner's rule. Each multiplication by the norm adds (norm - 1) times what it multiplies.
    form, cofactor = Polynomial(), Polynomial()
    for power in range(max(parts, default=0), -1, -1):
        form, cofactor = form * norm + Polynomial(parts[power]), cofactor + form
    added = [Multiple(index, cofactor * (-1 / equation.coefficient()))] if cofactor else []
    return Homogenized(form, (*side.multiples, *added))


def _groups(form: Polynomial) -> tuple[Group, ...]:
    """A definite form has a term for each choice of one variable from every group."""
    squares = [m for m in form.terms if m[::2] == m[1::2]]
    pure = min(squares, key=lambda monomial: len(set(monomial)), default=())
    groups, names = [], sorted(form.variables)
    for name, exponent in powers(pure):
        rest = tuple(other for other in pure if other != name)
        members = (x for x in names if x not in rest and times(rest, (x,) * exponent) in form.terms)
        groups.append((tuple(members), exponent // 2))
    listed = [name for members, _ in groups for name in members]
    return tuple(groups) if len(listed) == len(set(listed)) else ()
