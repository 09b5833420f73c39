"""How the checker says no, and the limits that keep a small file from asking for endless work."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, fields, is_dataclass, replace
from math import isqrt

from flint import fmpq, fmpz

from certsos._model.errors import CertsosError
from certsos._model.polynomial import Polynomial
from certsos._model.problem import Problem
from certsos._proof.steps import Lines

MAX_DEGREE = 10_000
MAX_NESTING = 150
MAX_NAME = 10_000
MAX_BITS = 2**20

# A unit of work is about one operation on a term with a short coefficient.
BASE_WORK = 1_000_000
WORK_PER_ITEM = 200
MAX_EXPANSION = 100_000_000
SHORT_BITS = 1024
"""An operation on shorter numbers costs one unit."""


class Rejected(CertsosError):
    """The certificate does not prove what it says. That does not make its claim false."""


def require(condition: bool, reason: str) -> None:
    if not condition:
        raise Rejected(reason)


@dataclass
class _Allowance:
    left: int
    uncounted: Iterator[int]
    """The items of the data under check, which are counted only as far as they are needed."""


_allowance: ContextVar[_Allowance | None] = ContextVar("allowance", default=None)


@contextmanager
def metered(*data: object, shares: int = 1) -> Iterator[None]:
    """Allow work in proportion to the data. Inside another such block, share its allowance.

    With `shares`, the data is one of so many parts that must also pass on a single allowance.
    """
    token = _allowance.set(_allowance.get() or _Allowance(BASE_WORK // shares, _items(data)))
    try:
        yield
    finally:
        _allowance.reset(token)


def spend(work: int) -> None:
    """Pay for work before doing it, so that a refusal comes at once."""
    if work > MAX_EXPANSION:
        raise Rejected("one expansion passes the limit on work")
    if (allowance := _allowance.get()) is not None:
        allowance.left -= work
        while allowance.left < 0:
            items = next(allowance.uncounted, 0)
            require(items > 0, "it passes the limit on work for a certificate this size")
            allowance.left += WORK_PER_ITEM * items


def cost(bits: int) -> int:
    """The work in one operation on rationals of this length."""
    if bits < SHORT_BITS:
        return 1
    require(bits <= MAX_BITS, f"a number passes the limit of {MAX_BITS:,} bits")
    return 1 + (bits // 256) * isqrt(bits // 256) // 6


def _items(data: tuple[object, ...]) -> Iterator[int]:
    """Adds up to how many numbers, names and lists the data holds. A long number is several."""
    pending = list(data)
    while pending:
        item, count = pending.pop(), 1
        if isinstance(item, fmpz | fmpq):
            count += item.height_bits() // 256
        elif isinstance(item, Polynomial):
            count += sum(1 + len(m) + c.height_bits() // 256 for m, c in item.terms.items())
        elif isinstance(item, Lines):
            count += sum(1 + len(line) // 8 for line in item)
        elif isinstance(item, tuple):
            pending += item
        elif isinstance(item, dict):
            pending += item.values()
        elif is_dataclass(item):
            if isinstance(item, Problem) and (formed := item.minor_count):
                # They are not in the file, and may be far longer than it.
                item = replace(item, constraints=item.constraints[formed:])
            pending += (getattr(item, field.name) for field in fields(item) if field.compare)
        yield count
