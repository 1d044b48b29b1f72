import csv
import shlex

import pytest

from solver import solve
from solver.reading.files import read_all
from solver.reading.options import OPTIONS, answered
from solver.reading.public import said_by
from solver.reading.report import findings, refusal_text
from tests.support.shared import ROOT

CORPUS = ROOT / "tests/corpus"
CASES = list(csv.DictReader((CORPUS / "expected.csv").read_text("utf-8").splitlines()))
FIGURES = ("objective", "jobs", "operations", "hours")
HOURS = {"seconds": 1 / 3600, "minutes": 1 / 60}
# No offered answer leads to these: they need what is not planned, a formula, a filter or a format of one's own.
BEYOND_ANSWERS = {"predecessors.csv", "oracle-dates.csv", "pieces-per-cycle.csv", "shop-orders.csv", "cork-orders.csv"}
BEYOND_ANSWERS |= {"work-orders.csv"}


def said_for(case):
    words, options = shlex.split(case["options"]), {}
    for flag, value in zip(words[::2], words[1::2], strict=True):
        name = flag[2:].replace("-", "_")
        options[name] = [*options.get(name, ()), value] if OPTIONS[name].adds_up else value
    return said_by(None, options)


def figures_of(readings, case):
    problems = [problem for reading in readings for problem in reading.problems]
    assert not case["job"] or any(case["job"] in problem.names for problem in problems)
    found = findings(readings[0])
    figures = found | {"hours": sum(found["work"].values()) * HOURS.get(found["unit"], 1)}
    if case["objective"]:
        figures["objective"] = sum(solve(problem, time_limit=10, threads=1).objective for problem in problems)
    return {name: figures[name] for name in FIGURES if case[name]}


def expected(case):
    return pytest.approx({name: float(case[name]) for name in FIGURES if case[name]}, abs=0.03)


def answers_lead_to_the_figures(case, said, depth):
    readings = read_all([CORPUS / case["file"]], said)
    if not any(reading.is_refused for reading in readings):
        return figures_of(readings, case) == expected(case)
    answers = [(doubt, answer) for doubt in readings[0].doubts[:1] for answer in doubt.answers] if depth else ()
    return any(answers_lead_to_the_figures(case, answered(said, *answer), depth - 1) for answer in answers)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_a_file_is_read_rightly_or_asked_about(case):
    readings = read_all([CORPUS / case["file"]], said_for(case))
    if not (refused := [reading for reading in readings if reading.is_refused]):
        assert "right" in case["outcome"]
        assert figures_of(readings, case) == expected(case)
        return
    assert "asks" in case["outcome"], refusal_text(refused[0])
    assert case["mentions"].lower() in refusal_text(refused[0]).lower()
    assert not refused[0].problems
    if "right" in case["outcome"] and case["file"].partition("/")[2] not in BEYOND_ANSWERS:
        assert answers_lead_to_the_figures(case, said_for(case), 5)
