"""A certificate as a proof for people to read."""

from collections.abc import Generator, Iterator
from itertools import count

from flint import fmpq

from certsos._export.latex_definitions import Definitions
from certsos._export.latex_identity import direct_proof
from certsos._export.latex_terms import (
    MOST_TERMS,
    Notation,
    display,
    matrix_symbol,
    number,
    paragraphs,
)
from certsos._export.latex_theorem import theorem
from certsos._export.latex_trees import description
from certsos._export.latex_witnesses import escape, point_or_box
from certsos._export.plain_trees import plain_proof
from certsos._export.reading import Move, moves, weighted_squares
from certsos._export.short_points import claimed, short_witness
from certsos._model.problem import Constraint, Goal, Problem, Relation
from certsos._proof import steps
from certsos._proof.cases import denials, literals
from certsos._proof.checker import Findings, check_point, opening_facts
from certsos._proof.exact import both_sides
from certsos._proof.rules import Facts, is_false, substitution

_HEAD = r"""% Written by certsos. For an appendix, copy from \begingroup to \endgroup.
\documentclass{article}
\begin{document}
\begingroup
\raggedright
\setlength{\parskip}{0.6ex}
\binoppenalty=0 \relpenalty=100
\def\digitbreak{\discretionary{\hbox{\textbackslash}}{}{}}
\def\formula#1{\list{}{\leftmargin=4em \labelwidth=3.5em \labelsep=0.5em
  \topsep=0.3ex \parsep=0.4ex}\raggedright\lineskiplimit=2pt \lineskip=2pt\item[#1]}
\def\endformula{\endlist}
"""
_MOST_LEMMAS = 400
_MOST_NODES = 50
_FOOT = "\n\\par\\endgroup\n\\end{document}\n"


def latex_source(evidence: steps.Evidence, findings: Findings) -> str:
    problem = evidence.problem
    writer = ProofWriter(problem)
    findings = claimed(problem, findings)
    statement = list(theorem(problem, findings, writer))
    proof: list[str] = []
    if evidence.proof is not None:
        direct = None if problem.matrices else direct_proof(evidence, writer)
        proof += direct or writer.contradiction(evidence.bound, evidence.proof)
    if evidence.witnesses:
        best = min(evidence.witnesses, key=lambda w: problem.sign * check_point(problem, w))
        proof += point_or_box(short_witness(problem, best, findings.reached), writer)
    if evidence.curve is not None:
        proof += escape(evidence.curve, problem.sign, writer)
    if evidence.exact is not None:
        proof += _exact_proof(problem, evidence.exact, writer)
    return document(statement, writer, proof)


def _exact_proof(problem: Problem, exact: steps.Exact, writer: "ProofWriter") -> Iterator[str]:
    bounded, reached = both_sides(problem, exact.root, exact.value)
    name, added = writer.name(exact.root.variable), reached.constraints[len(problem.constraints) :]
    yield rf"\par\medskip For the exact value, add a variable ${name}$ to $\mathcal{{S}}$, with"
    yield display(map(writer.fact, added[:-1]))
    yield "Division with remainder, and expansion about the middle of each interval, show that"
    yield display([writer.polynomial(exact.value)])
    yield r"is then $\alpha^*$. The theorem claims a point with $\mathcal{F} = \alpha^*$, that is,"
    yield display([writer.fact(added[-1])])
    yield from point_or_box(exact.witness, writer)
    yield rf"\par For that ${name}$, suppose that some point of $\mathcal{{S}}$ is better."
    writer.problem = bounded
    if exact.proof and isinstance(exact.proof[0], steps.Cases):
        yield from writer.lemmas(exact.proof[0])
    else:
        yield "At that point"
        yield from writer.refutation(opening_facts(bounded, None), exact.proof, [])


def document(statement: list[str], writer: Notation, proof: list[str]) -> str:
    lines = [*statement, *writer.legend(), r"\medskip\textbf{Proof.}", *proof]
    if any("\\digitbreak" in line for line in lines):
        lines.insert(len(statement), r"A backslash continues a number on the next line.\par")
    return _HEAD + "\n".join(lines) + "\n\\hfill\\textsc{q.e.d.}" + _FOOT


class ProofWriter(Notation):
    """A fact's label is the number of its symbol P, which no other polynomial shares."""

    def __init__(self, problem: Problem) -> None:
        super().__init__()
        self.problem = problem
        self.numbers = count(1)

    def contradiction(self, bound: fmpq | None, proof: steps.Proof) -> Iterator[str]:
        plain = plain_proof(self.problem, bound, proof, _MOST_NODES)
        proof = proof if plain is None else plain
        if bound is not None:
            where = rf" has $\mathcal{{F}} {'<' if self.problem.sign > 0 else '>'} {number(bound)}$"
        else:
            where = " is a counterexample" if self.problem.goal is Goal.PROVE else " exists"
        yield rf"Suppose that a point of $\mathcal{{S}}${where}."
        if self.problem.is_rational:
            yield "Multiplying by the square of the denominator keeps an inequality."
        if proof and isinstance(proof[0], steps.Cases):
            yield from self.lemmas(proof[0])
            return
        if self.problem.minor_count:
            yield "A semidefinite matrix's principal minors of each size have a nonnegative sum."
        yield "At that point" if opening_facts(self.problem, bound) else ""
        yield from self.refutation(opening_facts(self.problem, bound), proof, [])

    def lemmas(self, step: steps.Cases) -> Iterator[str]:
        if len(step.lemmas) > _MOST_LEMMAS:
            yield (
                f"The certificate file holds {len(step.lemmas):,} lemmas about that point, which "
                r"are \emph{not printed here}. Each follows from the definitions, from earlier "
                r"lemmas, from polynomial identities or from several of these, and the last is a "
                r"contradiction.\par"
            )
            return
        written = Definitions(self.name, self.polynomial)
        yield r"Each of these lemmas is about that point.\par"
        for index, lemma in enumerate(step.lemmas, 1):
            yield rf"\textbf{{Lemma {index}.}}"
            first, *others = [*map(written.literal, literals(step, lemma))] or [
                r"\mbox{A contradiction.}"
            ]
            yield display([first, *(rf"\mbox{{or }} {other}" for other in others)])
            used = "lemma" + "s" * (len(lemma.earlier) > 1)
            used += " " + ",\n".join(str(earlier + 1) for earlier in lemma.earlier)
            if lemma.proof is not None:
                yield f"For otherwise, beside {used}," if lemma.earlier else "For otherwise"
                yield from self.refutation(denials(step, lemma), lemma.proof, [])
            elif lemma.earlier:
                yield rf"This follows by logic alone from {used}.\par"
            else:
                yield r"This is supposed, or true by definition.\par"

    def state(self, facts: Facts, labels: list[int]) -> Iterator[str]:
        """Print the facts that have no label yet, and give them one."""
        for fact in facts[len(labels) :]:
            labels.append(next(self.numbers))
            yield self.labelled(fact, labels[-1])

    def labelled(self, fact: Constraint, label: int) -> str:
        return display([f"{_symbol(label)} = {self.fact(fact)}"], f"({label})")

    def refutation(self, facts: Facts, proof: steps.Proof, known: list[int]) -> Iterator[str]:
        labels = list(known)
        yield from self.state(facts, labels)
        for move in moves(self.problem, facts, proof):
            yield from self.step(move, labels)
            facts = move.after
            if isinstance(move.step, steps.Factor):
                yield r"Every case is impossible.\par"
                return
            yield from self.state(facts, labels)
        false = next(label for label, fact in zip(labels, facts, strict=True) if is_false(fact))
        yield rf"But ({false}) is false.\par"

    def step(self, move: Move, labels: list[int]) -> Iterator[str]:
        match step := move.step:
            case steps.Combine():
                yield from self.combination(step, labels)
            case steps.Rescale() | steps.Eliminate():
                if isinstance(step, steps.Rescale):
                    yield "Make the invertible change of variables"
                else:
                    yield f"By ({labels[step.equation]}), we may substitute"
                images = substitution(move.before, step).items()
                yield display(rf"{self.name(x)} \mapsto {self.polynomial(p)}" for x, p in images)
                yield from self.changes(move, labels)
            case steps.Normalize():
                yield r"For any $\mathsf{s} > 0$, none of these polynomials changes its sign under"
                scaled = ((self.name(x), weight) for x, weight in step.weights.items())
                yield display(rf"{x} \mapsto \mathsf{{s}}^{{{w}}} {x}" for x, w in scaled)
                yield f"Choose the one that makes ${_symbol(labels[step.fact])}$ equal to 1."
                yield from self.changes(move, labels)
            case steps.Tree():
                yield from description(step)
            case steps.Root():
                yield f"By the intermediate value theorem, some ${self.name(step.variable)}$ has"
            case steps.Semidefinite():
                yield from self.semidefinite(step)
            case steps.Order():
                yield "Up to constant factors, these facts only change places under each of"
                yield display([*map(self.permutation, step.permutations)] or [r"\mbox{none}"])
                yield "Among the point's finitely many images under their products, take one where"
                yield display([self.polynomial(step.polynomial)])
                yield "is largest. Then"
            case steps.Round():
                yield f"But for its constant, ${_symbol(labels[step.fact])}$ is an integer, so"
            case steps.Pinch():
                yield f"Together, ({labels[step.fact]}) and ({labels[step.opposite]}) give"
            case steps.Split():
                label = yield from self.case("Suppose also that", *move.cases[0], labels)
                yield f"So ({label}) cannot hold, and"
            case steps.Factor():
                powers = (self.factor(f) + f"^{{{e}}}" * (e > 1) for f, e in step.factors)
                product = " \\cdot\n".join(powers) or "1"
                yield "One of the factors in"
                yield display([f"{_symbol(labels[step.equation])} = {product}"])
                yield r"is zero.\par"
                for case in move.cases:
                    yield from self.case("Take the case", *case, labels)
            case steps.Critical():
                yield from self.critical(move, step, labels)

    def semidefinite(self, step: steps.Semidefinite) -> Iterator[str]:
        size = sum(len(s.factor) * len(s.basis) + 2 * len(s.remainder) for s in step.squares)
        vector, matrix = ", ".join(map(self.name, step.vector)), matrix_symbol(step.matrix)
        if size > MOST_TERMS:
            yield r"The certificate file holds sums of squares, \emph{not printed here}. They"
        else:
            yield "The sums of squares"
            for index, squares in enumerate(step.squares, 1):
                yield self.squares(rf"\mathcal{{Q}}_{{{index}}}", squares)
        yield (
            rf"add up to a quadratic form in $({vector})$. Its matrix is positive semidefinite, as "
            rf"${matrix}$ is, so the trace of their product is"
        )

    def permutation(self, moves: dict[str, str]) -> str:
        pairs = (rf"{self.name(x)} \mapsto {self.name(y)}" for x, y in moves.items())
        return ",\\allowbreak\n".join(pairs) or r"\mbox{no change}"

    def changes(self, move: Move, labels: list[int]) -> Iterator[str]:
        for index, (old, new) in enumerate(zip(move.before, move.after, strict=True)):
            if old != new:
                yield f"This turns ({labels[index]}) into"
                labels[index] = next(self.numbers)
                yield self.labelled(new, labels[index])

    def case(
        self, words: str, facts: Facts, proof: steps.Proof | None, known: list[int]
    ) -> Generator[str, None, int]:
        """A side proof. Returns the label of the last fact that it supposes."""
        labels = list(known)
        yield words
        yield from self.state(facts, labels)
        yield from self.refutation(facts, proof or (), labels)
        yield rf"This ends the case ({labels[-1]}).\par"
        return labels[-1]

    def combination(self, step: steps.Combine, labels: list[int]) -> Iterator[str]:
        size = sum(len(multiple.cofactor.terms) for multiple in step.multiples)
        for squares in (p.squares for p in step.products if p.squares is not None):
            lengths = [len(element.terms) for element in squares.basis]
            size += sum(sum(lengths[: len(row)]) for row in squares.factor)
            size += sum(lengths[i] + lengths[j] for i, j, _ in squares.remainder)
        if (size := size + len(step.products)) > MOST_TERMS:
            yield (
                f"The certificate file holds an identity of about {size:,} terms, which is "
                r"\emph{not printed here}. It writes the next polynomial with sums of squares, "
                "products of the polynomials above and multiples of the equations, and gives"
            )
            return
        parts = []
        definitions: list[str] = []
        for product in step.products:
            factors = [number(product.coefficient)] * (product.coefficient != 1)
            if product.squares is not None:
                name = rf"\mathcal{{Q}}_{{{len(definitions) + 1}}}"
                definitions.append(self.squares(name, product.squares))
                factors.append(name)
            factors += [_symbol(labels[index]) for index in product.facts]
            parts.append("\\,\\allowbreak\n".join(factors) or "1")
        parts += [
            rf"{self.factor(m.cofactor)}\,{_symbol(labels[m.equation])}" for m in step.multiples
        ]
        if definitions:
            yield f"With the sum{'s' * (len(definitions) > 1)} of squares"
            yield from definitions
        yield "expand" if definitions else "Expand"
        yield display([paragraphs([f"+ {part}" for part in parts]).removeprefix("+ ") or "0"])
        reason = "zero" if step.fact.is_equation else "nonnegative"
        if step.fact.relation is Relation.POSITIVE:
            reason += " and one is positive"
        yield f"Each term is {reason}, so their sum is"

    def squares(self, name: str, squares: steps.SumOfSquares) -> str:
        terms = [
            rf"{number(weight)}\," * (weight != 1) + f"{self.factor(root)}^2"
            for weight, root in weighted_squares(squares)
        ] or ["0"]
        return display([f"{name} = {terms[0]}", *(f"{{}} + {term}" for term in terms[1:])])

    def critical(self, move: Move, step: steps.Critical, labels: list[int]) -> Iterator[str]:
        gain = f"${_symbol(labels[-1])}$"
        if step.bounded is None:
            yield f"By assumption, {gain} has a maximum under the constraints."
        else:
            words = "To see that such points form a bounded set, suppose also that"
            yield from self.case(words, *move.cases[0], labels)
            yield f"The constraints define a closed set, so {gain} has a maximum on it."
        yield "Move to a point where it is reached; all that was supposed holds there too."
        if step.irregular is None:
            yield "By assumption, we may choose it so that the KKT conditions hold."
        else:
            words = (
                f"The Fritz John conditions hold there. If the multiplier of {gain} is zero, "
                "the others can be scaled so that"
            )
            yield from self.case(words, *move.cases[1], labels)
        names = ", ".join(f"${self.name(name)}$" for name in step.multipliers)
        yield f"So, with multipliers {names} for the constraints," if names else "So"


def _symbol(label: int) -> str:
    return rf"\mathcal{{P}}_{{{label}}}"
