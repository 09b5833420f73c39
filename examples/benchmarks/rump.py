"""Rump's model problem and Hilbert matrices, whose optima are tiny beside their coefficients.

python examples/benchmarks/rump.py
"""

from collections import Counter, defaultdict
from fractions import Fraction
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

from timing import CERTSOS, print_table, timed

SYMMETRIC, SKEW = 1, -1
WORDS = {SYMMETRIC: "symmetric", SKEW: "skew"}
OPTIONS = ["--gap=1e-6", "--abs-gap=0", "--time-limit=120", "--json"]


def factor(letter: str, n: int, mirror: int) -> list[tuple[int, int, str]]:
    """Each coefficient's place, sign and variable. A skew factor has no middle one."""
    places = [k for k in range(n) if mirror == SYMMETRIC or 2 * k != n - 1]
    return [(k, 1 if 2 * k < n else mirror, f"{letter}{min(k, n - 1 - k)}") for k in places]


def rump(n: int, first: int, second: int) -> tuple[str, list[str]]:
    """The squared norms of the product, expanded, and of each factor."""
    p, q = factor("p", n, first), factor("q", n, second)
    coefficients, terms = defaultdict(list), Counter()
    for (i, a, x), (j, b, y) in product(p, q):
        coefficients[i + j].append((a * b, x, y))
    for coefficient in coefficients.values():
        for (a, *left), (b, *right) in product(coefficient, repeat=2):
            terms["*".join(sorted(left + right))] += a * b
    form = " ".join(f"{c:+}*{monomial}" for monomial, c in terms.items() if c)
    return form, [" + ".join(f"{x}^2" for _, _, x in side) for side in (p, q)]


def hilbert(n: int) -> tuple[str, list[str]]:
    form = " + ".join(f"x{i}*x{j}/{i + j + 1}" for i in range(n) for j in range(n))
    return form, [" + ".join(f"x{i}^2" for i in range(n))]


def row(title: str, n: int, problem: tuple[str, list[str]], is_quotient: bool = False) -> list:
    form, norms = problem
    words = [f"0 + {form}", *(f"--st={norm} == 1" for norm in norms)]
    if is_quotient:
        words = [f"({form}) / ({'*'.join(f'({norm})' for norm in norms)})"]
    with TemporaryDirectory() as folder:
        path = Path(folder) / "certificate.json"
        run = timed(*CERTSOS, "minimize", *words, *OPTIONS, "--out", path)
    ends = [run.answer[end] for end in ("lower", "upper")]
    return [
        title + ", as a quotient" * is_quotient,
        n,
        f"`{run.answer['status']}`",
        *("" if end is None else f"{float(Fraction(end)):.7e}" for end in ends),
        f"{run.seconds:.1f}",
        f"{run.megabytes:.0f}",
    ]


def main() -> None:
    cases = [(n, SYMMETRIC, SKEW, False) for n in (6, 10, 14, 18, 20, 22, 24)]
    cases += [
        (18, SYMMETRIC, SKEW, True),
        (17, SYMMETRIC, SYMMETRIC, False),
        (17, SKEW, SKEW, False),
    ]
    rows = [
        row(f"Rump, {WORDS[first]} by {WORDS[second]}", n, rump(n, first, second), is_quotient)
        for n, first, second, is_quotient in cases
    ]
    rows += [row("Hilbert", n, hilbert(n)) for n in (12, 30, 60)]
    print_table(["problem", "n", "status", "lower", "upper", "seconds", "peak MB"], rows)


if __name__ == "__main__":
    main()
