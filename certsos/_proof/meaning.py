"""What a problem's definitions mean, as clauses about polynomial facts.

A clause is a list of literals, of which at least one is true. Give each undefined quantity any
value that its `value_clauses` allow; there always is one. Then these clauses hold at every point.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator

from flint import fmpq

from certsos._model.definitions import (
    Atom,
    Definition,
    Junction,
    Operation,
    Quantity,
    Test,
    Word,
    conditions_of,
    polynomials_of,
)
from certsos._model.polynomial import Polynomial
from certsos._model.problem import Constraint, Goal, Problem, Relation
from certsos._proof.arithmetic import add, multiply, weight
from certsos._proof.guards import MAX_DEGREE, require, spend
from certsos._proof.matrices import check_structure
from certsos._proof.steps import Defined, Holds, Proposition

Literal = tuple[Proposition, bool]
Clause = list[Literal]
_ARITY = {Operation.QUOTIENT: 2, Operation.CHOICE: 2, Operation.MIN: 0, Operation.MAX: 0}
_PER_CLAUSE = 8


def check_definitions(problem: Problem) -> None:
    """Returns only if they are well formed, and none of them depends on itself."""
    check_structure(problem)
    later, conditions = set(problem.quantities), set[int]()
    for place, definition in enumerate(problem.definitions):
        uses_later = any(not later.isdisjoint(p.variables) for p in polynomials_of(definition))
        require(
            not uses_later and conditions.issuperset(conditions_of(definition)),
            f"definition {place} uses what is not defined before it",
        )
        if not isinstance(definition, Quantity):
            conditions.add(place)
            continue
        require(definition.name in later, "a quantity is defined twice")
        later.remove(definition.name)
        operation, count = definition.operation, len(definition.arguments)
        require(0 < count == (_ARITY.get(operation, 1) or count), f"{operation} has {count} parts")
        if operation is not Operation.CHOICE:
            allowed = range(2, MAX_DEGREE + 1) if operation is Operation.ROOT else [0]
            require(definition.index in allowed, f"{operation} has an index out of range")
    require(conditions.issuperset(problem.conditions), "there is no such condition")
    require(problem.quantities.keys().isdisjoint(problem.integers), "an integer is not a variable")
    require(problem.is_polynomial or not problem.is_rational, "a denominator must be a quotient")
    if problem.claim is not None:
        is_alone = problem.goal is Goal.PROVE and not problem.objective and not problem.strict
        require(problem.claim in conditions and is_alone, "the claim is not one condition to prove")


def integers(problem: Problem) -> frozenset[str]:
    spend(len(problem.integers) + len(problem.quantities))
    floors = (q.name for q in problem.quantities.values() if q.operation is Operation.FLOOR)
    return frozenset((*problem.integers, *floors))


def demands(problem: Problem) -> Clause:
    """The literals that are true where a point is feasible or a counterexample, beside facts."""
    spend(len(problem.conditions))
    polynomials = [c.polynomial for c in problem.constraints]
    polynomials += [] if problem.goal is Goal.REFUTE else [problem.objective]
    denied: Clause = [] if problem.claim is None else [(Holds(problem.claim), False)]
    held: Clause = [(Holds(place), True) for place in problem.conditions]
    return [*_defined(problem, polynomials), *held, *denied]


def value_clauses(quantity: Quantity) -> list[Clause]:
    """They leave one value where the quantity is defined."""
    t, arguments = Polynomial.variable(quantity.name), quantity.arguments
    p, excesses = arguments[0], [add([t, -argument]) for argument in arguments]
    match quantity.operation:
        case Operation.QUOTIENT:
            return [[_zero(arguments[1]), _zero(add([multiply([t, arguments[1]]), -p]))]]
        case Operation.ROOT:
            spend(quantity.index // 16)
            power = add([t**quantity.index, -p])
            return [[_nonnegative(t)], [opposite(_nonnegative(p)), _zero(power)]]
        case Operation.FLOOR:
            return [[_nonnegative(-excesses[0])], [opposite(_nonnegative(-excesses[0] - 1))]]
        case Operation.CHOICE:
            first, second = map(_zero, excesses)
            return [
                [(Holds(quantity.index), False), first],
                [(Holds(quantity.index), True), second],
            ]
        case Operation.ABS:
            excesses.append(add([t, p]))
    sign = -1 if quantity.operation is Operation.MIN else 1
    return [*([_nonnegative(excess * sign)] for excess in excesses), [*map(_zero, excesses)]]


def truth_clauses(problem: Problem, place: int) -> list[Clause]:
    """When a condition holds, or a quantity is defined. Each starts with that, or its opposite."""
    match definition := problem.definitions[place]:
        case Junction(word, places):
            parts: Clause = [(Holds(part), word is Word.AND) for part in places]
            return _equivalent((Holds(place), word is Word.AND), parts)
        case Atom(test, p):
            parts = _defined(problem, [p])
            if test is Test.NONZERO:
                parts.append(opposite(_zero(p)))
            elif test is not Test.DEFINED:
                parts.append(literal(Constraint(p, Relation(test))))
            return _equivalent((Holds(place), True), parts)
    own, arguments = (Defined(definition.name), True), definition.arguments
    if definition.operation is Operation.CHOICE:
        return [
            [*clause, (Holds(definition.index), not is_chosen)]
            for is_chosen, argument in zip((True, False), arguments, strict=True)
            for clause in _equivalent(own, _defined(problem, [argument]))
        ]
    parts = _defined(problem, arguments)
    if definition.operation is Operation.QUOTIENT:
        parts.append(opposite(_zero(arguments[1])))
    if definition.operation is Operation.ROOT:
        parts.append(_nonnegative(arguments[0]))
    return _equivalent(own, parts)


def equation_clauses(polynomial: Polynomial) -> list[Clause]:
    return _equivalent(_zero(polynomial), [_nonnegative(polynomial), _nonnegative(-polynomial)])


def all_clauses(problem: Problem) -> Iterator[Clause]:
    """They hold where a point is feasible or a counterexample."""
    yield from ([demand] for demand in demands(problem))
    for place, definition in enumerate(problem.definitions):
        yield from _values(definition)
        yield from truth_clauses(problem, place)


def check_point_meets(
    problem: Problem, enclose: Callable[[Polynomial], tuple[fmpq, fmpq]]
) -> dict[Proposition, bool]:
    """Returns only if each quantity has its value at a point, and all the demands are met there.

    `enclose` gives two numbers, and the polynomial's sign at the point lies between their signs.
    Returns which conditions are known to hold, and which quantities to be defined, or not.
    """
    known: dict[Proposition, bool] = {}

    def is_true(wanted: Literal) -> bool:
        fact, truth = wanted
        if not isinstance(fact, Constraint):
            return known.get(fact) is truth
        low, high = enclose(fact.polynomial)
        if fact.is_equation:
            return low == high == 0 if truth else low > 0 or high < 0
        return low >= 0 if truth else high < 0

    for place, definition in enumerate(problem.definitions):
        for clause in _values(definition):
            require(any(map(is_true, clause)), f"definition {place} is not shown to have its value")
        for (own, truth), *others in truth_clauses(problem, place):
            if all(is_true(opposite(other)) for other in others):
                known[own] = truth
    require(all(map(is_true, demands(problem))), "a condition is not shown to be as it must")
    return known


def literal(proposition: Proposition) -> Literal:
    """The one form of a proposition in clauses: p > 0 is the opposite of -p >= 0."""
    if isinstance(proposition, Constraint) and proposition.relation is Relation.POSITIVE:
        return Constraint(-proposition.polynomial), False
    return proposition, True


def opposite(given: Literal) -> Literal:
    return given[0], not given[1]


def as_fact(given: Literal) -> Constraint | None:
    """None for a condition, for being defined, and for the opposite of an equation."""
    fact, truth = given
    if not isinstance(fact, Constraint) or (fact.is_equation and not truth):
        return None
    return fact if truth else Constraint(-fact.polynomial, Relation.POSITIVE)


def identity(proposition: Proposition) -> Hashable:
    if not isinstance(proposition, Constraint):
        return proposition
    spend(weight(proposition.polynomial))
    return proposition.relation, proposition.polynomial.key


def _values(definition: Definition) -> list[Clause]:
    return value_clauses(definition) if isinstance(definition, Quantity) else []


def _equivalent(own: Literal, parts: Clause) -> list[Clause]:
    """`own` is true exactly if all the parts are."""
    spend(_PER_CLAUSE * (1 + len(parts)))
    return [*([opposite(own), part] for part in parts), [own, *map(opposite, parts)]]


def _defined(problem: Problem, polynomials: Iterable[Polynomial]) -> Clause:
    if not problem.quantities:
        return []
    names = set[str]()
    for polynomial in polynomials:
        spend(1 + sum(1 + len(monomial) // 4 for monomial in polynomial.terms))
        names |= {name for name in polynomial.variables if name in problem.quantities}
    return [(Defined(name), True) for name in sorted(names)]


def _zero(polynomial: Polynomial) -> Literal:
    return Constraint(polynomial, Relation.ZERO), True


def _nonnegative(polynomial: Polynomial) -> Literal:
    return Constraint(polynomial), True
