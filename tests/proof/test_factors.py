from dataclasses import replace

import pytest

from certsos._export import standalone
from certsos._proof.steps import Outer
from certsos._proof.verdict import judge
from certsos._proof.writer import write_evidence

from .second import at, let, matrix, under
from .shorthand import fact, point, poly, q


def accepts(stated, witness):
    """What both checkers say."""
    text = write_evidence(at(stated, witness))
    if judge(text).valid:
        return bool(standalone.check(text))
    with pytest.raises(standalone.Invalid):
        standalone.check(text)
    return False


def outer(weight, *vector):
    return Outer(q(weight), tuple(map(poly, vector)))


@pytest.mark.parametrize("place", range(3))
@pytest.mark.parametrize(("y", "z", "is_valid"), [(0, 0, True), (-1, 0, False), (0, -1, False)])
def test_factors_excuse_only_their_own_matrix(place, y, z, is_valid):
    matrices, factors = [matrix(["y"]), matrix(["y", "0"], ["0", "y"])], [None, None]
    matrices.insert(place, matrix(["x"]))
    factors.insert(place, (outer(4, "1"), outer(0, "7")))
    stated = under("minimize", "x", *matrices)
    stated = replace(stated, constraints=(*stated.constraints, fact("z >= 0")))
    assert accepts(stated, replace(point(x=4, y=y, z=z), factors=tuple(factors))) is is_valid


def test_a_matrix_holds_no_quantity():
    stated = under("minimize", "x", matrix(["t"]), where=[let("t", "abs", "x")])
    assert not accepts(stated, point(x=1, t=1))


def test_a_matrix_beside_integers_needs_its_minors():
    witness = replace(point(x=1), factors=((outer(1, "1"),),))
    for minors in (True, False):
        stated = under("minimize", "x", matrix(["x"], minors=minors), integers=("x",))
        assert accepts(stated, witness) is minors
