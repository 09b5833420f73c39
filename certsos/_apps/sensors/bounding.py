"""Lower bounds for a noisy network, as the sum of its patches' bounds."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from math import ceil

import numpy as np

from certsos._apps.sensors.flatness import choose_cuts
from certsos._apps.sensors.framework import Framework
from certsos._apps.sensors.identity import Identity, rounded_identity, typed_identity
from certsos._apps.sensors.lifting import estimated_work, relax
from certsos._apps.sensors.links import Links
from certsos._model.budget import Budget
from certsos._model.errors import OutOfReach
from certsos._model.rational import ONE
from certsos._model.settings import SETTINGS
from certsos._numeric.floats import to_float
from certsos._proof.rules import FALSE
from certsos._proof.steps import Combine, Product
from certsos._search.ledger import Source
from certsos._search.scheduler import Step
from certsos._search.state import Search

# Loose enough to save iterations on patches, and tight enough for a whole network to close its gap.
_PATCH_TOLERANCE, _WHOLE_TOLERANCE = 1e-5, 1e-8
# In the frame's unit, smaller residuals are lost in the rounding of the positions.
_LEAST_NOISE = 1e-13


@dataclass
class NetworkSearch(Search):
    frame: Framework = field(kw_only=True)

    def __post_init__(self) -> None:
        """Local search is slow to prepare, and only small networks use it."""
        if len(self.problem.variables) <= SETTINGS.sensors_sparse:
            super().__post_init__()


def steps(search: NetworkSearch) -> Iterator[Step]:
    """The largest patches that are affordable. A rough bound comes first if they take long."""
    frame = search.frame
    links = Links.of(frame, frame.from_user(search.ledger.witnesses[0].centre))
    most = ceil(len(links) / SETTINGS.sensors_patch)
    for count in range(1, most + 1):
        patches = list(links.patches(count))
        if (work := sum(map(estimated_work, patches))) <= SETTINGS.sensors_relaxing:
            break
    if len(links) > SETTINGS.sensors_rough:
        yield Step(0, partial(_bound, search, links, list(links.patches(most)), 0))
    yield Step(work, partial(_bound, search, links, patches, SETTINGS.sensors_cuts))


def _bound(search: Search, links: Links, patches: list[Links], cuts: int, budget: Budget) -> None:
    """With up to so many cuts for each sensor."""
    ledger, scale, is_whole = search.ledger, links.frame.unit**4, len(patches) == 1
    rng = np.random.default_rng(search.options.seed)
    tolerance = _WHOLE_TOLERANCE if is_whole else _PATCH_TOLERANCE
    name = "stresses and cuts" if cuts else "stresses"
    with ledger.attempt(name if is_whole else f"{name} in {len(patches)} patches"):
        parts = [_identity(patch, cuts, tolerance, rng, budget) for patch in patches]
        level = links.constant + scale * sum(part.level for part in parts)
        if ledger.floor is None or level > ledger.floor:
            squares = (Product(scale, (), s) for part in parts for s in part.squares)
            ledger.source = Source("sos", estimate=to_float(level))
            ledger.offer_proof(level, (Combine(FALSE, (Product(ONE, (0,)), *squares)),))


def _identity(
    links: Links, each: int, tolerance: float, rng: np.random.Generator, budget: Budget
) -> Identity:
    """A patch that proves nothing positive still has its own squares."""
    if links.noise > _LEAST_NOISE:
        with suppress(OutOfReach):
            cuts = choose_cuts(links, each * len(links.bases), rng, budget)
            identity = rounded_identity(links, cuts, relax(links, cuts, tolerance, budget), budget)
            if identity.level > 0:
                return identity
    return typed_identity(links)
