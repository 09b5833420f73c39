"""The steps of a refutation as Coq tactics."""

from collections.abc import Iterator

from certsos._export.coq_identities import (
    SIGNS,
    Identities,
    Premise,
    Reason,
    assumed,
    plus,
    weighted,
)
from certsos._export.coq_terms import Names, denominator, integral
from certsos._export.reading import Move, moves
from certsos._model.errors import InputError
from certsos._model.polynomial import Polynomial, by_power
from certsos._model.problem import Constraint, Problem, Relation
from certsos._model.rational import ONE
from certsos._proof import steps
from certsos._proof.rules import Facts, degrees, is_false, substitution

_SCALED = {
    Relation.NONNEGATIVE: "nonnegative",
    Relation.POSITIVE: "positive",
    Relation.ZERO: "zero",
}


def opening(facts: Facts, sources: list[str], names: Names) -> list[str]:
    """From hypotheses that say the same, to the facts as the steps hold them."""
    return [
        f"assert (fact_{index} : {names.cleared(fact)}) by (generalize {source}; clear; lra)."
        for index, (fact, source) in enumerate(zip(facts, sources, strict=True))
    ]


def refutation(problem: Problem, facts: Facts, proof: steps.Proof, names: Names) -> Iterator[str]:
    """Tactics for the goal False, where the hypothesis fact_k is fact k made integral.

    It may be spelled out or be the value of a term. Coq takes either for the other.
    """
    variables = {x for p in _polynomials(problem, facts, proof) for x in p.variables}
    identities = Identities(variables, names)
    yield identities.point()
    yield from _tactics(problem, facts, proof, identities)


def _polynomials(problem: Problem, facts: Facts, proof: steps.Proof) -> Iterator[Polynomial]:
    """Between them they have every variable of the proof."""
    yield from (fact.polynomial for fact in facts)
    for move in moves(problem, facts, proof):
        yield from (fact.polynomial for fact in move.after[len(move.before) :])
        if isinstance(step := move.step, steps.Combine):
            yield from (multiple.cofactor for multiple in step.multiples)
            yield from (b for p in step.products if p.squares for b in p.squares.basis)
        elif isinstance(step, steps.Rescale):
            yield from map(Polynomial.variable, step.coordinates)
        for start, side in move.cases:
            yield from _polynomials(problem, start, side or ())


def _tactics(
    problem: Problem, facts: Facts, proof: steps.Proof, identities: Identities
) -> Iterator[str]:
    names = identities.names

    def case(opening: str, start: Facts, side: steps.Proof | None) -> Iterator[str]:
        yield f"{{ {opening}"
        yield from (f"  {line}" for line in _tactics(problem, start, side or (), identities))
        yield "}"

    for move in moves(problem, facts, proof):
        facts, new = move.after, f"fact_{len(move.before)}"
        match step := move.step:
            case steps.Combine():
                yield identities.conclude(new, step.fact, identities.combination(step, move.before))
            case steps.Rescale():
                yield from _rescaling(move, step, identities)
            case steps.Eliminate():
                yield from _elimination(move, step, identities)
            case steps.Root() | steps.Order() | steps.Semidefinite():
                kind = type(step).__name__.lower()
                raise InputError(
                    f"the step '{kind}' cannot be exported to Coq; try latex or python"
                )
            case steps.Tree():
                raise AssertionError("trees have been rewritten in plain steps")
            case steps.Normalize():
                yield from _normalization(move, step, names)
                yield identities.point()
            case steps.Round():
                yield (
                    f"assert ({new} : {names.cleared(facts[-1])}) "
                    f"by (apply rounded; [whole | {_linear(facts, [step.fact], names)}])."
                )
            case steps.Pinch():
                tactic = _linear(facts, [step.fact, step.opposite], names)
                yield f"assert ({new} : {names.cleared(facts[-1])}) by ({tactic})."
            case steps.Split():
                polynomial = names.expression(integral(step.polynomial))
                yield f"destruct (Rle_or_lt 0 ({polynomial})) as [given | given]."
                yield from case(f"rename given into {new}.", *move.cases[0])
                yield f"assert ({new} : {names.cleared(facts[-1])}) by (clear - given; lra)."
                yield "clear given."
            case steps.Factor():
                yield from _factorization(move, step, identities)
                for start, side in move.cases:
                    yield "apply Rmult_integral in given; destruct given as [given | given]."
                    opening = f"pose proof (root_zero _ _ given) as {new}; clear given."
                    yield from case(opening, start, side)
                yield "clear - given; lra."
                return
    yield _linear(facts, [next(k for k, fact in enumerate(facts) if is_false(fact))], names) + "."


def _spell(facts: Facts, index: int, names: Names) -> str:
    return f"change ({names.cleared(facts[index])}) in fact_{index}"


def _linear(facts: Facts, used: list[int], names: Names) -> str:
    spelled = "; ".join(_spell(facts, index, names) for index in used)
    return f"{spelled}; clear - {' '.join(f'fact_{index}' for index in used)}; lra"


def _factorization(move: Move, step: steps.Factor, identities: Identities) -> Iterator[str]:
    ratio, product, term = ONE, "1", identities.term(Polynomial.constant(1))
    for factor, exponent in reversed(step.factors):
        ratio *= denominator(factor) ** exponent
        product = f"(({identities.names.expression(integral(factor))}) ^ {exponent} * {product})"
        term = f"(Mul (Pow {identities.term(integral(factor))} {exponent}) {term})"
    equation = identities.given(move.before, step.equation)
    yield identities.assertion("given", Relation.ZERO, term, weighted(ratio, equation))
    yield f"change ({product} = 0) in given."


def _restated(index: int, fact: Constraint, reason: Reason, identities: Identities) -> str:
    conclusion = identities.conclude("given", fact, reason)
    return f"{conclusion} clear fact_{index}; rename given into fact_{index}."


def _rescaling(move: Move, step: steps.Rescale, identities: Identities) -> Iterator[str]:
    """Restates every fact. For the length of the step, old_x is what x was before it."""
    names, terms, proofs = identities.names, [], []
    held = [(SIGNS[f.relation], identities.term(integral(f.polynomial))) for f in move.before]
    # Each change of a variable walks through the hypotheses, so they are made short first.
    for index, (sign, term) in enumerate(held):
        yield f"change (holds {sign} (value point {term})) in fact_{index}."
    for name in identities.places:
        if name not in step.coordinates:
            terms.append(identities.term(Polynomial.variable(name)))
            proofs.append(f"(eq_refl {names[name]})")
            continue
        x, (centre, scale) = names[name], step.coordinates[name]
        parts = (Polynomial.constant(centre), Polynomial.constant(scale), Polynomial.variable(name))
        terms.append("(Add {} (Mul {} {}))".format(*map(identities.term, parts)))
        proofs.append(f"(is_{x} : old_{x} = value point {terms[-1]})")
        yield (
            f"try clear whole_{x}; rename {x} into old_{x}; "
            f"refine (shift ({centre}) ({scale}) old_{x} _ _); [clear; lra | intros {x} is_{x}]."
        )
    listed = identities.images(terms)
    chain = "".join(f"(both {proof} " for proof in proofs) + "(eq_refl [])" + ")" * len(proofs)
    yield f"rename point into old_point; {identities.point()}"
    yield f"assert (moved : old_point = map (value point) {listed}) by exact {chain}."
    for index, (old, new) in enumerate(zip(move.before, move.after, strict=True)):
        sign, term = held[index]
        proof = f"(substituted point {listed} {sign} {term} moved fact_{index})"
        premise = Premise(index, sign, f"(substitute {listed} {term})", proof)
        yield _restated(index, new, assumed(premise, old), identities)
    olds = (f" is_{names[name]} old_{names[name]}" for name in step.coordinates)
    yield f"clear moved old_point{''.join(olds)}."


def _elimination(move: Move, step: steps.Eliminate, identities: Identities) -> Iterator[str]:
    """Each fact changes by a multiple of the equation, which is therefore restated last."""
    x, equation = step.variable, move.before[step.equation]
    image, slope = substitution(move.before, step)[x], equation.polynomial.coefficient((x,))
    zero = identities.given(move.before, step.equation)
    for index in sorted(range(len(move.before)), key=lambda k: k == step.equation):
        if x in (old := move.before[index]).polynomial.variables:
            change = identities.multiple(_quotient(old.polynomial, x, image) * (-1 / slope), zero)
            reason = plus([identities.given(move.before, index), change])
            yield _restated(index, move.after[index], reason, identities)


def _quotient(polynomial: Polynomial, x: str, image: Polynomial) -> Polynomial:
    """(p(x) - p(image)) / (x - image), by Horner's rule."""
    coefficients, carried, parts = by_power(polynomial, x), Polynomial(), []
    for exponent in range(max(coefficients), 0, -1):
        carried = carried * image + coefficients.get(exponent, Polynomial())
        parts.append(carried * Polynomial.variable(x) ** (exponent - 1))
    return Polynomial.sum(parts)


def _normalization(move: Move, step: steps.Normalize, names: Names) -> Iterator[str]:
    def power(weight: int) -> str:
        return f"{'/ ' * (weight < 0)}scale ^ {abs(weight)}"

    yield from (f"{_spell(move.before, index, names)}." for index in range(len(move.before)))
    yield "clear point."
    weights = [max(degrees(fact.polynomial, step.weights), default=0) for fact in move.before]
    unit = denominator(move.before[step.fact].polynomial)
    yield (
        f"destruct (unit_scale {weights[step.fact] - 1} {unit} fact_{step.fact}) "
        "as [scale [scale_positive scale_unit]]."
    )
    for x, weight in ((names[name], weight) for name, weight in step.weights.items()):
        yield (
            f"try clear whole_{x}; rename {x} into old_{x}; "
            f"remember ({power(weight)} * old_{x}) as {x} eqn:is_{x}."
        )
    for index, (old, new) in enumerate(zip(move.before, move.after, strict=True)):
        if moved := sorted(old.polynomial.variables & step.weights.keys()):
            positive = f"pow_lt _ {abs(weights[index])} scale_positive"
            positive = f"Rinv_0_lt_compat _ ({positive})" if weights[index] < 0 else positive
            rule = f"scaled_{_SCALED[old.relation]} ({positive}) given"
            rule = "scaled_unit scale_unit" if index == step.fact else rule
            rewrites = ", ".join(f"is_{names[name]}" for name in moved)
            yield f"rename fact_{index} into given; assert (fact_{index} : {names.cleared(new)})."
            yield f"{{ apply ({rule}); rewrite {rewrites}; field; clear - scale_positive; lra. }}"
            yield "clear given."
    olds = (f"is_{names[x]} old_{names[x]}" for x in step.weights)
    yield f"clear scale_unit scale_positive {' '.join(olds)} scale."
