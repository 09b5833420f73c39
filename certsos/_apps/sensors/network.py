"""A network's exact data, and its least-squares problem."""

from dataclasses import dataclass
from functools import cached_property

from flint import fmpq

from certsos._model.polynomial import Point, Polynomial, natural_order
from certsos._model.problem import Problem, squares_problem
from certsos._results.result import Result


@dataclass(frozen=True)
class Network:
    anchors: dict[str, tuple[fmpq, ...]]
    distances: tuple[tuple[str, str, fmpq], ...]
    """A pair that was measured twice is here twice."""

    @property
    def dimension(self) -> int:
        return len(next(iter(self.anchors.values())))

    @cached_property
    def sensors(self) -> tuple[str, ...]:
        ends = (name for a, b, _ in self.distances for name in (a, b))
        return natural_order(name for name in ends if name not in self.anchors)

    @cached_property
    def coordinates(self) -> dict[str, tuple[str, ...]]:
        """Each sensor's variables. They are numbered, because a sensor's name may be any text."""
        axes = "xyz"[: self.dimension]
        return {name: tuple(f"{x}{k}" for x in axes) for k, name in enumerate(self.sensors, 1)}

    @cached_property
    def places(self) -> dict[str, list[Polynomial]]:
        fixed = {name: list(map(Polynomial.constant, p)) for name, p in self.anchors.items()}
        return fixed | {k: list(map(Polynomial.variable, p)) for k, p in self.coordinates.items()}

    def problem(self, start: Point) -> Problem:
        """Minimize the sum of (|p - q|^2 - d^2)^2, which is (6.1) of Nie and Demmel."""
        places = self.places
        residuals = [squared_distance(places[a], places[b]) - d * d for a, b, d in self.distances]
        return squares_problem(residuals, start)


def squared_distance(first: list[Polynomial], second: list[Polynomial]) -> Polynomial:
    return Polynomial.sum((p - q) ** 2 for p, q in zip(first, second, strict=True))


@dataclass(frozen=True)
class Located:
    """What the worker sends back."""

    point: Point
    undetermined: dict[str, str]
    result: Result
