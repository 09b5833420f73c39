"""CVXPY's problems, convex or not."""

import re
import warnings
from typing import Any

import cvxpy
import numpy as np
from cvxpy.atoms.atom import Atom
from flint import fmpq
from scipy.sparse import issparse

from certsos._language import limits
from certsos._language.graph import Expression, any_of, folded
from certsos._language.source import Refusal, brief, within
from certsos._language.vocabulary import Vocabulary
from certsos._model.errors import InputError
from certsos._model.problem import Goal, Problem
from certsos._model.rational import ONE, ZERO
from certsos._readers.builder import Builder, bound
from certsos._readers.cvxpy_atoms import Array, Atoms, dense, each, kind_of
from certsos._readers.domains import Domain

_OLDEST = (1, 6)
_SIGNS = {"Inequality": "<=", "Equality": "==", "NonPos": "<=", "NonNeg": ">=", "Zero": "=="}
_ATTRIBUTE_SIGNS = {"nonneg": ">=", "nonpos": "<=", "pos": ">", "neg": "<"}
_SYMMETRIC = {"symmetric": "", "PSD": ">>", "NSD": "<<"}
_ATTRIBUTES = (*_ATTRIBUTE_SIGNS, "boolean", "integer", "bounds", "diag", "sparsity", *_SYMMETRIC)


def read_cvxpy(problem: Any, vocabulary: Vocabulary) -> Problem:
    if tuple(map(int, re.findall("[0-9]+", cvxpy.__version__)[:2])) < _OLDEST:
        raise InputError(
            f"reading a problem needs CVXPY {_OLDEST[0]}.{_OLDEST[1]} or later, not "
            f"{cvxpy.__version__}; upgrade it"
        )
    reader = _Reader(vocabulary)
    goal = Goal.MAXIMIZE if isinstance(problem.objective, cvxpy.Maximize) else Goal.MINIMIZE
    with within("the objective"):
        terms = reader.summands(problem.objective.expr)
    for number, constraint in enumerate(problem.constraints, 1):
        with within(f"constraint {number}"):
            reader.constrain(constraint)
    with within("the problem"):
        return reader.model.problem(goal, terms)


class _Reader:
    def __init__(self, vocabulary: Vocabulary) -> None:
        self.model, self.vocabulary = Builder(), vocabulary
        self.atoms = Atoms(self.model)
        self._done: dict[int, tuple[Any, Any]] = {}
        self._variables: dict[int, Array] = {}

    def entries(self, node: Any) -> Array:
        return self.atoms.listed(folded(node, _parts, self._value, self._done))

    def summands(self, objective: Any) -> list[Expression]:
        terms: list[Expression] = []
        for part in objective.args if kind_of(objective) == "AddExpression" else [objective]:
            terms += list(self.entries(part.args[0] if kind_of(part) == "Sum" else part).flat)
        return terms

    def constrain(self, constraint: Any) -> None:
        model, kind = self.model, kind_of(constraint)
        if kind not in (*_SIGNS, "SOC", "FiniteSet", "PSD"):
            raise Refusal(f"the CVXPY constraint '{kind}' is not supported")
        if kind in _SIGNS:
            self._compare(constraint.args, _SIGNS[kind])
            return
        if kind == "PSD":
            self._semidefinite(self.entries(constraint.args[0]))
            return
        first, second = map(self.entries, constraint.args)
        if kind == "FiniteSet":
            for x in first.flat:
                members = (model.expansion.compare(x, "==", value) for value in second.flat)
                model.conditions.append(any_of(list(members)))
            return
        cones = (
            second.reshape(1, -1) if second.ndim < 2 else second if constraint.axis else second.T
        )
        for size, cone in zip(first.flat, cones, strict=True):
            model.require(size, ">=", self.atoms.zero)
            model.require(self.atoms.sum_of_squares([size]), ">=", self.atoms.sum_of_squares(cone))

    def _semidefinite(self, entries: Array, sign: str = ">>") -> None:
        """In CVXPY this is about the symmetric part, and about each matrix of a stack."""
        expansion = self.model.expansion
        for square in entries.reshape(-1, *entries.shape[-2:]):
            both = expansion.add([expansion.matrix(side.tolist()) for side in (square, square.T)])
            half = expansion.scale(both, fmpq(1, 2))
            self.model.conditions.append(expansion.relate(half, sign, self.atoms.zero))

    def _compare(self, sides: list[Any], sign: str) -> None:
        """A constant side may be infinite in the entries that it leaves free."""
        free = {0: -np.inf, 1: np.inf} if sign == "<=" else {}
        arrays, is_open = [], np.array(False)
        for k, side in enumerate(sides):
            if k in free and kind_of(side) in ("Constant", "Parameter") and side.value is not None:
                is_open = is_open | (infinite := (values := dense(side.value)) == free[k])
                arrays.append(
                    each(self.model.constant, np.where(infinite, 0, values).astype(values.dtype))
                )
            else:
                arrays.append(self.entries(side))
        left, right, is_open = np.broadcast_arrays(
            *[*arrays, np.array(self.atoms.zero)][:2], is_open
        )
        for a, b in zip(left[~is_open], right[~is_open], strict=True):
            self.model.require(a, sign, b)

    def _value(self, node: Any, parts: list[Array]) -> Array:
        if isinstance(node, cvxpy.Variable):
            limits.check_terms(node.size)
            if node.id not in self._variables:
                with within(f"the variable {brief(node.name())}"):
                    self._variables[node.id] = self._variable(node)
            return self._variables[node.id]
        if not isinstance(node, cvxpy.Constant | cvxpy.Parameter):
            return self.atoms.value(node, parts)
        if node.value is None:
            raise Refusal(f"the parameter {brief(node.name())} has no value")
        if issparse(node.value) and node.value.shape == node.shape:
            return node.value
        return each(self.model.constant, dense(node.value).reshape(node.shape))

    def _variable(self, variable: Any) -> Array:
        model, shape, attributes = self.model, variable.shape, variable.attributes
        for attribute, value in attributes.items():
            if attribute not in _ATTRIBUTES and not (_is_switch(value) and not value):
                raise Refusal(f"the attribute {attribute} is not supported")
        with warnings.catch_warnings(action="ignore"):
            current = None if (value := variable.value) is None else dense(value)
        names: Array = np.full(shape, None)
        is_stored = _stored(variable)
        for place in np.ndindex(shape):
            if any(attributes[kind] for kind in _SYMMETRIC) and place[-2] > place[-1]:
                names[place] = names[(*place[:-2], place[-1], place[-2])]
            elif is_stored[place]:
                label = variable.name() + f"[{','.join(map(str, place))}]" * bool(place)
                names[place] = model.declare(
                    label, Domain(), None if current is None else current[place]
                )
                self.vocabulary.labels[names[place]] = names[place]
        self.vocabulary.handles[id(variable)] = variable, names if shape else names.item()
        entries = each(
            lambda name: self.atoms.zero if name is None else model.variable(name), names
        )
        self._restrict(variable, names, entries)
        for sign in (sign for kind, sign in _SYMMETRIC.items() if sign and attributes[kind]):
            self._semidefinite(entries, sign)
        return entries

    def _restrict(self, variable: Any, names: Array, entries: Array) -> None:
        model, shape = self.model, variable.shape
        ends = []
        for end, sign in zip(variable.bounds or (None, None), (">=", "<="), strict=True):
            if is_formula := isinstance(end, Atom):
                # CVXPY's value of it is rounded.
                spread = np.broadcast_to(self.entries(end), shape)
                for entry, limit in zip(entries.flat, spread.flat, strict=True):
                    model.require(entry, sign, limit)
            ends.append(np.broadcast_to(_numeric(None if is_formula else end), shape))
        is_boolean, is_integer = (_marked(variable, kind) for kind in ("boolean", "integer"))
        is_strict = variable.attributes["pos"] or variable.attributes["neg"]
        for place in np.ndindex(shape):
            lows = [bound(ends[0][place], -1), *[ZERO] * int(is_boolean[place])]
            highs = [bound(ends[1][place], 1), *[ONE] * int(is_boolean[place])]
            if (name := names[place]) is None:
                if Domain(lows[0], ZERO).is_empty or Domain(ZERO, highs[0]).is_empty or is_strict:
                    raise Refusal("its bounds rule out the entries that are zero by construction")
                continue
            domain = model.domains[name]
            domain.lower = max((v for v in (domain.lower, *lows) if v is not None), default=None)
            domain.upper = min((v for v in (domain.upper, *highs) if v is not None), default=None)
            domain.integer |= bool(is_boolean[place] or is_integer[place])
        for attribute, sign in _ATTRIBUTE_SIGNS.items():
            for name in (
                dict.fromkeys(filter(None, names.flat)) if variable.attributes[attribute] else ()
            ):
                model.require(model.variable(name), sign, self.atoms.zero)


def _parts(node: Any) -> list[Any]:
    """What is no atom, such as an indicator, may have constraints for its arguments."""
    return list(node.args) if isinstance(node, Atom) else []


def _stored(variable: Any) -> Array:
    """The entries that are not zero by construction."""
    if variable.attributes["diag"]:
        return np.eye(*variable.shape, dtype=bool)
    # Without a pattern, sparse_idx is None in some versions and an empty list in others.
    is_dense = _is_switch(variable.attributes["sparsity"])
    is_stored = np.full(variable.shape, is_dense)
    if not is_dense:
        if not np.size(variable.attributes["sparsity"]):
            raise Refusal("an empty sparsity pattern is not supported")
        is_stored[variable.sparse_idx] = True
    return is_stored


def _is_switch(value: Any) -> bool:
    return value is None or isinstance(value, int | np.integer | np.bool_)


def _marked(variable: Any, attribute: str) -> Array:
    if _is_switch(given := variable.attributes[attribute]) or not len(given):
        return np.full(variable.shape, _is_switch(given) and bool(given))
    # CVXPY's versions read a list of indices as entries, or as one list for each axis.
    if len(variable.shape) != 1 or len(given) != 1:
        raise Refusal(
            f"{attribute} for some entries of a matrix, or as several lists, is not supported; "
            f"make those entries equal to a variable that has {attribute}=True"
        )
    if (places := np.ravel(given[0])).dtype.kind not in "iu":
        raise Refusal(f"{attribute} takes indices; CVXPY reads True and False there as 1 and 0")
    is_marked = np.full(variable.shape, False)
    is_marked[places] = True
    return is_marked


def _numeric(end: Any) -> Array:
    if isinstance(end, cvxpy.Expression) and (end := end.value) is None:
        raise Refusal("a parameter in its bounds has no value")
    return dense(end)
