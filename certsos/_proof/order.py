"""Of a solution's images under symmetries, one may be chosen."""

from collections.abc import Hashable, Sequence

from certsos._model.polynomial import Polynomial
from certsos._model.problem import Constraint
from certsos._model.rational import ONE
from certsos._proof.arithmetic import add, multiply, weight
from certsos._proof.guards import require, spend
from certsos._proof.steps import Order


def ordering_facts(
    facts: Sequence[Constraint], step: Order, integers: frozenset[str]
) -> list[Constraint]:
    """They hold at the image of a solution where the polynomial is largest."""
    stated, found = dict(zip(map(_shape, facts), facts, strict=True)), []
    names = [fact.polynomial.variables for fact in stated.values()]
    for moves in step.permutations:
        spend(len(moves) + len(names) + sum(map(len, names)) + 2 * weight(step.polynomial))
        require(moves.keys() == set(moves.values()), "a table is not a permutation")
        is_whole = all((x in integers) == (y in integers) for x, y in moves.items())
        require(is_whole, "a permutation does not keep the integer variables")
        for fact, used in zip(stated.values(), names, strict=True):
            if not moves.keys().isdisjoint(used):
                image = Constraint(fact.polynomial.renamed(moves), fact.relation)
                require(_shape(image) in stated, "a permutation does not keep the facts")
        found.append(Constraint(add([step.polynomial, -step.polynomial.renamed(moves)])))
    return found


def _shape(fact: Constraint) -> Hashable:
    """The same for facts that differ by a factor which leaves their solutions as they are."""
    terms = fact.polynomial.terms
    spend(sum(1 + len(monomial) // 4 for monomial in terms))
    lead = terms[max(terms)] if terms else ONE
    factor = Polynomial.constant(1 / (lead if fact.is_equation else abs(lead)))
    return fact.relation, multiply([fact.polynomial, factor]).key
