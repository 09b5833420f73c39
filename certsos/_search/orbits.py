"""Witnesses, sorted into the orbits of a group."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from flint import fmpq

from certsos._model.groups import Group, Permutation, cycle_text, orbit, to_cycles
from certsos._model.rational import ZERO, power_of_two
from certsos._proof.steps import Witness

_ROUNDING = power_of_two(-36)
_COUNTING_WORK = 400_000
"""The coordinates that may be moved, in listing the members that the sets do not account for."""


class Member(NamedTuple):
    witness: Witness
    size: int
    is_exact: bool


@dataclass(frozen=True)
class Symmetry:
    """The group of a search."""

    group: Group
    is_asked: bool
    """Whether the user gave its generators."""

    @property
    def generators(self) -> tuple[str, ...]:
        return tuple(cycle_text(to_cycles(g)) for g in self.group.generators)

    def members(self, witnesses: Sequence[Witness], variables: Sequence[str]) -> list[Member]:
        """The first witness of each orbit."""
        group, found, seen = self.group, [], set[tuple[int, ...]]()
        most = _COUNTING_WORK // (1 + len(group.others) * len(variables))

        def arranged(labels: dict[str, int]) -> tuple[int, ...]:
            for names in group.sets:
                labels |= zip(names, sorted(labels[name] for name in names), strict=True)
            return tuple(labels[name] for name in variables)

        def image(row: tuple[int, ...], g: Permutation) -> tuple[int, ...]:
            return arranged({g.get(x, x): label for x, label in zip(variables, row, strict=True)})

        for witness, labels in zip(witnesses, _labels(witnesses, variables), strict=True):
            if (start := arranged(labels)) not in seen:
                seen.update(classes := orbit(start, group.others, image, most))
                values = {witness.centre[name] for name in variables}
                is_exact = not witness.radii and len(values) == len(set(start))
                size = len(classes) * group.images_in_sets(labels)
                found.append(Member(witness, size, is_exact and len(classes) <= most))
        return found


def _labels(witnesses: Sequence[Witness], variables: Sequence[str]) -> list[dict[str, int]]:
    """A number for each coordinate. Those with different numbers are certainly different."""
    spans: list[tuple[fmpq, fmpq, int, str]] = []
    for place, witness in enumerate(witnesses):
        for name in variables:
            centre, radius = witness.centre[name], witness.radii.get(name, ZERO)
            # A short fraction is meant exactly, and a long one is most likely rounded.
            radius += _ROUNDING * (1 + abs(centre)) * int(centre.q.bit_length() > 32)
            spans.append((centre - radius, centre + radius, place, name))
    labels, count, reach = [dict[str, int]() for _ in witnesses], 0, None
    for low, high, place, name in sorted(spans):
        count += reach is not None and low > reach
        labels[place][name], reach = count, high if reach is None else max(reach, high)
    return labels
