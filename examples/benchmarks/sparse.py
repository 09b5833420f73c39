"""Time proved minima of expanded sparse functions beside Clarabel's floating-point solve.

    python examples/benchmarks/sparse.py [--only TEXT]

Our time is the wall clock of a whole process that reads the file, searches, checks and saves the
certificate. Clarabel's time is that of one call on the same cliques' relaxation, at its default
tolerance, without building the data.
"""

import argparse
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from timing import CERTSOS, checking_shares, print_table, timed

import certsos


def chain(name: str, variables: int) -> Callable[[], str]:
    return partial(certsos.chained_function, name, variables, expanded=True)


def scattered(variables: int, size: int) -> Callable[[], str]:
    return partial(certsos.random_summands, variables, size, expanded=True)


SMALL, LARGE = "Rosenbrock, 5,000", "Rosenbrock, 50,000"
CASES = {
    "Rosenbrock, 500": (chain("rosenbrock", 500), "chordal"),
    SMALL: (chain("rosenbrock", 5_000), "chordal"),
    LARGE: (chain("rosenbrock", 50_000), "chordal"),
    "Broyden tridiagonal, 500": (chain("broyden-tridiagonal", 500), "chordal"),
    "Broyden tridiagonal, 5,000": (chain("broyden-tridiagonal", 5_000), "chordal"),
    "random quartic in fours, 100": (scattered(100, 4), "summands"),
    "random quartic in threes, 300": (scattered(300, 3), "summands"),
}
ABS_GAP, TIME_LIMIT = "1e-9", 900


def clarabel(path: Path, sparsity: str) -> float:
    """No public call leaves out the building of the data, which would count against Clarabel."""
    from certsos._model.budget import Budget
    from certsos._readers.files import read_problem
    from certsos._relax.context import Context
    from certsos._relax.layout import Layout
    from certsos._relax.putinar import least_order, putinar
    from certsos._relax.sparsity import SPARSITY
    from certsos._sdp.clarabel import ClarabelSolver

    context = Context.of(read_problem(path))
    program = Layout(putinar(context, least_order(context), SPARSITY[sparsity])).semidefinite(
        maximize=True
    )
    started = time.perf_counter()
    ClarabelSolver(tolerance=1e-8).solve(program, Budget())
    return time.perf_counter() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--only", default="", help="the cases whose names hold this text")
    parser.add_argument("--clarabel", nargs=2, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.clarabel:
        print(clarabel(Path(arguments.clarabel[0]), arguments.clarabel[1]))
        return
    runs, rows = {}, {}
    with tempfile.TemporaryDirectory() as folder:
        for name, (objective, sparsity) in CASES.items():
            if arguments.only in name:
                path = Path(folder, f"{len(rows)}.pop")
                path.write_text(f"minimize {objective()}\n")
                flags = [f"--abs-gap={ABS_GAP}", f"--time-limit={TIME_LIMIT}", "--json"]
                run = runs[name] = timed(*CERTSOS, "solve", path, *flags, "--out", f"{path}.json")
                peer = float(timed(sys.executable, __file__, "--clarabel", path, sparsity).output)
                rows[path] = [name, run.answer["status"], f"{run.seconds:.1f}"]
                rows[path] += [f"{run.megabytes:.0f}", f"{peer:.1f}", f"{peer / run.seconds:.2f}"]
        for path, row in rows.items():
            [share] = checking_shares([path], abs_gap=ABS_GAP, time_limit=TIME_LIMIT)
            row.append(f"{share:.2f}")
    header = ["function", "status", "seconds", "peak MB", "Clarabel, seconds", "Clarabel / ours"]
    print_table([*header, "verify / search"], list(rows.values()))
    if SMALL in runs and LARGE in runs:
        small, large = runs[SMALL], runs[LARGE]
        slower, larger = large.seconds / small.seconds, large.megabytes / small.megabytes
        print(f"From 5,000 to 50,000: {slower:.1f} times the time, {larger:.1f} the memory.")


if __name__ == "__main__":
    main()
