"""Groups of permutations of variables."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import factorial, inf, lcm, prod
from typing import TypeVar

from certsos._model.polynomial import Monomial, natural_order, powers
from certsos._model.settings import SETTINGS

Permutation = Mapping[str, str]
"""Each variable that moves, with its image."""
Cycles = tuple[tuple[str, ...], ...]
Item = TypeVar("Item", bound=Hashable)
Move = TypeVar("Move")


def from_cycles(cycles: Iterable[Sequence[str]]) -> dict[str, str]:
    pairs = (zip(cycle, (*cycle[1:], *cycle[:1]), strict=True) for cycle in cycles)
    return {name: image for cycle in pairs for name, image in cycle if name != image}


def to_cycles(permutation: Permutation) -> Cycles:
    left, cycles = {x: y for x, y in permutation.items() if x != y}, []
    for name in natural_order(left):
        cycle = []
        while name in left:
            cycle.append(name)
            name = left.pop(name)
        cycles.append(tuple(cycle))
    return tuple(filter(None, cycles))


def cycle_text(cycles: Cycles) -> str:
    return "".join(f"({' '.join(cycle)})" for cycle in cycles)


def composed(first: Permutation, then: Permutation) -> dict[str, str]:
    middle = {name: first.get(name, name) for name in (*first, *then)}
    return {x: image for x, y in middle.items() if (image := then.get(y, y)) != x}


def moved(monomial: Monomial, permutation: Permutation) -> Monomial:
    return tuple(sorted([permutation.get(name, name) for name in monomial]))


def orbit(
    start: Item, moves: Sequence[Move], image: Callable[[Item, Move], Item], most: float = inf
) -> list[Item]:
    """All that the moves reach from the start, or the first that exceed `most` in number."""
    found, seen = [start], {start}
    for item in found:
        for move in moves:
            if (reached := image(item, move)) not in seen:
                seen.add(reached)
                found.append(reached)
        if len(found) > most:
            break
    return found


def elements(generators: Sequence[Permutation], most: int) -> list[dict[str, str]] | None:
    """Those of the group that they generate, the identity first. None if there are more."""
    names = natural_order(name for generator in generators for name in generator)
    rows = orbit(names, generators, lambda row, g: tuple([g.get(x, x) for x in row]), most)
    if len(rows) > most:
        return None
    return [{x: y for x, y in zip(names, row, strict=True) if x != y} for row in rows]


def arrangements(counts: Iterable[int]) -> int:
    """The multinomial coefficient."""
    listed = list(counts)
    return factorial(sum(listed)) // prod(map(factorial, listed))


@dataclass(frozen=True)
class Group:
    """All permutations within each of `sets`, and their products with those that `others` generate.

    Each of `others` maps a set onto a set, in order. So the group is a semidirect product, and its
    large part never has to be listed.
    """

    sets: tuple[tuple[str, ...], ...] = ()
    others: tuple[Permutation, ...] = ()

    @staticmethod
    def generated_by(generators: Sequence[Permutation]) -> Group:
        group = Group.plainly_generated_by(generators)
        if elements(group.others, SETTINGS.listed_group) is None:
            group = _with_swaps(generators, _all_swaps(generators))
        return group

    @staticmethod
    def plainly_generated_by(generators: Sequence[Permutation]) -> Group:
        """The same group, with only the sets that the generators' own transpositions show."""
        swaps = [c for g in generators for c in to_cycles(g) if _swaps_alone(c, g)]
        return _with_swaps(generators, swaps)

    def __bool__(self) -> bool:
        return bool(self.sets or self.others)

    @cached_property
    def generators(self) -> tuple[Permutation, ...]:
        cycles = (cycle for names in self.sets for cycle in dict.fromkeys([names[:2], names]))
        return (*(from_cycles([cycle]) for cycle in cycles), *self.others)

    @cached_property
    def variables(self) -> tuple[str, ...]:
        return natural_order(name for generator in self.generators for name in generator)

    @cached_property
    def listed(self) -> Group:
        """A subgroup with the same sets, whose other part is small enough to list."""
        most = SETTINGS.listed_group
        if elements(self.others, most) is not None:
            return self
        products = [composed(g, h) for g in self.others[:12] for h in self.others[:12]]
        kept: list[Permutation] = []
        for candidate in sorted([*self.others, *products], key=_period, reverse=True):
            if candidate not in (elements(kept, most) or ()) and elements([*kept, candidate], most):
                kept.append(candidate)
        return Group(self.sets, tuple(kept))

    @cached_property
    def rest(self) -> list[dict[str, str]]:
        """The elements that the `others` of `listed` generate."""
        return elements(self.listed.others, SETTINGS.listed_group) or [{}]

    @property
    def listed_order(self) -> int:
        return prod(factorial(len(names)) for names in self.sets) * len(self.rest)

    @cached_property
    def _set_of(self) -> dict[str, int]:
        return {name: place for place, names in enumerate(self.sets) for name in names}

    def leading(self, monomial: Monomial) -> Monomial:
        """The one image under the sets' permutations with falling powers of each set's first."""
        kept, exponents = list[str](), dict[int, list[int]]()
        for name, exponent in powers(monomial):
            if name in self._set_of:
                exponents.setdefault(self._set_of[name], []).append(exponent)
            else:
                kept += [name] * exponent
        for place, found in exponents.items():
            for name, exponent in zip(self.sets[place], sorted(found, reverse=True), strict=False):
                kept += [name] * exponent
        return tuple(sorted(kept))

    def images_in_sets(self, values: Mapping[str, int]) -> int:
        """How many assignments the sets' permutations make of this one. A missing value is 0."""
        counts = (Counter(values.get(name, 0) for name in names).values() for names in self.sets)
        return prod(map(arrangements, counts))


def _period(permutation: Permutation) -> int:
    return lcm(*map(len, to_cycles(permutation)))


def _swaps_alone(cycle: tuple[str, ...], permutation: Permutation) -> bool:
    """Whether the cycle is a transposition, and a power of the permutation."""
    return len(cycle) == 2 and all(len(c) % 2 for c in to_cycles(permutation) if c != cycle)


def _all_swaps(generators: Sequence[Permutation]) -> list[tuple[str, ...]]:
    """The group's transpositions that move the first variable of an orbit."""
    from sympy import combinatorics

    names = natural_order(name for generator in generators for name in generator)
    rows = [[names.index(g.get(name, name)) for name in names] for g in generators]
    group = combinatorics.PermutationGroup([*map(combinatorics.Permutation, rows)])
    return [
        (names[first], names[other])
        for first, *rest in map(sorted, group.orbits())
        for other in rest
        if group.contains(combinatorics.Permutation(first, other, size=len(names)))
    ]


def _with_swaps(generators: Sequence[Permutation], swaps: Iterable[tuple[str, ...]]) -> Group:
    """The conjugates of transpositions join the variables into sets."""
    home: dict[str, frozenset[str]] = {}
    for swap in swaps:
        for pair in orbit(tuple(sorted(swap)), generators, moved):
            joined = frozenset(pair).union(*(home.get(name, ()) for name in pair))
            home |= dict.fromkeys(joined, joined)
    ordered = {name: natural_order(names) for name, names in home.items()}
    sets = tuple(dict.fromkeys(ordered[name] for name in natural_order(home)))
    others: list[Permutation] = []
    for generator in generators:
        straight = dict(generator)
        for names in sets:
            straight |= zip(names, ordered[generator.get(names[0], names[0])], strict=True)
        if (other := {x: y for x, y in straight.items() if x != y}) and other not in others:
            others.append(other)
    return Group(sets, tuple(others))
