"""Proofs that points exist: exact points, verified boxes, and curves to infinity or to a pole."""

from collections.abc import Callable, Sequence

from flint import fmpq

from certsos._model.polynomial import Polynomial
from certsos._model.problem import Constraint, Problem, Relation
from certsos._model.rational import ONE, ZERO
from certsos._proof.arithmetic import add, evaluate, multiply, substitute, total, weight
from certsos._proof.guards import cost, metered, require, spend
from certsos._proof.matrices import factored_facts, minor_sums
from certsos._proof.meaning import check_point_meets, integers
from certsos._proof.rules import Facts, sum_of_multiples
from certsos._proof.sparse_box import check_zero_in_ball, wide_enclosure
from certsos._proof.steps import Curve, Multiple, Witness

Interval = tuple[fmpq, fmpq]


def check_witness(problem: Problem, facts: Facts, witness: Witness) -> Interval:
    """Returns only if some point meets the facts: an interval around the objective there."""
    facts = factored_facts(problem, facts, witness.factors)
    used = {*problem.variables, *problem.quantities, *witness.radii}
    factors = (p for terms in witness.factors for term in terms or () for p in term.vector)
    used.update(*(entry.variables for entry in factors))
    used.update(*(equation.variables for equation in witness.equations))
    require(used <= witness.centre.keys(), "a witness leaves out a variable")
    require(
        all(x not in witness.radii and witness.centre[x].q == 1 for x in integers(problem)),
        "a witness does not give an integer variable an integer",
    )
    require(all(radius > 0 for radius in witness.radii.values()), "a radius is not positive")
    require(all(0 <= k < len(facts) for k in witness.multiples), "a witness names no such fact")
    # In these coordinates the box is the unit cube.
    cube = {
        name: Polynomial({(): centre, (name,): witness.radii.get(name, ZERO)})
        for name, centre in witness.centre.items()
    }

    def on_cube(polynomial: Polynomial) -> Polynomial:
        require(polynomial.variables <= cube.keys(), "a cofactor has a variable with no value")
        if witness.radii:
            return substitute(polynomial, cube)
        return Polynomial.constant(evaluate(polynomial, witness.centre))

    if witness.cholesky is None:
        _check_zero_exists(witness, on_cube)
    else:
        require(not witness.inverse, "a box has both an inverse and a Cholesky factor")
        check_zero_in_ball([on_cube(e) for e in witness.equations], witness.cholesky)
    solved = tuple(Constraint(equation, Relation.ZERO) for equation in witness.equations)

    def enclose(polynomial: Polynomial, multiples: Sequence[Multiple]) -> Interval:
        return enclosure(on_cube(add([polynomial, -sum_of_multiples(solved, multiples)])))

    for index, fact in enumerate(facts):
        multiples = witness.multiples.get(index, ())
        if witness.cholesky is not None and not multiples:
            # Most of a large problem's inequalities hold with room to spare, and need no expansion.
            ends = wide_enclosure(fact.polynomial, witness.centre, witness.radii)
            if all(map(fact.relation.holds, ends)):
                continue
        require(
            all(map(fact.relation.holds, enclose(fact.polynomial, multiples))),
            f"a witness is not shown to meet fact {index}",
        )
    reduced: dict[object, Interval] = {}
    for polynomial, multiples in witness.reductions:
        low, high = enclose(polynomial, multiples)
        reduced |= {polynomial.key: (low, high), (-polynomial).key: (-high, -low)}
    check_point_meets(problem, lambda p: reduced.get(p.key) or enclose(p, ()))
    tops, bottoms = enclosure(on_cube(problem.objective)), enclosure(on_cube(problem.denominator))
    require(bottoms[0] * bottoms[1] > 0, "the denominator may be zero at a witness")
    values = [top / bottom for top in tops for bottom in bottoms]
    spend(sum(cost(value.height_bits()) for value in values))
    return min(values), max(values)


def _check_zero_exists(witness: Witness, on_cube: Callable[[Polynomial], Polynomial]) -> None:
    """Krawczyk's test: the map u - Y F(u) / radius sends the cube into its own interior."""
    size = len(witness.radii)
    require(
        len(witness.equations) == len(witness.inverse) == size
        and all(len(row) == size for row in witness.inverse),
        "a box needs as many equations as radii, and a square inverse",
    )
    equations = [on_cube(equation) for equation in witness.equations]
    for (name, radius), row in zip(witness.radii.items(), witness.inverse, strict=True):
        pairs = zip(equations, row, strict=True)
        step = add(multiply([e, Polynomial.constant(y / radius)]) for e, y in pairs if y)
        low, high = enclosure(Polynomial.variable(name) - step)
        require(low > -1 and high < 1, f"the interval Newton test fails in {name[:40]!r}")


def enclosure(polynomial: Polynomial) -> Interval:
    """An interval that holds every value on the unit cube."""
    spread = total(abs(c) for monomial, c in polynomial.terms.items() if monomial)
    return polynomial.coefficient() - spread, polynomial.coefficient() + spread


def check_curve(problem: Problem, curve: Curve) -> None:
    """Returns only if the curve ends up feasible and the objective improves on it without limit."""
    require(problem.optimizes, "only an objective can be unbounded")
    used = {*problem.variables, *problem.quantities}
    require(used <= curve.numerators.keys(), "a curve leaves out a variable")
    with metered(problem, curve):
        under = in_time(curve.denominator)
        if curve.pole is None:
            require(_lead(under) > 0, "a curve's denominator does not end up positive")
        else:
            require(enclosure(under)[0] > 0, "a curve's denominator may not stay positive")
            first, last = (evaluate(in_time(curve.pole), {"t": t}) for t in (-ONE, ONE))
            require(first > 0 > last, "a curve's pole does not go from positive to negative")
        behaviour = leading_term if curve.pole is None else _before_pole
        large = (matrix.entries for matrix in problem.matrices if not matrix.minors)
        minors = [Constraint(minor) for rows in large for minor in minor_sums(rows)]
        for index, constraint in enumerate((*problem.constraints, *minors)):
            lead, _ = behaviour(constraint.polynomial, curve)
            require(constraint.relation.holds(lead), f"the curve leaves constraint {index}")
        for name in integers(problem):
            require(
                _stays_integer(name, curve), "an integer variable does not stay one on the curve"
            )
        check_point_meets(problem, lambda p: (lead := behaviour(p, curve)[0], lead))
        top, growth = behaviour(problem.objective, curve)
        bottom, damping = behaviour(problem.denominator, curve)
    require(
        problem.sign * top * bottom < 0 and growth > damping,
        "the objective is not unbounded along the curve",
    )


def _stays_integer(name: str, curve: Curve) -> bool:
    """At every integer t or, before a pole, at every t."""
    values = _exact_quotient(in_time(curve.numerators[name]), in_time(curve.denominator))
    if values is None or not (curve.pole is None or values.is_constant):
        return False
    return all(c.q == 1 for c in values.terms.values())


def leading_term(polynomial: Polynomial, curve: Curve) -> tuple[fmpq, int]:
    """(c, k) with the polynomial ~ c * t^k along the curve; c is 0 only if it vanishes there."""
    degree, denominator = polynomial.degree, in_time(curve.denominator)
    spend(cost(degree * _lead(denominator).height_bits()))
    cleared = along(polynomial, curve)
    lead = _lead(cleared) / _lead(denominator) ** degree
    return lead, cleared.degree - degree * denominator.degree


def _before_pole(polynomial: Polynomial, curve: Curve) -> tuple[fmpq, int]:
    """(c, k) with the polynomial of the sign of c and the size of pole^-k, up to the root."""
    rest, pole, order = along(polynomial, curve), in_time(curve.pole or ()), 0
    if not rest:
        return ZERO, 0
    while (quotient := _exact_quotient(rest, pole)) is not None:
        rest, order = quotient, order + 1
    low, high = enclosure(rest)
    require(low > 0 or high < 0, "a sign is not settled on the way to the pole")
    return low, -order


def _exact_quotient(dividend: Polynomial, divisor: Polynomial) -> Polynomial | None:
    quotient, rest = divided(dividend, divisor)
    return None if rest else in_time(quotient)


def divided(dividend: Polynomial, divisor: Polynomial) -> tuple[list[fmpq], Polynomial]:
    """The quotient's coefficients and the remainder, of polynomials in t."""
    rest = {len(m): c for m, c in dividend.terms.items()}
    degree, lead, size = divisor.degree, _lead(divisor), weight(divisor)
    quotient = [ZERO] * (dividend.degree - degree + 1)
    for shift in reversed(range(len(quotient))):
        quotient[shift] = ratio = rest.get(shift + degree, ZERO) / lead
        for m, c in divisor.terms.items():
            rest[shift + len(m)] = left = rest.get(shift + len(m), ZERO) - ratio * c
            spend(cost(left.height_bits()) + cost(ratio.height_bits()))
        spend(size)
    return quotient, Polynomial({("t",) * k: c for k, c in rest.items() if c})


def along(polynomial: Polynomial, curve: Curve) -> Polynomial:
    """The polynomial on the curve, times the curve's denominator to the polynomial's degree."""
    degree = polynomial.degree
    spend(len(polynomial.terms) * (1 + degree // 4))
    # The denominator makes each term up to the full degree. No variable can take its name.
    marked = {name: f"x{name}" for name in polynomial.variables}
    images = {marked[name]: in_time(curve.numerators[name]) for name in marked}
    homogeneous = {
        ("d",) * (degree - len(monomial)) + tuple(marked[name] for name in monomial): coefficient
        for monomial, coefficient in polynomial.terms.items()
    }
    return substitute(Polynomial(homogeneous), {"d": in_time(curve.denominator), **images})


def in_time(coefficients: Sequence[fmpq]) -> Polynomial:
    terms = {k: c for k, c in enumerate(coefficients) if c}
    spend(len(coefficients) + sum(terms) // 16)
    return Polynomial({("t",) * k: c for k, c in terms.items()})


def _lead(polynomial: Polynomial) -> fmpq:
    return polynomial.coefficient(("t",) * polynomial.degree)
