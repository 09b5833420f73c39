"""Time proved bounds on power flow beside Clarabel's floating-point solve of the same relaxation.

CERTSOS_POWER_FLOW=FOLDER python examples/benchmarks/power_flow.py

The folder holds PGLib's cases in POEMA's format, with names such as pglib_opf_case118_ieee.json.
"""

import os
import re
import sys
import tempfile
import time
from fractions import Fraction
from pathlib import Path

from timing import CERTSOS, print_table, timed

GAP, SECONDS, FEWEST_BUSES = "1e-2", 120, 24


def buses(path: Path) -> int:
    return int(re.findall("[0-9]+", path.name)[0])


def clarabel(path: Path) -> float:
    """The search is run again, only to see the last program that it gives to a solver."""
    from flint import fmpq

    from certsos._methods.search import search
    from certsos._model.budget import Budget
    from certsos._model.options import Options
    from certsos._readers.files import read_problem
    from certsos._sdp import choice
    from certsos._sdp.clarabel import conic_solver, default_settings

    programs, solve = [], choice.solve
    choice.solve = lambda program, *rest: programs.append(program) or solve(program, *rest)
    search(read_problem(path), Options(gap=fmpq(str(Fraction(GAP)))), Budget())
    started = time.perf_counter()
    conic_solver(programs[-1], default_settings()).solve()
    return time.perf_counter() - started


def row(path: Path, certificate: Path) -> list[object]:
    flags = [f"--gap={GAP}", f"--time-limit={SECONDS}", "--json", "--out", certificate]
    run = timed(*CERTSOS, "solve", path, *flags)
    answer, name = run.answer, path.stem.removeprefix("pglib_opf_")
    cells = [name, answer["status"], "", f"{run.seconds:.1f}", f"{run.megabytes:.0f}"]
    if answer["status"] != "optimal":
        return [*cells, *[""] * 5]
    cells[2] = f"{float(1 - Fraction(answer['lower']) / Fraction(answer['upper'])):.3%}"
    check = timed(*CERTSOS, "verify", certificate)
    share = f"{check.seconds / run.seconds:.2f}" if check.status == 0 else "invalid"
    bound = answer["attempts"][-1]["seconds"]
    peer = float(timed(sys.executable, __file__, path).output)
    return [
        *cells,
        share,
        f"{bound:.2f}",
        f"{peer:.2f}",
        *(f"{t / peer:.1f}" for t in (bound, run.seconds)),
    ]


def main() -> None:
    if sys.argv[1:]:
        print(clarabel(Path(sys.argv[1])))
        return
    found = Path(os.environ.get("CERTSOS_POWER_FLOW", "")).glob("pglib_opf_case*.json")
    paths = [path for path in sorted(found) if buses(path) >= FEWEST_BUSES]
    if not paths:
        sys.exit("set CERTSOS_POWER_FLOW to a folder with files named pglib_opf_case*.json")
    with tempfile.TemporaryDirectory() as folder:
        rows = [row(path, Path(folder, path.name)) for path in sorted(paths, key=buses)]
    header = ["case", "status", "gap", "seconds", "peak MB", "verify / whole", "bound, seconds"]
    print_table([*header, "Clarabel, seconds", "bound / Clarabel", "whole / Clarabel"], rows)


if __name__ == "__main__":
    main()
