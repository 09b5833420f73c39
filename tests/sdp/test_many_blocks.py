import numpy as np
import pytest
from scipy import sparse

from certsos._sdp.factorization import Band, factorize
from certsos._sdp.program import Cone
from certsos._sdp.schur import SchurAssembler
from certsos._sdp.stacks import least_eigenvalue, singular_triples


@pytest.mark.parametrize("kind", ["random", "equal", "one low", "falling"])
@pytest.mark.parametrize("size", [1, 5])
def test_the_least_eigenvalue_of_a_deep_stack(kind, size):
    stack = np.random.default_rng(0).standard_normal((1500, size, size))
    stack = stack + stack.mT
    if kind != "random":
        stack[:] = stack[0]
    if kind == "one low":
        stack[777] -= 1e-6 * np.eye(size)
    if kind == "falling":
        stack -= np.arange(1500)[:, None, None] * np.eye(size)
    assert least_eigenvalue(stack) == pytest.approx(np.linalg.eigvalsh(stack).min(), rel=1e-8)


@pytest.mark.parametrize("least", [0.5, 1e-9])
def test_singular_triples_keep_small_values(least):
    turns = np.linalg.qr(np.random.default_rng(0).standard_normal((2, 300, 3, 3)))[0]
    stack = turns[0] * [1, 2, least] @ turns[1]
    left, values, right = singular_triples(stack)
    assert np.allclose(left * values[:, None] @ right, stack)
    assert np.allclose(left.mT @ left, np.eye(3))
    assert np.allclose(values.min(axis=1), least, rtol=1e-5, atol=0)


def test_a_band_takes_only_definite_matrices_of_its_narrow_pattern():
    order, zero = np.random.default_rng(0).permutation(200), np.zeros(200)
    chain = (3 * np.eye(200) + np.eye(200, k=1) + np.eye(200, k=-1))[np.ix_(order, order)]
    star = 300 * np.eye(200)
    star[0, 1:] = star[1:, 0] = 1
    band, rhs = Band(sparse.csc_array(chain)), np.arange(200.0)
    assert np.allclose(chain @ band.factorize(sparse.csc_array(chain), zero)(rhs), rhs)
    assert band.factorize(sparse.csc_array(-chain), zero) is None
    assert Band(sparse.csc_array(star)).factorize(sparse.csc_array(star), zero) is None
    solve = factorize(sparse.csc_array(star), star.diagonal(), band=band)
    assert np.allclose(star @ solve(rhs), rhs)


def test_a_sparse_schur_matrix_agrees_with_its_definition():
    rng, cone = np.random.default_rng(0), Cone([3] * 1400 + [2] * 9)
    entries = []
    for block, (start, n) in enumerate(zip(cone.starts, cone.sizes, strict=False)):
        entries += [(2 * block + i + j, start + i * n + j) for i in range(n) for j in range(n)]
    matrix = sparse.csc_array((np.ones(len(entries)), np.transpose(entries)))
    metric = [x + x.T for x in cone.blocks(rng.standard_normal(cone.length))]
    flat = np.concatenate([x.ravel() for x in metric])
    wanted = matrix @ sparse.block_diag([np.kron(x, x) for x in metric]) @ matrix.T
    assert abs(SchurAssembler(cone, matrix).assemble(flat, flat) - wanted).max() < 1e-10
