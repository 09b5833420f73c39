import json
import re
import shutil
import subprocess

import pytest

from certsos._export.coq_lemmas import DEFINITIONS
from certsos._export.exporting import export
from certsos._model.errors import InputError

REFUSED = {
    "critical": "critical",
    "root": "root",
    "order": "order",
    "semidefinite": "large matrix",
    "assumes": "critical",
    "box": "box witness",
    "curve": "curve",
    "pole": "curve",
}
needs_coq = pytest.mark.skipif(not shutil.which("coqc"), reason="coqc is not installed")


def coqc(folder, source):
    (folder / "proof.v").write_text(source, encoding="ascii")
    command = ["coqc", "proof.v"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120)


def theorems(text):
    found = re.findall(r"^Theorem (.*?)\.\nProof", export(text, "coq"), re.DOTALL | re.MULTILINE)
    return [" ".join(theorem.split()) for theorem in found]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        (
            "rational_maximum",
            [
                "upper_bound : forall x : R, - x ^ 2 - 1 <> 0 -> (x) / (- x ^ 2 - 1) <= 1/2",
                "reached : exists x : R, - x ^ 2 - 1 <> 0 /\\ (x) / (- x ^ 2 - 1) = 1/2",
            ],
        ),
        ("rescale", ["lower_bound : forall x : R, 0 <= x -> 0 <= x ^ 2 - 6 * x + 9"]),
        ("split", ["inequality : forall x y : R, 0 < - x + y -> 0 <= x + y -> 0 < y"]),
        ("undefined", ["infeasible : forall x : R, x = 0 -> x <> 0 -> False"]),
        ("counterexample", ["counterexample : exists x : R, x ^ 2 <= 0"]),
    ],
)
def test_theorems_state_the_users_problem(stored, name, expected):
    assert theorems(stored[name]) == expected


def test_what_is_not_covered_is_refused_by_name(stored):
    for name, text in stored.items():
        if word := REFUSED.get(name.partition("_")[0]):
            with pytest.raises(InputError, match=word):
                export(text, "coq")


def test_a_box_is_left_out_with_a_comment(stored):
    box = {
        "centre": [[0, "1"]],
        "radii": [[0, "1"]],
        "equations": [[["1", 0], ["-1"]]],
        "inverse": [["1"]],
        "multiples": [],
    }
    text = json.dumps({**json.loads(stored["square"]), "witnesses": [box]})
    assert theorems(text) == ["lower_bound : forall x : R, 2 <= x ^ 2 - 2 * x + 3"]
    assert "(* The certificate's box witness is not covered here. *)" in export(text, "coq")


@needs_coq
def test_coqc_accepts_every_covered_step_and_any_name(stored, renamed, tmp_path):
    covered = [text for name, text in stored.items() if name.partition("_")[0] not in REFUSED]
    sources = [export(text, "coq") for text in covered + renamed]
    assert not any(re.search(r"Admitted|admit|Axiom |Parameter", source) for source in sources)
    # One run for all, because loading the real numbers takes longer than the proofs.
    ends = [source.rindex("Qed.", 0, source.index("Theorem")) + 4 for source in sources]
    modules = [f"Module M{k}.{s[ends[k] :]}End M{k}.\n" for k, s in enumerate(sources)]
    done = coqc(tmp_path, sources[0][: ends[0]] + "\n" + "".join(modules))
    assert done.returncode == 0, done.stderr


@needs_coq
def test_a_proof_from_the_search_rests_on_the_standard_library_alone(searched, tmp_path):
    done = coqc(tmp_path, export(searched, "coq") + "Print Assumptions lower_bound.\n")
    assert done.returncode == 0, done.stderr
    axioms = re.findall(r"^([\w.]+)\s+:", done.stdout, re.MULTILINE)
    assert axioms
    # Machine integers are listed with their operations, but no statement about them is assumed.
    primitives = {"int", "eqb", "land", "lsr"}
    others = [name for name in axioms if name.removeprefix("PrimInt63.") not in primitives]
    assert all(name.startswith(("ClassicalDedekindReals.", "FunctionalExt")) for name in others)


@needs_coq
def test_coqc_rejects_a_stronger_theorem(stored, tmp_path):
    source = export(stored["square"], "coq")
    assert "  2 <= x" in source
    assert coqc(tmp_path, source.replace("  2 <= x", "  3 <= x")).returncode != 0


def test_theorems_state_quantities_and_conditions(second):
    assert theorems(second["quotient"]) == [
        "inequality : forall x : R, let t := (1) / (x) in let defined_t := x <> 0 in "
        "defined_t -> 0 <= t - 1 -> 0 < x"
    ]
    assert "let condition_2 := condition_0 \\/ condition_1 in" in theorems(second["either"])[0]
    assert "let t := Rabs (x) in" in theorems(second["absolute"])[0]
    assert ":= sqrt (a * b) in" in theorems(second["normalized"])[0]


@needs_coq
def test_coqc_accepts_version_2(second, tmp_path):
    covered = {name: text for name, text in second.items() if name.partition("_")[0] not in REFUSED}
    opening = export(second["quotient"], "coq").partition(f"\n{DEFINITIONS}")[0]
    head = f"{opening}\n{DEFINITIONS}"
    sources = {
        name: export(text, "coq").removeprefix(head).removeprefix(opening)
        for name, text in covered.items()
    }
    modules = [f"Module M_{name}.{source}End M_{name}.\n" for name, source in sources.items()]
    done = coqc(tmp_path, head + "".join(modules))
    assert done.returncode == 0, done.stderr


@needs_coq
def test_a_lemma_may_round_an_integer_that_its_literals_lack(second, tmp_path):
    data = json.loads(second["either"]) | {"witnesses": []}
    data["problem"]["integers"] = [n := len(data["variables"])]
    data["variables"].append("n")
    lemma = next(lemma for lemma in data["proof"][0]["lemmas"] if lemma.get("proof"))
    case = [{"step": "round", "fact": 2}, *lemma["proof"]]
    lemma["proof"].insert(0, {"step": "split", "polynomial": [["1", n]], "proof": case})
    done = coqc(tmp_path, export(json.dumps(data), "coq"))
    assert done.returncode == 0, done.stderr
