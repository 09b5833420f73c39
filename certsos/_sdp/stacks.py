"""Eigenvalue questions about a stack of blocks, where LAPACK's cost for each call would tell."""

import numpy as np

Array = np.ndarray

_MANY, _SMALL, _SAMPLE = 200, 16, 32
_EVEN_SPECTRUM = 1e-4


def _is_deep(stack: Array) -> bool:
    return len(stack) >= _MANY and stack.shape[1] <= _SMALL


def least_eigenvalue(stack: Array) -> float:
    """Over all the blocks. Only those that may lie below a sample's least are decomposed."""
    least = np.inf
    while _is_deep(stack):
        chosen = np.zeros(len(stack), dtype=bool)
        chosen[:: len(stack) // _SAMPLE] = True
        least = min(least, np.linalg.eigvalsh(stack[chosen])[:, 0].min())
        # Equal blocks would all tie with the sample.
        rest = stack[~(chosen | _are_above(stack, least - 1e-9 * abs(least)))]
        is_stuck, stack = 2 * len(rest) > len(stack), rest
        if is_stuck:
            break
    return float(np.linalg.eigvalsh(stack)[:, 0].min(initial=least))


def _are_above(stack: Array, floor: float) -> Array:
    """Which blocks are definite once floor * I is taken off: one elimination for all of them."""
    rest, above = stack.transpose(1, 2, 0).copy(), np.ones(len(stack), dtype=bool)
    with np.errstate(all="ignore"):
        for k in range(len(rest)):
            pivot = rest[k, k] - floor
            above &= pivot > 0
            ratios = rest[k + 1 :, k] / pivot
            for i, ratio in enumerate(ratios, k + 1):
                rest[i, k + 1 : i + 1] -= ratio * rest[k + 1 : i + 1, k]
    return above


def singular_triples(stack: Array) -> tuple[Array, Array, Array]:
    """As `numpy.linalg.svd` gives them, but in no fixed order."""
    if _is_deep(stack):
        # Squaring halves the time, and loses few digits while the values are close together.
        squares, right = np.linalg.eigh(stack.mT @ stack)
        if (squares[:, 0] > _EVEN_SPECTRUM * squares[:, -1]).all():
            values = np.sqrt(squares)
            return stack @ right / values[:, None, :], values, right.mT
    left, values, right = np.linalg.svd(stack)
    return left, values, right
