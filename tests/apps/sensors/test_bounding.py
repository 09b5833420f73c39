import math
import runpy
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest

from certsos._apps.sensors import bounding, identity, links
from certsos._apps.sensors.flatness import forms, pairs
from certsos._apps.sensors.framework import Framework
from certsos._apps.sensors.reading import read_network
from certsos._methods import schedule
from certsos._model.budget import Budget
from certsos._model.errors import OutOfReach
from certsos._model.options import Options
from certsos._model.settings import SETTINGS
from certsos._proof.steps import Witness
from certsos._search import scheduler
from certsos._search.incumbent import Incumbent

EXAMPLE = Path(__file__).parents[3] / "examples" / "sensor_network.py"
random_network = runpy.run_path(str(EXAMPLE))["random_network"]


@pytest.fixture
def bounded(checked):
    """The result of the rows that every network gets, from the best fit near the true positions."""

    def run(distances, anchors, truth):
        network = read_network(distances, anchors)
        frame = Framework(network)
        start = np.array([truth[name] for name in network.sensors]) - list(map(float, frame.origin))
        points = np.vstack([start / float(frame.unit), frame.anchors])
        point = frame.to_user(frame.polished(points, Budget(), 1e-12))
        ledger = Incumbent(network.problem(point), Options())
        ledger.offer_witnesses([Witness(point)], [])
        scheduler.run(schedule.NETWORK[:2], bounding.NetworkSearch(ledger, Budget(), frame=frame))
        return checked(ledger.result())

    return run


def gap(result):
    return float(1 - result.lower / result.upper)


def measured(places, ends, noise=0.01):
    rng = np.random.default_rng(0)
    return [(a, b, math.dist(places[a], places[b]) * rng.normal(1, noise)) for a, b in ends]


@pytest.mark.parametrize("dimension", [2, 3])
def test_a_cut_is_a_form_in_the_squared_distances(dimension):
    rng, size = np.random.default_rng(0), dimension + 2
    roots = rng.integers(-3, 4, (size, size - 1)) @ np.diff(np.eye(size, dtype=int), axis=0)
    matrix, points = roots.T @ roots, rng.integers(-5, 6, (size, dimension))
    a, b = pairs(dimension)
    squares, m = ((points[a] - points[b]) ** 2).sum(axis=1), points.T @ matrix @ points
    expected = 2 * (dimension * (m * m).sum() - m.trace() ** 2)
    assert squares @ forms(matrix[None])[0] @ squares == expected > 0


def test_a_hundred_sensors(bounded):
    assert gap(bounded(*random_network(100, 0.2, 0.01))) < 0.1


def test_space(bounded):
    assert gap(bounded(*random_network(15, 0.9, 0.01, dimension=3))) < 0.1


def test_little_noise_closes_the_gap(bounded):
    assert bounded(*random_network(20, 0.7, 1e-4)).status == "optimal"


@pytest.mark.parametrize(("unit", "origin"), [(1e-7, 0), (1e15, 0), (1000, 5_400_000.1)])
def test_units_and_origins_do_not_matter(bounded, unit, origin):
    distances, *places = random_network(20, 0.6, 0.01)
    moved = ({k: tuple(origin + unit * x for x in p) for k, p in each.items()} for each in places)
    assert gap(bounded([(a, b, unit * d) for a, b, d in distances], *moved)) < 0.05


def test_parts_with_one_anchor_or_none(bounded):
    _, anchors, truth = random_network(16)
    names = list(truth)
    ends = [*combinations(names[:8], 2), *combinations([*names[8:], "a1"], 2)]
    assert gap(bounded(measured(truth | anchors, ends), anchors, truth)) < 0.02


def test_repeated_distances_and_those_between_anchors(bounded):
    distances, anchors, truth = random_network(20, 0.6, 0.01)
    again = measured(truth | anchors, [("a1", "a2"), *((b, a) for a, b, _ in distances[::2])])
    assert gap(bounded(distances + again, anchors, truth)) < 0.06


def test_an_outlier(bounded):
    ((a, b, length), *distances), anchors, truth = random_network(20, 0.6)
    assert gap(bounded([(a, b, 2 * length), *distances], anchors, truth)) < 0.2


def test_a_chain_that_cannot_reach(bounded):
    truth = {f"s{k}": (1.2 * k, 0) for k in range(1, 10)}
    distances = [(f"s{k}", f"s{k + 1}", 1) for k in range(10)]
    result = bounded(distances, {"s0": (0, 0), "s10": (12, 0)}, truth)
    assert float(result.lower) == pytest.approx(10 * 0.44**2)


def test_exact_data_keep_the_bound_zero(bounded):
    result = bounded(*random_network(20, 0.6))
    assert (result.status, result.lower) == ("optimal", 0)


def test_pooled_links_lose_little(bounded, monkeypatch):
    monkeypatch.setattr(links, "SETTINGS", SETTINGS._replace(sensors_links=(0, 3)))
    _, anchors, truth = random_network(25)
    distances = measured(truth | anchors, combinations(truth | anchors, 2))
    assert gap(bounded(distances, anchors, truth)) < 0.02


def test_patches_add_up_and_one_may_fail(bounded, monkeypatch):
    small = SETTINGS._replace(sensors_relaxing=0, sensors_surcharge=1, sensors_patch=80)
    monkeypatch.setattr(bounding, "SETTINGS", small)
    network = random_network(40, 0.4, 0.01)
    every = bounded(*network)
    assert "patches" in every.attempts[-1].name and gap(every) < 0.6
    failures = [OutOfReach("the stress matrix is not definite")]

    def failing_once(*arguments):
        if failures:
            raise failures.pop()
        return identity.rounded_identity(*arguments)

    monkeypatch.setattr(bounding, "rounded_identity", failing_once)
    assert 0 < bounded(*network).lower < every.lower
