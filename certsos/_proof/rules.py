"""The rules of proof. Each keeps this true: if the facts had a real solution, they still do.

In that solution, the variables in `integers` have integer values.
"""

from collections.abc import Sequence
from typing import assert_never

from flint import fmpq

from certsos._model.polynomial import Polynomial
from certsos._model.problem import Constraint, Relation
from certsos._proof.arithmetic import add, evaluate, multiply, substitute, weight
from certsos._proof.guards import MAX_DEGREE, Rejected, require, spend
from certsos._proof.order import ordering_facts
from certsos._proof.squares import check_squares
from certsos._proof.steps import (
    Cases,
    Combine,
    Critical,
    Eliminate,
    Factor,
    Multiple,
    Normalize,
    Order,
    Pinch,
    Proof,
    Rescale,
    Root,
    Round,
    Semidefinite,
    Split,
    Step,
    Tree,
)
from certsos._proof.tree import check_tree

Facts = tuple[Constraint, ...]
Names = frozenset[str]
FALSE = Constraint(Polynomial(), Relation.POSITIVE)


def check_refutation(facts: Facts, proof: Proof, integers: Names = frozenset()) -> None:
    """Returns only if no real point meets all the facts."""
    _refute(list(facts), proof, integers)


def apply_step(facts: Facts, step: Step, integers: Names = frozenset()) -> Facts:
    """The facts after the step."""
    return tuple(_advance(list(facts), step, integers))


def is_false(fact: Constraint) -> bool:
    return fact.polynomial.is_constant and not fact.relation.holds(fact.polynomial.coefficient())


def integers_after(step: Step, integers: Names) -> Names:
    """A variable that is scaled is no longer known to be an integer."""
    if not integers or not isinstance(step, Rescale | Normalize):
        return integers
    spend(len(integers) // 8)
    return integers.difference(step.coordinates if isinstance(step, Rescale) else step.weights)


def _refute(facts: list[Constraint], proof: Proof, integers: Names) -> None:
    for number, step in enumerate(proof):
        try:
            facts, integers = _advance(facts, step, integers), integers_after(step, integers)
        except Rejected as reason:
            raise Rejected(f"step {number} ({type(step).__name__.lower()}): {reason}") from None
    for fact in reversed(facts):
        spend(1)
        if is_false(fact):
            return
    raise Rejected("the proof ends without a contradiction")


def refute_by_tree(
    facts: list[Constraint], step: Tree, integers: Names, choices: Sequence[Facts] = ()
) -> None:
    """Returns only if no point meets all the facts, and one fact of each choice."""
    cases = check_tree(facts, step, integers, choices)
    for number, (case, region) in enumerate(zip(cases, step.regions, strict=True)):
        try:
            _refute_case(facts, case, region.proof, integers)
        except Rejected as reason:
            raise Rejected(f"region {number}: {reason}") from None


def _refute_case(facts: list[Constraint], case: Facts, proof: Proof, integers: Names) -> None:
    """Borrows the list, since a copy for each case would take quadratic time."""
    known = len(facts)
    facts.extend(case)
    _refute(facts, proof, integers)
    del facts[known:]


def _advance(facts: list[Constraint], step: Step, integers: Names) -> list[Constraint]:
    """Appends to the list or returns a new one. It never changes a fact in place."""
    match step:
        case Combine():
            facts.append(_combine(facts, step))
        case Rescale() | Eliminate():
            images = substitution(facts, step)
            return [Constraint(substitute(f.polynomial, images), f.relation) for f in facts]
        case Pinch():
            facts.append(_pinch(facts, step))
        case Split():
            _refute_case(facts, (Constraint(step.polynomial),), step.proof, integers)
            facts.append(Constraint(-step.polynomial, Relation.POSITIVE))
        case Factor():
            _factor(facts, step, integers)
            facts.append(FALSE)
        case Tree():
            refute_by_tree(facts, step, integers)
            facts.append(FALSE)
        case Round():
            facts.append(_round(_fact(facts, step.fact), integers))
        case Root():
            spend(sum(1 + weight(fact.polynomial) for fact in facts))
            facts += root_facts(step, integers.union(*(f.polynomial.variables for f in facts)))
        case Order():
            facts += ordering_facts(facts, step, integers)
        case Normalize():
            return _normalize(facts, step)
        case Critical() | Cases() | Semidefinite():
            raise Rejected("this step can only open a proof")
        case _:
            assert_never(step)
    return facts


def substitution(facts: Sequence[Constraint], step: Rescale | Eliminate) -> dict[str, Polynomial]:
    """What the step writes for each variable that it changes."""
    if isinstance(step, Rescale):
        require(all(scale != 0 for _, scale in step.coordinates.values()), "a scale is zero")
        return {
            name: Polynomial({(): centre, (name,): scale})
            for name, (centre, scale) in step.coordinates.items()
        }
    equation = _equation(facts, step.equation)
    slope = equation.coefficient((step.variable,))
    rest = add([equation, Polynomial({(step.variable,): -slope})])
    require(
        slope != 0 and step.variable not in rest.variables,
        f"the equation does not give {step.variable[:40]!r} in terms of the other variables",
    )
    return {step.variable: multiply([rest, Polynomial.constant(-1 / slope)])}


def sum_of_multiples(facts: Sequence[Constraint], multiples: Sequence[Multiple]) -> Polynomial:
    """A polynomial that is zero wherever the facts hold."""
    return add(multiply([m.cofactor, _equation(facts, m.equation)]) for m in multiples)


def _combine(facts: Sequence[Constraint], step: Combine) -> Constraint:
    parts = [sum_of_multiples(facts, step.multiples)]
    strict = False
    for product in step.products:
        require(product.coefficient > 0, "a product's coefficient is not positive")
        used = [_fact(facts, index) for index in product.facts]
        factors = [Polynomial.constant(product.coefficient), *(f.polynomial for f in used)]
        if product.squares is not None:
            factors.append(check_squares(product.squares))
        elif all(fact.relation is Relation.POSITIVE for fact in used):
            strict = True
        parts.append(multiply(factors))
    require(add(parts) == step.fact.polynomial, "the terms do not add up to the fact")
    if step.fact.relation is Relation.POSITIVE:
        require(strict, "no term is strictly positive")
    if step.fact.relation is Relation.ZERO:
        require(not step.products, "an equation can only be a sum of multiples of equations")
    return step.fact


def _pinch(facts: Sequence[Constraint], step: Pinch) -> Constraint:
    polynomial = _fact(facts, step.fact).polynomial
    require(
        not add([polynomial, _fact(facts, step.opposite).polynomial]), "the facts are not opposite"
    )
    return Constraint(polynomial, Relation.ZERO)


def _factor(facts: list[Constraint], step: Factor, integers: Names) -> None:
    require(len(step.proofs) == len(step.factors), "each factor needs one proof")
    require(all(1 <= e <= MAX_DEGREE for _, e in step.factors), "an exponent is out of range")
    product = multiply(factor for factor, exponent in step.factors for _ in range(exponent))
    require(product == _equation(facts, step.equation), "the factors do not give the equation")
    for (factor, _), proof in zip(step.factors, step.proofs, strict=True):
        _refute_case(facts, (Constraint(factor, Relation.ZERO),), proof, integers)


def _round(fact: Constraint, integers: Names) -> Constraint:
    spend(weight(fact.polynomial))
    terms, constant = fact.polynomial.terms, fact.polynomial.coefficient()
    require(
        all(c.q == 1 and integers.issuperset(m) for m, c in terms.items() if m),
        "the fact's terms are not known to be integers",
    )
    rounded = constant.ceil() - 1 if fact.relation is Relation.POSITIVE else constant.floor()
    return Constraint(Polynomial(terms | {(): fmpq(rounded)}))


def root_facts(step: Root, taken: Names) -> Facts:
    """Returns only if some value of the variable meets them, by the intermediate value theorem."""
    name, x = step.variable, Polynomial.variable(step.variable)
    require(name not in taken, "a root needs a new variable")
    require(step.polynomial.variables == {name}, "a root's polynomial must have its variable alone")
    first, last = (evaluate(step.polynomial, {name: end}) for end in (step.low, step.high))
    require(step.low < step.high and first * last < 0, "a root's polynomial does not change sign")
    equation = Constraint(step.polynomial, Relation.ZERO)
    return equation, Constraint(x - step.low), Constraint(-x + step.high)


def degrees(polynomial: Polynomial, weights: dict[str, int]) -> set[int]:
    """The weights of its terms."""
    spend(1 + sum(1 + len(m) // 4 for m in polynomial.terms))
    return {sum(weights.get(name, 0) for name in m) for m in polynomial.terms}


def _normalize(facts: Sequence[Constraint], step: Normalize) -> list[Constraint]:
    chosen = _fact(facts, step.fact)
    require(
        all(len(degrees(fact.polynomial, step.weights)) <= 1 for fact in facts),
        "a fact is not homogeneous",
    )
    require(
        chosen.relation is Relation.POSITIVE
        and max(degrees(chosen.polynomial, step.weights), default=0) > 0,
        "the fact must be strict, and have a positive weight",
    )
    unit = Constraint(chosen.polynomial - 1, Relation.ZERO)
    return [*facts[: step.fact], unit, *facts[step.fact + 1 :]]


def _fact(facts: Sequence[Constraint], index: int) -> Constraint:
    require(0 <= index < len(facts), f"there is no fact {index}")
    return facts[index]


def _equation(facts: Sequence[Constraint], index: int) -> Polynomial:
    fact = _fact(facts, index)
    require(fact.is_equation, f"fact {index} is not an equation")
    return fact.polynomial
