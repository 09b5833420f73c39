"""A valid certificate as the exporters read it: the facts at each step, and explicit squares."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace

from flint import fmpq

from certsos._model.errors import InputError
from certsos._model.polynomial import Polynomial
from certsos._model.problem import Constraint, Problem, Relation
from certsos._proof import steps
from certsos._proof.cases import denials
from certsos._proof.checker import Findings, check
from certsos._proof.critical import irregular_facts, kkt_facts, outside_ball
from certsos._proof.gcd_checker import GcdFindings, check_gcd
from certsos._proof.gcd_parts import GcdEvidence
from certsos._proof.guards import Rejected
from certsos._proof.reader import read_certificate, read_evidence
from certsos._proof.rules import FALSE, Facts, apply_step
from certsos._proof.squares import dominance
from certsos._proof.tree import region_facts

Scaling = Mapping[str, Polynomial]
"""Each rescaled variable of the proof, in terms of the user's variable of that name."""


class InvalidCertificate(InputError):
    """The checker rejects the certificate, so there is no proof to export."""


@dataclass(frozen=True)
class Move:
    """A step with the facts on both sides of it, and the side proofs with their opening facts."""

    step: steps.Step
    before: Facts
    after: Facts
    cases: tuple[tuple[Facts, steps.Proof | None], ...] = ()


def checked(text: str | bytes) -> tuple[steps.Evidence, Findings]:
    """For a certificate about a polynomial problem."""
    with _refusing():
        evidence = read_evidence(text)
        return evidence, check(evidence)


def checked_any(
    text: str | bytes,
) -> tuple[steps.Evidence, Findings] | tuple[GcdEvidence, GcdFindings]:
    with _refusing():
        if isinstance(evidence := read_certificate(text), GcdEvidence):
            return evidence, check_gcd(evidence)
        return evidence, check(evidence)


@contextmanager
def _refusing() -> Iterator[None]:
    try:
        yield
    except Rejected as reason:
        raise InvalidCertificate(f"the certificate is invalid: {reason}") from None


def moves(problem: Problem, facts: Facts, proof: steps.Proof) -> Iterator[Move]:
    """The steps of a proof that the checker has accepted."""
    for step in proof:
        move = _move(problem, facts, step)
        yield move
        facts = move.after


def _move(problem: Problem, facts: Facts, step: steps.Step) -> Move:
    match step:
        case steps.Combine():
            return Move(step, facts, (*facts, step.fact))
        case steps.Semidefinite():
            return Move(step, facts, (*facts, Constraint(step.polynomial)))
        case steps.Split():
            after = (*facts, Constraint(-step.polynomial, Relation.POSITIVE))
            return Move(step, facts, after, (((*facts, Constraint(step.polynomial)), step.proof),))
        case steps.Factor():
            openings = [(*facts, Constraint(factor, Relation.ZERO)) for factor, _ in step.factors]
            cases = tuple(zip(openings, step.proofs, strict=True))
            return Move(step, facts, (*facts, FALSE), cases)
        case steps.Critical():
            names = problem.variables
            sides = (
                ((*facts, outside_ball(names, step.ball)), step.bounded),
                (irregular_facts(names, facts, step.multipliers), step.irregular),
            )
            return Move(step, facts, kkt_facts(names, facts, step.multipliers), sides)
        case steps.Cases():
            proved = (lemma for lemma in step.lemmas if lemma.proof is not None)
            return Move(
                step, facts, (*facts, FALSE), tuple((denials(step, k), k.proof) for k in proved)
            )
        case steps.Tree():
            regions = zip(region_facts(step), step.regions, strict=True)
            cases = tuple((facts + case, region.proof) for case, region in regions)
            return Move(step, facts, (*facts, FALSE), cases)
        case steps.Round():
            return Move(
                step,
                facts,
                apply_step(facts, step, frozenset(facts[step.fact].polynomial.variables)),
            )
        case _:
            return Move(step, facts, apply_step(facts, step))


def rescaled(scaling: Scaling, step: steps.Rescale) -> Scaling:
    return {**scaling} | {
        name: (scaling.get(name, Polynomial.variable(name)) - centre) * (1 / scale)
        for name, (centre, scale) in step.coordinates.items()
    }


def substituted(step: steps.Combine, images: Scaling) -> steps.Combine:
    def moved(squares: steps.SumOfSquares) -> steps.SumOfSquares:
        return replace(squares, basis=tuple(b.substitute(images) for b in squares.basis))

    return steps.Combine(
        replace(step.fact, polynomial=step.fact.polynomial.substitute(images)),
        tuple(replace(p, squares=p.squares and moved(p.squares)) for p in step.products),
        tuple(replace(m, cofactor=m.cofactor.substitute(images)) for m in step.multiples),
    )


def weighted_squares(squares: steps.SumOfSquares) -> list[tuple[fmpq, Polynomial]]:
    """Pairs (w, p) with w > 0 and p != 0, for which the sum of w * p^2 is the polynomial."""
    basis = squares.basis
    found = [
        (squares.scale, Polynomial.sum(b * fmpq(c) for b, c in zip(basis, row, strict=False)))
        for row in squares.factor
    ]
    found += [
        (abs(entry), basis[i] + basis[j] if entry > 0 else basis[i] - basis[j])
        for i, j, entry in squares.remainder
        if i != j
    ]
    found += zip(dominance(len(basis), squares.remainder), basis, strict=True)
    return [(weight, root) for weight, root in found if weight and root]
