"""A point, with the number of its images under the problem's symmetry."""

from dataclasses import dataclass
from fractions import Fraction

from certsos._results.point import Point


@dataclass(frozen=True)
class Orbit:
    """The points that the result's `symmetry` makes of one. All are feasible, and equally good."""

    point: Point[Fraction]
    """One member. It is among the result's `points`."""
    size: int
    """How many members there are."""
    exact: bool
    """Whether `size` is exactly that of `point`. Otherwise there are at least so many: coordinates
    that differ only within a verified box or by rounding count as equal, and a count can stop."""

    @property
    def _size_text(self) -> str:
        return "at least " * (not self.exact) + f"{self.size:,}"
