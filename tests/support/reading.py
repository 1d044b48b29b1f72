"""Short ways to read text and to look at what came out."""

import pytest

from solver import InputError, Plant, read
from solver.reading.files import read_all
from solver.reading.options import with_options
from solver.reading.public import said_by
from tests.support.files import xlsx

SHIFT = {"start": "2027-03-08 08:00", "hours": "08:00-16:00", "days": "mon-fri"}


def _bytes(content):
    return content.encode() if isinstance(content, str) else content


def book(**sheets):
    """A workbook of sheets that are written like CSV."""

    def cell(text):
        return float(text) if text.replace(".", "", 1).isdecimal() else text or None

    return xlsx(**{name: [[*map(cell, row.split(","))] for row in text.split("\n")] for name, text in sheets.items()})


def read_text(content, **options):
    return read(_bytes(content), name="plan.csv", **options)


def one(content, **options):
    [problem] = read_text(content, **options)
    return problem


def reading(content, *answers, **options):
    said = said_by(options.pop("profile", None), options)
    for answer in answers:
        said = with_options(said, **{answer.option: answer.value})
    [found] = read_all([("plan.csv", _bytes(content))], said)
    return found


def doubt(content, **options):
    """The one doubt that `read` raises."""
    with pytest.raises(InputError) as caught:
        read_text(content, **options)
    assert len(caught.value.doubts) == 1, str(caught.value)
    return caught.value.doubts[0]


def offers(content, **options):
    """The kind of the one doubt, and the values of its answers."""
    found = doubt(content, **options)
    return found.kind, [answer.value for answer in found.answers]


def after_each_answer(content, kind, **options):
    """The problem that each answer leads to, where the only doubt is of this kind."""
    found = doubt(content, **options)
    assert found.kind == kind, found
    settled = [reading(content, answer, **options) for answer in found.answers]
    assert [each.doubts + each.faults for each in settled] == [[]] * len(settled), found
    return [each.problems[0] for each in settled]


def assert_fault(content, kind, place="", value="", /, **options):
    """The first fault is of this kind, its place holds `place`, and it names `value`. Returns it."""
    found = reading(content, **options)
    assert found.faults, found.doubts or found.problems
    assert not found.problems
    fault = found.faults[0]
    assert (fault.kind, place in (fault.place or fault.problem), value in fault.problem) == (kind, True, True), fault
    return fault


def jobs(instance):
    return list(zip(instance.names, map(float, instance.durations), map(float, instance.due_dates), strict=True))


def routes(plant):
    """Each job's steps, as {machine: duration and set-up}."""

    def times(step):
        modes = step.modes or [step]
        return {name: float(mode.duration + (mode.setup or 0)) for mode in modes for name in mode.machine}

    return {job.name: list(map(times, job.operations)) for job in plant.jobs}


def durations(problem):
    return tuple(step.duration for step in problem.operations) if isinstance(problem, Plant) else problem.durations


def warnings(problem):
    return " ".join(note for note in problem.notes if note.startswith("Warning"))


def left_out(content, **options):
    """The kind of each row that is not planned, by its job."""
    return {row.job: row.kind for row in reading(content, **options).left_out}
