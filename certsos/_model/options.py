"""The choices that a user can make about a search."""

from dataclasses import dataclass, field, replace

from flint import fmpq

from certsos._model.polynomial import Point, Polynomial
from certsos._model.settings import SETTINGS

SPARSITIES = ("auto", "none", "newton", "summands", "summands-newton", "chordal", "term")
SOLVERS = ("auto", "native", "clarabel", "multiprecision")

_ABS_GAP = fmpq(1, 10**12)
_ABS_GAP_PER_SIZE = fmpq(1, 10**9)


@dataclass(frozen=True)
class Options:
    """`_api/options.py` checks them. For a GCD, `method` is the formulation."""

    time_limit: float = 60.0
    gap: fmpq = field(default_factory=lambda: fmpq(1, 10**9))
    abs_gap: fmpq | None = None
    """None until `for_size` has fitted the default to the problem."""
    method: str = "auto"
    order: int | None = None
    sparsity: str = "auto"
    symmetry: str | tuple[tuple[tuple[str, ...], ...], ...] = "auto"
    """The word auto or none, or the cycles of each generator."""
    solver: str = "auto"
    seed: int = 0
    candidate: Point | None = None
    radical: bool = False
    generators: tuple[Polynomial, ...] = ()
    exact: bool = False
    suspended: tuple[str, ...] = ()
    """Not the user's to set: attempts in which a solver has brought a worker down."""

    @property
    def wants_digits(self) -> bool:
        """Whoever widens the gap would not wait for an exact optimum."""
        return self.gap < fmpq(*SETTINGS.wide_gap.as_integer_ratio())

    def for_size(self, size: fmpq) -> "Options":
        """With a default absolute gap that is small beside an objective of this size."""
        if self.abs_gap is not None:
            return self
        return replace(self, abs_gap=min(_ABS_GAP, size * _ABS_GAP_PER_SIZE))

    def tolerance(self, *values: fmpq) -> fmpq:
        """The gap that is allowed between bounds of this size."""
        return max(self.gap * max(map(abs, values)), self.abs_gap or fmpq(0))
