"""Minimizers of a quotient of forms, where doubles cannot tell its least values apart.

With z(x) for a basis of monomials and S for a Gram matrix of top - gamma * bottom, the quotient is
gamma + z'Sz / z'Gz. If gamma is near the minimum, z'Sz is a sum of squares that nearly vanishes,
so Gauss-Newton steps converge quickly. They are taken with as many digits as S needs.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from math import prod

import numpy as np
from flint import arb, arb_mat

from certsos._model.budget import Budget
from certsos._model.polynomial import Monomial, Point, Polynomial, powers, quotient, times
from certsos._model.rational import binary_exponent, power_of_two, round_nearest
from certsos._numeric.floats import Array, exact, to_float
from certsos._proof.steps import Multiple, Witness

_MOST_STEPS = 40
_LEAST_SHARE = 1e-4
"""Eigenvalues of the moments below this share of the largest are taken for noise."""
Place = dict[str, arb]


@dataclass(frozen=True)
class Valley:
    """Its arithmetic has FLINT's working precision."""

    basis: Sequence[Monomial]
    groups: Sequence[Sequence[str]]
    """Scaling the variables of one group leaves the quotient as it is."""
    gram: arb_mat
    unit: arb_mat

    def atom(self, moments: Array, rng: np.random.Generator, budget: Budget) -> Place:
        """Roughly, one of the points whose mixture has these moments.

        Their monomials span the moments' range. A sample of that range blends several points, and
        lies on a ridge between their valleys. The distance from the range parts them.
        """
        values, vectors = np.linalg.eigh(moments)
        shares = np.maximum(values / values[-1], 0)
        distance = vectors * (_LEAST_SHARE / (shares + _LEAST_SHARE)) @ vectors.T
        start = self._nearest(vectors * shares @ rng.normal(size=len(values)))
        return replace(self, gram=arb_mat(distance.tolist())).descend(start, budget)

    def _nearest(self, values: Array) -> Place:
        """The point whose monomials are a multiple of the values, if there is one."""
        value = dict(zip(self.basis, values / np.abs(values).max(), strict=True))
        largest, point = max(value, key=lambda m: abs(value[m])), Place()
        for names in self.groups:
            rest = quotient(largest, (max(names, key=largest.count),)) or ()
            point |= {name: arb(float(value[times(rest, (name,))])) for name in names}
        return point

    def descend(self, point: Place, budget: Budget) -> Place:
        """Until z'Sz / z'Gz has stopped falling."""
        point = self._swept(point, budget)
        height = self._height(point)
        for _ in range(_MOST_STEPS):
            # The valley is curved, and a step of each group alone leads back down into it.
            for length in (1.0, 0.5, 0.125, 0.0):
                moved = self._swept(self._step(point, self.groups, length, budget), budget)
                if (reached := self._height(moved)) < height:
                    break
            if not reached < height * 0.99:
                return moved if reached < height else point
            point, height = moved, reached
        return point

    def _swept(self, point: Place, budget: Budget) -> Place:
        for names in self.groups if len(self.groups) > 1 else ():
            point = self._step(point, [names], 1.0, budget)
        return point

    def _height(self, point: Place) -> arb:
        z = self._monomials(point)
        return ((z.transpose() * self.gram * z)[0, 0] / (z.transpose() * self.unit * z)[0, 0]).mid()

    def _monomials(self, point: Place) -> arb_mat:
        return arb_mat([[prod(point[name] for name in monomial)] for monomial in self.basis])

    def _step(
        self, point: Place, groups: Sequence[Sequence[str]], length: float, budget: Budget
    ) -> Place:
        """To first order in z, the least z'Sz among the moves that keep z'Gz, group by group."""
        place = {name: k for k, name in enumerate(name for names in groups for name in names)}
        size, count = len(self.basis), len(place)
        budget.spend(200 + 15 * size + 0.08 * size * count * (size + count) + 3 * count**2)
        slopes, z = arb_mat(size, count), self._monomials(point)
        for row, monomial in enumerate(self.basis):
            for name, exponent in powers(monomial):
                if name in place:
                    rest = quotient(monomial, (name,)) or ()
                    slopes[row, place[name]] = exponent * prod(point[x] for x in rest)
        pull, normal = slopes.transpose() * self.gram, slopes.transpose() * (self.unit * z)
        edges = [[normal[k, 0] * (x in names) for x, k in place.items()] for names in groups]
        rows = [[*row, *(e[k] for e in edges)] for k, row in enumerate((pull * slopes).tolist())]
        rows += [[*edge, *[arb(0)] * len(edges)] for edge in edges]
        wanted = arb_mat((pull * z).tolist() + [[arb(0)]] * len(edges))
        try:
            move = arb_mat(rows).mid().solve(wanted.mid(), algorithm="approx")
        except ZeroDivisionError:
            return point
        return point | {x: (point[x] - length * move[k, 0]).mid() for x, k in place.items()}


def on_equations(place: Place, equations: Mapping[int, Polynomial], bits: int) -> Witness | None:
    """A witness to check, for equations that set forms in separate variables to constants."""
    point, radii, slopes = _rounded(place, bits), {}, []
    for equation in equations.values():
        ratio = 1 - equation.evaluate(point) / equation.coefficient()
        if ratio <= 0:
            return None
        factor = arb(ratio).root(equation.degree)
        point |= _rounded({name: point[name] / factor for name in equation.variables}, bits + 16)
        gradient = {name: p.evaluate(point) for name, p in sorted(equation.gradient().items())}
        name = max(gradient, key=lambda x: abs(gradient[x] * point[x]))
        radii[name] = power_of_two(binary_exponent(point[name]) - bits)
        slopes.append(exact(to_float(1 / gradient[name])))
    return Witness(
        centre=point,
        radii=radii,
        equations=tuple(equations.values()),
        inverse=tuple(
            tuple(s * (i == j) for j, _ in enumerate(slopes)) for i, s in enumerate(slopes)
        ),
        multiples={k: (Multiple(j, Polynomial.constant(1)),) for j, k in enumerate(equations)},
    )


def _rounded(place: Place, bits: int) -> Point:
    """Each coordinate to so many significant bits."""
    point = {}
    for name, value in place.items():
        mantissa, exponent = value.mid().man_exp()
        size = int(exponent) + mantissa.bit_length()
        point[name] = round_nearest(mantissa * power_of_two(int(exponent)), bits - size)
    return point
