"""JSON text to evidence. The text is untrusted: whatever is not in the format is rejected."""

import json
import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from enum import StrEnum
from functools import partial
from typing import Any, NoReturn, TypeVar

from flint import fmpq, fmpz

from certsos._model import definitions
from certsos._model.matrices import Matrix
from certsos._model.polynomial import Polynomial
from certsos._model.problem import Constraint, Goal, Problem, Relation
from certsos._proof import gcd_parts, steps
from certsos._proof.guards import (
    MAX_BITS,
    MAX_DEGREE,
    MAX_NAME,
    MAX_NESTING,
    Rejected,
    metered,
    require,
)
from certsos._proof.matrices import check_matrix, minor_sums

FORMAT = "certsos-certificate"
GCD_FORMAT = "certsos-gcd-certificate"
VERSIONS = {FORMAT: (1, 2), GCD_FORMAT: (1,)}

_RATIONAL = re.compile(r"-?[0-9]+(/[1-9][0-9]*)?")
_ROW = re.compile(r"(-?[0-9]++( -?[0-9]++)*+)?")
T = TypeVar("T")
K = TypeVar("K")
E = TypeVar("E", bound=StrEnum)


def read_evidence(text: str | bytes) -> steps.Evidence:
    if not isinstance(evidence := read_certificate(text), steps.Evidence):
        raise Rejected("it is about a common divisor")
    return evidence


def read_certificate(text: str | bytes) -> steps.Evidence | gcd_parts.GcdEvidence:
    data = _load(text)
    known = type(data) is dict and data.get("format") in (FORMAT, GCD_FORMAT)
    require(known, "not a certsos certificate")
    version = _integer(data.get("version"))
    known = version in VERSIONS[data["format"]]
    require(known, f"format version {version} is not known; upgrade certsos")
    if data["format"] == GCD_FORMAT:
        _, _, variables, *parts = _fields(
            data, "format version variables question bounds witnesses"
        )
        return _GcdReader(_each(variables, _name)).evidence(*parts)
    data, [exact] = _apart(data, exact=None) if version > 1 else (data, [None])
    _, _, variables, problem, bound, proof, witnesses, curve = _fields(
        data, "format version variables problem bound proof witnesses curve"
    )
    reader = (_Reader if version == 1 else _SecondReader)(_each(variables, _name))
    return steps.Evidence(
        problem=reader.problem(problem),
        bound=_optional(bound, _rational),
        proof=_optional(proof, reader.proof),
        witnesses=_each(witnesses, reader.witness),
        curve=_optional(curve, reader.curve),
        exact=_optional(exact, reader.exact) if isinstance(reader, _SecondReader) else None,
    )


def _load(text: str | bytes) -> Any:
    def refuse(number: str) -> NoReturn:
        raise Rejected(f'{number[:40]} is not exact: write numbers as strings such as "1/3"')

    if isinstance(text, str):
        text = text.removeprefix("\ufeff")
    try:
        return json.loads(
            text, object_pairs_hook=_unique, parse_float=refuse, parse_constant=refuse
        )
    except RecursionError:
        raise Rejected("the JSON is nested too deeply") from None
    except ValueError as error:
        raise Rejected(f"not JSON: {error}") from None


def _unique(pairs: Iterable[tuple[K, T]]) -> dict[K, T]:
    listed = list(pairs)
    table = dict(listed)
    require(len(table) == len(listed), "a field, variable or monomial is listed twice")
    return table


def _shown(data: Any) -> str:
    """A short description that is safe to print, however deep or strange the data is."""
    if type(data) in (list, dict):
        return "a list" if type(data) is list else "an object"
    return json.dumps(data[:40]) if type(data) is str else json.dumps(data)[:40]


def _typed(data: Any, kind: type[T], what: str) -> T:
    if type(data) is not kind:
        raise Rejected(f"expected {what}, found {_shown(data)}")
    return data


def _integer(data: Any) -> int:
    require(abs(_typed(data, int, "an integer")) < 2**31, "an integer passes the limit of 31 bits")
    return data


def _name(data: Any) -> str:
    if len(_typed(data, str, "a variable's name")) > MAX_NAME:
        raise Rejected(f"a name passes the limit of {MAX_NAME:,} characters")
    return data


def _rational(data: Any) -> fmpq:
    if not _RATIONAL.fullmatch(_typed(data, str, "a rational number as a string")):
        raise Rejected(f"{_shown(data)} is not a rational number")
    top, bottom = map(fmpz, data.split("/")) if "/" in data else (fmpz(data), fmpz(1))
    if max(top.bit_length(), bottom.bit_length()) > MAX_BITS:
        raise Rejected(f"a number passes the limit of {MAX_BITS:,} bits")
    return fmpq(top, bottom)


def _rationals(data: Any) -> tuple[fmpq, ...]:
    return _each(data, _rational)


def _row(data: Any) -> tuple[fmpz, ...]:
    require(bool(_ROW.fullmatch(_typed(data, str, "a row"))), "a factor's row is not integers")
    return tuple(map(fmpz, data.split()))


def _choice(data: Any, kind: type[E]) -> E:
    if data not in list(kind):
        raise Rejected(f"{_shown(data)} is not one of {', '.join(kind)}")
    return kind(data)


def _each(data: Any, read: Callable[[Any], T]) -> tuple[T, ...]:
    return tuple(map(read, _typed(data, list, "a list")))


def _optional(data: Any, read: Callable[[Any], T]) -> T | None:
    return None if data is None else read(data)


def _tuple(data: Any, *reads: Callable[[Any], Any]) -> Any:
    if len(_typed(data, list, "a list")) != len(reads):
        raise Rejected(f"expected a list of {len(reads)}, found one of {len(data)}")
    return tuple([read(item) for read, item in zip(reads, data, strict=True)])


def _table(data: Any, key: Callable[[Any], K], value: Callable[[Any], T]) -> dict[K, T]:
    return _unique(_each(data, lambda pair: _tuple(pair, key, value)))


def _fields(data: Any, names: str) -> list[Any]:
    wanted = names.split()
    found = _typed(data, dict, "an object")
    require(found.keys() == set(wanted), f"expected exactly the fields {', '.join(wanted)}")
    return [found[name] for name in wanted]


def _apart(data: Any, **defaults: Any) -> tuple[dict[str, Any], list[Any]]:
    """An object without its optional fields, and their values."""
    rest = dict(_typed(data, dict, "an object"))
    return rest, [rest.pop(name, default) for name, default in defaults.items()]


class _Reader:
    def __init__(self, variables: tuple[str, ...]) -> None:
        require(len(set(variables)) == len(variables), "two variables have one name")
        self.variables = variables
        self.depth = 0

    def variable(self, data: Any) -> str:
        if type(data) is not int or not 0 <= data < len(self.variables):
            raise Rejected(f"there is no variable {_shown(data)}")
        return self.variables[data]

    def polynomial(self, data: Any) -> Polynomial:
        return Polynomial(_unique(_each(data, self.term)))

    def term(self, data: Any) -> tuple[tuple[str, ...], fmpq]:
        if not 1 <= len(_typed(data, list, "a term")) <= MAX_DEGREE + 1:
            raise Rejected(f"a term needs a coefficient and a degree of at most {MAX_DEGREE:,}")
        return tuple(sorted(map(self.variable, data[1:]))), _rational(data[0])

    def fact(self, data: Any) -> Constraint:
        polynomial, relation = _fields(data, "polynomial relation")
        return Constraint(self.polynomial(polynomial), _choice(relation, Relation))

    def problem(self, data: Any) -> Problem:
        goal, objective, denominator, strict, constraints = _fields(
            data, "goal objective denominator strict constraints"
        )
        return Problem(
            _choice(goal, Goal),
            self.polynomial(objective),
            _each(constraints, self.fact),
            _typed(strict, bool, "true or false"),
            self.polynomial(denominator),
        )

    def proof(self, data: Any) -> steps.Proof:
        self.depth += 1
        require(self.depth <= MAX_NESTING, f"proofs nest past the limit of {MAX_NESTING}")
        proof = tuple(map(self.step, _typed(data, list, "a list of steps")))
        self.depth -= 1
        return proof

    def step(self, data: Any) -> steps.Step:
        match _typed(data, dict, "a step").get("step"):
            case "combine":
                _, fact, products, multiples = _fields(data, "step fact products multiples")
                return steps.Combine(
                    self.fact(fact), _each(products, self.product), self.multiples(multiples)
                )
            case "rescale":
                _, pairs = _fields(data, "step coordinates")
                return steps.Rescale(
                    _table(pairs, self.variable, lambda pair: _tuple(pair, _rational, _rational))
                )
            case "eliminate":
                _, equation, variable = _fields(data, "step equation variable")
                return steps.Eliminate(_integer(equation), self.variable(variable))
            case "pinch":
                _, fact, opposite = _fields(data, "step fact opposite")
                return steps.Pinch(_integer(fact), _integer(opposite))
            case "split":
                _, polynomial, proof = _fields(data, "step polynomial proof")
                return steps.Split(self.polynomial(polynomial), self.proof(proof))
            case "factor":
                _, equation, factors, proofs = _fields(data, "step equation factors proofs")
                powers = _each(factors, lambda pair: _tuple(pair, self.polynomial, _integer))
                return steps.Factor(_integer(equation), powers, _each(proofs, self.proof))
            case "critical":
                _, names, ball, *sides = _fields(data, "step multipliers ball bounded irregular")
                bounded, irregular = (_optional(side, self.proof) for side in sides)
                multipliers = _each(names, self.variable)
                return steps.Critical(multipliers, _rational(ball), bounded, irregular)
            case unknown:
                raise Rejected(f"{_shown(unknown)} is not a known step")

    def product(self, data: Any) -> steps.Product:
        coefficient, facts, squares = _fields(data, "coefficient facts squares")
        return steps.Product(
            _rational(coefficient), _each(facts, _integer), _optional(squares, self.squares)
        )

    def squares(self, data: Any) -> steps.SumOfSquares:
        basis, factor, scale, remainder = _fields(data, "basis factor scale remainder")
        entries = _each(remainder, lambda entry: _tuple(entry, _integer, _integer, _rational))
        return steps.SumOfSquares(
            _each(basis, self.polynomial), _each(factor, _row), _rational(scale), entries
        )

    def multiples(self, data: Any) -> tuple[steps.Multiple, ...]:
        return _each(data, lambda pair: steps.Multiple(*_tuple(pair, _integer, self.polynomial)))

    def witness(self, data: Any) -> steps.Witness:
        centre, radii, equations, inverse, multiples = _fields(
            data, "centre radii equations inverse multiples"
        )
        return steps.Witness(
            _table(centre, self.variable, _rational),
            _table(radii, self.variable, _rational),
            _each(equations, self.polynomial),
            _each(inverse, _rationals),
            _table(multiples, _integer, self.multiples),
        )

    def curve(self, data: Any) -> steps.Curve:
        ending = " pole" * ("pole" in _typed(data, dict, "an object"))
        numerators, *others = _fields(data, f"numerators denominator{ending}")
        return steps.Curve(_table(numerators, self.variable, _rationals), *map(_rationals, others))


class _SecondReader(_Reader):
    """What version 2 adds."""

    def problem(self, data: Any) -> Problem:
        rest, (listed, conditions, claim, integers) = _apart(
            data, definitions=[], conditions=[], claim=None, integers=[]
        )
        rest, (given, vector, complexes) = _apart(rest, matrices=[], vector=[], complexes=[])
        plain, matrices = super().problem(rest), _each(given, self.matrix)
        with metered(matrices):
            minors = [e for matrix in matrices if matrix.minors for e in minor_sums(matrix.entries)]
        return replace(
            plain,
            constraints=(*map(Constraint, minors), *plain.constraints),
            definitions=_each(listed, self.definition),
            conditions=_each(conditions, _integer),
            claim=_optional(claim, _integer),
            integers=_each(integers, self.variable),
            matrices=matrices,
            vector=_each(vector, self.variable),
            complexes=_each(complexes, self.variable),
        )

    def matrix(self, data: Any) -> Matrix:
        entries, minors = _fields(data, "entries minors")
        rows = _each(entries, lambda row: _each(row, self.polynomial))
        check_matrix(matrix := Matrix(rows, _typed(minors, bool, "true or false")))
        return matrix

    def definition(self, data: Any) -> definitions.Definition:
        match _typed(data, dict, "a definition").get("kind"):
            case "quantity":
                _, name, operation, arguments, index = _fields(
                    data, "kind name operation arguments index"
                )
                return definitions.Quantity(
                    self.variable(name),
                    _choice(operation, definitions.Operation),
                    _each(arguments, self.polynomial),
                    _integer(index),
                )
            case "atom":
                _, test, polynomial = _fields(data, "kind test polynomial")
                return definitions.Atom(
                    _choice(test, definitions.Test), self.polynomial(polynomial)
                )
            case "junction":
                _, word, parts = _fields(data, "kind word parts")
                return definitions.Junction(_choice(word, definitions.Word), _each(parts, _integer))
            case unknown:
                raise Rejected(f"{_shown(unknown)} is not a known kind of definition")

    def step(self, data: Any) -> steps.Step:
        match _typed(data, dict, "a step").get("step"):
            case "round":
                return steps.Round(_integer(_fields(data, "step fact")[1]))
            case "normalize":
                _, fact, weights = _fields(data, "step fact weights")
                return steps.Normalize(_integer(fact), _table(weights, self.variable, _integer))
            case "root":
                return self.root(data)
            case "order":
                _, tables, polynomial = _fields(data, "step permutations polynomial")
                moves = _each(tables, lambda each: _table(each, self.variable, self.variable))
                return steps.Order(moves, self.polynomial(polynomial))
            case "semidefinite":
                _, matrix, vector, squares, total = _fields(
                    data, "step matrix vector squares polynomial"
                )
                return steps.Semidefinite(
                    _integer(matrix),
                    _each(vector, self.variable),
                    _each(squares, self.squares),
                    self.polynomial(total),
                )
            case "cases":
                _, propositions, lemmas = _fields(data, "step propositions lemmas")
                return steps.Cases(_each(propositions, self.proposition), _each(lemmas, self.lemma))
            case "tree":
                _, columns, facts, choices, regions, nodes = _fields(
                    data, "step columns facts choices regions nodes"
                )
                return steps.Tree(
                    _each(columns, self.column),
                    _each(facts, lambda fact: _tuple(fact, _integer, _rational, _integer)),
                    _each(choices, lambda choice: _each(choice, _integer)),
                    _each(regions, self.region),
                    steps.Lines(_each(nodes, lambda node: _typed(node, str, "a node as a string"))),
                )
        return super().step(data)

    def root(self, data: Any) -> steps.Root:
        kind, name, polynomial, *ends = _fields(data, "step variable polynomial low high")
        require(kind == "root", "expected a root step")
        return steps.Root(self.variable(name), self.polynomial(polynomial), *map(_rational, ends))

    def exact(self, data: Any) -> steps.Exact:
        root, value, minimal, low, high, proof, witness = _fields(
            data, "root value minimal_polynomial low high proof witness"
        )
        return steps.Exact(
            self.root(root),
            self.polynomial(value),
            _rationals(minimal),
            _rational(low),
            _rational(high),
            self.proof(proof),
            self.witness(witness),
        )

    def region(self, data: Any) -> steps.Region:
        ranges, proof = _fields(data, "ranges proof")
        end = partial(_optional, read=_rational)
        return steps.Region(
            _each(ranges, lambda r: _tuple(r, _integer, end, end)), self.proof(proof)
        )

    def column(self, data: Any) -> steps.Column:
        if "variable" in _typed(data, dict, "a column"):
            return steps.Unknown(self.variable(*_fields(data, "variable")))
        if "left" in data:
            return steps.Times(*map(_integer, _fields(data, "left right")))
        terms, constant = _fields(data, "terms constant")
        return steps.Sum(_table(terms, _integer, _rational), _rational(constant))

    def proposition(self, data: Any) -> steps.Proposition:
        if "condition" in _typed(data, dict, "a proposition"):
            return steps.Holds(_integer(*_fields(data, "condition")))
        if "quantity" in data:
            return steps.Defined(self.variable(*_fields(data, "quantity")))
        return self.fact(data)

    def lemma(self, data: Any) -> steps.Lemma:
        rest, (earlier, proof) = _apart(data, earlier=[], proof=None)
        literals = _each(_fields(rest, "literals")[0], _integer)
        return steps.Lemma(literals, _each(earlier, _integer), _optional(proof, self.proof))

    def witness(self, data: Any) -> steps.Witness:
        rest, (pairs, factor, terms) = _apart(data, reductions=[], cholesky=None, factors=[])
        reductions = _each(pairs, lambda pair: _tuple(pair, self.polynomial, self.multiples))
        cholesky = _optional(factor, self.cholesky)
        factors = _each(terms, lambda each: _optional(each, lambda f: _each(f, self.outer)))
        found = super().witness(rest)
        return replace(found, reductions=reductions, cholesky=cholesky, factors=factors)

    def outer(self, data: Any) -> steps.Outer:
        weight, vector = _fields(data, "weight vector")
        return steps.Outer(_rational(weight), _each(vector, self.polynomial))

    def cholesky(self, data: Any) -> steps.Cholesky:
        def whole(entry: Any) -> fmpz:
            value = _rational(entry)
            require(value.q == 1, "a Cholesky factor's entry is not an integer")
            return value.p

        unit, rows = _fields(data, "unit rows")
        return steps.Cholesky(_rational(unit), _each(rows, lambda r: _table(r, _integer, whole)))


class _GcdReader(_Reader):
    def evidence(self, question: Any, bounds: Any, witnesses: Any) -> gcd_parts.GcdEvidence:
        pairs, field, degree, tolerance = _fields(question, "polynomials field degree tolerance")
        require(field in ("real", "complex"), "the field must be real or complex")
        within = _optional(tolerance, _rational)
        asked = gcd_parts.Question(self.pairs(pairs), field != "real", _integer(degree), within)
        return gcd_parts.GcdEvidence(asked, _each(bounds, self.bound), _each(witnesses, self.found))

    def pair(self, data: Any) -> gcd_parts.Pair:
        return _tuple(data, self.polynomial, self.polynomial)

    def pairs(self, data: Any) -> tuple[gcd_parts.Pair, ...]:
        return _each(data, self.pair)

    def found(self, data: Any) -> gcd_parts.Factorization:
        divisor, cofactors = _fields(data, "divisor cofactors")
        return gcd_parts.Factorization(self.pair(divisor), self.pairs(cofactors))

    def bound(self, data: Any) -> gcd_parts.Bound:
        degree, value, formulation, proof = _fields(data, "degree value formulation proof")
        form = _optional(formulation, self.formulation)
        return gcd_parts.Bound(_integer(degree), _rational(value), form, self.proof(proof))

    def formulation(self, data: Any) -> gcd_parts.Formulation:
        match _typed(data, dict, "a formulation").get("kind"):
            case "products":
                _, pivot, monic = _fields(data, "kind pivot monic")
                return gcd_parts.Products(_integer(pivot), _typed(monic, bool, "true or false"))
            case "eliminated":
                _, pivot, bottom, tops = _fields(data, "kind pivot denominator numerators")
                numerators = _each(tops, self.polynomial)
                return gcd_parts.Eliminated(_integer(pivot), self.polynomial(bottom), numerators)
            case "sylvester":
                _, plane, *numbers = _fields(data, "kind plane penalty reach")
                return gcd_parts.Sylvester(_optional(plane, _rationals), *map(_rational, numbers))
            case "singular":
                _fields(data, "kind")
                return gcd_parts.Singular()
            case unknown:
                raise Rejected(f"{_shown(unknown)} is not a known formulation")
