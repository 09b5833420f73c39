"""Polynomials of a ring with named variables, from and to what users hold."""

import os
from collections.abc import Collection, Iterable, Sequence
from typing import Any

from flint import fmpq

from certsos._api import scalars
from certsos._language.arrays import entries
from certsos._language.containers import items_of
from certsos._language.names import is_writable, variable_name
from certsos._language.statements import read_conditions, read_polynomials
from certsos._language.vocabulary import Vocabulary
from certsos._model.errors import InputError
from certsos._model.lowering import lowered
from certsos._model.polynomial import Monomial, Polynomial, natural_order, powers
from certsos._model.problem import Problem
from certsos._readers.models import library_of, read_any
from certsos._readers.systems import System, as_system, read_solvable, read_system


def system_of(polynomials: object, variables: object, vocabulary: Vocabulary) -> System:
    """The system in a file, if given a path object, and otherwise the one that is written out.

    It is in the user's choice of variables, if there is one.
    """
    if isinstance(polynomials, os.PathLike):
        names, read = read_system(polynomials)
    elif library := library_of(polynomials):
        raise InputError(f"a {library} model is taken by solve, roots and convert, and not here")
    else:
        read = read_polynomials(polynomials, vocabulary)
        names = natural_order(name for p in read for name in p.variables)
    return _chosen(variables, names, {x for p in read for x in p.variables}), read


def conditions_of(
    conditions: object, variables: object, vocabulary: Vocabulary
) -> tuple[tuple[str, ...], Problem]:
    """As `system_of`, for a system that need not be polynomial equations alone."""
    if isinstance(conditions, os.PathLike):
        names, problem = read_solvable(conditions)
    elif library := library_of(conditions):
        problem = read_any(conditions, vocabulary)
        problem = (problem.integers and lowered(problem)) or problem
        names, problem = as_system(problem, vocabulary.labels, f"the {library} model", True)
    else:
        names = (problem := read_conditions(conditions, vocabulary)).variables
    if problem.has_large_matrix:
        raise InputError("so large a matrix cannot select among roots; refute takes one")
    names = _chosen(variables, names, problem.variables)
    stem = max(names, key=len, default="")
    return names, problem.renamed({x: f"{stem}_{x}" for x in problem.quantities if x in names})


def _chosen(variables: object, names: tuple[str, ...], used: Collection[str]) -> tuple[str, ...]:
    if variables is None:
        return names
    names = read_variables(variables, names)
    if missing := natural_order(set(used) - set(names)):
        raise InputError(f"the list of variables leaves out {missing[0]}")
    return names


def read_variables(variables: object, known: Collection[str]) -> tuple[str, ...]:
    """Names from "x,y", or from a list of names and symbols, spelled as the known ones are."""
    names = []
    listed = _split(variables) if isinstance(variables, str) else items_of(variables)
    for item in (part for each in listed for _, part in entries(each, "the variables")):
        if isinstance(item, str) and item in known:
            names.append(item)
            continue
        match [list(p.terms.items()) for p in _respelled(read_polynomials([item]), known)]:
            case [[((name,), coefficient)]] if coefficient == 1:
                names.append(name)
            case _:
                raise InputError(f"expected a variable, not {scalars.shown(item)}")
    return tuple(names)


def _split(text: str) -> list[str]:
    """At commas and spaces, but not inside an index such as x[1, 2]."""
    items, depth = [""], 0
    for character in text:
        depth += (character == "[") - (character == "]")
        if not depth and (character == "," or character.isspace()):
            items.append("")
        else:
            items[-1] += character
    return [item for item in items if item]


def read_members(polynomials: object, variables: Sequence[str]) -> list[Polynomial]:
    read = _respelled(read_polynomials(polynomials), variables)
    if foreign := natural_order({x for p in read for x in p.variables} - set(variables)):
        raise InputError(f"{foreign[0]} is not among the variables ({', '.join(variables)})")
    return read


def read_member(polynomial: object, variables: Sequence[str]) -> Polynomial:
    read = read_members([polynomial], variables)
    if len(read) != 1:
        raise InputError(f"expected one polynomial, not {len(read)}")
    return read[0]


def _respelled(polynomials: list[Polynomial], known: Collection[str]) -> list[Polynomial]:
    """Text reads x_1 as x1, while a SymPy symbol keeps its name."""
    spellings = {variable_name(name): name for name in known if is_writable(name)}
    images = {x: Polynomial.variable(name) for x, name in spellings.items() if x not in known}
    return [p.substitute(images) for p in polynomials] if images else polynomials


def monomial_text(monomial: Monomial, variables: Sequence[str]) -> str:
    factors = sorted(powers(monomial), key=lambda pair: variables.index(pair[0]))
    return "*".join(name if power == 1 else f"{name}^{power}" for name, power in factors) or "1"


def terms_text(terms: Iterable[tuple[Monomial, fmpq]], variables: Sequence[str]) -> str:
    """The terms in the order given, where `str` of a polynomial would sort them by degree."""
    pieces = []
    for monomial, coefficient in terms:
        factors = [str(abs(coefficient))] * (abs(coefficient) != 1 or not monomial)
        factors += [monomial_text(monomial, variables)] * bool(monomial)
        pieces += ["-" if coefficient < 0 else "+", "*".join(factors)]
    return pieces[0].strip("+") + " ".join(pieces[1:]) if pieces else "0"


def sympy_expression(polynomial: Polynomial, vocabulary: Vocabulary) -> Any:
    from sympy import Add, Mul, Rational

    terms = polynomial.terms.items()
    return Add(*(Mul(Rational(int(c.p), int(c.q)), *map(vocabulary.symbol, m)) for m, c in terms))
