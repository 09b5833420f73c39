"""A chordal relaxation of low order, raised round by round where its moments are not a point's."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from math import comb

import numpy as np
from flint import fmpq

from certsos._attempts.rational import opening
from certsos._attempts.relaxation import solve_relaxation
from certsos._attempts.solved import Outcome
from certsos._model.budget import Budget
from certsos._model.cliques import Clique, Holders
from certsos._model.polynomial import Polynomial
from certsos._model.problem import Constraint
from certsos._model.settings import SETTINGS
from certsos._numeric.evaluation import PolynomialArray
from certsos._numeric.floats import normalizer, to_array, to_float
from certsos._points.rank_one import RankOne
from certsos._relax.mixed import (
    Grade,
    Orders,
    base_cliques,
    base_order,
    mixed,
    needed_order,
    steep_facts,
    whole_orders,
)
from certsos._relax.presolve import presolved
from certsos._relax.pruning import NoSolution
from certsos._relax.putinar import least_order
from certsos._relax.scaling import natural_scaling, rescaled
from certsos._search.ledger import Source
from certsos._search.scheduler import Step
from certsos._search.state import Search, prepared

_VIOLATED = 1e-6
_IDLE_FORCE = 0.01
"""A fact with no multiplier still counts for this share of the mean one."""


def first(search: Search, budget: Budget) -> None:
    rounds = _rounds(search)
    if rounds and rounds.work <= SETTINGS.first_relaxation:
        rounds.solve(budget)


def steps(search: Search) -> Iterator[Step]:
    rounds = _rounds(search)
    while rounds and rounds.advance():
        yield Step(rounds.work, rounds.solve)


@prepared
def _rounds(search: Search) -> "_Rounds | None":
    context = opening(search)
    if not (search.is_large or base_order(context) < least_order(context)):
        return None
    rounds = _Rounds(search)
    is_dense = 2 * max(map(len, rounds.cliques), default=0) > len(context.variables)
    return None if is_dense and base_order(context) == least_order(context) else rounds


class _Rounds:
    def __init__(self, search: Search) -> None:
        self.search, context = search, opening(search)
        if not search.is_large and len(context.facts) <= SETTINGS.presolved_facts:
            context = presolved(context, search.budget, extra_degree=None)
        known = [] if search.primal.has_diverged else search.primal.minimizers
        scaling = natural_scaling(context, [context.from_user(point) for point in known])
        self.context = context = rescaled(context, scaling)
        search.budget.spend(30 * context.size)
        base = base_order(context)
        self.steep = {
            k: v for k, v in steep_facts(context).items() if needed_order(context, k) > base
        }
        self.orders = (
            self._with(Orders(base), self._active()) if search.is_large else whole_orders(context)
        )
        self.cliques = base_cliques(context, self.orders)
        rows = (comb(len(clique) + base, base) ** 2 / 2 for clique in self.cliques)
        self.work = sum(2e3 + 8 * r**2 + 0.016 * r**3 for r in rows) + self._added(self.orders)
        """Of the next solve."""
        self.outcome: Outcome | None = None
        self.level: fmpq | None = None
        self.is_due, self.idle = True, 0

    def solve(self, budget: Budget) -> bool:
        ledger, orders, started = self.search.ledger, self.orders, budget.spent
        top = max([orders.base, *(grade.order for grade in orders.raised.values())])
        count = len(orders.raised)
        raised = (f", up to {top} on {count} clique" + "s" * (count > 1)) * bool(count)
        self.outcome = None
        with ledger.attempt(f"sos, order {orders.base}, mixed{raised}") as ending:
            budget.require()
            program = mixed(self.context, orders)
            budget.spend(20 * self.context.size + 100 * len(program.blocks))
            ledger.source = Source("sos", orders.base, program.sizes)
            primal, is_rough = self.search.primal, self.search.is_large
            self.outcome = solve_relaxation(primal, self.context, program, budget, is_rough)
            self.work = budget.spent - started
        self.is_due = False
        if (
            isinstance(ending.error, NoSolution)
            and (fuller := whole_orders(self.context)) != orders
        ):
            self.is_due = not orders.raised or not fuller.raised.keys() <= orders.raised.keys()
            self.orders = fuller
            self.work += self._added(fuller)
        return not budget.refused

    def advance(self) -> bool:
        """Choose the next round's orders. False if there is nothing more to gain."""
        if self.is_due:
            return True
        if self.outcome is None:
            return False
        _, layout, solution = self.outcome
        if layout is None or solution is None or self._has_stalled():
            return False
        self.search.budget.spend(10 * self.context.size + 60 * len(self.context.facts))
        nearest, before = RankOne(layout.moments(solution.dual), self.cliques), self.orders
        misses = self._misses(nearest)
        omitted = misses.keys() & self.steep.keys() - {*before.steep}
        self.orders = self._with(before, sorted(omitted))
        if 10 * len(omitted) <= len(before.steep):
            self._raise(self._doubts(nearest, misses, layout.forces(solution)))
        self.cliques = base_cliques(self.context, self.orders)
        self.work += self._added(self.orders) - self._added(before)
        return self.orders != before

    def _has_stalled(self) -> bool:
        ledger, before = self.search.ledger, self.level
        self.level = ledger.floor
        if before is not None and self.level is not None:
            gap = abs(before) if ledger.ceiling is None else ledger.ceiling - before
            is_idle = to_float(self.level - before) < SETTINGS.least_gain * to_float(gap)
            self.idle = self.idle + 1 if is_idle else 0
        return self.idle >= 2

    def _active(self) -> list[int]:
        """The steep facts that hold the best point where it is."""
        context, points = self.context, self.search.primal.minimizers
        if not (points and self.steep):
            return [k for k in self.steep if context.facts[k].is_equation]
        at = context.from_user(points[0])
        point = to_array(at.get(name, fmpq()) for name in context.variables)
        slacks = PolynomialArray.of(
            [context.facts[k].polynomial for k in self.steep], context.variables
        )
        slopes = abs(slacks.derivative.sparse(point)).sum(axis=1)
        near = slacks(point) <= SETTINGS.steep_slack * slopes
        return [k for k, is_near in zip(self.steep, near, strict=True) if is_near]

    def _with(self, orders: Orders, steep: list[int]) -> Orders:
        """Terms of odd degree lie outside their own squares' products, and need a whole order."""
        raised = dict(orders.raised)
        for index in steep:
            if self.context.facts[index].polynomial.degree % 2:
                names, grade = self.steep[index], Grade(needed_order(self.context, index), False)
                raised[names] = max(grade, raised.get(names, grade))
        return replace(orders, steep=(*orders.steep, *steep), raised=raised)

    def _added(self, orders: Orders) -> float:
        raised = sum(grade.work(len(clique)) for clique, grade in orders.raised.items())
        return raised + 1e4 * len(orders.steep)

    def _misses(self, nearest: RankOne) -> dict[int, float]:
        """By how much each fact fails at the point that its own variables' moments are nearest."""
        found = {}
        for index, fact in self.context.constraints.items():
            miss = _miss(fact, nearest.value(fact.polynomial))
            if miss * to_float(normalizer(fact.polynomial)) > _VIOLATED:
                found[index] = miss
        return found

    def _doubts(
        self, nearest: RankOne, misses: dict[int, float], forces: dict[int, float]
    ) -> dict[Clique, float]:
        """What each clique's distance from rank one is worth, in the scaled objective."""
        context, doubts = self.context, defaultdict[Clique, float](float)
        scales = {k: to_float(normalizer(context.facts[k].polynomial)) for k in misses}
        idle = _IDLE_FORCE * np.mean([0.0, *(forces[k] / scale for k, scale in scales.items())])
        for index, miss in misses.items():
            names = tuple(sorted(context.facts[index].polynomial.variables))
            doubts[names] += miss * (forces[index] + (idle + _VIOLATED) * scales[index])
        holders, parts = Holders(self.cliques), defaultdict[int, Polynomial](Polynomial)
        for monomial, c in (context.objective * normalizer(context.objective)).terms.items():
            if len(monomial) > 1 and (place := holders.last(monomial)) is not None:
                parts[place].terms[monomial] = c
        points = {place: nearest.point(self.cliques[place]) for place in parts}
        for place, part in parts.items():
            if (
                miss := abs(nearest.value(part, points[place]) - nearest.expected(part))
            ) > _VIOLATED:
                doubts[self.cliques[place]] += miss
        # The objective ties a clique's variables, so its facts must hold at one point for all.
        for index, fact in context.constraints.items():
            for place in points.keys() & holders.of(fact.polynomial.variables):
                miss = _miss(fact, nearest.value(fact.polynomial, points[place]))
                if miss * forces[index] > _VIOLATED:
                    doubts[self.cliques[place]] += miss * forces[index]
        return doubts

    def _raise(self, doubts: dict[Clique, float]) -> None:
        """The cliques that promise most for their cost, while the round stays affordable."""
        orders, left = self.orders, SETTINGS.raising * max(self.work, SETTINGS.least_step)
        grades = {c: orders.raised.get(c, Grade(orders.base, True)).next for c in doubts}
        for index in orders.steep:
            if (names := self.steep[index]) in grades:
                grades[names] = max(grades[names], Grade(needed_order(self.context, index), False))
        costs = {clique: grade.work(len(clique)) for clique, grade in grades.items()}
        ranked = sorted(doubts, key=lambda clique: -doubts[clique] / costs[clique] ** 0.5)
        chosen: dict[Clique, Grade] = {}
        for clique in ranked:
            if not chosen or (costs[clique] <= left and 1000 * doubts[clique] > doubts[ranked[0]]):
                chosen[clique], left = grades[clique], left - costs[clique]
        self.orders = replace(orders, raised={**orders.raised, **chosen})


def _miss(fact: Constraint, value: float) -> float:
    return abs(value) if fact.is_equation else -value
