"""Whether a permutation of the variables leaves a problem the same."""

from collections.abc import Hashable

from flint import fmpq

from certsos._model.definitions import Atom, Operation, Quantity
from certsos._model.groups import Permutation, moved
from certsos._model.polynomial import Polynomial
from certsos._model.problem import Constraint, Problem
from certsos._model.rational import ONE

_LONGEST_TEXT = 80


def is_invariant(polynomial: Polynomial, permutation: Permutation) -> bool:
    terms = polynomial.terms
    return all(terms.get(moved(monomial, permutation)) == c for monomial, c in terms.items())


def size_of(polynomial: Polynomial, is_signless: bool) -> fmpq:
    """What to divide by, so that polynomials that state the same thing become equal."""
    if not polynomial:
        return ONE
    lead = polynomial.terms[max(polynomial.terms)]
    return lead if is_signless else abs(lead)


def fact_key(fact: Constraint, permutation: Permutation) -> Hashable:
    """The same for facts whose images differ only by a factor that changes nothing."""
    return fact.relation, _key(fact.polynomial.renamed(permutation), fact.is_equation)


def broken_part(problem: Problem, permutation: Permutation) -> str | None:
    """In words, the first part of the problem that is not kept. Constraints may change places."""
    table: dict[Hashable, str] = {}
    (same, conditions), (names, images) = (_defined(problem, p, table) for p in ({}, permutation))
    top, bottom = problem.objective.renamed(same), problem.denominator.renamed(same)
    image = problem.objective.renamed(names), problem.denominator.renamed(names)
    if image not in ((top, bottom), (-top, -bottom)):
        return "the objective" if problem.optimizes else "the claim"
    stated = {fact_key(fact, same) for fact in problem.constraints}
    for index, fact in enumerate(problem.constraints):
        if fact_key(fact, names) not in stated:
            if index < problem.minor_count:
                return "the eigenvalues of a matrix"
            if fact.polynomial.variables & problem.quantities.keys():
                return "a constraint with a fraction, root, absolute value, minimum or maximum"
            text = str(fact)
            return "the constraint " + text[:_LONGEST_TEXT] + "..." * (len(text) > _LONGEST_TEXT)
    if {conditions[k] for k in problem.conditions} != {images[k] for k in problem.conditions}:
        return "the conditions"
    if problem.claim is not None and conditions[problem.claim] != images[problem.claim]:
        return "the claim"
    for name in problem.integers:
        if permutation.get(name, name) not in problem.integers:
            return f"the constraint that {name} is an integer"
    return None


def _key(polynomial: Polynomial, is_signless: bool) -> Hashable:
    return (polynomial * (1 / size_of(polynomial, is_signless))).key


def _defined(
    problem: Problem, permutation: Permutation, table: dict[Hashable, str]
) -> tuple[dict[str, str], list[str]]:
    """Each variable's and quantity's image, and each definition's. Equal meanings get one name."""
    names, labels = dict(permutation), list[str]()
    for definition in problem.definitions:
        meaning: Hashable
        if isinstance(definition, Quantity):
            operation, parts = (
                definition.operation,
                [p.renamed(names) for p in definition.arguments],
            )
            keys = [p.key for p in (*parts, *[-parts[0]] * (operation is Operation.ABS))]
            is_set = operation in (Operation.ABS, Operation.MIN, Operation.MAX)
            index = labels[definition.index] if operation is Operation.CHOICE else definition.index
            meaning = operation, index, frozenset(keys) if is_set else tuple(keys)
        elif isinstance(definition, Atom):
            is_signless = definition.test not in (">=", ">")
            meaning = definition.test, _key(definition.polynomial.renamed(names), is_signless)
        else:
            meaning = definition.word, frozenset(labels[k] for k in definition.parts)
        labels.append(table.setdefault(meaning, f"\0{len(table)}"))
        if isinstance(definition, Quantity):
            # A quantity that is defined twice must still have a name of its own.
            names[definition.name] = labels[-1] + "\0" * labels[:-1].count(labels[-1])
    return names, labels
