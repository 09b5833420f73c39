"""A symmetric quartic, with its symmetry and without.

    python examples/benchmarks/symmetry.py [VARIABLES...]

It is the sum of (x_i^2 - 1)^2, plus s^2 + s^4 for the sum s of the variables, given expanded.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from flint import fmpz_mpoly_ctx
from timing import CERTSOS, print_table, timed

SIZES = (12, 16, 20, 24, 28, 32)
LARGEST_WITHOUT = 24


def expanded(count: int) -> str:
    variables = fmpz_mpoly_ctx.get([f"x{k + 1}" for k in range(count)]).gens()
    total = sum(variables)
    return str(sum((x**2 - 1) ** 2 for x in variables) + total**2 + total**4)


def row(count: int, folder: Path) -> list[object]:
    problem, proof = folder / "problem.pop", folder / "proof.json"
    problem.write_text(f"minimize {expanded(count)}")
    run = timed(*CERTSOS, "solve", problem, "--json", "--out", proof)
    answer, sizes = run.answer, [f"{orbit['size']:,}" for orbit in run.answer["orbits"]]
    cells = [count, answer["status"], f"{run.seconds:.1f}", max(answer["blocks"], default="")]
    cells += [" + ".join(sizes), f"{proof.stat().st_size / 1e3:,.0f} kB"]
    if count > LARGEST_WITHOUT:
        return [*cells, "not run", "", ""]
    plain = timed(*CERTSOS, "solve", problem, "--json", "--symmetry", "none")
    blocks = plain.answer["blocks"]
    return [*cells, plain.answer["status"], f"{plain.seconds:.1f}", max(blocks, default="")]


def main() -> None:
    header = ["variables", "status", "seconds", "largest block", "minimizers", "certificate"]
    header += ["`--symmetry none`", "its seconds", "its largest block"]
    with TemporaryDirectory() as scratch:
        rows = [row(count, Path(scratch)) for count in [*map(int, sys.argv[1:])] or SIZES]
    print_table(header, rows)


if __name__ == "__main__":
    main()
