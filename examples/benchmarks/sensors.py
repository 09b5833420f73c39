"""Bounds for noisy sensor networks, from `certsos.locate` with its defaults.

    python examples/benchmarks/sensors.py

Each row has three seeds. The gap is (upper - lower) / upper.
"""

import math
import runpy
import time
from functools import partial
from itertools import combinations, product
from pathlib import Path
from statistics import median

import numpy as np
from timing import print_table

import certsos

random_network = runpy.run_path(str(Path(__file__).parents[1] / "sensor_network.py"))[
    "random_network"
]
SEEDS = range(3)


def measured(places: dict, pairs: list, seed: int) -> list:
    rng = np.random.default_rng(seed)
    return [(a, b, math.dist(places[a], places[b]) * rng.normal(1, 0.01)) for a, b in pairs]


def all_pairs(seed: int) -> tuple:
    _, anchors, truth = random_network(100, seed=seed)
    return measured(truth | anchors, list(combinations(truth | anchors, 2)), seed), anchors


def triangles(seed: int) -> tuple:
    """No four nodes have all their distances, so there are no cuts."""
    places = {f"{i},{j}": (i + j / 2, j * 0.75**0.5) for i, j in product(range(10), repeat=2)}
    pairs = [(a, b) for a, b in combinations(places, 2) if math.dist(places[a], places[b]) < 1.1]
    return measured(places, pairs, seed), {k: places[k] for k in ("0,0", "0,9", "9,0", "9,9")}


def outliers(seed: int) -> tuple:
    distances, anchors, _ = random_network(100, 0.3, 0.01, seed=seed)
    return [(a, b, d if k % 100 else 2 * d) for k, (a, b, d) in enumerate(distances)], anchors


NETWORKS = {
    "40, radius 0.3": partial(random_network, 40, 0.3, 0.01),
    "100, radius 0.3": partial(random_network, 100, 0.3, 0.01),
    "100, radius 0.2": partial(random_network, 100, 0.2, 0.01),
    "100, all pairs": all_pairs,
    "100, radius 0.3, 0.1% noise": partial(random_network, 100, 0.3, 0.001),
    "100, radius 0.3, 5% noise": partial(random_network, 100, 0.3, 0.05),
    "100, radius 0.3, 1% of distances doubled": outliers,
    "100 in space, radius 0.5": partial(random_network, 100, 0.5, 0.01, 3),
    "96 in a lattice of triangles": triangles,
    "200, radius 0.3": partial(random_network, 200, 0.3, 0.01),
    "200 in space, radius 0.4": partial(random_network, 200, 0.4, 0.01, 3),
    "300, radius 0.3": partial(random_network, 300, 0.3, 0.01),
    "500, radius 0.3": partial(random_network, 500, 0.3, 0.01),
}


def row(title: str) -> list[object]:
    runs = []
    for seed in SEEDS:
        distances, anchors, *_ = NETWORKS[title](seed=seed)
        started = time.perf_counter()
        result = certsos.locate(distances, anchors).result
        lower, upper = float(result.lower or 0), float(result.upper)
        runs.append(
            (1 - lower / upper, len(distances), lower, upper, time.perf_counter() - started)
        )
    gaps = ", ".join(f"{100 * run[0]:.1f}" for run in runs)
    _, count, lower, upper, _ = max(runs)
    seconds = median(run[-1] for run in runs)
    return [title, gaps, f"{count:,}", f"{lower:.3e}", f"{upper:.3e}", f"{seconds:.1f}"]


def main() -> None:
    header = ["sensors", "gaps, %", "distances", "lower", "upper", "median seconds"]
    print_table(header, list(map(row, NETWORKS)))


if __name__ == "__main__":
    main()
