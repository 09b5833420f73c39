"""Sums of squares: why one is nonnegative, and which polynomial it is."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from flint import fmpq, fmpz, fmpz_mat

from certsos._model.polynomial import Monomial, Polynomial
from certsos._model.rational import ONE, ZERO
from certsos._proof.arithmetic import add, collect, multiply, weight
from certsos._proof.guards import cost, require, spend
from certsos._proof.steps import Entry, SumOfSquares

Upper = Iterable[tuple[int, int, fmpq | fmpz]]


def check_squares(squares: SumOfSquares) -> Polynomial:
    """The polynomial that `squares` stands for. It is nonnegative everywhere, or this rejects."""
    size = len(squares.basis)
    require(squares.scale >= 0, "a sum of squares has a negative scale")
    require(all(len(row) <= size for row in squares.factor), "a factor is wider than its basis")
    require(
        all(0 <= i <= j < size for i, j, _ in squares.remainder),
        "a remainder has an entry outside its upper triangle",
    )
    require(
        min(dominance(size, squares.remainder), default=ZERO) >= ZERO,
        "a remainder is not diagonally dominant",
    )
    spend(_work(squares))
    return expand(squares)


def dominance(size: int, remainder: Iterable[Entry]) -> list[fmpq]:
    """Each row's diagonal entry less the absolute values of its other entries."""
    shares = []
    for i, j, value in remainder:
        if i == j:
            shares.append((i, value))
        else:
            loss = -abs(value)
            shares += (i, loss), (j, loss)
    slack = collect(shares)
    return [slack.get(i, ZERO) for i in range(size)]


def expand(squares: SumOfSquares) -> Polynomial:
    form = _quadratic_form(squares.basis)
    rest = form(squares.remainder)
    if not squares.factor:
        return rest
    size, entries = len(squares.basis), list[fmpz | int]()
    for row in squares.factor:
        entries += row
        entries += [0] * (size - len(row))
    factor = fmpz_mat(len(squares.factor), size, entries)
    gram = (factor.transpose() * factor).entries()
    main = form((i, j, gram[i * size + j]) for i in range(size) for j in range(i, size))
    return add([rest, multiply([main, Polynomial.constant(squares.scale)])])


def _quadratic_form(basis: Sequence[Polynomial]) -> Callable[[Upper], Polynomial]:
    """Gives b'Gb for the symmetric G with some entries on and above its diagonal."""
    monomials = [m for b in basis if len(b.terms) == 1 for m, c in b.terms.items() if c == ONE]

    def of_monomials(upper: Upper) -> Iterator[tuple[Monomial, fmpq | fmpz]]:
        for i, j, entry in upper:
            yield tuple(sorted(monomials[i] + monomials[j])), entry if i == j else entry + entry

    def of_polynomials(upper: Upper) -> Iterator[tuple[Monomial, fmpq | fmpz]]:
        # Integers add several times faster than rationals.
        terms = [[(m, c.p if c.q == 1 else c) for m, c in b.terms.items()] for b in basis]
        for i, j, entry in upper:
            if i != j:
                entry = entry + entry
            for left, a in terms[i]:
                for right, b in terms[j]:
                    yield tuple(sorted(left + right)), entry * a * b

    products = of_monomials if len(monomials) == len(basis) else of_polynomials

    def form(upper: Upper) -> Polynomial:
        sums = collect(products(upper)).items()
        return Polynomial({m: c if isinstance(c, fmpq) else fmpq(c) for m, c in sums})

    return form


def _work(squares: SumOfSquares) -> int:
    """What `expand` does before it adds anything up."""
    lengths = [len(b.terms) or 1 for b in squares.basis]
    weights = [weight(b) for b in squares.basis]
    work = sum(
        lengths[i] * (weights[j] + lengths[j] * cost(value.height_bits())) + lengths[j] * weights[i]
        for i, j, value in squares.remainder
    )
    if squares.factor:
        size, rows, width = len(squares.basis), len(squares.factor), sum(lengths)
        longest = max((entry.bit_length() for row in squares.factor for entry in row), default=0)
        # FLINT multiplies matrices about a thousand times faster than Python forms terms.
        entries = width * width // 2 + rows * size * (1 + size // 1000)
        work += width * sum(weights) + entries * cost(2 * longest)
    return work
