"""The one gate through which every claim leaves the library."""

from dataclasses import dataclass
from itertools import takewhile
from typing import cast

from flint import fmpq

from certsos._model.polynomial import Polynomial
from certsos._model.problem import Constraint, Goal, Problem, Relation
from certsos._proof.arithmetic import add, multiply
from certsos._proof.cases import check_cases
from certsos._proof.critical import check_critical
from certsos._proof.exact import both_sides, check_number
from certsos._proof.guards import metered, require
from certsos._proof.matrices import semidefinite_fact
from certsos._proof.meaning import check_definitions, integers
from certsos._proof.rules import Facts, check_refutation
from certsos._proof.steps import Cases, Critical, Evidence, Exact, Proof, Semidefinite, Witness
from certsos._proof.witnesses import check_curve, check_witness


@dataclass(frozen=True)
class Findings:
    """What a certificate proves. Only `bound` can depend on the assumptions."""

    bound: fmpq | None = None
    """No feasible point has a better objective."""
    assumptions: tuple[str, ...] = ()
    reached: fmpq | None = None
    """A witness exists, and its objective is at least this good."""
    empty: bool = False
    """No point is feasible or, where the goal is to prove, none is a counterexample."""
    unbounded: bool = False
    at_pole: bool = False
    """The objective is unbounded near a point where its denominator is zero."""
    exact: Exact | None = None
    """The optimum is attained, and is this number."""


def check(evidence: Evidence) -> Findings:
    """What the evidence proves about its problem. Raises `Rejected` if any part of it fails."""
    problem, bound, proof = evidence.problem, evidence.bound, evidence.proof
    check_definitions(problem)
    require(proof is not None or bound is None, "a bound comes without a proof")
    require(
        proof is not None or bool(evidence.witnesses) or bool(evidence.curve or evidence.exact),
        "the certificate claims nothing",
    )
    # Each part has its own allowance of work, so parts that pass alone also pass together.
    assumptions = () if proof is None else check_proof(problem, bound, proof)
    values = check_points(problem, evidence.witnesses)
    if evidence.curve is not None:
        check_curve(problem, evidence.curve)
    if evidence.exact is not None:
        check_exact(problem, evidence.exact)
    return Findings(
        exact=evidence.exact,
        bound=bound,
        assumptions=assumptions,
        reached=min(values, key=lambda value: problem.sign * value, default=None),
        empty=proof is not None and bound is None,
        unbounded=evidence.curve is not None,
        at_pole=evidence.curve is not None and evidence.curve.pole is not None,
    )


def check_proof(problem: Problem, bound: fmpq | None, proof: Proof) -> tuple[str, ...]:
    """Returns only if the proof refutes the opening facts: the assumptions that it makes."""
    assumptions: tuple[str, ...] = ()
    with metered(problem, bound, proof):
        facts = opening_facts(problem, bound)
        if len(proof) == 1 and isinstance(proof[0], Cases):
            check_cases(problem, facts, proof[0])
            return ()
        if proof and isinstance(proof[0], Critical):
            facts, assumptions = check_critical(problem, facts, proof[0])
            proof = proof[1:]
        else:
            leading = [*takewhile(lambda step: isinstance(step, Semidefinite), proof)]
            added = (semidefinite_fact(problem, cast(Semidefinite, step)) for step in leading)
            facts, proof = (*facts, *added), proof[len(leading) :]
        check_refutation(facts, proof, integers(problem))
    return assumptions


def check_exact(problem: Problem, exact: Exact) -> None:
    """The witness has a root, at which the value is reached. The proof holds at that root too."""
    with metered(problem, exact):
        bounded, reached = both_sides(problem, exact.root, exact.value)
        check_number(exact)
        check_proof(bounded, None, exact.proof)
        check_point(reached, exact.witness)


def check_points(problem: Problem, witnesses: tuple[Witness, ...]) -> list[fmpq]:
    with metered(problem, *witnesses):
        return [check_point(problem, witness) for witness in witnesses]


def check_point(problem: Problem, witness: Witness) -> fmpq:
    """Returns only if a feasible point (or counterexample) exists: a value that it reaches."""
    with metered(problem, witness):
        low, high = check_witness(problem, opening_facts(problem, None), witness)
    return high if problem.sign > 0 else low


def opening_facts(problem: Problem, bound: fmpq | None) -> Facts:
    """The constraints, and then the denial of the claim."""
    require(problem.optimizes or bound is None, "only an objective can have a bound")
    require(problem.optimizes or not problem.is_rational, "only an objective has a denominator")
    if problem.goal is Goal.PROVE and problem.claim is None:
        relation = Relation.NONNEGATIVE if problem.strict else Relation.POSITIVE
        return (*problem.constraints, Constraint(-problem.objective, relation))
    denominator = problem.denominator
    if bound is not None:
        # p/q < bound, for q != 0, is (bound * q - p) * q > 0.
        margin = add([multiply([denominator, Polynomial.constant(bound)]), -problem.objective])
        better = multiply([margin, denominator * problem.sign])
        return (*problem.constraints, Constraint(better, Relation.POSITIVE))
    if problem.is_rational:
        defined = multiply([denominator, denominator])
        return (*problem.constraints, Constraint(defined, Relation.POSITIVE))
    return problem.constraints
