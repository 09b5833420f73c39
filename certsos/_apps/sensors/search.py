"""The worker's task: place the sensors, prove bounds, and test what the data determine."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from certsos._apps.sensors.bounding import NetworkSearch
from certsos._apps.sensors.framework import Framework
from certsos._apps.sensors.network import Located, Network
from certsos._apps.sensors.placement import placements
from certsos._apps.sensors.rigidity import undetermined
from certsos._model.budget import Budget
from certsos._model.options import Options
from certsos._model.polynomial import Point
from certsos._model.rational import from_fraction
from certsos._model.settings import SETTINGS
from certsos._proof.steps import Witness
from certsos._results.result import Result
from certsos._search.incumbent import Incumbent
from certsos._search.log import Listener
from certsos._search.state import Search


def locate(
    network: Network,
    options: Options,
    prove: Callable[[Search], None],
    budget: Budget,
    listener: Listener,
) -> Located:
    frame, shown = Framework(network), SETTINGS.least_step / 4

    def tested(point: Point) -> Located:
        rng = np.random.default_rng(options.seed)
        return Located(point, undetermined(frame, frame.from_user(point), rng), Result())

    listener.announce("placing the sensors")
    rng, allowance = np.random.default_rng(options.seed), budget.allow(SETTINGS.sensor_placement)
    for points in placements(frame, rng, allowance):
        if budget.spent > shown:
            listener.publish(tested(frame.to_user(points)))
            shown = 2 * budget.spent
    located = tested(frame.to_user(points))

    def with_result(result: Result) -> Located:
        """A relaxation may find a better point, and the tests must be about the one reported."""
        nonlocal located
        best = [{x: from_fraction(v) for x, v in point.items()} for point in result.points]
        if best and located.point not in best:
            located = tested(best[0])
        return replace(located, result=result)

    relay = replace(listener, publish=lambda result: listener.publish(with_result(result)))
    ledger = Incumbent(network.problem(located.point), options, relay)
    search = NetworkSearch(ledger, budget, frame=frame)
    with search.ledger.attempt("placement"):
        search.ledger.offer_witnesses([Witness(located.point)], [])
    prove(search)
    return with_result(search.ledger.result())
