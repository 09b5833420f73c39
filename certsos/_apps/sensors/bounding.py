"""Lower bounds for a noisy network, from patches of rising size."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from math import ceil

import numpy as np
from flint import fmpq

from certsos._apps.sensors.flatness import choose_cuts
from certsos._apps.sensors.framework import Framework
from certsos._apps.sensors.identity import Identity, rounded_identity, typed_identity
from certsos._apps.sensors.lifting import relax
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


@dataclass
class NetworkSearch(Search):
    frame: Framework = field(kw_only=True)


def steps(search: NetworkSearch) -> Iterator[Step]:
    frame = search.frame
    links = Links.of(frame, frame.from_user(search.ledger.witnesses[0].centre))
    yield Step(0, partial(_bound, search, links, ceil(len(links) / SETTINGS.sensors_patch)))


def _bound(search: NetworkSearch, links: Links, count: int, budget: Budget) -> None:
    ledger, scale = search.ledger, search.frame.unit**4
    rng = np.random.default_rng(search.options.seed)
    with ledger.attempt(f"stresses in {count} patches" if count > 1 else "stresses"):
        parts = [_identity(patch, rng, budget) for patch in links.patches(count)]
        level = links.constant + scale * sum(part.level for part in parts)
        squares = [s for part in parts for s in part.squares]
        products = (Product(ONE, (0,)), *(Product(scale, (), s) for s in squares))
        ledger.source = Source("sos", estimate=to_float(level))
        ledger.offer_proof(level, (Combine(FALSE, products),))


def _identity(links: Links, rng: np.random.Generator, budget: Budget) -> Identity:
    cuts = choose_cuts(links, SETTINGS.sensors_cuts * len(links.bases), rng, budget)
    found = relax(links, cuts, budget)
    identity = rounded_identity(links, cuts, found)
    return identity if identity.level > 0 else typed_identity(links)
