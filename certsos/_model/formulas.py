"""A problem's quantities and conditions written out, as a user would type them."""

from collections.abc import Callable

from certsos._model.definitions import Atom, Definition, Junction, Operation, Quantity, Test, Word
from certsos._model.matrices import Rows
from certsos._model.polynomial import Polynomial
from certsos._model.problem import Constraint, Problem, parts


class Unwritable(Exception):
    """A formula is too long, or has a name that cannot be shown."""


class Formulas:
    """Shared parts are written each time, so the length can grow exponentially without a limit."""

    def __init__(
        self,
        problem: Problem,
        spell: Callable[[str], str],
        longest: int,
        defined: str = "0*({}) == 0",
    ) -> None:
        """`defined` is how to say that an expression is. By default it can be read back."""
        self._defined = defined
        self.problem, self._spell, self._longest = problem, spell, longest
        self._parts = {part: z for z in problem.complexes for part in parts(z)}
        self._texts: dict[int | str, str | None] = {}
        self._room = 50 * longest + 1_000 * len(problem.definitions)
        for place, definition in enumerate(problem.definitions):
            key = definition.name if isinstance(definition, Quantity) else place
            try:
                self._texts[key] = text = self._limited(self._definition(definition))
                self._room -= len(text)
            except Unwritable:
                self._texts[key] = None

    def polynomial(self, polynomial: Polynomial) -> str:
        self._fits(sum(len(self._factor(x)) for m in polynomial.terms for x in set(m)))
        return self._limited(polynomial.text(self._power))

    def constraint(self, constraint: Constraint) -> str:
        return f"{self.polynomial(constraint.polynomial)} {constraint.relation} 0"

    def semidefinite(self, rows: Rows) -> str:
        self._fits(sum(1 + len(entry.terms) for row in rows for entry in row))
        listed = (f"[{', '.join(map(self.polynomial, row))}]" for row in rows)
        return self._limited(f"[{', '.join(listed)}] >> 0")

    def condition(self, place: int) -> str:
        return self._known(place)

    def conditions(self) -> list[str]:
        """All that a feasible point must meet."""
        problem = self.problem
        return [
            *(self.semidefinite(matrix.entries) for matrix in problem.matrices),
            *map(self.constraint, problem.constraints[problem.minor_count :]),
            *map(self.condition, problem.conditions),
            *(f"{self._spell(name)} in integers" for name in problem.integers),
            *(f"{self._spell(name)} in complex" for name in problem.complexes),
        ]

    def _known(self, key: int | str) -> str:
        if (text := self._texts.get(key)) is None:
            raise Unwritable
        return text

    def _fits(self, length: int) -> None:
        if length > self._longest or self._room < 0:
            raise Unwritable

    def _limited(self, text: str) -> str:
        self._fits(len(text))
        return text

    def _factor(self, name: str) -> str:
        if name in self._parts:
            return f"{name[:2]}({self._spell(self._parts[name])})"
        return self._known(name) if name in self.problem.quantities else self._spell(name)

    def _power(self, name: str, exponent: int, is_alone: bool) -> str:
        quantity = self.problem.quantities.get(name)
        text = self._factor(name)
        is_root = quantity and quantity.operation is Operation.ROOT and quantity.index > 2
        is_quotient = quantity and quantity.operation is Operation.QUOTIENT
        if (is_quotient and not is_alone) or (is_root and exponent > 1):
            text = f"({text})"
        return text if exponent == 1 else f"{text}^{exponent}"

    def _operand(self, polynomial: Polynomial, is_product_bare: bool = False) -> str:
        text, terms = self.polynomial(polynomial), list(polynomial.terms.items())
        if len(terms) == 1 and terms[0][1] > 0 and terms[0][1].q == 1:
            monomial, coefficient = terms[0]
            is_simple = len(monomial) + (coefficient != 1) <= 1
            if (is_simple or is_product_bare) and not {"/", "("} & set(text):
                return text
        return f"({text})"

    def _definition(self, definition: Definition) -> str:
        match definition:
            case Atom(Test.DEFINED, polynomial):
                return self._defined.format(self.polynomial(polynomial))
            case Atom(test, polynomial):
                return f"{self.polynomial(polynomial)} {test} 0"
            case Junction(word, places):
                self._fits(sum(len(self._known(part)) for part in places))
                empty = "0 == 0" if word is Word.AND else "0 > 0"
                return f" {word} ".join(map(self._part, places)) or empty
        first, last = definition.arguments[0], definition.arguments[-1]
        match definition.operation:
            case Operation.QUOTIENT:
                return f"{self._operand(first, True)}/{self._operand(last)}"
            case Operation.ROOT if definition.index == 2:
                return f"sqrt({self.polynomial(first)})"
            case Operation.ROOT:
                return f"{self._operand(first)}^(1/{definition.index})"
            case Operation.CHOICE:
                condition = self._known(definition.index)
                return f"({self.polynomial(first)} if {condition} else {self.polynomial(last)})"
        self._fits(len(definition.arguments))
        return f"{definition.operation}({', '.join(map(self.polynomial, definition.arguments))})"

    def _part(self, place: int) -> str:
        is_junction = isinstance(self.problem.definitions[place], Junction)
        return f"({self._known(place)})" if is_junction else self._known(place)
