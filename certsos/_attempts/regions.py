"""Sums of squares that close whole boxes of a tree, such as the one around a minimizer."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial

from flint import fmpq

from certsos._attempts.factor_cases import by_factors, product_equations
from certsos._attempts.refutation import Claim
from certsos._attempts.solved import TIGHT
from certsos._attempts.tightening import tightened
from certsos._model.budget import Budget
from certsos._model.errors import OutOfReach
from certsos._model.polynomial import Point
from certsos._model.problem import Relation
from certsos._model.settings import SETTINGS
from certsos._numeric.floats import Array, exact
from certsos._proof.steps import Combine, Proof
from certsos._proof.tree import range_facts
from certsos._relax.context import Context
from certsos._relax.deductions import weakened
from certsos._relax.presolve import is_refuted, presolved
from certsos._relax.products import with_pairs
from certsos._relax.program import Program
from certsos._relax.putinar import estimated_work, least_order
from certsos._relax.scaling import natural_scaling, rescaled
from certsos._relax.truncation import truncated
from certsos._rounding.boundary import round_optimum
from certsos._rounding.interior import Separated, Singular, find_face
from certsos._sdp.program import Status
from certsos._search.state import Search
from certsos._tree.lifting import Lifting
from certsos._tree.nodes import Enclosed, Node, Prover
from certsos._tree.propagation import Propagation
from certsos._tree.search import TreeSearch

_NEARLY = fmpq(1, 10**12)
_MOST_PRODUCTS = 4
"""So few equations that are products are split into their factors' cases first."""


class Regions:
    """Along the path to the lowest open node, they are tried at growing depths."""

    def __init__(self, search: Search, lifting: Lifting, ranges: Propagation, wanted: bool) -> None:
        self.search, self.lifting, self.ranges = search, lifting, ranges
        self.suits = wanted and len(lifting.variables) <= SETTINGS.region_variables
        self.order: int | None = None
        self.blocks: tuple[int, ...] = ()
        """Of the last relaxation that has closed a box."""
        self._failed: set[Node] = set()
        self._spent, self._closed = 0.0, 0

    def can_help(self, tree: TreeSearch, level: fmpq | None) -> bool:
        return self._candidate(tree, level) is not None

    def close_some(self, tree: TreeSearch, level: fmpq | None, work: float, budget: Budget) -> None:
        """Their share beside the tree's own `work` follows their success."""
        while node := self._candidate(tree, level):
            share = SETTINGS.region_share * (1 + 3 * self._closed) / (2 + len(self._failed))
            if tree.can_grow and (
                work < SETTINGS.small_tree or self._spent + self._cost > min(share, 4) * work
            ):
                return
            before, is_last = budget.spent, not tree.can_grow
            try:
                tree.enclose(node, self._enclosed(node, level, budget))
                self._closed += 1
            except OutOfReach:
                self._failed.add(node)
            self._spent += budget.spent - before + self._cost / 10
            if is_last:
                return

    def _candidate(self, tree: TreeSearch, level: fmpq | None) -> Node | None:
        lowest = tree.lowest
        if not (self.suits and lowest) or (level is None and self.search.problem.optimizes):
            return None
        if lowest.bound > tree.aim.cutoff:
            return None
        path = [node for node in _ancestors(lowest) if self._suits(node)][::-1]
        failed = max((node.depth for node in path if node in self._failed), default=-1)
        depth = failed + 1 + int(failed * SETTINGS.region_spacing)
        last = lowest if self._suits(lowest) and lowest not in self._failed else None
        return next((node for node in path if node.depth >= depth), last)

    def _suits(self, node: Node) -> bool:
        """Squares know nothing of integers, so those must be fixed."""
        count = len(self.lifting.variables)
        return (
            node.ends is not None
            and not node.ends.sum(axis=0)[:count][self.ranges.is_whole[:count]].any()
        )

    @cached_property
    def _reduced(self) -> Context:
        return _simplified(self.lifting.context, self.search.budget)

    @cached_property
    def _cost(self) -> float:
        return estimated_work(self._reduced, _node_order(self._reduced))

    def _enclosed(self, node: Node, level: fmpq | None, budget: Budget) -> Enclosed:
        assert node.ends is not None
        lifting = self.lifting
        ranges = self.ranges.exact_ranges(node.ends, self._columns(node.ends))
        facts = (f for k, *ends in ranges for f in range_facts(lifting.polynomials[k], *ends))
        return Enclosed(ranges, self._refuted(level, budget, lifting.context.branch(*facts)))

    def _refuted(self, level: fmpq | None, budget: Budget, context: Context) -> Prover:
        context = _simplified(context, budget)
        products = {} if is_refuted(Claim(context, level).settled) else product_equations(context)
        if 0 < len(products) <= _MOST_PRODUCTS:
            return by_factors(
                context, *min(products.items()), partial(self._refuted, level, budget)
            )
        if not is_refuted(Claim(context, level).settled) and context.variables:
            context = tightened(context, 0, budget)
        if is_refuted(Claim(context, level).settled):
            return context.conclude
        if not context.variables:
            raise OutOfReach("the box holds a point")
        context = rescaled(context, natural_scaling(context))
        order = _node_order(context)
        if order < least_order(context):
            context = truncated(context, 2 * order)
        work = max(estimated_work(context, order), SETTINGS.least_step)
        return self._closing(context, level, order, budget.allow(SETTINGS.solves_per_step * work))

    def _columns(self, ends: Array) -> list[int]:
        """The variables that presolve keeps or that are fixed, and the alternatives."""
        kept, is_fixed = set(self._reduced.variables), ends.sum(axis=0) <= 0
        variables = (k for k, x in enumerate(self.lifting.variables) if x in kept or is_fixed[k])
        chosen = {k for choice in self.lifting.choices for k, _ in choice if ends[0, k] <= 0}
        return [*variables, *sorted(chosen)]

    def _closing(self, context: Context, level: fmpq | None, order: int, budget: Budget) -> Prover:
        if is_refuted(context):
            return context.conclude
        claim = Claim(context, level).solved_by(self.search.options.solver)
        found = self._solved(claim, program := with_pairs(context, order), order, budget)
        self.order, self.blocks = order, program.sizes
        return found

    def _solved(self, claim: Claim, program: Program, order: int, budget: Budget) -> Prover:
        context, level = claim.context, claim.level
        loss = None if level is None else self.search.options.tolerance(level) / 4
        if loss and (minimizers := self._minimizers_in(context)):
            with suppress(Singular):
                return _polished(claim, program, minimizers, loss, budget)
        try:
            return _ending(context, claim.closing(context, program, budget), level)
        except OutOfReach as failure:
            relations = (fact.relation for fact in context.constraints.values())
            if level is None and Relation.POSITIVE in relations:
                with suppress(OutOfReach):
                    proof = claim.by_positivstellensatz(order, budget)
                    return lambda _: proof
            if level is None or isinstance(failure, Separated):
                raise
        return _ending(context, replace(claim, level=None).closing(context, program, budget), None)

    def _minimizers_in(self, context: Context) -> list[Point]:
        """The best points, in the context's variables, that meet its inequalities."""
        if self.search.options.solver == "multiprecision":
            return []
        points = (context.from_user(witness.centre) for witness in self.search.ledger.witnesses)
        sides = [fact.polynomial for fact in context.constraints.values() if not fact.is_equation]
        return [
            point
            for point in points
            if point.keys() >= set(context.variables)
            and all(side.evaluate(point) > -_NEARLY for side in sides)
        ]


def _polished(
    claim: Claim, program: Program, minimizers: list[Point], loss: fmpq, budget: Budget
) -> Prover:
    """A level so near a minimizer leaves no room for an interior point. The optimum has room."""
    from certsos._sdp.choice import solve

    assert claim.level is not None
    face = find_face(program, budget)
    solution = solve(face.layout.semidefinite(maximize=True), claim.solver, budget)
    if face.interior is None or solution.status in (Status.INFEASIBLE, Status.UNBOUNDED):
        raise Singular
    if program.level(exact(solution.free[-1])) < claim.level - TIGHT * program.stretch:
        raise OutOfReach("the relaxation is too weak")
    proved, step = round_optimum(face.layout, solution, face.interior, minimizers, loss, budget)
    if proved < claim.level:
        raise Singular
    return _ending(claim.context, step, proved)


def _ancestors(node: Node | None) -> Iterator[Node]:
    while node:
        yield node
        node = node.parent


def _simplified(context: Context, budget: Budget) -> Context:
    """Where it will be truncated anyway, a higher degree is harmless."""
    context = presolved(context, budget)
    if _node_order(context) < least_order(context):
        return presolved(context, budget, SETTINGS.root_degree)
    return context


def _node_order(context: Context) -> int:
    orders = range(1, min(least_order(context), SETTINGS.node_order) + 1)
    return max((k for k in orders if estimated_work(context, k) < SETTINGS.node_work), default=1)


def _ending(context: Context, step: Combine, proved: fmpq | None) -> Prover:
    def prove(level: fmpq | None) -> Proof:
        if proved is None or level is None:
            return context.conclude(level, step)
        return context.conclude(level, weakened(step, context, proved, level))

    return prove
