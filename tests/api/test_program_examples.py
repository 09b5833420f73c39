import runpy
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def test_lyapunov(capsys):
    runpy.run_path(str(ROOT / "examples/lyapunov.py"), run_name="__main__")
    printed = capsys.readouterr().out
    assert "Degree 6: V = " in printed and printed.count("holds at every real point") == 2


def test_the_region_of_attraction_grows(tmp_path):
    pytest.importorskip("matplotlib")
    example = runpy.run_path(str(ROOT / "examples/region_of_attraction.py"))
    x, y = example["x"], example["y"]
    first = (3 * x**2 - 2 * x * y + 2 * y**2) / 4
    v, solution = example["improved"](first, example["multiplier_for"](first))
    assert solution.objective < 1 < v.subs({x: 2, y: 0})
    example["draw"](first, v, tmp_path / "region.png")
    assert (tmp_path / "region.png").read_bytes().startswith(b"\x89PNG")


def test_the_contraction_metric(capsys):
    runpy.run_path(str(ROOT / "examples/contraction_metric.py"), run_name="__main__")
    printed = capsys.readouterr().out
    assert "Degree 0: none found" in printed and "2 of 2 matrix inequalities are proved" in printed


def test_the_convex_regression_is_nearer_the_truth(capsys):
    runpy.run_path(str(ROOT / "examples/convex_regression.py"), run_name="__main__")
    plain, convex, proved = capsys.readouterr().out.splitlines()
    assert float(convex.split()[-1]) < float(plain.split()[-1]) and "is proved" in proved
