"""The few monomials of each clique that a polynomial's own terms call for."""

from collections.abc import Container, Sequence

from certsos._model.polynomial import Monomial, times


def lean(basis: Sequence[Monomial], terms: Container[Monomial]) -> list[Monomial]:
    """The variables, and the monomials whose squares are terms."""
    return [m for m in basis if len(m) == 1 or times(m, m) in terms]


def thinned(
    bases: Sequence[Sequence[Monomial]], terms: Container[Monomial]
) -> list[list[Monomial]]:
    """Lean bases, in which a monomial that is no variable stays only where it is needed.

    Its partners in a basis are those with which it forms a term. It leaves a basis if others
    hold it with all those partners. A sum of squares over the whole bases may be none over these.
    """
    kept = [lean(basis, terms) for basis in bases]
    homes: dict[Monomial, list[tuple[set[Monomial], int]]] = {}
    for place, basis in enumerate(kept):
        for m in basis:
            if len(m) > 1:
                partners = {other for other in basis if times(m, other) in terms}
                homes.setdefault(m, []).append((partners, place))
    for m, found in homes.items():
        covered: set[Monomial] = set()
        for partners, place in sorted(found, key=lambda pair: -len(pair[0])):
            if partners <= covered:
                kept[place].remove(m)
            covered |= partners
    return kept
