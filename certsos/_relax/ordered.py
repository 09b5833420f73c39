"""Facts that hold for one member of each orbit, so that a tree need not visit the others."""

from itertools import pairwise

from certsos._model.groups import Group, Permutation, composed
from certsos._model.polynomial import Polynomial
from certsos._model.problem import Constraint
from certsos._proof.steps import Order


def ordering(group: Group) -> Order:
    """Each freely permuted set falls, and a variable that the rest of the group moves is largest.

    Swapping neighbours in a set changes its sum with falling weights by their difference. The other
    permutations keep each set's order, so they change only the one further weight.
    """
    weights = {x: len(names) - k for names in group.sets for k, x in enumerate(names)}
    moves = [{x: y, y: x} for names in group.sets for x, y in pairwise(names)]
    leaders = [x for x in group.variables if all(x not in names[1:] for names in group.sets)]
    if first := next((x for x in leaders if any(x in g for g in group.others)), None):
        weights[first] = weights.get(first, 0) + 1
        moves += _to_each_image(first, group)
    form = Polynomial.sum(Polynomial.variable(x) * weight for x, weight in weights.items())
    return Order(tuple(moves), form)


def _to_each_image(name: str, group: Group) -> list[dict[str, str]]:
    found: dict[str, Permutation] = {name: {}}
    pending = [name]
    while pending:
        known = found[pending.pop()]
        for generator in group.others:
            for product in (composed(generator, known), composed(known, generator)):
                if (image := product.get(name, name)) not in found:
                    found[image] = product
                    pending.append(image)
    return [dict(permutation) for permutation in found.values() if permutation]


def facts_of(step: Order) -> tuple[Constraint, ...]:
    form = step.polynomial
    return tuple(Constraint(form - form.renamed(moves)) for moves in step.permutations)
