"""A proof under one order of some variables, and its permuted copies for the other orders."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from certsos._model.errors import OutOfReach
from certsos._model.groups import Group, Permutation, composed
from certsos._model.invariants import fact_key, size_of
from certsos._model.polynomial import Polynomial
from certsos._model.problem import Constraint
from certsos._model.rational import ONE
from certsos._model.settings import SETTINGS
from certsos._proof.steps import (
    Combine,
    Eliminate,
    Factor,
    Multiple,
    Pinch,
    Product,
    Proof,
    Rescale,
    Split,
    Step,
    Tree,
    Unknown,
)


@dataclass(frozen=True)
class Ordering:
    """Variables that a symmetry can put in any order."""

    names: tuple[str, ...]
    swap: Permutation | None = None
    """What exchanges two of them, if it must move other variables too."""

    @staticmethod
    def under(group: Group) -> "Ordering | None":
        if group.sets:
            return Ordering(max(group.sets, key=len)[: SETTINGS.tree_ordered])
        swap = next((g for g in group.rest if g and not composed(g, g)), None)
        return None if swap is None else Ordering(next(iter(swap.items())), swap)

    @property
    def facts(self) -> tuple[Constraint, ...]:
        """That the variables fall."""
        variables = map(Polynomial.variable, self.names)
        return tuple(Constraint(a - b) for a, b in pairwise(variables))

    def in_all_orders(
        self, known: Sequence[Constraint], used: Sequence[Constraint], proof: Proof
    ) -> Proof:
        """A refutation of `known`, given one of `used`: some of those, and this order's facts.

        The cases are those of insertion sort. Each derives the images of `used`, in their order,
        so that a copy of the proof only has to count its facts from there.
        """

        def insert(facts: list[Constraint], chain: list[str], place: int) -> Proof:
            if len(chain) == len(self.names):
                turn: Permutation = dict(zip(self.names, chain, strict=True))
                turn = self.swap if self.swap and tuple(chain) != self.names else turn
                return (*_derived(facts, used, turn), *_copy(proof, turn, len(facts)))
            name = self.names[len(chain)]
            if place == len(chain):
                return insert(facts, [*chain, name], 0)
            cut = Polynomial.variable(name) - Polynomial.variable(chain[place])
            above = insert([*facts, Constraint(cut)], [*chain[:place], name, *chain[place:]], 0)
            return (Split(cut, above), *insert([*facts, Constraint(-cut)], chain, place + 1))

        return insert([*known], [], 0)


def _derived(facts: Sequence[Constraint], used: Sequence[Constraint], turn: Permutation) -> Proof:
    places, steps = {fact_key(fact, {}): place for place, fact in enumerate(facts)}, []
    for fact in used:
        if (place := places.get(fact_key(fact, turn))) is None:
            raise OutOfReach("the symmetry does not keep the tree's facts")
        image = Constraint(fact.polynomial.renamed(turn), fact.relation)
        ratio = size_of(image.polynomial, True) / size_of(facts[place].polynomial, True)
        if fact.is_equation:
            steps.append(Combine(image, (), (Multiple(place, Polynomial.constant(ratio)),)))
        else:
            steps.append(Combine(image, (Product(ratio if image.polynomial else ONE, (place,)),)))
    return tuple(steps)


def _copy(proof: Proof, turn: Permutation, shift: int) -> Proof:
    """With the variables renamed, and each fact so many places later."""
    return tuple(_copied(step, turn, shift) for step in proof)


def _copied(step: Step, turn: Permutation, shift: int) -> Step:
    match step:
        case Combine(fact, products, multiples):
            return Combine(
                Constraint(fact.polynomial.renamed(turn), fact.relation),
                tuple(_copied_product(product, turn, shift) for product in products),
                tuple(Multiple(m.equation + shift, m.cofactor.renamed(turn)) for m in multiples),
            )
        case Rescale(coordinates):
            return Rescale({turn.get(name, name): pair for name, pair in coordinates.items()})
        case Eliminate(equation, name):
            return Eliminate(equation + shift, turn.get(name, name))
        case Pinch(place, opposite):
            return Pinch(place + shift, opposite + shift)
        case Split(polynomial, side):
            return Split(polynomial.renamed(turn), _copy(side, turn, shift))
        case Factor(equation, factors, sides):
            renamed = tuple((factor.renamed(turn), power) for factor, power in factors)
            return Factor(equation + shift, renamed, tuple(_copy(s, turn, shift) for s in sides))
        case Tree():
            return replace(
                step,
                columns=tuple(
                    Unknown(turn.get(c.variable, c.variable)) if isinstance(c, Unknown) else c
                    for c in step.columns
                ),
                facts=tuple((place + shift, ratio, column) for place, ratio, column in step.facts),
                regions=tuple(replace(r, proof=_copy(r.proof, turn, shift)) for r in step.regions),
            )
    raise OutOfReach(f"a {type(step).__name__.lower()} step cannot be permuted")


def _copied_product(product: Product, turn: Permutation, shift: int) -> Product:
    squares = product.squares and replace(
        product.squares, basis=tuple(b.renamed(turn) for b in product.squares.basis)
    )
    return Product(product.coefficient, tuple(k + shift for k in product.facts), squares)
