"""Fit a polynomial to noisy samples by least squares, and prove that the fit is convex.

The sum of squared residuals is a convex quadratic in the coefficients, and the Hessian is linear
in them. The shape is proved. That no convex fit is better is only the solver's estimate.
"""

import math
import random

import sympy

import certsos

x, y = sympy.symbols("x y")
SQUARE = [x >= -1, x <= 1, y >= -1, y <= 1]


def truth(a, b):
    return math.log(math.exp(3 * a) + math.exp(3 * b) + math.exp(-3 * a - 3 * b)) / 3


def samples(count, noise, seed):
    source = random.Random(seed)
    points = [[round(source.uniform(-1, 1), 3) for _ in "xy"] for _ in range(count)]
    return [(a, b, round(truth(a, b) + source.gauss(0, noise), 3)) for a, b in points]


def fit(data, degree, convex):
    p = certsos.unknown_polynomial("p", [x, y], degree)
    terms = sympy.Poly(p, x, y).terms()
    squares = []
    for sample in data:
        # Powers of floats would be rounded, and have long digits.
        a, b, value = (sympy.Rational(str(number)) for number in sample)
        squares.append((sympy.Add(*(a**i * b**j * c for (i, j), c in terms)) - value) ** 2)
    shape = certsos.SosConstraint(certsos.psd(sympy.hessian(p, [x, y])), on=SQUARE)
    solution = certsos.sos_program([shape] if convex else [], [x, y], minimize=squares)
    return solution.substitute(p), solution


def error(p):
    """The root mean square distance from the function that was sampled."""
    value, grid = sympy.lambdify([x, y], p, "math"), [k / 10 for k in range(-10, 11)]
    return math.hypot(*(value(a, b) - truth(a, b) for a in grid for b in grid)) / len(grid)


def main():
    data = samples(100, noise=0.2, seed=1)
    for convex in (False, True):
        p, solution = fit(data, 6, convex)
        print(
            f"{'Convex' if convex else 'Plain'} fit: sum of squares {float(solution.objective):.4f}"
            f" (estimated least {solution.estimate:.4f}), distance from the truth {error(p):.3f}"
        )
    if certsos.verify(solution.certificates[0]).valid:
        print("Its Hessian is proved positive semidefinite on the square")


if __name__ == "__main__":
    main()
