"""Families of overlapping sets, in time that is about linear in their total size."""

import heapq
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Generic, TypeVar

Member = TypeVar("Member", str, int)
Clique = tuple[str, ...]

# Once every vertex has this many neighbours, little is gained by telling them apart.
_CROWDED = 150


class Holders(Generic[Member]):
    """Finds the sets that hold some members, by looking only at those of the rarest member."""

    def __init__(self, sets: Iterable[Iterable[Member]] = ()) -> None:
        self.sets: list[frozenset[Member]] = []
        self.places: dict[Member, list[int]] = {}
        for members in sets:
            self.add(members)

    def add(self, members: Iterable[Member]) -> None:
        self.sets.append(frozenset(members))
        for member in self.sets[-1]:
            self.places.setdefault(member, []).append(len(self.sets) - 1)

    def of(self, members: Collection[Member]) -> Iterable[int]:
        lists = (self.places.get(member, ()) for member in members)
        nearby: Sequence[int] = min(lists, key=len, default=range(len(self.sets)))
        return (place for place in nearby if self.sets[place].issuperset(members))

    def last(self, members: Collection[Member]) -> int | None:
        """The place of the last set that holds them, of which there must be some."""
        nearby = min((self.places.get(member, []) for member in members), key=len)
        return next((k for k in reversed(nearby) if self.sets[k].issuperset(members)), None)


def maximal(sets: Iterable[Iterable[Member]]) -> list[tuple[Member, ...]]:
    """The distinct sets that lie in no other, each sorted. The empty set is left out."""
    by_size: dict[int, list[tuple[Member, ...]]] = {}
    for members in sorted({tuple(sorted(set(members))) for members in sets} - {()}):
        by_size.setdefault(len(members), []).append(members)
    larger = Holders[Member]()
    kept: list[tuple[Member, ...]] = []
    for size in sorted(by_size, reverse=True):
        fresh = [s for s in by_size[size] if next(iter(larger.of(s)), None) is None]
        kept += fresh
        for members in fresh:
            larger.add(members)
    return sorted(kept)


def chordal_cliques(sets: Iterable[Iterable[Member]]) -> list[tuple[Member, ...]]:
    """The maximal cliques of a chordal graph in which each set is a clique, by minimum degree."""
    near: dict[Member, set[Member]] = {}
    for members in set(map(frozenset, sets)):
        for member in members:
            near.setdefault(member, set()).update(members)
    queue = [(len(others), member) for member, others in near.items()]
    heapq.heapify(queue)
    cliques = []
    while queue:
        size, member = heapq.heappop(queue)
        if len(near.get(member, ())) != size:
            continue
        if size == len(near) or size > _CROWDED:
            cliques.append(set(near))
            break
        cliques.append(clique := near.pop(member))
        for other in clique - {member}:
            near[other] |= clique
            near[other].remove(member)
            heapq.heappush(queue, (len(near[other]), other))
    return maximal(cliques)


def walk(cliques: Sequence[Clique], first: int = 0) -> list[int]:
    """An order in which each clique has as many variables as possible in the earlier ones."""
    places, counts = Holders(cliques).places, [0] * len(cliques)
    queue = sorted((0, place != first, place) for place in range(len(cliques)))
    order: dict[int, None] = {}
    while queue:
        place = heapq.heappop(queue)[-1]
        if place in order:
            continue
        order[place] = None
        for name in cliques[place]:
            for other in places.pop(name, ()):
                counts[other] += 1
                heapq.heappush(queue, (-counts[other], True, other))
    return list(order)


def has_running_intersection(cliques: Sequence[Clique]) -> bool:
    """Whether, in some order, what each clique shares with the earlier ones lies in one of them.

    If any order does, that of `walk` does, and the clique to test is the last to add a variable.
    """
    order, since = walk(cliques), dict[str, int]()
    for step, place in enumerate(order):
        shared = {name for name in cliques[place] if name in since}
        if shared and not shared.issubset(cliques[order[max(since[name] for name in shared)]]):
            return False
        since.update({name: step for name in cliques[place] if name not in shared})
    return True


def merged_by_cost(cliques: Sequence[Clique], cost: Callable[[int], float]) -> list[Clique]:
    """Chordal cliques, each joined to its parent in a clique tree where the union costs less."""
    holders, parents, seen = Holders[str](), list[int | None](), set[str]()
    for place in walk(cliques):
        shared = seen.intersection(cliques[place])
        parents.append(holders.last(shared) if shared else None)
        holders.add(cliques[place])
        seen.update(cliques[place])
    sets = [set(members) for members in holders.sets]
    for place, parent in reversed(list(enumerate(parents))):
        if parent is not None:
            union = sets[parent] | sets[place]
            if cost(len(union)) <= cost(len(sets[parent])) + cost(len(sets[place])):
                sets[parent], sets[place] = union, set()
    return maximal(sets)


def merged(cliques: Sequence[Clique]) -> list[Clique]:
    """Each clique joined to the neighbour that it overlaps most, if that one is still single."""
    single = {name: dict.fromkeys(places) for name, places in Holders(cliques).places.items()}
    joined, taken = [], set[int]()
    for place in walk(cliques):
        if place in taken:
            continue
        for name in cliques[place]:
            del single[name][place]
        # A variable that is in very many cliques says little about which of them is nearest.
        overlaps = Counter(
            other for x in cliques[place] for other, _ in zip(single[x], range(32), strict=False)
        )
        union = set(cliques[place])
        for partner, _ in overlaps.most_common(1):
            taken.add(partner)
            union.update(cliques[partner])
            for name in cliques[partner]:
                del single[name][partner]
        joined.append(union)
    return maximal(joined)
