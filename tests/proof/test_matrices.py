from itertools import combinations
from random import Random

import pytest
from flint import fmpq, fmpq_mat

from certsos._export import standalone
from certsos._model.polynomial import Polynomial
from certsos._proof.guards import BASE_WORK, Rejected, metered, spend
from certsos._proof.matrices import minor_sums

from .second import matrix, under


@pytest.mark.parametrize("size", range(1, 6))
def test_both_checkers_add_up_the_principal_minors(size):
    random = Random(size)
    half = fmpq_mat(size, size, [random.randint(-4, 4) for _ in range(size * size)])
    rows = (half + half.transpose()).tolist()
    wanted = [
        sum(
            fmpq_mat([[rows[i][j] for j in c] for i in c]).det()
            for c in combinations(range(size), k)
        )
        for k in range(1, size + 1)
    ]
    ours = minor_sums(tuple(tuple(map(Polynomial.constant, row)) for row in rows))
    theirs = standalone.minor_sums([[standalone.term(int(e)) for e in row] for row in rows])
    assert [p.coefficient() for p in ours] == wanted
    assert [fmpq(int(p.get((), 0))) for p in theirs] == wanted


def test_minors_that_a_file_does_not_hold_buy_it_no_work():
    sums = ["+".join(f"x{i}_{k}" for k in range(6)) for i in range(4)]
    rows = ([sums[i] if i == j else "0" for j in range(4)] for i in range(4))
    with (
        pytest.raises(Rejected, match="limit on work"),
        metered(under("refute", "0", matrix(*rows))),
    ):
        spend(BASE_WORK + 100_000)
