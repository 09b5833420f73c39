"""Inequalities in squared distances that hold only because the points lie in d dimensions.

Take d + 2 nodes with all their distances measured, the rows of X, and a symmetric Q whose rows add
up to 0. Then M = X'QX is d by d, so d tr(M^2) - tr(M)^2 is a sum of squares. It is also a quadratic
form in the squared distances. Where M is a multiple of the identity it is zero, and it turns
negative as soon as the nodes bend into a further dimension.
"""

from dataclasses import dataclass

import numpy as np

from certsos._apps.sensors.links import Links
from certsos._model.budget import Budget
from certsos._model.settings import SETTINGS
from certsos._numeric.floats import Array

_BITS = 24
_BENDS = 2.0 ** np.arange(-4, 3)
_THINNEST = 1e-8


@dataclass(frozen=True)
class Cuts:
    """Each array has a row for each inequality. Pairs of nodes are in the order of `pairs`."""

    nodes: Array
    links: Array
    """The link of each pair, or -1 between anchors."""
    matrices: Array
    """Each Q, in integers."""


def pairs(dimension: int) -> tuple[Array, ...]:
    return np.triu_indices(dimension + 2, 1)


def forms(matrices: Array) -> Array:
    """Twice the quadratic form of each Q. Integers give integers."""
    dimension = matrices.shape[1] - 2
    a, b = pairs(dimension)
    first, second, own = matrices[:, a], matrices[:, b], matrices[:, a, b]
    crossed = first[:, :, a] * second[:, :, b] + first[:, :, b] * second[:, :, a]
    return dimension * crossed - 2 * own[:, :, None] * own[:, None, :]


def loads(quadratic: Array, links: Array) -> Array:
    """The least diagonal that dominates each form, on the pairs that are links."""
    varies = links >= 0
    diagonal = np.einsum("cii->ci", quadratic)
    sums = np.einsum("cij,cj->ci", np.abs(quadratic), varies.astype(float))
    return (sums - np.abs(diagonal) + diagonal) * varies


def choose_cuts(links: Links, rng: np.random.Generator, budget: Budget) -> Cuts:
    """Those that together resist every way of bending the network."""
    nodes, members = _cliques(links, rng)
    budget.spend(60 * links.room + 3 * members.size * members.shape[1])
    places = links.points[nodes]
    axes, widths, _ = np.linalg.svd(places - places.mean(axis=1, keepdims=True))
    is_solid = widths[:, -1] ** 2 > _THINNEST * np.maximum(widths[:, 0] ** 2, _THINNEST)
    nodes, members, axes, widths = (a[is_solid] for a in (nodes, members, axes, widths))
    matrices, bends, costs = _strongest(axes, widths, members)
    chosen = _spread(links, nodes, members, bends, costs)
    budget.spend(len(chosen) * (60 + 0.02 * members.size))
    return Cuts(nodes[chosen], members[chosen], _whole(matrices[chosen]))


def _cliques(links: Links, rng: np.random.Generator) -> tuple[Array, Array]:
    """A random sample, with the links of their pairs. Anchors are all neighbours."""
    frame = links.frame
    used, ends = np.unique(links.ends, return_inverse=True)
    a, b = ends.reshape(-1, 2).T
    numbers = np.full((len(used), len(used)), -1)
    numbers[a, b] = numbers[b, a] = np.arange(len(links))
    is_anchor = used >= frame.count
    adjacent = (numbers >= 0) | (np.outer(is_anchor, is_anchor) & ~np.eye(len(used), dtype=bool))
    odds = 1 / links.weak_ends[1]
    drawn = rng.choice(len(links), SETTINGS.sensors_cliques * links.room, p=odds / odds.sum())
    found = np.column_stack([a, b])[drawn]
    for _ in range(frame.dimension):
        common = np.logical_and.reduce(adjacent[found], axis=1)
        picks = (common * (1 + rng.random(common.shape, dtype=np.float32))).argmax(axis=1)
        found = np.column_stack([found, picks])[common.any(axis=1)]
    found = np.unique(np.sort(found, axis=1), axis=0)
    first, second = pairs(frame.dimension)
    return used[found], numbers[found[:, first], found[:, second]]


def _strongest(axes: Array, widths: Array, members: Array) -> tuple[Array, Array, Array]:
    """Each clique's best Q, its affine dependence v, and its loads for a unit of |X'v|^2."""
    dimension = widths.shape[1]
    dual = axes[:, :, :dimension] / widths[:, None, :]
    flat = dual @ dual.mT
    bend = np.eye(dimension + 2) - 1 / (dimension + 2)
    bend = bend - axes[:, :, :dimension] @ axes[:, :, :dimension].mT
    best, costs = flat.copy(), np.full(members.shape, np.inf)
    for share in _BENDS:
        weight = share / widths[:, -1] ** 2
        matrices = flat + weight[:, None, None] * bend
        trial = loads(forms(matrices), members) / (4 * dimension * weight[:, None])
        better = trial.sum(axis=1) < costs.sum(axis=1)
        best[better], costs[better] = matrices[better], trial[better]
    return best, np.linalg.eigh(bend)[1][:, :, -1], costs


def _spread(links: Links, nodes: Array, members: Array, bends: Array, costs: Array) -> list[int]:
    """Greedily, the cut that stiffens most what is still soft, on links that are not yet loaded."""
    used, places = np.unique(nodes, return_inverse=True)
    places, costs = places.reshape(nodes.shape), np.abs(costs) / links.counts[members]
    strengths = 1 / costs.sum(axis=1)
    shares = costs * strengths[:, None]
    # A stress of the size of the residuals is what the cuts have to outweigh.
    softness = np.diag((used < links.frame.count) / links.noise)
    gains = (bends**2 * softness.diagonal()[places]).sum(axis=1)
    chosen: list[int] = []
    # The last place stands for the pairs of anchors.
    carried, is_taken = np.ones(len(links) + 1), np.arange(len(links) + 1) == len(links)
    for _ in range(min(SETTINGS.sensors_cuts * len(links.bases), len(nodes))):
        scores = gains * strengths / (shares * carried[members]).sum(axis=1)
        if links.room < len(links):
            fresh = (~is_taken[members]).sum(axis=1)
            scores = np.where(
                fresh + is_taken[:-1].sum() > links.room, -np.inf, scores / (1 + fresh)
            )
        scores[chosen] = -np.inf
        if scores[k := int(scores.argmax())] == -np.inf:
            break
        chosen.append(k)
        is_taken[members[k]] = True
        response = softness[:, places[k]] @ bends[k]
        response /= np.sqrt(1 / strengths[k] + response[places[k]] @ bends[k])
        softness -= np.outer(response, response)
        gains -= np.einsum("ci,ci->c", bends, response[places]) ** 2
        carried[members[k]] += shares[k]
    return chosen


def _whole(matrices: Array) -> Array:
    """Multiples that are rounded, with rows that still add up to 0."""
    scaled = matrices / np.abs(matrices).max(axis=(1, 2), keepdims=True)
    upper = np.triu(np.rint(scaled * 2**_BITS), 1).astype(np.int64)
    whole = upper + upper.mT
    return whole - whole.sum(axis=2)[:, :, None] * np.eye(whole.shape[1], dtype=np.int64)
