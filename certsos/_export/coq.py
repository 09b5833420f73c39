"""A certificate as theorems over Coq's real numbers."""

import textwrap

from certsos._export.coq_cases import CaseWriter
from certsos._export.coq_definitions import Definitions
from certsos._export.coq_lemmas import DEFINITIONS, PREAMBLE
from certsos._export.coq_points import Condition, evaluation, mentioned, posed
from certsos._export.coq_steps import opening, refutation
from certsos._export.coq_terms import Names, compare
from certsos._export.plain_steps import NoPlainProof
from certsos._export.plain_trees import without_trees
from certsos._model.definitions import Quantity
from certsos._model.errors import InputError
from certsos._model.problem import Goal, Problem, Relation
from certsos._proof import meaning, steps
from certsos._proof.checker import Findings, check_point, opening_facts

_MOST_NODES = 1_000


def coq_source(evidence: steps.Evidence, findings: Findings) -> str:
    problem, names = evidence.problem, Names()
    if evidence.proof and isinstance(evidence.proof[0], steps.Critical):
        raise InputError("the step 'critical' cannot be exported to Coq; try latex or python")
    if problem.has_large_matrix:
        raise InputError("a large matrix cannot be exported to Coq; try latex or python")
    points = [witness for witness in evidence.witnesses if not witness.radii]
    omitted = ["box witness"] * (len(points) < len(evidence.witnesses))
    omitted += ["curve"] * findings.unbounded + ["exact optimum"] * bool(findings.exact)
    if evidence.proof is None and not points:
        raise InputError(f"a {omitted[0]} cannot be exported to Coq; try latex or python")
    lines = [f"(* The certificate's {what} is not covered here. *)" for what in omitted]
    lines += ["(* Each matrix is stated by its sums of principal minors. *)"] * bool(
        problem.matrices
    )
    if evidence.proof is not None:
        lines += ["", *_claim(evidence, _plain(evidence, evidence.proof), names)]
    if points:
        best = min(points, key=lambda point: problem.sign * check_point(problem, point))
        lines += ["", *_witness(problem, best, names)]
    wrapped = [_wrap(line) for line in ["", *names.legend(), *names.definitions(), *lines]]
    is_plain = problem.is_polynomial and not any(
        "unit_scale" in line or "apply rounded" in line for line in lines
    )
    preamble = (
        PREAMBLE if is_plain and not _has_cases(evidence.proof) else f"{PREAMBLE}\n{DEFINITIONS}"
    )
    return f"(* Written by certsos. Check it with coqc. *)\n{preamble}" + "\n".join(wrapped) + "\n"


def _plain(evidence: steps.Evidence, proof: steps.Proof) -> steps.Proof:
    try:
        return without_trees(evidence.problem, evidence.bound, proof, _MOST_NODES)
    except NoPlainProof as reason:
        raise InputError(f"this tree cannot be exported to Coq: {reason}; try python") from None


def _wrap(line: str) -> str:
    indent = " " * (len(line) - len(line.lstrip()) + 4)
    return textwrap.fill(
        line, 100, subsequent_indent=indent[:40], break_long_words=False, break_on_hyphens=False
    )


def _has_cases(proof: steps.Proof | None) -> bool:
    return any(isinstance(step, steps.Cases) for step in proof or ())


def _demands(problem: Problem) -> meaning.Clause:
    """But for the denial of a claim."""
    demands = meaning.demands(problem)
    return demands if problem.claim is None else demands[:-1]


def _conditions(definitions: Definitions) -> list[Condition]:
    problem, names = definitions.problem, definitions.names
    whole = (names[name] for name in dict.fromkeys(problem.integers))
    return [
        *(Condition(f"is_integer {x}", tactic="whole") for x in whole),
        *(Condition(definitions.literal(d), tactic="assumption") for d in _demands(problem)),
        *(Condition(compare("{}", f.relation), (f.polynomial,)) for f in problem.constraints),
        *[Condition("{} <> 0", (problem.denominator,))] * problem.is_rational,
    ]


def _objective(problem: Problem, comparison: str = "") -> Condition:
    if not problem.is_rational:
        return Condition("{}" + comparison, (problem.objective,))
    parts = (problem.objective, problem.denominator)
    return Condition("({}) / ({})" + comparison, parts, "clear; apply quotient_is; lra")


def _conclusion(problem: Problem, bound: object, names: Names) -> tuple[str, str, str]:
    """The theorem's name, its conclusion, and the tactic that supposes the opposite as `given`."""
    objective = _objective(problem).text(names)
    if problem.claim is not None:
        return "claim", f"condition_{problem.claim}", "apply NNPP; intro given."
    if problem.goal is Goal.PROVE:
        relation = Relation.POSITIVE if problem.strict else Relation.NONNEGATIVE
        denial = f"apply {'Rnot_le_lt' if problem.strict else 'Rnot_lt_le'}; intro given."
        return "inequality", compare(objective, relation), denial
    if bound is None:
        return "infeasible", "False", ""
    if problem.sign > 0:
        return "lower_bound", f"{bound} <= {objective}", "apply Rnot_lt_le; intro given."
    return "upper_bound", f"{objective} <= {bound}", "apply Rnot_lt_le; intro given."


def _claim(evidence: steps.Evidence, proof: steps.Proof, names: Names) -> list[str]:
    problem, bound = evidence.problem, evidence.bound
    variables = " ".join(names[name] for name in problem.variables)
    definitions, facts = Definitions(problem, names), opening_facts(problem, bound)
    title, conclusion, denial = _conclusion(problem, bound, names)
    source = "given"
    if problem.is_rational:
        side = "below" if problem.sign > 0 else "above"
        source = (
            "(square_positive defined)" if bound is None else f"(quotient_{side} defined given)"
        )
    given = [f"given_{index}" for index in range(len(problem.constraints))]
    demanded = [f"demand_{index}" for index in range(len(_demands(problem)))]
    introduced = [variables, *(name for name, _ in definitions.bound)]
    introduced += [f"whole_{names[name]}" for name in dict.fromkeys(problem.integers)]
    introduced += [*demanded, *given, "defined" * problem.is_rational]
    script = [f"intros {' '.join(filter(None, introduced))}." * any(introduced)]
    script += [*definitions.described(), denial]
    script += opening(facts, [*given, source][: len(facts)], names)
    lemmas: list[str] = []
    if proof and isinstance(step := proof[0], steps.Cases):
        named = [(meaning.literal(fact), f"fact_{index}") for index, fact in enumerate(facts)]
        named += zip(meaning.demands(problem), [*demanded, "given"], strict=False)
        writer = CaseWriter(step, definitions, named)
        lemmas = list(writer.lemmas())
        names.written.clear()
        body = list(writer.tactics())
    else:
        given += ["given"] * bool(denial) + ["defined"] * problem.is_rational + demanded
        for place, definition in enumerate(problem.definitions):
            given += [f"meaning_{place}", *[f"value_{place}"] * isinstance(definition, Quantity)]
        script.append(f"clear {' '.join(given)}." * bool(given))
        body = list(refutation(problem, facts, proof, names))
    # A proof may mention variables that the problem does not. Any value will do for them.
    extra = names.written - {names[name] for name in (*problem.variables, *problem.quantities)}
    script += [f"assert ({x} : R) by exact 0." for x in sorted(extra)]
    return [
        *lemmas,
        f"Theorem {title} :" + f" forall {variables} : R," * bool(variables),
        *(f"  {line}" for line in definitions.lets()),
        *(f"  {condition.text(names)} ->" for condition in _conditions(definitions)),
        f"  {conclusion}.",
        "Proof.",
        *(f"  {line}" for line in script + body if line),
        "Qed.",
    ]


def _witness(problem: Problem, point: steps.Witness, names: Names) -> list[str]:
    definitions, title, centre = Definitions(problem, names), "feasible", point.centre
    conditions = _conditions(definitions)
    if problem.optimizes:
        title = "reached"
        conditions.append(_objective(problem, f" = {check_point(problem, point)}"))
    elif problem.goal is Goal.PROVE:
        title = "counterexample"
        failed = _objective(problem, " <= 0" if problem.strict else " < 0")
        denied = Condition(f"~ condition_{problem.claim}", tactic="assumption")
        conditions.append(failed if problem.claim is None else denied)
    variables = " ".join(names[name] for name in problem.variables)
    script = [f"{posed(x, centre, names)}; exists {names[x]}." for x in problem.variables]
    if definitions.bound:
        script.append(f"intros {' '.join(name for name, _ in definitions.bound)}.")
        script += [*definitions.described(), *[f"subst {variables}."] * bool(variables)]
        script += definitions.evaluated(centre)
        script += [f"{posed(x, centre, names)}." for x in sorted(mentioned(conditions))]
    script += evaluation(conditions, centre, names)
    return [
        f"Theorem {title} :" + f" exists {variables} : R," * bool(variables),
        *(f"  {line}" for line in definitions.lets()),
        "  " + (" /\\ ".join(condition.text(names) for condition in conditions) or "True") + ".",
        "Proof.",
        *(f"  {line}" for line in script),
        "Qed.",
    ]
