"""Which variables may share a square: the cliques of a sparsity pattern."""

from collections.abc import Callable, Iterable
from math import comb

from certsos._model.cliques import Clique, chordal_cliques, maximal
from certsos._model.settings import SETTINGS
from certsos._relax.context import Context

Grouping = Callable[[Context, int], list[Clique]]
"""The cliques for a relaxation of some order. Every monomial of the objective lies in one."""


def together(context: Context, order: int) -> list[Clique]:
    return [tuple(sorted(context.variables))]


def by_summands(context: Context, order: int) -> list[Clique]:
    """The variables of each summand as it was typed, and of each constraint."""
    sets: list[Iterable[str]] = [*context.objective.terms, *context.unit.terms]
    present = set(context.variables)
    sets += [summand.variables & present for summand in context.summands]
    sets += [fact.polynomial.variables for fact in context.constraints.values()]
    return maximal([*sets, *_of_matrices(context)]) or [()]


def chordal(context: Context, order: int, joined: Iterable[Clique] = ()) -> list[Clique]:
    """Each of the `joined` sets lies in a clique too."""
    sets: list[Iterable[str]] = [*context.objective.terms, *context.unit.terms, *joined]
    for fact in context.constraints.values():
        # A constraint whose multiplier can only be a number ties no more than its terms do.
        room = 2 * order - fact.polynomial.degree
        constant = room < (1 if fact.is_equation else 2)
        sets += fact.polynomial.terms if constant else [fact.polynomial.variables]
    return chordal_cliques([*sets, *_of_matrices(context)]) or [()]


def _of_matrices(context: Context) -> list[set[str]]:
    return [{x for p in matrix.polynomials for x in p.variables} for matrix in context.matrices]


def schur_size(cliques: Iterable[Clique], order: int) -> int:
    """The entries of the Schur matrix, as a measure of a relaxation's cost."""
    return sum(comb(len(clique) + 2 * order, 2 * order) ** 2 for clique in cliques)


def equation_count(cliques: Iterable[Clique], order: int) -> int:
    """The monomials of degree up to 2 * order in each clique, with shared ones counted again."""
    return sum(comb(len(clique) + 2 * order, 2 * order) for clique in cliques)


def is_small_or_dense(context: Context, order: int, saving: int = SETTINGS.clique_saving) -> bool:
    """Whether the dense relaxation is quick, or has under `saving` equations for each term."""
    dense = equation_count([context.variables], order)
    return dense <= SETTINGS.quick_equations or saving * len(context.objective.terms) > dense


def promising_patterns(context: Context, order: int) -> dict[str, list[Clique]]:
    """The patterns that are far cheaper than the dense relaxation, in the order to try them."""
    if is_small_or_dense(context, order):
        return {}
    dense, found = equation_count([context.variables], order), dict[str, list[Clique]]()
    for sparsity, grouping in (("chordal", chordal), ("summands", by_summands)):
        cliques = grouping(context, order)
        cheap = SETTINGS.clique_saving**2 * schur_size(cliques, order) <= dense**2
        if cheap and equation_count(cliques, order) <= dense and cliques not in found.values():
            found[sparsity] = cliques
            if schur_size([max(cliques, key=len)], order) <= SETTINGS.tiny_schur:
                break
    if len(found) == 2:
        # The chordal relaxation has the running intersection property, which is worth some cost.
        filled, written = (schur_size(cliques, order) for cliques in found.values())
        if filled > max(30 * written, SETTINGS.quick_equations**2):
            return dict(reversed(found.items()))
        del found["summands"]
    return found
