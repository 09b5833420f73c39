"""One sparse relaxation: proved at its minimizers where it is exact, and rounded otherwise."""

from dataclasses import dataclass
from functools import cached_property, partial
from math import comb

from certsos._attempts.centred import Plan
from certsos._attempts.family import Family
from certsos._attempts.refutation import plain
from certsos._attempts.sides import prove_minimizers
from certsos._attempts.solved import TIGHT
from certsos._model.budget import Budget
from certsos._model.cliques import Clique, has_running_intersection
from certsos._model.errors import OutOfReach
from certsos._model.settings import SETTINGS
from certsos._numeric.floats import exact
from certsos._relax.context import Context
from certsos._relax.patterns import equation_count
from certsos._relax.program import Program
from certsos._relax.pruning import pruned
from certsos._relax.putinar import estimated_work, putinar
from certsos._relax.scaling import rescaled, scalings
from certsos._relax.sparsity import Sparsity
from certsos._relax.splits import by_signs, by_terms
from certsos._sdp.program import Status
from certsos._search.ledger import Source
from certsos._search.primal import Primal
from certsos._search.scheduler import Step


@dataclass(frozen=True)
class Pattern:
    kind: Sparsity
    cliques: list[Clique]
    order: int
    chosen: bool = False
    """The user did not name it, so a proof need not keep to its relaxation."""

    @property
    def sparsity(self) -> Sparsity:
        return (self.kind.after(by_signs) if self.chosen else self.kind).on(self.cliques)

    @property
    def sizes(self) -> tuple[int, ...]:
        """Of the cliques' whole bases, largest first."""
        sizes = (comb(len(clique) + self.order, self.order) for clique in self.cliques)
        return tuple(sorted(sizes, reverse=True))

    @cached_property
    def description(self) -> str:
        count = f"{len(self.cliques):,} clique" + "s" * (len(self.cliques) != 1)
        has = "with" if has_running_intersection(self.cliques) else "without"
        return f"used {count} ({self.kind.name}) {has} the running intersection property"

    def step(self, primal: Primal, context: Context) -> Step:
        """Splitting or thinning the bases leaves mostly the cost of reading their products."""
        cost = estimated_work(context, self.order, self.sparsity)
        if not context.constraints:
            # Many small blocks go to Clarabel, whose Hessian has an entry for each four rows.
            cost += sum(3 * size**4 for size in self.sizes if size <= SETTINGS.splitting_block)
        if not self.kind.is_shiftable:
            blocks = 1 + len(context.constraints) / len(self.cliques)
            equations = (c.polynomial for c in context.constraints.values() if c.is_equation)
            shifts = equation_count(self.cliques, self.order) / len(self.cliques)
            cofactors = shifts * sum(len(equation.terms) for equation in equations)
            cost = min(cost, 3 * (blocks * sum(size**2 for size in self.sizes) + cofactors))
        return Step(cost, partial(_solve, primal, context, self))


def _solve(primal: Primal, context: Context, pattern: Pattern, budget: Budget) -> bool:
    """Offer the ledger what the relaxation proves. Returns whether to try a stronger one."""
    ledger = primal.ledger
    free = not context.constraints and context.unit.is_constant and ledger.options.solver == "auto"
    if free and (pattern.chosen or pattern.kind.is_shiftable):
        _prove(primal, context, pattern, budget, thorough=False)
        if not (ledger.is_decided or budget.refused) and locate(primal, context, pattern, budget):
            _prove(primal, context, pattern, budget, thorough=True)
        if ledger.is_decided or budget.refused:
            return False

    def build(scaled: Context, order: int, sparsity: Sparsity) -> tuple[Context, Program]:
        ledger.remark(pattern.description)
        return plain(scaled, order, sparsity)

    higher = Family(primal, "sos", context, build, pattern.sparsity).solve(pattern.order, budget)
    return higher or (pattern.chosen and not budget.refused)


def _prove(
    primal: Primal, context: Context, pattern: Pattern, budget: Budget, thorough: bool
) -> None:
    ledger = primal.ledger
    if ledger.is_decided or not ledger.witnesses:
        return
    # Cases could prove more than a relaxation that the user has named.
    sides = pattern.chosen and ledger.options.order is None
    plan = Plan(pattern.cliques, by_terms in pattern.kind.splits, sides, thorough)
    with ledger.attempt("minimizer first"):
        ledger.remark(pattern.description)
        source = Source("sos", pattern.order, pattern.sizes if pattern.kind.is_shiftable else ())
        prove_minimizers(primal, context, plan, source, budget)


def locate(primal: Primal, context: Context, pattern: Pattern, budget: Budget) -> bool:
    """Search from the relaxation's moments. Returns whether it then seems to be exact."""
    from certsos._sdp.choice import solve

    ledger, tight = primal.ledger, False
    with ledger.attempt("search from moments"):
        ledger.remark(pattern.description)
        points = [] if primal.has_diverged else primal.minimizers
        scaled = rescaled(context, next(scalings(context, points, pattern.kind.is_shiftable)))
        layout = pruned(putinar(scaled, pattern.order, pattern.sparsity))
        budget.spend(2 * layout.work)
        solution = solve(layout.semidefinite(maximize=True), "auto", budget)
        if solution.status in (Status.INFEASIBLE, Status.UNBOUNDED):
            raise OutOfReach("the relaxation has no solution")
        primal.search_moments(scaled, layout.moments(solution.dual), budget)
        if (ceiling := ledger.ceiling) is not None:
            gap = layout.program.gamma(ceiling) - exact(solution.free[-1])
            tight = gap <= TIGHT * len(pattern.cliques)
    return tight
