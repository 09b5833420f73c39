import json
from fractions import Fraction

import cvxpy
import numpy as np
import pytest
import sympy

import certsos
from certsos._export import standalone

T, X, Y = sympy.symbols("t x y")
BAND = certsos.psd(sympy.eye(5) + X * (sympy.ones(5) - sympy.eye(5)))
"""It holds from -1/4 to 1."""


def symmetric(size, seed):
    half = np.random.default_rng(seed).integers(-3, 4, (size, size))
    return half + half.T


def steps(result):
    return [step["step"] for step in json.loads(result.certificate.text)["proof"]]


@pytest.mark.parametrize(
    ("objective", "constraints", "least"),
    [
        ("x + y + z", ["[[1, x, y], [x, 1, z], [y, z, 1]] >> 0"], Fraction(-3, 2)),
        ("-x^2 - y^2", ["[[1 - 4*x*y, x], [x, 4 - x^2 - y^2]] >> 0"], -4),
        ("-x", ["[[0, 0], [0, -x]] >> 0"], 0),
        ("-x", [BAND], -1),
    ],
)
def test_rational_optima_by_matrix_multipliers(checked, objective, constraints, least):
    result = checked(certsos.minimize(objective, constraints, method="sos"))
    assert result.lower == result.upper == least
    assert steps(result)[0] == "semidefinite"
    assert standalone.check(result.certificate.text)


def test_an_irrational_point_on_the_boundary(checked):
    first, second = symmetric(6, 1), symmetric(6, 2)
    matrix = T * sympy.eye(6) - sympy.Matrix(first) - X * sympy.Matrix(second)
    result = checked(certsos.minimize(T, [certsos.psd(matrix), "x^2 == 2"]))
    tops = [np.linalg.eigvalsh(first + sign * 2**0.5 * second)[-1] for sign in (1, -1)]
    assert result.status == "optimal"
    assert float(result.lower) == pytest.approx(min(tops))
    [witness] = json.loads(result.certificate.text)["witnesses"]
    assert len(witness["factors"][0]) == 5
    assert standalone.check(result.certificate.text)
    assert "semidefinite" in certsos.export(result.certificate, "latex")


def test_a_bilinear_inequality_needs_the_bound_on_its_objective(checked):
    matrix = "[[t - x*y, x - 1], [x - 1, t + x*y - y]] >> 0"
    result = checked(certsos.minimize("t + x^2", [matrix, "-1 <= x <= 2", "-1 <= y <= 1"]))
    x, y = np.meshgrid(np.linspace(-1, 2, 1501), np.linspace(-1, 1, 1001))
    values = y / 2 + np.hypot(x * y - y / 2, x - 1) + x**2
    assert result.status == "optimal"
    assert float(result.lower) == pytest.approx(values.min(), abs=1e-4)


@pytest.mark.parametrize(
    ("claim", "constraints", "status"),
    [
        ("[[1 + x^2, x*y], [x*y, 1 + y^2]] >> 0", [], "proved"),
        ("[[1 + x^2, 2*x*y], [2*x*y, 1 + y^2]] >> 0", [], "disproved"),
        ("[[1, x], [x, 1]] >> 0", ["[[1, x, y], [x, 1, 0], [y, 0, 1]] >> 0"], "proved"),
        (BAND, ["x^2 + y^2 == 1/16"], "proved"),
        ("x <= 1", [BAND], "proved"),
        ("x < 1/2", [BAND], "disproved"),
    ],
)
def test_claims(checked, claim, constraints, status):
    result = checked(certsos.prove(claim, constraints))
    assert result.status == status
    assert all(point.keys() <= {"x", "y"} for point in result.points)


def test_infeasible_and_unbounded(checked):
    assert checked(certsos.refute([BAND, "x >= 2"])).status == "infeasible"
    falling = certsos.psd(sympy.eye(5) - X * sympy.ones(5))
    assert checked(certsos.minimize(X, [falling])).status == "unbounded"


@pytest.mark.parametrize(
    ("constraints", "least"),
    [
        (["[[x, 3/2], [3/2, 1]] >> 0", "x in integers"], 3),
        (["[[sqrt(x), 2], [2, 2]] >> 0"], 4),
        (["[[x, 3], [3, x]] >> 0 or x == 5"], 3),
    ],
)
def test_matrices_beyond_polynomials(checked, constraints, least):
    assert checked(certsos.minimize("x", constraints)).lower == least


def test_what_cannot_see_a_large_matrix_refuses_it():
    with pytest.raises(certsos.InputError, match="so large a matrix"):
        certsos.minimize(X, [BAND], method="branch")
    with pytest.raises(certsos.InputError, match="large matrices"):
        certsos.relaxation(X, [BAND])


def test_a_certificate_is_not_about_a_file_with_another_matrix(tmp_path):
    result, path = certsos.minimize(X, [BAND]), tmp_path / "band.pop"
    for sign, is_same in ((1, True), (-1, False)):
        rows = [[1 if i == j else sign * X for j in range(5)] for i in range(5)]
        path.write_text(f"minimize x subject to {rows} >> 0")
        assert certsos.verify(result.certificate, problem=path).valid is is_same


def test_a_semidefinite_program_in_cvxpy(checked):
    gram, t = cvxpy.Variable((2, 2), PSD=True), cvxpy.Variable()
    # CVXPY's constraint is about the symmetric part.
    upper = t * np.eye(2) - np.array([[0, 2], [0, 0]]) >> 0
    model = cvxpy.Problem(cvxpy.Minimize(t + gram[0, 1]), [cvxpy.trace(gram) == 2, upper])
    assert checked(certsos.solve(model)).lower == 0
