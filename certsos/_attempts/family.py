"""A family of relaxations, order by order."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from certsos._attempts.refutation import Builder
from certsos._attempts.relaxation import solve_relaxation
from certsos._model.budget import Budget
from certsos._model.errors import InputError
from certsos._model.settings import SETTINGS
from certsos._relax.context import Context
from certsos._relax.pruning import NoSolution
from certsos._relax.putinar import estimated_work, least_order
from certsos._relax.scaling import rescaled, scalings
from certsos._relax.sparsity import AUTO, Sparsity
from certsos._rounding.interior import Singular
from certsos._search.ledger import Source
from certsos._search.primal import Primal
from certsos._search.scheduler import Step


def orders_from(least: int, named: int | None) -> range:
    if named is not None and named < least:
        raise InputError(f"order {named} is too low for this problem: the least is {least}")
    return range(least, least + SETTINGS.orders) if named is None else range(named, named + 1)


def step_cost(context: Context, order: int, sparsity: Sparsity, named: int | None) -> float:
    """A thin basis can make the least order far cheaper than it looks. Forming it tells."""
    work = estimated_work(context, order, sparsity)
    if named is not None:
        return min(work, SETTINGS.forming)
    return min(work, SETTINGS.least_step) if order == least_order(context) else work


@dataclass(frozen=True)
class Family:
    """The relaxations that `build` makes of a context, under the name of their method."""

    primal: Primal
    method: str
    context: Context
    build: Builder
    sparsity: Sparsity = AUTO
    detail: str = ""
    follows_points: bool = True
    """Whether the best points say where the relaxation's own optimum lies."""

    def steps(self, start: int = 0, stop: int | None = None) -> Iterator[Step]:
        """The order that the user named, or these orders, counted from the least."""
        named = self.primal.ledger.options.order
        for order in orders_from(least_order(self.context), named)[start:stop]:
            cost = step_cost(self.context, order, self.sparsity, named)
            yield Step(cost, partial(self.solve, order))

    def solve(self, order: int, budget: Budget) -> bool:
        """One order, in other scalings too if digits were lost. Returns whether to go higher."""
        ledger, is_shiftable = self.primal.ledger, self.sparsity.is_shiftable
        points = [self.context.from_user(point) for point in self.primal.minimizers]
        points = points if self.follows_points and not self.primal.has_diverged else []
        name = f"{self.method}, order {order}" + f", {self.detail}" * bool(self.detail)
        for number, scaling in enumerate(scalings(self.context, points, is_shiftable)):
            is_tight = False
            with ledger.attempt(name + f", scaling {number + 1}" * bool(number)) as ending:
                budget.require()
                context, program = self.build(rescaled(self.context, scaling), order, self.sparsity)
                ledger.source = Source(self.method, order, program.sizes)
                is_tight = solve_relaxation(self.primal, context, program, budget).is_tight
            if ledger.is_settled:
                return False
            if not is_tight:
                break
        # A named method stops at a failure that is not of this order's making.
        persists = ledger.options.method == "auto" and not ending.was_too_large
        return persists or number > 0 or isinstance(ending.error, NoSolution | Singular | None)
