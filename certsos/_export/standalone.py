"""Checks a certsos certificate (version 1 or 2) exactly, with the standard library alone.

    python THIS_FILE                checks the certificate at the end of this file
    python THIS_FILE OTHER.json     checks that one instead

It prints the problem and what is proved. Exit status: 0 valid, 1 invalid, 2 unreadable.
The rules are those of docs/certificate-format.md in certsos. No limit is set on time or memory.
"""

import json
import re
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from copy import copy
from fractions import Fraction
from functools import cache, reduce
from itertools import combinations_with_replacement, groupby, repeat
from math import ceil, floor, inf
from typing import Any

# A polynomial maps sorted tuples of names to coefficients that are not zero.
Poly = dict[tuple[str, ...], Fraction]
Facts = list[tuple[Poly, str]]
ZERO, ONE = Fraction(0), Fraction(1)


class Invalid(Exception):
    pass


def need(condition: object, reason: str) -> None:
    if not condition:
        raise Invalid(reason)


def collect(terms: Iterable[tuple[tuple[str, ...], Fraction]]) -> Poly:
    sums: Poly = {}
    for monomial, value in terms:
        sums[monomial] = sums.get(monomial, ZERO) + value
    return {monomial: value for monomial, value in sums.items() if value}


def term(value: Any, *names: str) -> Poly:
    return collect([(names, Fraction(value))])


def add(*parts: Poly) -> Poly:
    return collect(item for part in parts for item in part.items())


def mul(*factors: Poly) -> Poly:
    def times(p: Poly, q: Poly) -> Poly:
        return collect((tuple(sorted(m + n)), p[m] * q[n]) for m in p for n in q)

    return reduce(times, factors, term(1))


def neg(p: Poly) -> Poly:
    return {m: -c for m, c in p.items()}


def put(p: Poly, images: dict[str, Poly]) -> Poly:
    return add(*(mul(term(c), *(images.get(x, term(1, x)) for x in m)) for m, c in p.items()))


def diff(p: Poly, x: str) -> Poly:
    return {m[: m.index(x)] + m[m.index(x) + 1 :]: c * m.count(x) for m, c in p.items() if x in m}


def names_in(*polynomials: Poly) -> set[str]:
    return {x for p in polynomials for m in p for x in m}


def holds(value: Fraction, relation: str) -> bool:
    return {">=": value >= 0, ">": value > 0, "==": value == 0}[relation]


def typed(data: Any, kind: type) -> Any:
    need(type(data) is kind, f"expected a JSON value of type {kind.__name__}")
    return data


def each(data: Any) -> list[Any]:
    return typed(data, list)


def fields(data: Any, names: str) -> list[Any]:
    need(set(typed(data, dict)) == set(names.split()), f"expected the fields {names}")
    return [data[name] for name in names.split()]


def table(pairs: list[tuple[Any, Any]]) -> dict[Any, Any]:
    need(len(dict(pairs)) == len(pairs), "something is listed twice")
    return dict(pairs)


def pick(items: list[Any], index: Any) -> Any:
    need(0 <= typed(index, int) < len(items), "an index is out of range")
    return items[index]


def number(data: Any) -> Fraction:
    need(re.fullmatch("-?[0-9]+(/[1-9][0-9]*)?", typed(data, str)), "expected a rational number")
    return Fraction(data)


def divided(p: Poly, h: Poly) -> Poly | None:
    """p / h in one variable, or None if that leaves a remainder."""
    quotient: Poly = {}
    while p and max(p) >= max(h):
        part = term(p[max(p)] / h[max(h)], *max(p)[len(max(h)) :])
        quotient, p = add(quotient, part), add(p, neg(mul(part, h)))
    return None if p else quotient


def settled(p: Poly) -> Fraction:
    """The constant term, whose sign p must keep from -1 to 1."""
    need(abs(p.get((), ZERO)) > sum(abs(p[m]) for m in p if m), "a sign is not settled")
    return p[()]


def equation(facts: Facts, index: Any) -> Poly:
    need(pick(facts, index)[1] == "==", "a fact is not an equation")
    return facts[index][0]


def natural(name: str) -> Any:
    runs = re.split("([0-9]+)", name)
    return [(len(run) if place % 2 else 0, run) for place, run in enumerate(runs)], name


# A literal is (kind, subject, truth). The subject of ">=" and "==" is a polynomial's terms.
Literal = tuple[str, Any, bool]
Clause = list[Literal]
Enclose = Callable[[Poly], tuple[Fraction, Fraction]]


def says(p: Poly, relation: str) -> Literal:
    if relation in (">", "!="):
        return deny(says(neg(p), ">=") if relation == ">" else says(p, "=="))
    return relation, frozenset(p.items()), True


def deny(literal: Literal) -> Literal:
    return literal[0], literal[1], not literal[2]


def exactly_if(own: Literal, parts: Clause) -> list[Clause]:
    return [*([deny(own), part] for part in parts), [own, *map(deny, parts)]]


def optional(data: Any, version: int, **defaults: Any) -> list[Any]:
    """The object without the fields that version 2 may have, and then their values."""
    rest = dict(typed(data, dict))
    values = [rest.pop(name, value) if version == 2 else value for name, value in defaults.items()]
    return [rest, *values]


def scaled(p: Poly, relation: str) -> Any:
    lead = p[max(p)] if p else ONE
    return relation, frozenset(mul(p, term(1 / (lead if relation == "==" else abs(lead)))).items())


def minor_sums(rows: list[list[Poly]]) -> list[Poly]:
    """The sums of the principal minors of each size, by Faddeev and LeVerrier's recurrence."""
    size, sums = len(rows), [term(1)]
    power = [[term(0)] * size] * size
    for k in range(1, size + 1):
        rest = [
            [add(neg(p), sums[-1] if i == j else {}) for j, p in enumerate(power[i])]
            for i in range(size)
        ]
        power = [[add(*map(mul, row, column)) for column in rest] for row in rows]
        sums.append(mul(term(Fraction(1, k)), add(*(power[i][i] for i in range(size)))))
    return sums[1:]


def zero_in_ball(equations: list[Poly], cholesky: Any) -> None:
    """J J' - C'C is diagonally dominant by more than the square of all that is not J u."""
    unit, rows = fields(cholesky, "unit rows")
    need(number(unit) > 0, "a Cholesky factor's unit is not positive")
    factor = [
        table([(typed(i, int), number(v)) for i, v in map(each, each(r))]) for r in each(rows)
    ]
    entries = [entry for row in factor for entry in row.items()]
    need(all(0 <= i < len(equations) and v.denominator == 1 for i, v in entries), "a bad factor")
    columns: dict[tuple[str, ...], dict[int, Any]] = {}
    error, difference = 0, dict[tuple[int, int], int]()
    for i, p in enumerate(mul(p, term(1 / number(unit))) for p in equations):
        for m in (m for m in p if len(m) == 1):
            columns.setdefault(m, {})[i] = floor(p[m])
        error += ceil(sum(c % 1 if len(m) == 1 else abs(c) for m, c in p.items())) ** 2
    for sign, vectors in ((1, [*columns.values()]), (-1, factor)):
        for vector in ({i: int(v) for i, v in vector.items()} for vector in vectors):
            for place, a in (((i, j), vector[i] * vector[j]) for i in vector for j in vector):
                difference[place] = difference.get(place, 0) + sign * a
    slacks = [-error] * len(equations)
    for (i, j), entry in difference.items():
        slacks[i] += entry if i == j else -abs(entry)
    need(all(slack > 0 for slack in slacks), "the Cholesky test of a box fails")


class Definitions:
    """Quantities and conditions. Each has clauses for its value, and for being true or defined."""

    def __init__(self, checker: "Checker", data: Any) -> None:
        self.checker, self.text, self.used = checker, list[str](), set[str]()
        named = [d for d in each(data) if typed(d, dict).get("kind") == "quantity"]
        self.quantities = table([(checker.name(d.get("name")), d.get("operation")) for d in named])
        self.later, self.conditions = set(self.quantities), set[int]()
        self.clauses = [self.entry(place, entry) for place, entry in enumerate(data)]

    def poly(self, data: Any) -> Poly:
        self.used |= (names := names_in(p := self.checker.poly(data)))
        need(not names & self.later, "a quantity is used before it is defined")
        return p

    def condition(self, place: Any, truth: bool = True) -> Literal:
        need(typed(place, int) in self.conditions, "there is no such earlier condition")
        return "condition", place, truth

    def defined(self, *polynomials: Poly) -> Clause:
        return [("defined", x, True) for x in names_in(*polynomials) & self.quantities.keys()]

    def entry(self, place: int, data: Any) -> tuple[list[Clause], list[Clause]]:
        if data.get("kind") == "quantity":
            _, name, operation, arguments, index = fields(
                data, "kind name operation arguments index"
            )
            return self.quantity(
                self.checker.name(name), operation, [*map(self.poly, each(arguments))], index
            )
        if data.get("kind") == "atom":
            _, test, polynomial = fields(data, "kind test polynomial")
            need(test in (">=", ">", "==", "!=", "defined"), "a test is not known")
            p, truth = self.poly(polynomial), True
            parts = self.defined(p) + [says(p, test)] * (test != "defined")
            text = f"{show(p)} is defined" if test == "defined" else f"{show(p)} {test} 0"
        else:
            kind, word, places = fields(data, "kind word parts")
            need(kind == "junction" and word in ("and", "or"), "a definition is not known")
            truth = word == "and"
            parts = [self.condition(k, truth) for k in each(places)]
            text = f" {word} ".join(f"condition {k}" for k in places) or str(truth).lower()
        self.conditions.add(place)
        self.text.append(f"  condition {place} is: {text}")
        return [], exactly_if(("condition", place, truth), parts)

    def quantity(
        self, name: str, operation: Any, arguments: list[Poly], index: Any
    ) -> tuple[list[Clause], list[Clause]]:
        counts = {"quotient": 2, "choice": 2, "root": 1, "abs": 1, "floor": 1}
        wanted = (
            len(arguments) if operation in ("min", "max") else counts.get(typed(operation, str))
        )
        need(arguments and len(arguments) == wanted, "an operation or its arguments are wrong")
        allowed = {"root": range(2, 10_001), "choice": self.conditions}.get(operation, [0])
        need(typed(index, int) in allowed, "an index is out of range")
        self.later.remove(name)
        detail = {"root": f" of index {index}", "choice": f", the first if condition {index}"}
        listed = ", ".join(map(show, arguments))
        self.text.append(f"  let {spelt(name)} = {operation}({listed}){detail.get(operation, '')}")
        t, p, q, own = term(1, name), arguments[0], arguments[-1], ("defined", name, True)
        over, parts = [add(t, neg(argument)) for argument in arguments], self.defined(*arguments)
        if operation == "choice":
            other = [self.condition(index, False), self.condition(index)]
            domains = [
                [*c, other[k]] for k in (0, 1) for c in exactly_if(own, self.defined(arguments[k]))
            ]
            return [[other[k], says(over[k], "==")] for k in (0, 1)], domains
        if operation == "quotient":
            values = [[says(q, "=="), says(add(mul(t, q), neg(p)), "==")]]
            parts.append(says(q, "!="))
        elif operation == "root":
            power = says(add(term(1, *[name] * index), neg(p)), "==")
            values = [[says(t, ">=")], [deny(says(p, ">=")), power]]
            parts.append(says(p, ">="))
        elif operation == "floor":
            values = [[says(neg(over[0]), ">=")], [says(add(over[0], term(1)), ">")]]
        else:
            over += [add(t, p)] * (operation == "abs")
            values = [[says(neg(e) if operation == "min" else e, ">=")] for e in over]
            values.append([says(e, "==") for e in over])
        return values, exactly_if(own, parts)

    def meet(self, demands: Clause, enclose: Enclose) -> None:
        known: set[Literal] = set()

        def is_true(literal: Literal) -> bool:
            kind, subject, truth = literal
            if kind not in (">=", "=="):
                return literal in known
            low, high = enclose(dict(subject))
            if kind == "==":
                return low == high == 0 if truth else low > 0 or high < 0
            return low >= 0 if truth else high < 0

        for values, truths in self.clauses:
            need(all(any(map(is_true, clause)) for clause in values), "a quantity's value is wrong")
            known.update([own for own, *rest in truths if all(is_true(deny(k)) for k in rest)])
        need(all(map(is_true, demands)), "a condition is not shown to be as it must")


def as_fact(literal: Literal) -> tuple[Poly, str]:
    kind, subject, truth = literal
    need(kind == ">=" or (kind == "==" and truth), "a literal is not a fact")
    return (dict(subject), kind) if truth else (neg(dict(subject)), ">")


# A box maps (column, 1) to that column's upper end, and (column, -1) to its lower end.
# An end is a Fraction, or else an infinite float that is only ever compared.
Box = dict[tuple[int, int], Any]
INDEX, NUMBER = "([0-9]{1,9})", "(-?[0-9]+(?:/[1-9][0-9]*)?)"


def parsed(pattern: str, text: str) -> list[tuple[Any, ...]]:
    matches = [re.fullmatch(pattern, word) for word in text.split(" ")] if text else []
    need(all(matches), "a node is malformed")
    return [match.groups() for match in matches if match]


def corner(a: Any, b: Any) -> Any:
    if a == 0 or b == 0:
        return ZERO
    return a * b if inf not in (abs(a), abs(b)) else inf if (a > 0) == (b > 0) else -inf


class EmptyRange(Exception):
    """Anything is true of a box that holds no point."""


class Tree:
    """The step `tree`. Each node works on a box that holds every point still to be ruled out."""

    def __init__(self, checker: "Checker", columns: Any, integers: set[str]) -> None:
        self.values, self.whole = list[Poly](), list[bool]()
        self.factors: dict[int, tuple[int, int]] = {}
        self.sums: dict[int, tuple[dict[int, Fraction], Fraction]] = {}
        self.regions: list[list[tuple[int, Any, Any]]] = []
        for k, data in enumerate(each(columns)):
            if "variable" in typed(data, dict):
                name = checker.name(*fields(data, "variable"))
                value, whole = term(1, name), name in integers
            elif "left" in data:
                u, v = self.factors[k] = tuple(fields(data, "left right"))
                value = mul(pick(self.values, u), pick(self.values, v))
                whole = self.whole[u] and self.whole[v]
            else:
                pairs, text = fields(data, "terms constant")
                terms = table([(self.column(j), number(c)) for j, c in map(each, each(pairs))])
                self.sums[k] = terms, (constant := number(text))
                value = add(term(constant), *(mul(term(terms[j]), self.values[j]) for j in terms))
                whole = all(c.denominator == 1 for c in (constant, *terms.values()))
                whole = whole and all(self.whole[j] for j in terms)
            self.values.append(value)
            self.whole.append(whole)

    def column(self, index: Any) -> int:
        pick(self.values, index)
        return index

    def region(self, ranges: Any) -> Facts:
        """Notes the next region, and returns the facts that describe it."""
        facts: Facts = []
        self.regions.append([])
        for k, least, largest in map(each, each(ranges)):
            low = -inf if least is None else number(least)
            high = inf if largest is None else number(largest)
            self.regions[-1].append((self.column(k), low, high))
            if least is not None:
                facts.append((add(self.values[k], term(-low)), "==" if low == high else ">="))
            if largest is not None and low != high:
                facts.append((add(term(high), neg(self.values[k])), ">="))
        return facts

    def rounded(self, k: int, side: int, value: Fraction) -> Fraction:
        return Fraction(side * floor(side * value)) if self.whole[k] else value

    def within(self, box: Box, k: int, side: int, value: Fraction) -> Box:
        ends = box.get((k, side), side * inf), self.rounded(k, side, value)
        return box | {(k, side): min(ends) if side > 0 else max(ends)}

    def beyond(self, box: Box, k: int, side: int, value: Fraction) -> Box:
        return self.within(box, k, -side, self.rounded(k, side, value) + side * self.whole[k])

    def given(self, box: Box, k: int, relation: str) -> Box:
        box = self.within(box, k, -1, ONE if relation == ">" and self.whole[k] else ZERO)
        return self.within(box, k, 1, ZERO) if relation == "==" else box

    def ranges(self, box: Box) -> Callable[[int], tuple[Any, Any]]:
        @cache
        def ends(k: int) -> tuple[Any, Any]:
            low, high = box.get((k, -1), -inf), box.get((k, 1), inf)
            if k in self.factors:
                (a, b), other = map(ends, self.factors[k])
                values = [corner(x, y) for x in (a, b) for y in other]
                if len(set(self.factors[k])) == 1:
                    values = [(a if a > 0 else min(b, ZERO)) ** 2, max(values[0], values[3])]
                low, high = max(low, min(values)), min(high, max(values))
            if low > high:
                raise EmptyRange
            return low, high

        return ends

    def walk(self, root: Box, nodes: Any, choices: list[list[tuple[int, str]]]) -> None:
        boxes = [root]
        for node in each(nodes):
            need(boxes, "nodes follow the last leaf")
            box = boxes.pop()
            if split := re.fullmatch(rf"{INDEX}\|{NUMBER}", typed(node, str)):
                cut = self.column(int(split[1])), 1, Fraction(split[2])
                boxes += [self.beyond(box, *cut), self.within(box, *cut)]
            elif choice := re.fullmatch(rf"\?{INDEX}", node):
                boxes += [self.given(box, *case) for case in pick(choices, int(choice[1]))[::-1]]
            else:
                need(";" in node, "a node is malformed")
                listed, reason = node.split(";", 1)
                bounds = [
                    (self.column(int(k)), 1 if sign == "<" else -1, Fraction(value))
                    for k, sign, value in parsed(f"{INDEX}([<>]){NUMBER}", listed)
                ]
                self.deduce(box, bounds, reason)
                for bound in bounds:
                    box = self.within(box, *bound)
                boxes += [box] * bool(bounds)
        need(not boxes, "a branch has no leaf")

    def deduce(self, box: Box, bounds: list[tuple[int, int, Fraction]], reason: str) -> None:
        if not (match := re.fullmatch(f"{INDEX}!|={INDEX}", reason)):
            with suppress(EmptyRange):
                self.by_rows(self.ranges(box), bounds, reason)
            return
        for ends in map(self.ranges, [self.beyond(box, *bound) for bound in bounds] or [box]):
            with suppress(EmptyRange):
                if match[1]:
                    ends(self.column(int(match[1])))
                need(match[2], "a range is not empty")
                for k, low, high in pick(self.regions, int(match[2])):
                    need(low <= ends(k)[0] and ends(k)[1] <= high, "a box is not in its region")

    def by_rows(self, ends: Any, bounds: list[tuple[int, int, Fraction]], rows: str) -> None:
        slopes, constant = dict[int, Fraction](), ZERO
        for k, kind, detail, weight in parsed(rf"{INDEX}(?:([:@#^]){NUMBER})?\*{NUMBER}", rows):
            need(not kind or Fraction(weight) > 0, "a row's multiplier is not positive")
            terms, offset = self.row(ends, int(k), kind, detail)
            constant += Fraction(weight) * offset
            for j, c in terms:
                slopes[j] = slopes.get(j, ZERO) + Fraction(weight) * c

        peaks = {j: corner(c, ends(j)[c > 0]) for j, c in slopes.items() if c}

        def largest(without: int | None) -> Any:
            rest = [peak for j, peak in peaks.items() if j != without]
            return inf if inf in rest else sum(rest, constant)

        if largest(None) < 0:
            return
        need(bounds, "the rows leave room in a box")
        for k, side, value in bounds:
            if ends(k)[1] > value if side > 0 else ends(k)[0] < value:
                need(side * slopes.get(k, ZERO) < 0, "the rows do not bound a column")
                need(largest(k) != inf, "the rows have no largest value in a box")
                end = self.rounded(k, side, -largest(k) / slopes[k])
                need(side * end <= side * value, "the rows give a weaker bound")

    def row(self, ends: Any, k: int, kind: str | None, detail: str) -> tuple[Any, Fraction]:
        """The terms and the constant of a linear function of columns that is not negative."""
        need(k in (self.factors if kind else self.sums), "a column has no such row")
        if not kind:
            return [*self.sums[k][0].items(), (k, -1)], self.sums[k][1]
        (u, v), sign = self.factors[k], 1
        if kind == "^":
            least, a = [ends(j)[0] for j in (u, v, k)], Fraction(detail)
            need(min(least) >= 0 and least[2] > 0, "a hyperbola is not positive")
            return [(u, 1), (v, a * a / least[2])], -2 * a
        if kind == ":":
            need(detail in ("0", "1", "2", "3"), "a corner is not known")
            a, b = ends(u)[detail in "23"], ends(v)[detail in "13"]
            need(inf not in (abs(a), abs(b)), "a corner is infinite")
            sign = 1 if detail in "03" else -1
        else:
            a, b = Fraction(detail), Fraction(detail) + (kind == "#")
            need(u == v, "a column is not a square")
            need(kind == "@" or (self.whole[u] and a.denominator == 1), "a cut needs integers")
        return [(k, sign), (u, -sign * b), (v, -sign * a)], sign * a * b


class Checker:
    def __init__(self, names: Any, problem: Any, version: int = 1) -> None:
        self.names = list(table([(typed(name, str), None) for name in each(names)]))
        self.version = version
        problem, definitions, self.conditions, self.claim, integers = optional(
            problem, version, definitions=[], conditions=[], claim=None, integers=[]
        )
        problem, matrices, vector, complexes = optional(
            problem, version, matrices=[], vector=[], complexes=[]
        )
        self.matrices = [*map(self.matrix, each(matrices))]
        self.vector, self.complexes = ([*map(self.name, each(x))] for x in (vector, complexes))
        self.definitions, self.declared = (
            Definitions(self, definitions),
            [*map(self.name, each(integers))],
        )
        is_large = not all(has_minors for _, has_minors in self.matrices)
        need(not (is_large and (definitions or integers)), "a matrix needs its minors here")
        is_typed = each(self.conditions) or definitions or integers or self.claim is not None
        self.is_polynomial = not (is_typed or is_large)
        quantities = self.definitions.quantities
        need(quantities.keys().isdisjoint(self.declared), "an integer is not a variable")
        self.integers = {*self.declared, *(x for x in quantities if quantities[x] == "floor")}
        self.goal, top, bottom, strict, constraints = fields(
            problem, "goal objective denominator strict constraints"
        )
        need(self.goal in ("minimize", "maximize", "prove", "refute"), "the goal is not known")
        self.optimizes = self.goal in ("minimize", "maximize")
        self.sign = -1 if self.goal == "maximize" else 1
        self.strict = typed(strict, bool)
        minors = [(e, ">=") for rows, has in self.matrices if has for e in minor_sums(rows)]
        self.pose(self.poly(top), self.poly(bottom), [*minors, *map(self.fact, each(constraints))])
        self.minor_count, free = len(minors), set(self.vector)
        entries = names_in(*(p for rows, _ in self.matrices for row in rows for p in row))
        need(entries.isdisjoint(quantities), "a matrix has a quantity")
        if free:
            is_claim = self.goal == "prove" and not self.strict and self.claim is None
            need(is_claim and all(sum(x in free for x in m) == 2 for m in self.top), "no form")
            tied = names_in(*(p for p, _ in self.constraints)) | entries | self.definitions.used
            is_free = free.isdisjoint((*tied, *quantities, *self.declared))
            need(is_free and len(free) == len(self.vector), "the vector is not free")
        named = set(self.complexes)
        halves = {f"{part}({z})" for z in named for part in ("re", "im")}
        is_distinct = len(named) == len(self.complexes) and named.isdisjoint(self.variables)
        need(is_distinct and (named | halves).isdisjoint((*quantities, *free)), "a name is taken")

    def matrix(self, data: Any) -> tuple[list[list[Poly]], bool]:
        entries, has_minors = fields(data, "entries minors")
        rows = [[*map(self.poly, each(row))] for row in each(entries)]
        need(rows and all(len(row) == len(rows) for row in rows), "a matrix is not square")
        need(rows == [*map(list, zip(*rows, strict=True))], "a matrix is not symmetric")
        return rows, typed(has_minors, bool)

    def semidefinite(self, step: Any) -> tuple[Poly, str]:
        _, index, vector, squares, stated = fields(step, "step matrix vector squares polynomial")
        rows, names = pick(self.matrices, index)[0], [*map(self.name, each(vector))]
        need(len(set(names)) == len(names) == len(rows), "the vector does not fit the matrix")
        parts = []
        for m, c in add(*map(self.squares, each(squares))).items():
            need(len(pair := [names.index(x) for x in m if x in names]) == 2, "no quadratic form")
            parts.append(mul(term(c, *(x for x in m if x not in names)), rows[pair[0]][pair[1]]))
        need(add(*parts) == self.poly(stated), "a matrix's multiplier does not give the polynomial")
        return add(*parts), ">="

    def factored(self, facts: Facts, factors: Any) -> tuple[Facts, set[str]]:
        """The facts that a witness with these factors must meet, and the variables in those."""
        need(len(each(factors)) in (0, len(self.matrices)), "each matrix needs its factors")
        facts, start, used = [*facts], 0, set[str]()
        for (rows, has_minors), terms in zip(self.matrices, factors or repeat(None), strict=False):
            size, start = len(rows), start + len(rows) * has_minors
            need(has_minors or terms is not None, "a witness does not factor a matrix")
            if terms is None:
                continue
            if has_minors:
                facts[start - size : start] = [({}, ">=")] * size
            pairs = (fields(outer, "weight vector") for outer in each(terms))
            outers = [(number(w), [*map(self.poly, each(v))]) for w, v in pairs]
            need(all(w >= 0 and len(v) == size for w, v in outers), "a factor does not fit")
            used |= names_in(*(p for _, v in outers for p in v))
            for i, j in combinations_with_replacement(range(size), 2):
                facts.append(
                    (add(rows[i][j], *(mul(term(-w), v[i], v[j]) for w, v in outers)), "==")
                )
        return facts, used

    def pose(self, top: Poly, bottom: Poly, constraints: Facts) -> None:
        self.top, self.bottom, self.constraints = top, bottom, constraints
        used = names_in(self.top, self.bottom, *(p for p, _ in self.constraints))
        used |= names_in(*(p for rows, _ in self.matrices for row in rows for p in row))
        known = self.definitions
        self.variables = sorted(
            used.union(known.used, known.quantities, self.declared), key=natural
        )
        needed = [p for p, _ in constraints] + [top] * (self.goal != "refute")
        self.demands = [*known.defined(*needed), *map(known.condition, self.conditions)]
        if self.claim is not None:
            need(self.goal == "prove" and not top and not self.strict, "the claim is not alone")
            self.demands.append(known.condition(self.claim, False))
        need(self.is_polynomial or bottom == term(1), "a denominator must be a quotient")
        need(self.optimizes or self.bottom == term(1), "only an objective has a denominator")

    def name(self, index: Any) -> str:
        return pick(self.names, index)

    def poly(self, data: Any) -> Poly:
        terms = [(tuple(sorted(map(self.name, each(t)[1:]))), number(t[0])) for t in each(data)]
        return collect(table(terms).items())

    def fact(self, data: Any) -> tuple[Poly, str]:
        p, relation = fields(data, "polynomial relation")
        need(relation in (">=", ">", "=="), "a relation is not known")
        return self.poly(p), relation

    def by_name(self, data: Any) -> dict[str, Any]:
        return table([(self.name(x), value) for x, value in map(each, each(data))])

    def opening(self, bound: Any) -> Facts:
        p, q = self.top, self.bottom
        if bound is not None:
            need(self.optimizes, "only an objective has a bound")
            denial = [(mul(term(self.sign), add(mul(term(number(bound)), q), neg(p)), q), ">")]
        elif self.goal == "prove" and self.claim is None:
            denial = [(neg(p), ">=" if self.strict else ">")]
        else:
            denial = [] if q == term(1) else [(mul(q, q), ">")]
        return self.constraints + denial

    def prove(self, bound: Any, proof: Any) -> list[str]:
        """What the proof assumes."""
        facts, assumed = self.opening(bound), list[str]()
        first = typed(proof[0], dict).get("step") if each(proof) else None
        if first == "cases" and len(proof) == 1 and self.version == 2:
            self.cases(facts, *fields(proof[0], "step propositions lemmas")[1:])
            return []
        if first == "critical" and self.is_polynomial:
            (facts, assumed), proof = self.critical(facts, proof[0]), proof[1:]
        while first == "semidefinite" and self.version == 2:
            facts, proof = [*facts, self.semidefinite(proof[0])], proof[1:]
            first = typed(proof[0], dict).get("step") if proof else None
        self.refute(facts, proof, self.integers)
        return assumed

    def proposition(self, data: Any) -> Literal:
        if "condition" in typed(data, dict):
            return "condition", typed(fields(data, "condition")[0], int), True
        if "quantity" in data:
            return "defined", self.name(fields(data, "quantity")[0]), True
        return says(*self.fact(data))

    def cases(self, facts: Facts, propositions: Any, lemmas: Any) -> None:
        listed, proved = [*map(self.proposition, each(propositions))], list[Clause]()
        stated = [[literal] for literal in (*(says(*fact) for fact in facts), *self.demands)]
        stated += [clause for pair in self.definitions.clauses for part in pair for clause in part]
        for p in (dict(subject) for kind, subject, _ in listed if kind == "=="):
            stated += exactly_if(says(p, "=="), [says(p, ">="), says(neg(p), ">=")])
        given = set(map(frozenset, stated))
        for lemma in each(lemmas):
            rest, earlier, proof = optional(lemma, 2, earlier=[], proof=None)
            numbers = [typed(k, int) for k in each(fields(rest, "literals")[0])]
            clause = [pick(listed, k - 1) if k > 0 else deny(pick(listed, -k - 1)) for k in numbers]
            if proof is not None:
                denied = [as_fact(deny(literal)) for literal in clause]
                if each(earlier):
                    need(len(each(proof)) == 1, "a lemma has two reasons")
                    choices = [[*map(as_fact, pick(proved, k))] for k in earlier]
                    self.tree(denied, proof[0], self.integers, choices)
                else:
                    self.refute(denied, proof, self.integers)
            elif each(earlier):
                false = set(clause)
                for index in [typed(k, int) for k in earlier]:
                    left = set(pick(proved, index)) - false
                    need(len(left) < 2, "a lemma leaves a choice")
                    if not left:
                        break
                    false.update(map(deny, left))
                need(not left, "earlier lemmas lead to no conflict")
            else:
                need(frozenset(clause) in given, "the problem does not state a lemma")
            proved.append(clause)
        need(proved and not proved[-1], "the lemmas end without a contradiction")

    def refute(self, facts: Facts, proof: Any, integers: Iterable[str] = ()) -> None:
        whole = set(integers)
        for step in each(proof):
            facts = self.step(facts, step, whole)
            whole -= self.by_name(step.get("coordinates", step.get("weights", []))).keys()
        false = (not any(p) and not holds(p.get((), ZERO), relation) for p, relation in facts)
        need(any(false), "a proof ends without a contradiction")

    def step(self, facts: Facts, step: Any, integers: set[str]) -> Facts:
        kind = typed(step, dict).get("step")
        if kind == "tree" and self.version == 2:
            self.tree(facts, step, integers, [])
            return [*facts, ({}, ">")]
        if kind == "round" and self.version == 2:
            p, relation = pick(facts, fields(step, "step fact")[1])
            rest, c = {m: p[m] for m in p if m}, p.get((), ZERO)
            is_whole = names_in(p) <= integers and all(v.denominator == 1 for v in rest.values())
            need(is_whole, "a fact's terms are not known to be integers")
            return [*facts, (add(rest, term(ceil(c) - 1 if relation == ">" else floor(c))), ">=")]
        if kind == "root" and self.version == 2:
            return [*facts, *self.root(step, integers | names_in(*(p for p, _ in facts)))]
        if kind == "order" and self.version == 2:
            _, tables, data = fields(step, "step permutations polynomial")
            top, added = self.poly(data), []
            for pairs in each(tables):
                moves = {x: self.name(y) for x, y in self.by_name(pairs).items()}
                need(set(moves) == set(moves.values()), "a table is not a permutation")
                need({moves.get(x, x) for x in integers} == integers, "an integer is not kept")
                images = {x: term(1, y) for x, y in moves.items()}
                moved = {scaled(put(p, images), relation) for p, relation in facts}
                need(moved <= {scaled(*fact) for fact in facts}, "a fact is not kept")
                added.append((add(top, neg(put(top, images))), ">="))
            return [*facts, *added]
        if kind == "normalize" and self.version == 2:
            _, index, pairs = fields(step, "step fact weights")
            weights = {x: typed(weight, int) for x, weight in self.by_name(pairs).items()}
            sums = [{sum(weights.get(x, 0) for x in m) for m in p} for p, _ in facts]
            need(all(len(found) < 2 for found in sums), "a fact is not homogeneous")
            p, relation = pick(facts, index)
            need(relation == ">" and max(sums[index], default=0) > 0, "a fact cannot be made 1")
            return [*facts[:index], (add(p, term(-1)), "=="), *facts[index + 1 :]]
        if kind == "combine":
            return [*facts, self.combine(facts, *fields(step, "step fact products multiples")[1:])]
        if kind == "rescale":
            images = {}
            for x, pair in self.by_name(fields(step, "step coordinates")[1]).items():
                centre, scale = map(number, each(pair))
                need(scale != 0, "a scale is zero")
                images[x] = add(term(centre), term(scale, x))
            return [(put(p, images), relation) for p, relation in facts]
        if kind == "eliminate":
            _, index, variable = fields(step, "step equation variable")
            rest, x = dict(equation(facts, index)), self.name(variable)
            slope = rest.pop((x,), ZERO)
            need(slope != 0 and x not in names_in(rest), "an equation does not give the variable")
            return [(put(p, {x: mul(term(-1 / slope), rest)}), relation) for p, relation in facts]
        if kind == "pinch":
            p, q = (pick(facts, index)[0] for index in fields(step, "step fact opposite")[1:])
            need(p == neg(q), "two facts are not opposite")
            return [*facts, (p, "==")]
        if kind == "split":
            _, data, proof = fields(step, "step polynomial proof")
            self.refute([*facts, (self.poly(data), ">=")], proof, integers)
            return [*facts, (neg(self.poly(data)), ">")]
        need(kind == "factor", "a step is not known, or cannot stand here")
        _, index, factors, proofs = fields(step, "step equation factors proofs")
        need(len(each(factors)) == len(each(proofs)), "each factor needs one proof")
        product = term(1)
        for (data, exponent), proof in zip(map(each, factors), proofs, strict=True):
            need(1 <= typed(exponent, int) <= 10_000, "an exponent is out of range")
            product = mul(product, *[self.poly(data)] * exponent)
            self.refute([*facts, (self.poly(data), "==")], proof, integers)
        need(product == equation(facts, index), "the factors do not give the equation")
        return [*facts, ({}, ">")]

    def root(self, step: Any, taken: set[str]) -> Facts:
        kind, variable, data, *ends = fields(step, "step variable polynomial low high")
        x, p, (low, high) = self.name(variable), self.poly(data), map(number, ends)
        need(
            kind == "root" and x not in taken and names_in(p) == {x}, "a root's variable is not new"
        )
        first, last = (put(p, {x: term(end)}).get((), ZERO) for end in (low, high))
        need(low < high and first * last < 0, "a root's polynomial does not change sign")
        return [
            (p, "=="),
            (add(term(1, x), term(-low)), ">="),
            (add(term(high), term(-1, x)), ">="),
        ]

    def exact(self, data: Any) -> str:
        """The optimum in words. That its polynomial has no factor is not checked here."""
        root, stated, coefficients, low, high, proof, witness = fields(
            data, "root value minimal_polynomial low high proof witness"
        )
        added, x = self.root(root, set(self.variables)), self.name(root["variable"])
        value, low, high, rest = self.poly(stated), number(low), number(high), term(0)
        need(self.optimizes and names_in(value) <= {x}, "an exact value does not fit")
        minimal = collect(((x,) * k, number(c)) for k, c in enumerate(each(coefficients)))
        modulus = added[0][0]
        for coefficient in reversed(coefficients):
            rest = add(mul(rest, value), term(number(coefficient)))
            while rest and (shift := len(max(rest)) - len(lead := max(modulus))) >= 0:
                rest = add(rest, mul(term(-rest[max(rest)] / modulus[lead], *[x] * shift), modulus))
        need(not rest, "the value is not a root of its polynomial")

        def ends(p: Poly, a: Fraction, b: Fraction) -> tuple[Fraction, Fraction]:
            terms = put(p, {x: add(term((a + b) / 2), term((b - a) / 2, x))})
            middle = terms.pop((), ZERO)
            return middle - sum(map(abs, terms.values())), middle + sum(map(abs, terms.values()))

        least, most = ends(value, number(root["low"]), number(root["high"]))
        need(low <= least and most <= high, "the value may leave its interval")
        least, most = ends(diff(minimal, x), low, high)
        need(least > 0 or most < 0, "the interval may hold two roots")
        excess = add(self.top, neg(mul(value, self.bottom)))
        reached, bounded = copy(self), copy(self)
        reached.pose(self.top, self.bottom, [*self.constraints, *added, (excess, "==")])
        reached.witness(witness)
        bounded.goal, bounded.optimizes, bounded.strict = "prove", False, False
        bounded.pose(mul(term(self.sign), excess, self.bottom), term(1), self.constraints + added)
        bounded.prove(None, proof)
        return f"the root of {show(minimal)} from {low} to {high}"

    def tree(self, facts: Facts, step: Any, integers: set[str], choices: list[Facts]) -> None:
        kind, columns, used, listed, regions, nodes = fields(
            step, "step columns facts choices regions nodes"
        )
        need(kind == "tree", "a lemma has two reasons")
        tree, root = Tree(self, columns, integers), Box()
        for index, ratio, k in map(each, each(used)):
            (p, relation), scale = pick(facts, index), number(ratio)
            need(scale > 0 and mul(term(scale), p) == pick(tree.values, k), "a column is no fact")
            root = tree.given(root, k, relation)
        for k in (k for k, value in enumerate(tree.values) if not value):
            root = tree.given(root, k, "==")
        cases = []
        for choice, places in zip(choices, each(listed), strict=True):
            values = [pick(tree.values, k) for k in each(places)]
            need(choice and values == [p for p, _ in choice], "a choice is not an earlier lemma")
            cases.append([(k, relation) for k, (_, relation) in zip(places, choice, strict=True)])
        for ranges, proof in (fields(region, "ranges proof") for region in each(regions)):
            self.refute(facts + tree.region(ranges), proof, integers)
        tree.walk(root, nodes, cases)

    def combine(self, facts: Facts, fact: Any, products: Any, multiples: Any) -> tuple[Poly, str]:
        parts, strict = [self.multiples(facts, multiples)], False
        for product in each(products):
            coefficient, indices, squares = fields(product, "coefficient facts squares")
            need(number(coefficient) > 0, "a coefficient is not positive")
            used = [pick(facts, index) for index in each(indices)]
            strict |= squares is None and all(relation == ">" for _, relation in used)
            extra = term(1) if squares is None else self.squares(squares)
            parts.append(mul(term(number(coefficient)), *(p for p, _ in used), extra))
        p, relation = self.fact(fact)
        need(add(*parts) == p, "an identity is false")
        need({">=": True, ">": strict, "==": not products}[relation], "a relation does not follow")
        return p, relation

    def multiples(self, facts: Facts, data: Any) -> Poly:
        return add(*(mul(equation(facts, k), self.poly(q)) for k, q in map(each, each(data))))

    def squares(self, data: Any) -> Poly:
        elements, factor, scale, remainder = fields(data, "basis factor scale remainder")
        basis, parts = [self.poly(element) for element in each(elements)], []
        need(number(scale) >= 0, "a scale is negative")
        for row in each(factor):
            need(re.fullmatch("(-?[0-9]+( -?[0-9]+)*)?", typed(row, str)), "a row is not integers")
            root = add(*(mul(term(c), pick(basis, j)) for j, c in enumerate(row.split())))
            parts.append(mul(root, root, term(number(scale))))
        slack = [ZERO] * len(basis)
        for i, j, text in map(each, each(remainder)):
            value = number(text)
            parts.append(mul(term(value if i == j else 2 * value), pick(basis, i), pick(basis, j)))
            need(i <= j, "a remainder has an entry below its diagonal")
            for k in {i, j}:
                slack[k] += value if i == j else -abs(value)
        need(all(value >= 0 for value in slack), "a remainder is not diagonally dominant")
        return add(*parts)

    def critical(self, facts: Facts, step: Any) -> tuple[Facts, list[str]]:
        _, indices, ball, bounded, irregular = fields(
            step, "step multipliers ball bounded irregular"
        )
        names, radius2 = [self.name(index) for index in each(indices)], number(ball)
        need(len(facts) - 1 == len(names) == len(self.constraints), "a critical step does not fit")
        need(len(set(names) - set(self.variables)) == len(names), "multipliers must be new")
        pairs = [(term(1, m), *fact) for m, fact in zip(names, self.constraints, strict=True)]

        def stationary(gain: Poly) -> Facts:
            lagrangian = add(gain, *(mul(m, g) for m, g, _ in pairs))
            found = [(diff(lagrangian, x), "==") for x in self.variables]
            for m, g, relation in pairs:
                found += [] if relation == "==" else [(m, ">="), (mul(m, g), "==")]
            return facts + found

        assumed = []
        if bounded is None:
            assumed.append("the optimum is attained at some point")
        else:
            need(all(relation != ">" for _, relation in self.constraints), "a constraint is strict")
            outside = add(term(-radius2), *(term(1, x, x) for x in self.variables))
            self.refute([*facts, (outside, ">")], bounded)
        if irregular is None:
            assumed.append("the KKT conditions hold at an optimal point")
        else:
            unit = add(term(-1), *(term(1, m, m) for m in names))
            self.refute([*stationary({}), (unit, "==")], irregular)
        need(not assumed or (self.optimizes and self.bottom == term(1)), "no assumption is allowed")
        return stationary(facts[-1][0]), assumed

    def witness(self, data: Any) -> Fraction:
        """The worst value that the objective can have at the point."""
        data, reductions, cholesky, factors = optional(
            data, self.version, reductions=[], cholesky=None, factors=[]
        )
        at, widths, solved, inverse, extra = fields(
            data, "centre radii equations inverse multiples"
        )
        centre, radii = ({x: number(v) for x, v in self.by_name(d).items()} for d in (at, widths))
        equations, facts = [(self.poly(p), "==") for p in each(solved)], self.opening(None)
        facts, used = self.factored(facts, factors)
        need({*self.variables, *radii, *used} <= set(centre), "a witness leaves out a variable")
        is_whole = (x not in radii and centre[x].denominator == 1 for x in self.integers)
        need(all(is_whole), "an integer variable does not get an integer")
        need(all(radius > 0 for radius in radii.values()), "a radius is not positive")
        sizes = {len(equations), len(each(inverse)), *(len(each(row)) for row in inverse)}
        fits = sizes == {len(radii)} if cholesky is None else not inverse
        need(fits, "a box's equations or inverse have the wrong size")
        cube = {x: add(term(centre[x]), term(radii.get(x, 0), x)) for x in centre}

        def enclose(p: Poly) -> tuple[Fraction, Fraction]:
            need(names_in(p) <= cube.keys(), "a variable has no value")
            terms = put(p, cube)
            middle = terms.pop((), ZERO)
            spread = sum(map(abs, terms.values()))
            return middle - spread, middle + spread

        need(names_in(*(p for p, _ in equations)) <= cube.keys(), "a variable has no value")
        if cholesky is not None:
            zero_in_ball([put(p, cube) for p, _ in equations], cholesky)
        for (x, radius), row in zip(radii.items(), inverse, strict=False):
            moved = (mul(term(-number(y)), p) for y, (p, _) in zip(row, equations, strict=True))
            low, high = enclose(add(term(1, x), term(-centre[x]), *moved))
            need(-radius < low and high < radius, "the interval Newton test fails")
        multiples = table([(typed(k, int), found) for k, found in map(each, each(extra))])
        for index, (p, relation) in enumerate(facts):
            ends = enclose(add(p, neg(self.multiples(equations, multiples.pop(index, [])))))
            need(all(holds(end, relation) for end in ends), "a witness is not shown feasible")
        need(not multiples, "a witness names a fact that does not exist")
        reduced: dict[Any, tuple[Fraction, Fraction]] = {}
        for p, found in ((self.poly(p), found) for p, found in map(each, each(reductions))):
            low, high = enclose(add(p, neg(self.multiples(equations, found))))
            reduced |= {frozenset(p.items()): (low, high), frozenset(neg(p).items()): (-high, -low)}
        self.definitions.meet(
            self.demands, lambda p: reduced.get(frozenset(p.items())) or enclose(p)
        )
        tops, bottoms = enclose(self.top), enclose(self.bottom)
        need(bottoms[0] * bottoms[1] > 0, "the denominator may be zero at a witness")
        return self.sign * max(self.sign * top / bottom for top in tops for bottom in bottoms)

    def curve(self, data: Any) -> None:
        def in_time(values: Any) -> Poly:
            return collect((("t",) * k, number(c)) for k, c in enumerate(each(values)))

        ends = "pole" in typed(data, dict)
        numerators, denominator = fields(data, "numerators denominator" + " pole" * ends)[:2]
        tops = {x: in_time(values) for x, values in self.by_name(numerators).items()}
        under, pole = in_time(denominator), in_time(data.get("pole", []))
        need(self.optimizes and set(self.variables) <= set(tops), "a curve does not fit")
        if ends:
            need(settled(under) > 0, "a curve's denominator is negative")
            first, last = (put(pole, {"t": term(t)}).get((), ZERO) for t in (-1, 1))
            need(first > 0 > last, "a curve's pole does not go from positive to negative")
        else:
            need(under and under[max(under)] > 0, "a curve's denominator does not end up positive")

        def leading(p: Poly) -> tuple[Fraction, int]:
            """A number with the final sign of p, and the power of t or 1/pole that p grows like."""
            n = max(map(len, p), default=0)
            q = add(*(mul(term(p[m]), *[tops[x] for x in m], *[under] * (n - len(m))) for m in p))
            if q and ends:
                growth = 0
                while smaller := divided(q, pole):
                    q, growth = smaller, growth - 1
                return settled(q), growth
            return (q[max(q)], len(max(q)) - n * len(max(under))) if q else (ZERO, 0)

        minors = [(e, ">=") for rows, has in self.matrices if not has for e in minor_sums(rows)]
        facts = self.constraints + minors
        need(all(holds(leading(p)[0], r) for p, r in facts), "a curve is not feasible")
        for values in (divided(tops[x], under) for x in self.integers):
            is_whole = values is not None and all(c.denominator == 1 for c in values.values())
            need(is_whole and not (ends and any(values or ())), "an integer does not stay one")
        self.definitions.meet(self.demands, lambda p: (leading(p)[0], leading(p)[0]))
        (a, growth), (b, damping) = leading(self.top), leading(self.bottom)
        need(self.sign * a * b < 0 and growth > damping, "the objective is bounded on the curve")

    def statement(self) -> list[str]:
        head = f"{self.goal} {show(self.top)}" if self.goal != "refute" else "refute"
        if self.bottom != term(1):
            head = f"{self.goal} ({show(self.top)}) / ({show(self.bottom)})"
        if self.goal == "prove":
            head += " > 0" if self.strict else " >= 0"
        lines = [head if self.claim is None else f"prove condition {self.claim}"]
        stated = self.constraints[self.minor_count :]
        lines += [f"  where {show(p)} {relation} 0" for p, relation in stated]
        for rows, _ in self.matrices:
            listed = ", ".join(f"[{', '.join(map(show, row))}]" for row in rows)
            lines.append(f"  where [{listed}] is positive semidefinite")
        lines += [f"  where {spelt(name)} is complex" for name in self.complexes]
        lines += [f"  where condition {place} holds" for place in self.conditions]
        lines += [f"  where {spelt(name)} is an integer" for name in self.declared]
        needed = dict.fromkeys(sorted(x for kind, x, _ in self.demands if kind == "defined"))
        lines += [f"  where {spelt(name)} is defined" for name in needed]
        lines += ["  a relation with an undefined term is false"] * bool(
            self.definitions.quantities
        )
        return lines + self.definitions.text


# A polynomial of a GCD question maps (monomial, 0 or 1 for the real or imaginary part) to a Poly.
Vector = dict[tuple[tuple[str, ...], int], Poly]


def convolve(a: Vector, b: Vector) -> Vector:
    result: Vector = {}
    for (m, s), (n, t) in ((left, right) for left in a for right in b):
        slot, part = (tuple(sorted(m + n)), s ^ t), mul(term(1 - 2 * s * t), a[m, s], b[n, t])
        result[slot] = add(result.get(slot, {}), part)
    return result


def less(a: Vector, b: Vector) -> Vector:
    return {slot: add(a.get(slot, {}), neg(b.get(slot, {}))) for slot in a | b}


def dot(a: Vector, b: Vector) -> Poly:
    return add(*(mul(a[slot], b[slot]) for slot in a if slot in b))


def norm(vectors: Iterable[Vector]) -> Poly:
    return add(*(dot(vector, vector) for vector in vectors))


def degree_of(vector: Vector) -> int:
    return max((len(m) for m, _ in vector), default=0)


class Divisors:
    """The question of a GCD certificate, and the problems that bound its answer."""

    def __init__(self, names: Any, question: Any) -> None:
        empty = {"objective": [], "denominator": [], "strict": False, "constraints": []}
        self.checker = Checker(names, {"goal": "minimize", **empty})
        inputs, self.field, degree, within = fields(question, "polynomials field degree tolerance")
        need(self.field in ("real", "complex"), "the field is not known")
        self.parts = 2 if self.field == "complex" else 1
        self.inputs = [self.vector(f) for f in each(inputs)]
        need(
            len(self.inputs) > 1 and all(self.inputs),
            "two or more polynomials, not zero, are needed",
        )
        self.variables = sorted({x for f in self.inputs for m, _ in f for x in m})
        self.degrees, self.degree = list(map(degree_of, self.inputs)), typed(degree, int)
        self.tolerance = None if within is None else number(within)
        need(0 <= degree <= min(self.degrees), "the degree is out of range")
        need((self.tolerance or 0) >= 0, "the tolerance is negative")

    def vector(self, data: Any) -> Vector:
        real, imaginary = map(self.checker.poly, each(data))
        need(self.parts == 2 or not imaginary, "a polynomial is not real")
        return {(m, s): term(p[m]) for s, p in enumerate((real, imaginary)) for m in p}

    def unknown(self, degree: int, stem: str) -> Vector:
        levels = (combinations_with_replacement(self.variables, d) for d in range(degree + 1))
        slots = [(m, s) for level in levels for m in level for s in range(self.parts)]
        return {slot: term(1, f"{stem}{n}") for n, slot in enumerate(slots)}

    def divisor(self, degree: int, pivot: Any, monic: bool) -> Vector:
        p = self.unknown(degree, "p")
        monomial = pick([m for m, s in p if s == 0], pivot)
        p.pop((monomial, 1), None)
        return p | {(monomial, 0): term(1)} if monic else p

    def errors(self, p: Vector, cofactors: list[Vector]) -> list[Vector]:
        return [less(f, convolve(p, u)) for f, u in zip(self.inputs, cofactors, strict=True)]

    def eliminated(self, degree: int, cofactors: list[Vector], form: Any) -> tuple[Poly, Poly]:
        _, pivot, bottom, tops = fields(form, "kind pivot denominator numerators")
        p, q = self.divisor(degree, pivot, True), self.checker.poly(bottom)
        rest, parts = [self.checker.poly(top) for top in each(tops)], []
        need(q and names_in(q, *rest) <= names_in(*p.values()), "the cofactors do not fit")
        need(len(rest) == sum(map(len, cofactors)), "each unknown needs one numerator")
        for f, u in zip(self.inputs, cofactors, strict=True):
            error = less(convolve(f, {((), 0): q}), convolve(p, {slot: rest.pop(0) for slot in u}))
            slopes = (dot(convolve(p, {slot: term(1)}), error) for slot in u)
            need(not any(slopes), "the normal equations fail")
            parts.append(dot(f, error))
        return add(*parts), q

    def bound(self, data: Any) -> tuple[int, Fraction, Fraction | None]:
        """A degree, a bound, and the reach that it assumes, if any."""
        degree, value, form, proof = fields(data, "degree value formulation proof")
        highest = self.degree if self.tolerance is None else min(self.degrees)
        need(self.degree <= typed(degree, int) <= highest, "a bound is about another degree")
        if form is None:
            need(number(value) == 0 and not each(proof), "only 0 needs no formulation")
            return degree, ZERO, None
        us = [self.unknown(d - degree, f"u{i}_") for i, d in enumerate(self.degrees, 1)]
        kind, bottom, penalty, reach = typed(form, dict).get("kind"), term(1), ZERO, ZERO
        size, equations = norm(us), []

        def syzygies(gs: list[Vector]) -> list[Vector]:
            return [less(convolve(gs[i], us[0]), convolve(gs[0], us[i])) for i in range(1, len(us))]

        if kind == "products":
            _, pivot, monic = fields(form, "kind pivot monic")
            top = norm(self.errors(self.divisor(degree, pivot, typed(monic, bool)), us))
        elif kind == "eliminated":
            top, bottom = self.eliminated(degree, us, form)
        elif kind == "sylvester":
            _, plane, *numbers = fields(form, "kind plane penalty reach")
            penalty, reach = map(number, numbers)
            need(min(penalty, reach) >= 0 and (plane is not None or not penalty), "a bad penalty")
            ds = [self.unknown(d, f"d{i}_") for i, d in enumerate(self.degrees, 1)]
            top = add(norm(ds), mul(term(penalty), size))
            if plane is not None:
                pairs = zip(each(plane), (x for u in us for x in u.values()), strict=True)
                size = add(*(mul(term(number(weight)), x) for weight, x in pairs))
                need(size, "the plane is empty")
            rows = syzygies([less(f, d) for f, d in zip(self.inputs, ds, strict=True)])
            equations = [*(row[slot] for row in rows for slot in sorted(row)), add(size, term(-1))]
        else:
            need(fields(form, "kind") == ["singular"], "a formulation is not known")
            share = Fraction(self.parts, max(map(len, us)) * (len(us) - 1))
            top, equations = mul(term(share), norm(syzygies(self.inputs))), [add(size, term(-1))]
        self.checker.pose(top, bottom, [(p, "==") for p in equations])
        least = number(value) - penalty * reach
        need(not self.checker.prove(value, proof), "no assumption is allowed")
        return degree, least, reach if penalty else None

    def witness(self, data: Any) -> Fraction:
        divisor, cofactors = fields(data, "divisor cofactors")
        p, us = self.vector(divisor), [self.vector(u) for u in each(cofactors)]
        need(
            {x for v in (p, *us) for m, _ in v for x in m} <= set(self.variables), "a new variable"
        )
        need(p and degree_of(p) == self.degree, "a divisor has the wrong degree")
        spare = (d - self.degree - degree_of(u) for d, u in zip(self.degrees, us, strict=True))
        need(min(spare) >= 0, "a cofactor's degree is too high")
        return norm(self.errors(p, us)).get((), ZERO)

    def statement(self) -> list[str]:
        lines = [
            f"r(k) is the infimum of the squared 2-norm of a perturbation to {self.field} "
            "polynomials, of no higher degrees, with a common divisor of degree exactly k, of"
        ]
        for f in self.inputs:
            real, imaginary = ({m: f[m, s][()] for m, s in f if s == part} for part in (0, 1))
            lines.append(f"  {show(real)}" + f" + sqrt(-1)*({show(imaginary)})" * bool(imaginary))
        return lines


def gcd_claims(data: Any) -> list[str]:
    _, version, names, question, bounds, witnesses = fields(
        data, "format version variables question bounds witnesses"
    )
    need(typed(version, int) == 1, "the format is not known")
    asked, found, beyond = Divisors(names, question), [], set()
    for degree, least, reach in map(asked.bound, each(bounds)):
        assumed = f"assuming optimal cofactors on the plane with squared norm <= {reach}: "
        found.append(assumed * (reach is not None) + f"r({degree}) >= {least}")
        if reach is None and asked.tolerance is not None and least > asked.tolerance**2:
            beyond.add(degree)
    found += [f"r({asked.degree}) <= {value}" for value in map(asked.witness, each(witnesses))]
    need(found, "the certificate claims nothing")
    higher = range(asked.degree + 1, min(asked.degrees) + 1)
    if len(asked.variables) == 1:
        # A divisor has a factor of each lower degree or, if real, of one of two successive ones.
        stops = [k for k in beyond if k in higher and (asked.parts == 2 or k - 1 in beyond)]
        beyond |= {k for k in higher if stops and k > min(stops)}
    if asked.tolerance is not None and higher and beyond.issuperset(higher):
        found.append(f"r(k) > {asked.tolerance**2} for k from {higher[0]} to {higher[-1]}")
    return [*asked.statement(), *(f"proved: {claim}" for claim in found)]


def spelt(name: str) -> str:
    return name if name.isascii() and name.isidentifier() else ascii(name)


def show(p: Poly) -> str:
    def power(name: str, exponent: int) -> str:
        return spelt(name) if exponent == 1 else f"{spelt(name)}^{exponent}"

    terms = ([str(c), *(power(x, len(list(run))) for x, run in groupby(m))] for m, c in p.items())
    return " + ".join("*".join(factors) for factors in terms) or "0"


def check(text: Any) -> list[str]:
    """The problem and what is proved about it, or the exception `Invalid`."""
    try:
        data = typed(json.loads(text, object_pairs_hook=table), dict)
        return gcd_claims(data) if data.get("format") == "certsos-gcd-certificate" else claims(data)
    except (ValueError, IndexError, RecursionError) as error:
        raise Invalid(f"the file is malformed: {error}") from None


def claims(data: Any) -> list[str]:
    data, exact = optional(data, 2 if data.get("version") == 2 else 1, exact=None)
    form, version, names, problem, bound, proof, witnesses, curve = fields(
        data, "format version variables problem bound proof witnesses curve"
    )
    need(form == "certsos-certificate" and typed(version, int) in (1, 2), "the format is not known")
    checker, found = Checker(names, problem, version), []
    sought = "counterexample" if checker.goal == "prove" else "feasible point"
    best, beyond, within = ("infimum", ">=", "<=") if checker.sign > 0 else ("supremum", "<=", ">=")
    need(proof is not None or bound is None, "a bound comes without a proof")
    if proof is not None:
        assumed = checker.prove(bound, proof)
        claim = f"there is no {sought}" if bound is None else f"{best} {beyond} {number(bound)}"
        found.append(f"assuming that {' and '.join(assumed)}: {claim}" if assumed else claim)
    for value in map(checker.witness, each(witnesses)):
        found.append(f"{best} {within} {value}" if checker.optimizes else f"there is a {sought}")
    if curve is not None:
        checker.curve(curve)
        found.append("the objective is unbounded" + " at a pole" * ("pole" in curve))
    if exact is not None:
        found.append(f"the {best} is attained, and is {checker.exact(exact)}")
    need(found, "the certificate claims nothing")
    return [*checker.statement(), *(f"proved: {claim}" for claim in found)]


def main(paths: list[str]) -> int:
    if hasattr(sys, "set_int_max_str_digits"):
        sys.set_int_max_str_digits(0)
    try:
        if len(paths) > 1:
            raise OSError("give one certificate, or none")
        text = CERTIFICATE.encode()
        if paths:
            with open(paths[0], "rb") as file:
                text = file.read()
        print("valid", *check(text), sep="\n")
    except Invalid as reason:
        print(f"invalid: {reason}")
        return 1
    except OSError as error:
        print(error, file=sys.stderr)
        return 2
    return 0


CERTIFICATE = ""

if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
