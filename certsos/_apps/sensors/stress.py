"""The energy of stresses w: the sum of w times each link's change of squared distance.

In each coordinate of the sensors' moves u it is u'Su + 2b'u, where S is the stress matrix and b
the unbalanced force. So it has a least value as soon as S is definite.
"""

import numpy as np
from flint import fmpq, fmpq_mat
from scipy.linalg import eigh, solve_triangular

from certsos._apps.sensors.links import Links
from certsos._model.errors import OutOfReach
from certsos._model.polynomial import Polynomial
from certsos._model.rational import ONE, ZERO, power_of_two
from certsos._numeric.floats import Array, to_array
from certsos._proof.squares import dominance
from certsos._proof.steps import SumOfSquares
from certsos._rounding.decomposition import as_squares, on_grid

_BITS = 44
# The stress matrix's least eigenvalue, for its largest stress, is this many times a rounding error.
_MARGIN = 2.0 ** (10 - _BITS)
_SHIFTS = 2.0 ** np.arange(-44, 2)


def _system(links: Links, stresses: Array) -> tuple[Array, Array]:
    incidence = np.zeros((len(links), len(links.bases) + 1))
    np.add.at(incidence, (np.arange(len(links))[:, None], links.rows), [1, -1])
    weighted = incidence[:, :-1].T * stresses
    return weighted @ incidence[:, :-1], weighted @ links.spans


def stiffening(links: Links, stresses: Array, slopes: Array, curvatures: Array) -> float:
    """The amount to add to every stress that makes S safely definite, and gives the best bound."""
    matrix, forces = _system(links, stresses)
    laplacian, pulls = _system(links, np.ones(len(links)))
    size = np.abs(stresses).max()
    spectrum, modes = eigh(matrix - 4 * _MARGIN * size * np.eye(len(matrix)), laplacian)

    def loss(shift: float) -> float:
        energy = ((modes.T @ (forces + shift * pulls)) ** 2).sum(axis=1) @ (1 / (spectrum + shift))
        return float(energy + ((stresses + shift - slopes) ** 2 / (4 * curvatures)).sum())

    return float(min(max(-spectrum[0], 0) + size * _SHIFTS, key=loss))


def energy_squares(links: Links, stresses: list[fmpq]) -> tuple[fmpq, list[SumOfSquares]]:
    """The energy as a constant, and squares for each axis. Raises `OutOfReach` if S is singular."""
    floats, n = to_array(stresses), len(links.bases)
    size = np.abs(floats).max()
    matrix, forces = _system(links, floats)
    try:
        lower = np.linalg.cholesky(matrix - _MARGIN * size * np.eye(n))
    except np.linalg.LinAlgError:
        raise OutOfReach("the stress matrix is not definite") from None
    bits = _BITS - int(np.frexp(size)[1]) // 2
    least, found = ZERO, []
    for axis, column in enumerate(solve_triangular(lower, forces, lower=True).T):
        factor = on_grid(np.column_stack([lower.T, column]), bits)
        rest = _exact_system(links, stresses, axis)
        rest -= fmpq_mat(factor.transpose() * factor) * power_of_two(-2 * bits)
        rows = rest.tolist()
        entries = [(i, j, rows[i][j]) for i in range(n) for j in range(i, n + 1) if rows[i][j]]
        *slacks, last = dominance(n + 1, entries)
        if min(slacks) < 0:
            raise OutOfReach("the stress matrix is too nearly singular")
        least += rows[n][n] + last
        squares = as_squares([*links.moves(axis), Polynomial.constant(ONE)], factor, bits)
        found.append(
            SumOfSquares(squares.basis, squares.factor, squares.scale, (*entries, (n, n, -last)))
        )
    return least, found


def _exact_system(links: Links, stresses: list[fmpq], axis: int) -> fmpq_mat:
    """The upper triangle of S, with b as a last column."""
    n = len(links.bases)
    system, places = fmpq_mat(n + 1, n + 1), links.exact_points
    for (a, b), (i, j), stress in zip(
        links.ends.tolist(), links.rows.tolist(), stresses, strict=True
    ):
        force = stress * (places[a][axis] - places[b][axis])
        for row, pull in ((i, force), (j, -force)):
            if row >= 0:
                system[row, row] += stress
                system[row, n] += pull
        if min(i, j) >= 0:
            system[min(i, j), max(i, j)] -= stress
    return system
