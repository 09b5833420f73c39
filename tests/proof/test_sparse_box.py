from random import Random

import pytest
from flint import fmpq

from certsos._model.polynomial import Polynomial
from certsos._proof.guards import Rejected
from certsos._proof.sparse_box import check_zero_in_ball, wide_enclosure
from certsos._proof.steps import Cholesky
from certsos._proof.witnesses import enclosure

from .shorthand import poly, q


@pytest.mark.parametrize(
    ("equations", "unit"),
    [
        (["10*x", "1 - 100*x"], 1),
        (["1 - 100*x", "10*x"], 1),
        (["10*x", "100*x - 1"], 1),
        (["0"], 1),
        (["x"], 0),
    ],
)
def test_equations_without_an_isolated_zero_are_rejected(equations, unit):
    with pytest.raises(Rejected):
        check_zero_in_ball([*map(poly, equations)], Cholesky(q(unit), ()))


@pytest.mark.parametrize("seed", range(30))
def test_the_wide_enclosure_holds_the_exact_one(seed):
    random = Random(seed)
    monomials = [tuple(sorted(random.choices("xy", k=random.randrange(5)))) for _ in range(3)]
    polynomial = Polynomial({m: fmpq(random.randint(-9, 9), 7) for m in monomials})
    centre = {name: fmpq(random.randint(-60, 20), 3) for name in "xy"}
    radii = {"x": fmpq(random.randint(1, 30), 10), "y": fmpq(1, 100)}
    cube = {name: Polynomial.variable(name) * radii[name] + centre[name] for name in "xy"}
    low, high = enclosure(polynomial.substitute(cube))
    least, most = wide_enclosure(polynomial, centre, radii)
    assert least <= low <= high <= most
