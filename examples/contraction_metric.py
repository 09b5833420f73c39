"""Prove that all trajectories of a jet engine's model approach one another.

For x' = f(x) with the Jacobian J, a metric M(x) measures a small displacement d as d'Md. If
M >= I and J'M + MJ + M' <= -2*rate*M everywhere, where M' is the derivative of M along the flow,
the length of every curve that the flow carries falls like exp(-rate*t). For a given rate, both
conditions are matrix inequalities that are linear in the coefficients of M.
"""

import sympy

import certsos

state = sympy.Matrix(sympy.symbols("phi psi"))
phi, psi = state
flow = sympy.Matrix([-psi - 3 * phi**2 / 2 - phi**3 / 2, 3 * phi - psi])
RATE = sympy.Rational(1, 10)


def conditions(metric):
    jacobian = flow.jacobian(state)
    change = metric.diff(phi) * flow[0] + metric.diff(psi) * flow[1]
    growth = jacobian.T * metric + metric * jacobian + change
    return [certsos.psd(metric - sympy.eye(2)), certsos.psd(-growth - 2 * RATE * metric)]


def search(degree):
    metric = certsos.unknown_matrix("m", 2, state, degree)
    return metric, certsos.sos_program(conditions(metric), state)


def main():
    for degree in (0, 2, 4):
        metric, solution = search(degree)
        if solution:
            found = solution.substitute(metric)
            print(f"Degree {degree}: contracting at the rate {RATE}, in the metric with about")
            for i, j in ((0, 0), (0, 1), (1, 1)):
                print(f"  M[{i}, {j}] = {found[i, j].evalf(4)}")
            valid = sum(certsos.verify(certificate).valid for certificate in solution.certificates)
            print(f"{valid} of 2 matrix inequalities are proved for the exact coefficients")
            return
        print(f"Degree {degree}: none found, which proves nothing")


if __name__ == "__main__":
    main()
