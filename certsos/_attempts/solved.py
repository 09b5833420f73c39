"""A relaxation that is solved in floating point, and the ways to get a proof out of it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

from flint import fmpq

from certsos._attempts.refutation import Claim
from certsos._model.budget import Budget
from certsos._model.errors import OutOfReach
from certsos._model.polynomial import Point
from certsos._model.rational import simplest_between
from certsos._numeric.floats import log2, to_float
from certsos._points.recognition import short_fraction
from certsos._proof.steps import Step as ProofStep
from certsos._relax.box import Box
from certsos._relax.context import Context
from certsos._relax.layout import Layout
from certsos._relax.program import Program
from certsos._rounding import precise
from certsos._rounding.absorbing import absorbed, nearby
from certsos._rounding.boundary import bits_needed, mix, polished, round_optimum
from certsos._rounding.decomposition import Decomposition
from certsos._rounding.interior import Face, find_face
from certsos._sdp.program import Solution, Status
from certsos._search.optimum import exact_level, exact_minimizers
from certsos._search.primal import Primal

TIGHT = fmpq(1, 10**6)
"""A relaxation whose scaled value is this near the best point's may be exact."""
ROUGH_BITS = 60
_WIDEST_LOSS = fmpq(1, 10**4)


class Outcome(NamedTuple):
    is_tight: bool
    """Whether the relaxation seems to be exact."""
    layout: Layout | None = None
    solution: Solution | None = None


@dataclass
class Solved:
    primal: Primal
    context: Context
    face: Face
    solution: Solution
    estimate: fmpq
    reached: fmpq | None = None
    has_searched: bool = False

    @property
    def outcome(self) -> Outcome:
        return Outcome(self.is_tight, self.face.layout, self.solution)

    def search(self, budget: Budget) -> None:
        if self.program.averaging and self.is_tight:
            # Averaged moments would only lead to more members of the orbits that are known.
            return
        if self.primal.ledger.critical is None and not self.has_searched:
            self.has_searched = True
            moments = self.face.layout.moments(self.solution.dual)
            self.primal.search_moments(self.context, moments, budget)

    @property
    def program(self) -> Program:
        return self.face.layout.program

    @property
    def is_tight(self) -> bool:
        if (ceiling := self.primal.ledger.ceiling) is None:
            return False
        near = max(TIGHT * self.program.stretch, self.primal.allowance(ceiling))
        return abs(ceiling - self.estimate) <= near

    @property
    def aim(self) -> fmpq:
        ceiling = self.primal.ledger.ceiling
        return ceiling if ceiling is not None and self.is_tight else self.estimate

    @property
    def allowance(self) -> fmpq:
        return self.primal.allowance(self.aim)

    def offer(self, level: fmpq, *steps: ProofStep) -> bool:
        """Returns whether the level is as good as this relaxation can be asked to give."""
        ledger = self.primal.ledger
        if level > self.estimate:
            # Polishing has gone past the solver's last digits.
            ledger.source = replace(ledger.source, estimate=to_float(level))
        ledger.offer_proof(level, self.context.conclude(level, *steps))
        self.reached = level if self.reached is None else max(level, self.reached)
        doubt = 0 if self.is_tight else self.program.stretch / 10**9
        return self.aim - level <= self.allowance + doubt

    def offer_best(self, budget: Budget) -> bool:
        if (interior := self.face.interior) is None:
            return False
        if self.primal.ledger.options.solver == "multiprecision":
            return self._offer_precise(interior, budget)
        for known in self._kernels():
            layout, loss = self.face.layout, self.allowance / 4
            if self.offer(*round_optimum(layout, self.solution, interior, known, loss, budget)):
                return True
        return False

    def _kernels(self) -> list[list[Point]]:
        """The points at which the squares may be made to vanish: the minimizers, and then none."""
        points = [self.context.from_user(point) for point in self.primal.minimizers]
        points = [point for point in points if point.keys() >= set(self.context.variables)]
        return [points, []] if points and self.is_tight else [[]]

    def offer_on_box(self, box: Box, budget: Budget) -> bool | None:
        """Whether the level is good enough. None if it is too low to be this relaxation's."""
        ledger, layout, stretch = self.primal.ledger, self.face.layout, self.program.stretch
        loss = self.allowance / 4
        if ledger.options.method == "auto" and not self.is_tight:
            # Further digits are of no use to a bound that is far from the best point anyway.
            far = stretch / 10**3 if ledger.ceiling is None else ledger.ceiling - self.estimate
            loss = max(loss, far / 100)
        rough = nearby(layout, self.solution, min(loss, stretch / 10**4) / 16)
        level, steps = absorbed(layout, rough, box, loss, budget)
        for known in self._kernels():
            is_near = self.aim - level <= 4 * loss and not ledger.closes(self.estimate)
            if is_near or ledger.closes(level):
                break
            bits = max(round(log2(len(layout.rhs) * stretch / loss)), 0) + 8
            fine = polished(layout, self.solution, known, bits, budget)
            found = absorbed(layout, fine, box, loss, budget)
            level, steps = max(found, (level, steps), key=lambda pair: pair[0])
        if self.estimate - level > 4 * loss + stretch * _WIDEST_LOSS and not ledger.closes(level):
            return None
        return self.offer(level, *steps) or self.aim - level <= 4 * loss

    def offer_exact(self, budget: Budget) -> None:
        """A rational optimum lies on a face, which is found from the minimizers or the dual."""
        ledger = self.primal.ledger
        level = exact_level(self.primal) if self.is_tight else None
        if level is None and not ledger.is_decided:
            level = short_fraction(self.estimate, self.program.stretch / 10**7)
            level = level if level is not None and level.q <= 64 else None
        if level is None or (ledger.floor is not None and ledger.floor >= level):
            return
        claim = Claim(self.context, level, exact_minimizers(self.primal, level))
        self.offer(level, claim.closing(self.context, self.program, budget))

    def offer_fallbacks(self, budget: Budget) -> bool:
        """Step back from the optimum, or use more digits. Returns whether anything is proved."""
        if self.reached is not None and self.aim - self.reached <= self.allowance:
            return True
        drops = self._drops()
        if (drop := next(drops, None)) is not None and self._step_back(drop, budget):
            return True
        if self.primal.ledger.options.solver == "auto" and (self.is_tight or self.reached is None):
            with suppress(OutOfReach):
                if self.face.interior is None:
                    self.face = find_face(self.program, budget, 2 * ROUGH_BITS)
                if self.face.interior and self._offer_precise(self.face.interior, budget):
                    return True
        return any(self._step_back(drop, budget) for drop in drops) or self.reached is not None

    def _drops(self) -> Iterator[fmpq]:
        stretch = self.program.stretch
        if self.is_tight:
            yield self.allowance * 9 / 10
        if self.face.interior is not None:
            yield from (stretch / 10**k for k in (9, 7, 5) if stretch / 10**k > self.allowance)

    def _step_back(self, drop: fmpq, budget: Budget) -> bool:
        level = simplest_between(self.aim - drop, self.aim - drop * 9 / 10)
        if drop < self.program.stretch / 10**14 or (
            self.reached is not None and level <= self.reached
        ):
            return False
        try:
            step = Claim(self.context, level).closing(self.context, self.program, budget)
        except OutOfReach:
            return False
        self.offer(level, step)
        return True

    def _offer_precise(self, interior: Decomposition, budget: Budget) -> bool:
        layout, loss = self.face.layout, self.allowance / 4
        bits = bits_needed(interior, loss)
        solution = precise.solve(layout, True, bits, budget)
        optimum = precise.rounded(layout, solution, bits + 16)
        if optimum is None or solution.rounded.status in (Status.INFEASIBLE, Status.UNBOUNDED):
            return False
        return self.offer(*mix(layout, optimum, interior, loss, budget))
