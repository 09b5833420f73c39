"""The point that moments of overlapping cliques come nearest to describing, near each clique."""

from collections.abc import Mapping, Sequence
from math import prod

import numpy as np

from certsos._model.cliques import Clique, walk
from certsos._model.polynomial import Polynomial, times
from certsos._numeric.floats import Array, to_float
from certsos._points.matching import CliqueMoments


class RankOne:
    """Moments of rank one are those of a point, up to the signs that a symmetry leaves open."""

    def __init__(self, moments: CliqueMoments, cliques: Sequence[Clique]) -> None:
        self.moments = moments
        self._rows: dict[str, Array] = {}
        """For each variable with an open sign, a row of one factor of all the second moments."""
        signed = [tuple(x for x in clique if (x,) not in moments) for clique in cliques]
        width = max(map(len, signed), default=0)
        for place in walk(cliques):
            if set(names := signed[place]) - self._rows.keys():
                self._extend(names, width)

    def _extend(self, names: Clique, width: int) -> None:
        """The clique's own factor, turned to agree with the rows that are known."""
        second = [[self.moments.get(times((x,), (y,)), 0.0) for y in names] for x in names]
        values, vectors = np.linalg.eigh(second)
        factor = np.zeros((len(names), width))
        factor[:, : len(names)] = (vectors * np.sqrt(np.maximum(values, 0)))[:, ::-1]
        if known := [i for i, name in enumerate(names) if name in self._rows]:
            left, _, right = np.linalg.svd(factor[known].T @ [self._rows[names[i]] for i in known])
            factor = factor @ left @ right
        for name, row in zip(names, factor, strict=True):
            self._rows.setdefault(name, row)

    def point(self, names: Sequence[str]) -> dict[str, float]:
        """Means or, where signs are open, the leading eigenvector at the length of the whole.

        That length matters: the moments of a circle of minimizers have rank two, and then any point
        of the circle will do.
        """
        found = {name: self.moments.get((name,), 0.0) for name in names}
        if signed := [name for name in names if name in self._rows]:
            rows = np.array([self._rows[name] for name in signed])
            leading = np.linalg.svd(rows, full_matrices=False)[0][:, 0]
            found.update(zip(signed, (leading * np.linalg.norm(rows)).tolist(), strict=True))
        return found

    def value(self, polynomial: Polynomial, point: Mapping[str, float] | None = None) -> float:
        """At the point, or else at that of its own variables."""
        at = point or self.point(sorted(polynomial.variables))
        return sum(to_float(c) * prod(at[x] for x in m) for m, c in polynomial.terms.items())

    def expected(self, polynomial: Polynomial) -> float:
        return sum(to_float(c) * self.moments.get(m, 0.0) for m, c in polynomial.terms.items())
