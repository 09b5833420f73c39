"""Polynomial arithmetic that pays for its work."""

from collections.abc import Iterable, Mapping
from itertools import chain, repeat
from math import prod
from typing import TypeVar

from flint import fmpq, fmpz

from certsos._model.polynomial import Monomial, Polynomial, parted
from certsos._model.rational import ZERO
from certsos._proof.guards import SHORT_BITS, cost, spend

Key = TypeVar("Key")
Number = TypeVar("Number", bound=fmpq | fmpz)
Term = tuple[Monomial, fmpq]
_OVERHEAD = 4


def weight(polynomial: Polynomial) -> int:
    """The work in one pass over the terms."""
    terms = polynomial.terms
    for monomial, coefficient in terms.items():
        if len(monomial) >= 16 or coefficient.height_bits() >= SHORT_BITS:
            return sum([cost(c.height_bits()) + len(m) // 16 for m, c in terms.items()])
    return len(terms)


def collect(pairs: Iterable[tuple[Key, Number]]) -> dict[Key, Number]:
    """The sum of the values for each key. The caller pays for the pairs; this, for their growth."""
    totals: dict = {}
    for key, value in pairs:
        known = totals.get(key)
        if known is None:
            totals[key] = value
        else:
            totals[key] = known = known + value
            # Many short fractions can add up to a long one.
            if known.height_bits() >= 512:
                spend(cost(known.height_bits()))
    return totals


def total(values: Iterable[fmpq]) -> fmpq:
    return collect(zip(repeat(None), values)).get(None, ZERO)


def add(parts: Iterable[Polynomial]) -> Polynomial:
    return Polynomial(collect(chain.from_iterable(map(_terms, parts))))


def multiply(factors: Iterable[Polynomial]) -> Polynomial:
    rest = iter(factors)
    if (product := next(rest, None)) is None:
        return Polynomial.constant(1)
    for factor in rest:
        _pay_for_products(product, factor)
        # With a constant factor no two terms meet, so there is no growth to pay for.
        if product.is_constant:
            product = factor * product.coefficient()
        elif factor.is_constant:
            product = product * factor.coefficient()
        else:
            product = Polynomial(collect(_products(product, factor)))
    return product


def substitute(polynomial: Polynomial, images: Mapping[str, Polynomial]) -> Polynomial:
    """Replace the named variables, all at once, by Horner's rule."""
    terms = _terms(polynomial)
    if not any(name in images for monomial in polynomial.terms for name in monomial):
        return polynomial
    # A prefix stands for its own image times the terms that are stored with it.
    levels: list[dict[Monomial, list[Term]]] = [{} for _ in range(polynomial.degree + 1)]
    for monomial, coefficient in terms:
        moved, kept = parted(monomial, images)
        levels[len(moved)].setdefault(moved, []).append((kept, coefficient))
    while len(levels) > 1:
        spend(len(levels[-1]) * (_OVERHEAD + len(levels) // 16))
        for prefix, parts in levels.pop().items():
            part, image = Polynomial(collect(parts)), images[prefix[-1]]
            _pay_for_products(part, image)
            levels[-1].setdefault(prefix[:-1], []).extend(_products(part, image))
    return Polynomial(collect(levels[0][()]))


def evaluate(polynomial: Polynomial, point: Mapping[str, fmpq]) -> fmpq:
    longest = cost(max((point[name].height_bits() for name in polynomial.variables), default=0))
    terms, value = polynomial.terms.items(), point.__getitem__
    spend(sum([(1 + len(m)) * (cost(c.height_bits()) + longest * len(m) // 4) for m, c in terms]))
    return total([prod(map(value, m), start=c) for m, c in terms])


def gradient(polynomial: Polynomial) -> dict[str, Polynomial]:
    terms = polynomial.terms.items()
    spend(sum(len(set(m)) * (cost(c.height_bits()) + len(m) // 16) for m, c in terms))
    return polynomial.gradient()


def _terms(polynomial: Polynomial) -> Iterable[Term]:
    spend(_OVERHEAD + weight(polynomial))
    return polynomial.terms.items()


def _pay_for_products(left: Polynomial, right: Polynomial) -> None:
    spend(
        _OVERHEAD + weight(left) * (len(right.terms) or 1) + weight(right) * (len(left.terms) or 1)
    )


def _products(left: Polynomial, right: Polynomial) -> Iterable[Term]:
    firsts, seconds = left.terms.items(), right.terms.items()
    return (
        (tuple(sorted(m + n)) if m and n else m or n, a * b) for m, a in firsts for n, b in seconds
    )
