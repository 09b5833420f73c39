"""The semidefinite relaxation in which a network may bend into further dimensions.

Let u be the sensors' moves from the best positions, and c a link's change of squared distance. One
block holds the Gram matrix of the axes and of u, in which c is linear. Small blocks hold t >= c^2.
The objective, and each cut once its form is bounded by its loads, are linear in c and t.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from certsos._apps.sensors.flatness import Cuts, forms, loads, pairs
from certsos._apps.sensors.links import Links
from certsos._model.budget import Budget
from certsos._model.errors import OutOfReach
from certsos._model.machine import require_solvers
from certsos._model.settings import SETTINGS
from certsos._numeric.floats import Array
from certsos._sdp.native import NativeSolver
from certsos._sdp.program import Cone, SemidefiniteProgram

# So many pools share a small block, since each block needs an equation for its constant.
_GROUP = 6
# Loads are overstated, so that the solver's error leaves every link a part of its square.
_RESERVE = 1.001
# A cut is idle if its multiplier is below this many times the tolerance.
_IDLE = 300
# What a solve usually takes, with an allowance for the small blocks.
_ITERATIONS = 30


@dataclass(frozen=True)
class Multipliers:
    stresses: Array
    """Of each link's squared distance."""
    cuts: Array
    """Of each cut's form."""


def estimated_work(links: Links) -> float:
    """Of `relax`, before the cuts are known."""
    sensors = len(links.bases)
    pools = min(len(links), links.room + sensors)
    rows = pools * (1 + 1 / _GROUP) + SETTINGS.sensors_cuts * sensors
    return _ITERATIONS * (sensors**2 * (1 + 5e-3 * pools) + rows**2 * (0.01 + 5e-6 * rows))


def relax(links: Links, cuts: Cuts, tolerance: float, budget: Budget) -> Multipliers:
    """The solver's dual solution, which proves nothing until it is rounded."""
    require_solvers()
    pools, shares = _pools(links, cuts)
    program, norms = _program(links, cuts, pools, shares)
    dual = NativeSolver(tolerance=tolerance).solve(program, budget).dual
    if not np.isfinite(dual).all():
        raise OutOfReach("the solver returned NaN")
    size = pools.max() + 1
    stresses, weights = dual[pools] * shares, dual[size : size + len(norms)]
    # About half of the cuts are idle, and each would cost the checker as much as a useful one.
    weights = np.where(weights > _IDLE * tolerance, weights, 0)
    return Multipliers(-links.noise * stresses, links.noise * weights / norms)


def _pools(links: Links, cuts: Cuts) -> tuple[Array, Array]:
    """Each link's equation, and its coefficient there.

    Links that no cut needs, and for which there is no room, share an equation at their weaker end.
    Their stresses then keep the proportions of their residuals, as they do if the bound is exact.
    """
    ends, degrees = links.weak_ends
    each = np.arange(len(links))
    is_alone = links.residuals == 0
    is_alone[np.argsort(degrees * ~np.isin(each, cuts.links), kind="stable")[: links.room]] = True
    pools = np.unique(np.where(is_alone, each, len(links) + ends), return_inverse=True)[1]
    shares = np.where(is_alone, 1, links.counts * links.residuals)
    return pools, shares / np.sqrt(np.bincount(pools, shares**2))[pools]


def _program(
    links: Links, cuts: Cuts, pools: Array, shares: Array
) -> tuple[SemidefiniteProgram, Array]:
    """With the divisor of each cut. Here c is in units of the noise, and so is u'u.

    The equations are for the pools, the cuts, the constants and the objective, in that order.
    """
    d, size, count = links.frame.dimension, pools.max() + 1, len(cuts.nodes)
    noise, groups = links.noise, np.bincount(np.arange(size) // _GROUP)
    cone = Cone([d + len(links.bases), *(groups + 1).tolist(), *[1] * count])
    entries: list[list[Array]] = []

    def add(*parts: Array | float) -> None:
        """Equations, blocks, rows, columns and values. A negative row or column is left out."""
        row, block, i, j, value = (part.ravel() for part in np.broadcast_arrays(*parts))
        row, block, i, j, value = (p[(i >= 0) & (j >= 0)] for p in (row, block, i, j, value))
        for a, b in ((i, j), (j, i)):
            entries.append([value / 2, row, cone.starts[block] + a * cone.sizes[block] + b])

    each = np.arange(size)
    block, place = 1 + each // _GROUP, 1 + each % _GROUP
    first, second = np.where(links.rows < 0, -1, d + links.rows).T
    pulls = 2 * shares[:, None] * links.spans / noise**0.5
    for end, other, sign in ((first, second, 1), (second, first, -1)):
        add(pools, 0, end, end, shares)
        add(pools, 0, end, other, -shares)
        add(pools[:, None], 0, end[:, None], np.arange(d), sign * pulls)
    add(each, block, 0, place, -1.0)

    values, slopes, curvatures = _expanded(links, cuts)
    norms = np.linalg.norm(slopes, axis=1) + noise * np.abs(curvatures).sum(axis=1)
    rows, members = size + np.arange(count), pools[cuts.links]
    places = np.where(cuts.links < 0, -1, place[members])
    add(rows[:, None], block[members], 0, places, slopes / norms[:, None])
    add(rows[:, None], block[members], places, places, noise * curvatures / norms[:, None])
    add(rows, 1 + len(groups) + np.arange(count), 0, 0, -1.0)

    i, j = np.triu_indices(d)
    add(size + count + np.arange(len(i)), 0, i, j, 1.0)
    add(size + count + len(i) + np.arange(len(groups)), 1 + np.arange(len(groups)), 0, 0, 1.0)
    rhs = np.concatenate([np.zeros(size), -values / norms / noise, i == j, groups > 0, [0]])

    last = len(rhs) - 1
    counts = 1 / np.bincount(pools, shares**2 / links.counts)
    add(last, block, 0, place, 2 * counts * np.bincount(pools, shares * links.residuals) / noise)
    add(last, block, place, place, counts)
    data, equations, columns = map(np.concatenate, zip(*entries, strict=True))
    matrix = sparse.csc_array((data, (equations, columns)), shape=(len(rhs), cone.length))
    objective = sparse.csc_array(([-1.0], ([last], [0])), shape=(len(rhs), 1))
    return SemidefiniteProgram(cone, matrix, objective, rhs, np.ones(1)), norms


def _expanded(links: Links, cuts: Cuts) -> tuple[Array, Array, Array]:
    """Each cut's value at the best positions, its slopes in c, and its loads."""
    a, b = pairs(links.frame.dimension)
    places, quadratic = links.points[cuts.nodes], forms(cuts.matrices.astype(float))
    squares = ((places[:, a] - places[:, b]) ** 2).sum(axis=2)
    halves = np.einsum("cij,cj->ci", quadratic, squares)
    curvatures = loads(quadratic, cuts.links)
    curvatures += (_RESERVE - 1) * np.abs(curvatures)
    return (halves * squares).sum(axis=1), 2 * halves * (cuts.links >= 0), curvatures
