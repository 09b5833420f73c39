"""What the parser has read so far inside one pair of brackets."""

from dataclasses import dataclass, field
from itertools import pairwise

from flint import fmpq

from certsos._language.complex_numbers import FUNCTIONS as PARTS
from certsos._language.complex_numbers import ComplexExpansion
from certsos._language.expansion import Expansion
from certsos._language.graph import Condition, Expression, Negation, all_of, any_of
from certsos._language.source import Refusal
from certsos._model.definitions import Operation
from certsos._model.rational import ONE

FUNCTIONS = {"sqrt": 1, "abs": 1, "min": 0, "max": 0}
"""With the number of arguments, or 0 for two or more."""
_OF_FILES = {"sqr": 1, "power": 2}
SET, ROW, MATRIX = "{}", "[]", "[[]]"


@dataclass
class Chain:
    """Sides, each a list of its terms as written, and the relations between them.

    A statement that is more than that has no sides, and is all in `logic`.
    """

    sides: list[list[Expression]] = field(default_factory=list)
    relations: list[str] = field(default_factory=list)
    logic: Condition | None = None

    @property
    def is_expression(self) -> bool:
        return self.logic is None and not self.relations

    def condition(self, expansion: Expansion) -> Condition:
        if self.logic is not None:
            return self.logic
        if not self.relations:
            raise Refusal("a constraint needs a relation: >=, <=, >, <, ==, != or in")
        pairs = pairwise(map(expansion.add, self.sides))
        return all_of(
            [related(expansion, a, r, b) for (a, b), r in zip(pairs, self.relations, strict=True)]
        )


def related(expansion: Expansion, left: Expression, sign: str, right: Expression) -> Condition:
    if sign == "!=":
        return Negation(expansion.relate(left, "==", right))
    return expansion.relate(left, sign, right)


@dataclass(slots=True)
class Bracket:
    position: int
    closer: str = ""
    function: str = ""
    arguments: list[Expression] = field(default_factory=list)
    """For a set, the first is the expression that is said to be in it."""
    rows: list[list[Expression]] = field(default_factory=list)
    terms: list[Expression] = field(default_factory=list)
    factors: list[Expression] = field(default_factory=list)
    negative: bool = False
    division: int | None = None
    """Where the / stands, if the factor that is being read divides."""
    tower: list[tuple[Expression, bool, int]] = field(default_factory=list)
    """The bases that wait for an exponent: each with that exponent's sign and the ^'s place."""
    chain: Chain | None = None
    denied: bool = False
    """Whether a `not` waits for the condition that is being read."""
    alternatives: list[list[Condition]] | None = None
    """Joined by `or`, and within each by `and`. None until a word of logic is read."""

    @property
    def is_fresh(self) -> bool:
        """Whether a condition may start here."""
        return not (self.terms or self.factors or self.negative or self.tower or self.chain)

    def end_term(self, expansion: Expansion) -> None:
        if len(self.factors) == 1 and not self.negative:
            self.terms.append(self.factors[0])
        else:
            self.terms.append(expansion.multiply(self.factors, -ONE if self.negative else ONE))
        self.factors, self.negative = [], False

    def take_terms(self, expansion: Expansion) -> list[Expression]:
        self.end_term(expansion)
        terms, self.terms = self.terms, []
        return terms

    def add_relation(self, relation: str, expansion: Expansion, is_spaced: bool) -> None:
        chain = self.chain = self.chain or Chain()
        chain.sides.append(self.take_terms(expansion))
        if chain.relations:
            around = (chain.relations[0], chain.relations[-1], relation)
            if {r[0] for r in around} >= {*"<>"}:
                raise Refusal("a chain of relations must run one way; split it in two")
            if "!=" in around:
                raise Refusal("a chain with != is ambiguous; join the relations with 'and'")
            if is_spaced and any(term.value is None for term in chain.sides[-2]):
                raise Refusal("this may be one chain or two constraints; add a * or split it")
        chain.relations.append(relation)

    def take_chain(self, expansion: Expansion) -> Chain:
        chain, self.chain = self.chain or Chain(), None
        chain.sides.append(self.take_terms(expansion))
        return chain

    def add_condition(self, condition: Condition, word: str = "") -> None:
        """`word` follows it."""
        self.alternatives = self.alternatives or [[]]
        self.alternatives[-1].append(Negation(condition) if self.denied else condition)
        self.alternatives += [[]] * (word == "or")
        self.denied = False

    def statement(self, last: Chain, expansion: Expansion) -> Chain:
        """All that the bracket holds, given what follows its last word."""
        if self.alternatives is None and not self.denied:
            return last
        self.add_condition(last.condition(expansion))
        return Chain(logic=any_of([all_of(parts) for parts in self.alternatives or ()]))

    def called(self, expansion: Expansion) -> Expression | Condition:
        """The function's value at its arguments."""
        name, (first, *rest) = self.function, self.arguments
        if name == SET:
            return any_of([expansion.relate(first, "==", member) for member in rest])
        if isinstance(expansion, ComplexExpansion) and name in PARTS:
            return expansion.part(name, first)
        wanted = (FUNCTIONS | _OF_FILES)[name]
        if len(self.arguments) != wanted and (wanted or not rest):
            count = {0: "two or more arguments", 1: "one argument", 2: "two arguments"}[wanted]
            raise Refusal(f"'{name}' takes {count}")
        if name == "power" and (rest[0].value or ONE).q != 1:
            raise Refusal("'power' takes a whole exponent; for a fractional one write **")
        exponents = {"sqrt": fmpq(1, 2), "sqr": fmpq(2)}
        if name in exponents or name == "power":
            return expansion.power(first, rest[0] if rest else expansion.term(exponents[name]))
        return expansion.function(Operation(name), self.arguments)
