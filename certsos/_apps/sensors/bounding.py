"""Lower bounds for a noisy network, as the sum of its patches' bounds."""

from contextlib import suppress
from dataclasses import dataclass, field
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
from certsos._search.state import Search

# Loose enough to save iterations on patches, and tight enough for a whole network to close its gap.
_PATCH_TOLERANCE, _WHOLE_TOLERANCE = 1e-5, 1e-8
# In the frame's unit, smaller residuals are lost in the rounding of the positions.
_LEAST_NOISE = 1e-13


@dataclass
class NetworkSearch(Search):
    frame: Framework = field(kw_only=True)


def bound(search: NetworkSearch, budget: Budget) -> None:
    ledger, frame = search.ledger, search.frame
    links = Links.of(frame, frame.from_user(ledger.witnesses[0].centre))
    patches, scale = _patches(links), frame.unit**4
    rng = np.random.default_rng(search.options.seed)
    is_whole = len(patches) == 1
    with ledger.attempt("stresses" if is_whole else f"stresses in {len(patches)} patches"):
        tolerance = _WHOLE_TOLERANCE if is_whole else _PATCH_TOLERANCE
        parts = [_identity(patch, tolerance, rng, budget) for patch in patches]
        level = links.constant + scale * sum(part.level for part in parts)
        if ledger.floor is None or level > ledger.floor:
            squares = (Product(scale, (), s) for part in parts for s in part.squares)
            ledger.source = Source("sos", estimate=to_float(level))
            ledger.offer_proof(level, (Combine(FALSE, (Product(ONE, (0,)), *squares)),))


def _patches(links: Links) -> list[Links]:
    """The fewest that are affordable or, if none are, that cost little more than the cheapest."""
    most = ceil(len(links) / SETTINGS.sensors_patch)
    divisions = [
        list(links.patches(n)) for n in sorted({ceil(most ** (k / 16)) for k in range(17)})
    ]
    works = [sum(map(estimated_work, patches)) for patches in divisions]
    limit = max(SETTINGS.sensors_relaxing, SETTINGS.sensors_surcharge * min(works))
    return next(patches for patches, work in zip(divisions, works, strict=True) if work <= limit)


def _identity(links: Links, tolerance: float, rng: np.random.Generator, budget: Budget) -> Identity:
    """A patch that proves nothing positive still has its own squares."""
    if links.noise > _LEAST_NOISE:
        with suppress(OutOfReach):
            cuts = choose_cuts(links, rng, budget)
            identity = rounded_identity(links, cuts, relax(links, cuts, tolerance, budget), budget)
            if identity.level > 0:
                return identity
    return typed_identity(links)
