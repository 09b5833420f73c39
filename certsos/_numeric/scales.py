"""How large each variable is likely to be. These are guesses: no proof relies on them."""

import math
from collections.abc import Sequence

import numpy as np
from flint import fmpq

from certsos._model.polynomial import Point, Polynomial
from certsos._model.problem import Constraint
from certsos._model.rational import round_nearest
from certsos._numeric.floats import Array, exact, log2, logarithms, to_float

Range = tuple[fmpq | None, fmpq | None]

_MOST_BALANCED_VARIABLES, _FEW_RANGES = 500, 60
_BALANCING_GAIN = 1.5


def ranges(constraints: Sequence[Constraint]) -> dict[str, Range]:
    """Each variable's range, from linear bounds and from ellipsoids that lie along the axes."""
    found: dict[str, Range] = {}
    for constraint in constraints:
        for sign in (1, -1) if constraint.is_equation else (1,):
            for name, (low, high) in _ranges_of(constraint.polynomial * sign).items():
                lows, highs = zip((low, high), found.get(name, (None, None)), strict=True)
                found[name] = (
                    max((v for v in lows if v is not None), default=None),
                    min((v for v in highs if v is not None), default=None),
                )
    return found


def _ranges_of(polynomial: Polynomial) -> dict[str, Range]:
    if polynomial.degree > 2 or any(len(set(m)) > 1 for m in polynomial.terms):
        return {}
    names = sorted(polynomial.variables)
    if polynomial.degree == 1 and len(names) == 1:
        slope = polynomial.coefficient((names[0],))
        root = -polynomial.coefficient() / slope
        return {names[0]: (root, None) if slope > 0 else (None, root)}
    curvatures = {name: -polynomial.coefficient((name, name)) for name in names}
    if any(curvature <= 0 for curvature in curvatures.values()):
        return {}
    centre = {name: polynomial.coefficient((name,)) / (2 * curvatures[name]) for name in names}
    peak = polynomial.evaluate(centre)
    if peak <= 0:
        return {}
    widths = {name: _square_root(peak / curvatures[name]) for name in names}
    return {name: (centre[name] - widths[name], centre[name] + widths[name]) for name in names}


def _square_root(value: fmpq) -> fmpq:
    if value.p.is_square() and value.q.is_square():
        return fmpq(value.p.isqrt(), value.q.isqrt())
    whole, part = divmod(log2(value) / 2, 1)
    return round_nearest(exact(1.1 * 2**part, int(whole)), 3 - int(whole))


def exponents(
    objective: Polynomial,
    constraints: Sequence[Constraint],
    variables: Sequence[str],
    points: Sequence[Point] = (),
) -> dict[str, int]:
    """For each variable, e such that it is of the order of 2^e where it matters."""
    varying = objective - objective.coefficient()
    known = ranges(constraints)
    # Ranges overrule the balance, which takes a dense solve.
    is_boxed = sum(None not in ends for ends in known.values()) > max(
        0.95 * len(variables), _FEW_RANGES
    )
    sizes = _balance([] if is_boxed else [varying, *(c.polynomial for c in constraints)], variables)
    seen = np.array(
        [max((log2(p[x]) for p in points if p.get(x)), default=-math.inf) for x in variables]
    )
    if constraints:
        sizes = np.maximum(sizes, seen)
    else:
        radius = _root_radius(varying, dict(zip(variables, sizes.tolist(), strict=True)))
        reach = (seen - sizes).max(initial=-math.inf)
        sizes = sizes + (reach if reach > radius - 4 else radius)
    guesses = dict(zip(variables, np.rint(sizes).astype(int).tolist(), strict=True))
    for name, (low, high) in known.items():
        ends = [round(log2(end)) for end in (low, high) if end]
        if ends and name in guesses:
            closed = low is not None and high is not None
            guesses[name] = max(ends) if closed else max(*ends, guesses[name])
    return guesses


def _balance(polynomials: Sequence[Polynomial], variables: Sequence[str]) -> Array:
    """The log-scales that level each polynomial's coefficients best, if they are far from level."""
    n, number = len(variables), {name: i for i, name in enumerate(variables)}
    useful = [polynomial for polynomial in polynomials if len(polynomial.terms) > 1]
    if not useful or n > _MOST_BALANCED_VARIABLES:
        return np.zeros(n)
    sizes = [logarithms(polynomial.terms.values()) for polynomial in useful]
    spread, rows = np.concatenate([own - own.mean() for own in sizes]), []
    if np.std(spread) <= _BALANCING_GAIN:
        return np.zeros(n)
    for polynomial in useful:
        degrees = np.zeros((len(polynomial.terms), n))
        terms = [term for term, monomial in enumerate(polynomial.terms) for _ in monomial]
        np.add.at(degrees, (terms, [number[x] for m in polynomial.terms for x in m]), 1)
        rows.append(degrees - degrees.mean(axis=0))
    matrix = np.vstack(rows)
    shift = np.linalg.solve(matrix.T @ matrix + 1e-3 * np.eye(n), -matrix.T @ spread)
    is_better = np.std(spread + matrix @ shift) < np.std(spread) - _BALANCING_GAIN
    return shift if is_better else np.zeros(n)


def _root_radius(polynomial: Polynomial, sizes: dict[str, float]) -> float:
    """log2 of the radius beyond which the terms of highest degree are the largest."""
    logs, monomials = logarithms(polynomial.terms.values()), polynomial.terms
    if any(sizes.values()):
        logs += [sum(map(sizes.__getitem__, monomial)) for monomial in monomials]
    degrees = np.fromiter(map(len, monomials), int)
    peaks = {d: float(logs[degrees == d].max()) for d in set(degrees.tolist())}
    top = max(peaks, default=0)
    return max(((peaks[d] - peaks[top]) / (top - d) for d in peaks if d < top), default=0.0)


def float_box(found: dict[str, Range], variables: Sequence[str]) -> tuple[Array, Array]:
    """The lower and upper ends of the ranges, infinite where there is none."""
    ends = [found.get(name, (None, None)) for name in variables]
    return (
        np.array([-math.inf if low is None else to_float(low) for low, _ in ends]),
        np.array([math.inf if high is None else to_float(high) for _, high in ends]),
    )
