"""Starts that differ from a local minimum in one coordinate.

Among many variables, a rival minimum often differs from a known one in only a few, and no random
start gets all the others right.
"""

import numpy as np

from certsos._model.budget import Budget
from certsos._numeric.floats import Array
from certsos._points.landscape import Landscape

_MOST_JUMPS = 2
_GRID = np.linspace(-5, 5, 81)


def jumps(landscape: Landscape, point: Array, budget: Budget) -> Array:
    """The point with one coordinate moved to another valley along its axis, lowest first."""
    budget.spend(10 * landscape.work + len(point))
    reach = np.maximum(np.abs(point), np.abs(point).mean())[:, None]
    places = point[:, None] + reach * _GRID
    heights = np.zeros_like(places)
    for coefficients in landscape.height.along_axes(point)[:0:-1]:
        heights = (heights + coefficients[:, None]) * places
    middle = len(_GRID) // 2
    rises = heights - heights[:, [middle]]
    is_valley = (rises < np.roll(rises, 1, axis=1)) & (rises < np.roll(rises, -1, axis=1))
    is_valley[:, [0, middle, -1]] = False
    axes, steps = np.nonzero(is_valley)
    best = np.argsort(rises[axes, steps], kind="stable")[:_MOST_JUMPS]
    starts = np.tile(point, (len(best), 1))
    starts[np.arange(len(best)), axes[best]] = places[axes[best], steps[best]]
    return starts
