import csv
import json

import pytest

from solver import generate, solve
from solver.exports import Unsolved
from solver.exports.summary import sharing_bounds
from tests.support.stack import invoke


def test_methods_share_the_bound_of_their_own_instance_and_keep_their_own_lower_bound():
    first, second = (generate(jobs=20, seed=seed).replace(name="same") for seed in (1, 2))
    failed = Unsolved("same", "exact", "failed", "It broke.")
    outcomes = [solve(first, "edd"), solve(first), solve(second, "edd"), failed]
    shared = list(sharing_bounds(outcomes, 2))
    assert outcomes[0].lower_bound < outcomes[1].objective
    assert shared[0].to_dict() == outcomes[0].to_dict() | {"best_lower_bound": outcomes[1].objective}
    assert shared[0].gap == pytest.approx(outcomes[0].objective / outcomes[1].objective - 1)
    assert shared[1:] == outcomes[1:]


def test_the_command_writes_the_shared_verdict_the_known_optima_and_the_refused_files(tmp_path):
    (tmp_path / "four.csv").write_text("p,d\n4,8\n8,4\n7,6\n3,7\n")
    (tmp_path / "empty.csv").write_text("")
    (tmp_path / "known.csv").write_text("instance,optimum\nfour,26\n")
    files = [tmp_path / "four.csv", tmp_path / "empty.csv", "--known", tmp_path / "known.csv"]
    methods = ["-m", "greedy", "-m", "exact", "-m", "edd"]
    run = invoke("solve", *files, *methods, "--json", "--summary", "-o", tmp_path / "out.csv")
    *rows, refusal = csv.DictReader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines())
    assert [(row["status"], float(row["gap"]), row["known_optimum"], row["excess"]) for row in rows] == [
        ("feasible", 1 / 26, "26", "1"),
        ("optimal", 0, "26", "0"),
        ("feasible", 12 / 26, "26", "12"),
    ]
    assert [json.loads(line)["status"] for line in run.stdout.splitlines()] == [row["status"] for row in rows]
    assert float(rows[0]["lower_bound"]) < 26
    assert (refusal["status"], "empty.csv" in refusal["notes"]) == ("refused", True)
