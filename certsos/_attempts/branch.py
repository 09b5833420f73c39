"""Branch and bound, as rows of the schedule. Every stop gives a bound."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial

from flint import fmpq

from certsos._attempts.learning import cases
from certsos._attempts.regions import Regions
from certsos._export.renumbering import renumbered
from certsos._logic.alternatives import Alternatives
from certsos._model.budget import Budget
from certsos._model.definitions import Operation
from certsos._model.rational import simplest_between
from certsos._model.settings import SETTINGS
from certsos._numeric.floats import Array, exact, to_float
from certsos._proof.checker import opening_facts
from certsos._proof.meaning import integers
from certsos._proof.steps import Order, Proof, Region
from certsos._relax.ordered import facts_of, ordering
from certsos._search.ledger import Source
from certsos._search.scheduler import Step
from certsos._search.state import Search, prepared
from certsos._tree.lifting import Lifting
from certsos._tree.nodes import Aim, Enclosed, Relaxation
from certsos._tree.propagation import Propagation
from certsos._tree.search import TreeSearch

NAME = "branch and bound"
_STEP_SECONDS = 2.0
_LARGE_TREE = 1_500


def opening(search: Search, budget: Budget) -> None:
    """Most problems that the tree can close take it less work than their first relaxation."""
    if search.is_dense_quadratic:
        _semidefinite(search).advance(SETTINGS.least_step, budget)
    else:
        _linear(search).advance(SETTINGS.tree_opening, budget)


def linear(search: Search) -> Iterator[Step]:
    yield from _linear(search).steps()


def semidefinite(search: Search) -> Iterator[Step]:
    yield from _semidefinite(search).steps()


@prepared
def _linear(search: Search) -> _Branch:
    from certsos._tree.linear_nodes import LinearNodes

    return _Branch(search, LinearNodes, has_regions=True)


@prepared
def _semidefinite(search: Search) -> _Branch:
    from certsos._tree.quadratic_nodes import QuadraticNodes

    return _Branch(search, QuadraticNodes, has_regions=False)


def _ordering(search: Search) -> Order | None:
    """Unasked, a few variables are left as they are, since Coq can take such a tree."""
    if (symmetry := search.ledger.symmetry) is None or not symmetry.group:
        return None
    is_worth = symmetry.is_asked or len(symmetry.group.variables) >= SETTINGS.tree_ordered
    return ordering(symmetry.group) if is_worth else None


class _Branch:
    def __init__(
        self,
        search: Search,
        relaxation: Callable[[Lifting, Propagation, Aim], Relaxation],
        has_regions: bool,
    ) -> None:
        self.search, self.ledger, self.problem = search, search.ledger, search.problem
        self.cases, is_typed = cases(search), bool(self.problem.definitions)
        self.logic = Alternatives(self.cases.circuit, search.budget) if is_typed else None
        self.ordering = _ordering(search) if has_regions and not is_typed else None
        self.lifting = self._lifting()
        self.aim, self.ranges = Aim(self._visit), Propagation(self.lifting)
        self.relaxation = relaxation(self.lifting, self.ranges, self.aim)
        self.regions = Regions(search, self.lifting, self.ranges, has_regions)
        self.tree = self._new_tree()
        self._level: fmpq | None = None
        self._proved_nodes, self._goes_on = 0, True
        self._last_check = 1, 0.0
        """Its nodes and its seconds."""
        self._visits = Counter[bytes]()
        self._started = self._searching = self._failing = self._work = 0.0

    def steps(self) -> Iterator[Step]:
        chunk = SETTINGS.first_chunk
        while self._goes_on:
            yield Step(chunk, partial(self.advance, chunk))
            chunk = min(chunk * 1.5, SETTINGS.least_step)

    def advance(self, work: float, budget: Budget) -> None:
        self._goes_on = False
        with self.ledger.attempt(NAME + ", ordered by symmetry" * bool(self.ordering)):
            self._goes_on = self._grow(budget.allow(work))

    def _lifting(self) -> Lifting:
        problem, fact = self.problem, self.cases.circuit.fact
        facts, choices = opening_facts(problem, None), []
        if self.ordering:
            facts += facts_of(self.ordering)
        if self.logic:
            facts = tuple(map(fact, self.logic.facts))
            choices = [[*map(fact, clause.literals)] for clause in self.logic.choices]
        quotients = [x for x, q in problem.quantities.items() if q.operation is Operation.QUOTIENT]
        objective = problem.objective * problem.sign if problem.optimizes else None
        return Lifting(facts, choices, objective, integers(problem), quotients[::-1])

    def _new_tree(self) -> TreeSearch:
        return TreeSearch(self.ranges.start(), self.relaxation, self.aim, self.regions.suits)

    def _grow(self, budget: Budget) -> bool:
        self._budget, self._started = budget, budget.spent
        had_level = self._level is not None
        self._follow_points()
        # Without a cutoff, the root's ranges were wider than they need be.
        if self._level is not None and not had_level and self.tree.nodes <= SETTINGS.restart_nodes:
            self.tree, self._proved_nodes = self._new_tree(), 0
        before = self.tree.nodes
        try:
            self.tree.grow(budget)
        finally:
            self.ledger.count_nodes(self.tree.nodes - before)
            self.ledger.remark(f"has visited {self.tree.nodes:,} nodes")
        self._work += budget.spent - self._started
        if not self.search.is_finished:
            self.regions.close_some(self.tree, self._level, self._work, budget)
            self._offer()
        if (
            self.search.options.wants_digits
            and not self.problem.is_polynomial
            and self.search.is_free
        ):
            self.cases.sharpen(budget)
        return self.tree.can_grow or self.regions.can_help(self.tree, self._level)

    def _follow_points(self) -> None:
        """The level to prove, and the largest value of the objective's column that is below it."""
        lifting, best, level = self.lifting, self.ledger.ceiling, self.cases.target
        if level is None or best is None:
            return
        level = min(level, self._level) if self._level is not None else level
        top = (level - lifting.offset) * lifting.scale
        if lifting.is_stepped:
            level = min(top.ceil() / lifting.scale + lifting.offset, best)
            self.aim.cutoff = to_float(fmpq(top.ceil() - 1))
        else:
            self.aim.cutoff = to_float(top)
        self.aim.cutoff = max(self.aim.cutoff, -1e300)
        if self.aim.cutoff < math.inf and exact(self.aim.cutoff) < top - lifting.is_stepped:
            self.aim.cutoff = math.nextafter(self.aim.cutoff, math.inf)
        self._level = level
        self.aim.precision = to_float(self.ledger.options.tolerance(best) * lifting.scale) / 50

    def _visit(self, values: Array, is_feasible: bool) -> None:
        """Local search from a relaxation's solution. Unless that is feasible, it has a share."""
        budget, names, best = self._budget, self.lifting.variables, self.ledger.ceiling
        integral = values[: len(names)][self.ranges.is_whole[: len(names)]].round() + 0.0
        self._visits[key := integral.tobytes()] += 1
        is_new = self._visits[key] == 1
        share = SETTINGS.heuristic_share * (1 + (best is None)) * (1 + is_new + 2 * is_feasible)
        work = self._work + budget.spent - self._started - self._searching
        if self._failing > share * work + SETTINGS.first_chunk * (is_new or is_feasible):
            return
        # Loading the local solver takes as long as a small tree does.
        descends = work > SETTINGS.small_tree
        if not (descends or is_feasible):
            return
        before, point = budget.spent, dict(zip(names, map(exact, values), strict=False))
        self.cases.points.complete(point, descends, budget)
        self._searching += budget.spent - before
        self._failing += (budget.spent - before) / (1 if self.ledger.ceiling == best else 3)
        self._follow_points()

    def _offer(self) -> None:
        tree, lifting, level = self.tree, self.lifting, self._level
        if (bound := tree.bound) <= self.aim.cutoff and bound < math.inf:
            if not (self.problem.optimizes and bound > -math.inf and self._is_due()):
                return
            top, room = exact(bound), exact(abs(bound) * 1e-9 + 1e-12)
            short = (
                top.ceil() if lifting.is_stepped else simplest_between(top - 2 * room, top - room)
            )
            level = short / lifting.scale + lifting.offset
            if self.ledger.floor is not None and level <= self.ledger.floor:
                return
        name = NAME if self.search.options.method == "auto" else self.search.options.method
        self.ledger.source = Source(name, self.regions.order, self.regions.blocks)
        before = (deadline := self._budget.deadline).remaining
        self.ledger.offer_proof(level, self._whole_proof(level))
        self._last_check = max(tree.nodes, 1), before - deadline.remaining

    def _is_due(self) -> bool:
        """An open tree is checked whenever it has grown by a factor.

        A large one is also checked shortly before the clock stops it. That is part of stopping: it
        counts as no work, and moves no later check.
        """
        nodes, (checked, seconds) = self.tree.nodes, self._last_check
        if nodes >= SETTINGS.proved_growth * self._proved_nodes or not self.tree.can_grow:
            self._budget.spend(self._work / 8)
            self._proved_nodes = nodes
            return True
        is_last = self._budget.deadline.remaining < 1.5 * seconds * nodes / checked + _STEP_SECONDS
        return is_last and nodes > max(1.3 * checked, _LARGE_TREE)

    def _whole_proof(self, level: fmpq | None) -> Proof:
        """A small tree is written in the steps of version 1, where those suffice."""
        if self.logic:
            return (self.logic.step(self.cases.cutoff(level), partial(self._proof, level)),)
        proof, problem = self._proof(level), self.problem
        if self.ordering:
            # The tree has the denial after the new facts, and the checker has it before them.
            start, count = len(opening_facts(problem, None)), len(self.ordering.permutations)
            places = {start + k: start + (k + 1) % (count + 1) for k in range(count + 1)}
            moved = proof if level is None else renumbered(proof, lambda k: places.get(k, k))
            return (self.ordering, *moved)
        if not problem.is_polynomial or len(problem.variables) > SETTINGS.plain_variables:
            return proof
        from certsos._export.plain_trees import plain_proof

        bound = None if level is None else level * problem.sign
        return plain_proof(problem, bound, proof, SETTINGS.plain_nodes) or proof

    def _proof(self, level: fmpq | None) -> Proof:
        used: dict[Enclosed, int] = {}
        lines = [*self.tree.lines(used)]
        regions = tuple(Region(region.ranges, region.prove(level)) for region in used)
        return (self.lifting.step(lines, regions, level),)
