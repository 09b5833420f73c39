"""The objective as one term for each pair of nodes, and its division into patches."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from flint import fmpq
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from certsos._apps.sensors.framework import Framework
from certsos._apps.sensors.network import squared_distance
from certsos._model.polynomial import Polynomial
from certsos._model.rational import ZERO
from certsos._model.settings import SETTINGS
from certsos._numeric.floats import Array, exact, to_array

_BITS = 50


@dataclass(frozen=True)
class Links:
    """The sum of count * (D - mean)^2, where D is a pair's squared distance in the frame's unit."""

    frame: Framework
    points: Array
    """The best positions that are known, with a row for each node of the frame."""
    ends: Array
    """The lesser node is first, so it is a sensor."""
    counts: Array
    means: tuple[fmpq, ...]

    @staticmethod
    def of(frame: Framework, points: Array) -> Links:
        measured: dict[tuple[int, int], list[fmpq]] = {}
        for a, b, length in frame.links:
            measured.setdefault((min(a, b), max(a, b)), []).append((length / frame.unit) ** 2)
        counts = np.array(list(map(len, measured.values())))
        means = tuple(sum(squares, ZERO) / len(squares) for squares in measured.values())
        return Links(frame, points, np.array(list(measured)), counts, means)

    @property
    def constant(self) -> fmpq:
        """What the objective has beyond all its links, in the user's unit.

        It comes from distances between anchors, and from pairs whose measurements disagree.
        """
        frame, places = self.frame, self.frame.network.places
        between = (
            (squared_distance(places[a], places[b]).coefficient() - length**2) ** 2
            for a, b, length in frame.network.distances
            if a in frame.network.anchors and b in frame.network.anchors
        )
        merged = sum(n * m * m for n, m in zip(self.counts.tolist(), self.means, strict=True))
        spread = sum(length**4 for _, _, length in frame.links) - merged * frame.unit**4
        return sum(between, spread)

    def __len__(self) -> int:
        return len(self.ends)

    @cached_property
    def spans(self) -> Array:
        return self.points[self.ends[:, 0]] - self.points[self.ends[:, 1]]

    @cached_property
    def residuals(self) -> Array:
        return (self.spans**2).sum(axis=1) - to_array(self.means)

    @cached_property
    def noise(self) -> float:
        return float(np.sqrt(np.mean(self.residuals**2)))

    @cached_property
    def weak_ends(self) -> tuple[Array, Array]:
        """Each link's end that has fewer links, and how many."""
        degrees = np.bincount(self.ends.ravel())[self.ends]
        return self.ends[np.arange(len(self)), degrees.argmin(axis=1)], degrees.min(axis=1)

    @property
    def room(self) -> int:
        """How many links may have equations of their own in a relaxation."""
        least, each = SETTINGS.sensors_links
        return min(len(self), max(least, each * self.frame.dimension * len(self.bases)))

    @cached_property
    def bases(self) -> dict[int, int | None]:
        """Each sensor that moves, with the one that it moves relative to if no anchor holds it."""
        count, size = self.frame.count, self.frame.size
        graph = coo_array((self.counts, tuple(self.ends.T)), shape=(size, size))
        labels = connected_components(graph, directed=False)[1].tolist()
        last = {label: node for node, label in enumerate(labels)}
        roots = {node: last[labels[node]] for node in np.unique(self.ends).tolist() if node < count}
        return {k: root if root < count else None for k, root in roots.items() if k != root}

    @cached_property
    def rows(self) -> Array:
        """The places of each link's ends among the sensors that move, or else -1."""
        places = np.full(self.frame.size, -1)
        places[list(self.bases)] = np.arange(len(self.bases))
        return places[self.ends]

    @cached_property
    def exact_points(self) -> dict[int, tuple[fmpq, ...]]:
        """Of the nodes that have links, in the frame's unit, but from the user's origin."""
        frame = self.frame
        anchors = list(frame.network.anchors.values())
        return {
            node: tuple(x / frame.unit for x in anchors[node - frame.count])
            if node >= frame.count
            else tuple(
                o / frame.unit + exact(np.rint(x * 2.0**_BITS), -_BITS)
                for o, x in zip(frame.origin, self.points[node], strict=True)
            )
            for node in np.unique(self.ends).tolist()
        }

    def exact_square(self, a: int, b: int) -> fmpq:
        ends = zip(self.exact_points[a], self.exact_points[b], strict=True)
        return sum(((x - y) ** 2 for x, y in ends), ZERO)

    @cached_property
    def exact_residuals(self) -> list[fmpq]:
        links = zip(self.ends.tolist(), self.means, strict=True)
        return [self.exact_square(a, b) - mean for (a, b), mean in links]

    @cached_property
    def variables(self) -> list[list[Polynomial]]:
        """Each node's coordinates, as the user's problem has them."""
        network = self.frame.network
        return [network.places[name] for name in (*network.sensors, *network.anchors)]

    @cached_property
    def changes(self) -> list[Polynomial]:
        """Each D less its value at the best positions."""
        scale, places = self.frame.unit**-2, self.variables
        return [
            squared_distance(places[a], places[b]) * scale - self.exact_square(a, b)
            for a, b in self.ends.tolist()
        ]

    def moves(self, axis: int) -> list[Polynomial]:
        """Of the sensors that move, from the best positions."""

        def move(node: int) -> Polynomial:
            return self.variables[node][axis] * self.frame.unit**-1 - self.exact_points[node][axis]

        return [move(k) if base is None else move(k) - move(base) for k, base in self.bases.items()]

    def part(self, chosen: Array) -> Links:
        means = tuple(self.means[k] for k in chosen.tolist())
        return replace(self, ends=self.ends[chosen], counts=self.counts[chosen], means=means)

    def patches(self, count: int) -> Iterator[Links]:
        """So many parts of equal size, by cuts across the direction in which they spread most."""
        if count == 1:
            yield self
            return
        middles = self.points[self.ends].mean(axis=1)
        middles -= middles.mean(axis=0)
        order = np.argsort(middles @ np.linalg.eigh(middles.T @ middles)[1][:, -1], kind="stable")
        half = count // 2
        cut = len(self) * half // count
        yield from self.part(order[:cut]).patches(half)
        yield from self.part(order[cut:]).patches(count - half)
