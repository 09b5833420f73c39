from functools import partial

import numpy as np
import pytest
from flint import fmpq, fmpq_mat
from scipy import sparse

from certsos._model.budget import Budget
from certsos._sdp.limbs import Limbs
from certsos._sdp.whitened import Pencil, rounds

IDENTITY = fmpq_mat([[1, 0, 0], [0, 1, 0], [0, 0, 1]])


@pytest.mark.parametrize("bits", [10, 70, 400])
def test_a_product_of_limbs_is_as_accurate_as_asked(bits):
    rng = np.random.default_rng(bits)
    left, right = (
        Limbs.of(rng.normal(size=shape) * 10.0 ** rng.integers(-20, 9, shape), 1e-60)
        for shape in ((5, 40), (40, 3))
    )
    miss = left.times(right, 2.0**-bits).exact() - left.exact() * right.exact()
    assert max(map(abs, miss.entries())) <= fmpq(8, 2**bits)


def test_limbs_keep_what_cancels_in_doubles():
    left, right = np.array([[1e20, 1.0, -1e20]]), np.ones((3, 1))
    assert Limbs.of(left, 1e-9).times(Limbs.of(right, 1e-9), 1e-9).floats()[0, 0] == 1


def is_within(digits, _, gap):
    return gap < fmpq(1, 10**digits)


@pytest.mark.parametrize("digits", [8, 30, 80])
def test_rounds_reach_any_accuracy_from_inside(digits):
    # (x^2 - y^2)^2 + tiny * (x^4 + x^2*y^2 + y^4), over x^2, xy and y^2.
    tiny = fmpq(1, 3 * 10**20)
    constant = fmpq_mat([[1, 0, 0], [0, -2, 0], [0, 0, 1]]) + IDENTITY * tiny
    directions = sparse.csr_array(np.array([[0.0, 0, 1, 0, -2, 0, 1, 0, 0]]).T)
    ends = list(
        rounds(Pencil(constant, IDENTITY, directions), partial(is_within, digits), Budget())
    )
    assert [end.is_last for end in ends] == [False] * (len(ends) - 1) + [True]
    assert 0 < tiny - ends[-1].gamma < fmpq(2, 10**digits)
    for end in ends:
        rows = end.gram.tolist()
        assert all(fmpq_mat([row[:k] for row in rows[:k]]).det() > 0 for k in (1, 2, 3))


def test_rounds_end_where_no_gap_is_enough():
    pencil = Pencil(fmpq_mat([[1, 1, 0], [1, 1, 0], [0, 0, 1]]), IDENTITY, sparse.csr_array((9, 0)))
    *_, last = rounds(pencil, lambda *_: False, Budget())
    assert last.is_last
    assert -1e-100 < float(last.gamma) < 0
