"""The formats of benchmark sets and teaching tools, which are no tables."""

import re

from solver.errors import InputError
from solver.formats.grid import WARNING, Cell, Grid, Row, quoted

_ORLIB_INSTANCES = 125
_LEKIN = re.compile(r"\s*(Shop:[^\n,;]*\s*|\w+:[ \t]*\r?\n\s*)?Job:[^\n]*\s+(RGB|Release|Due|Weight|Oper|Comment):")
_MODELS = {
    "AMPL": re.compile(r"(?m)^[ \t]*(param|set)\b[^;]{0,400}:="),
    "MiniZinc": re.compile(r"(?m)^[ \t]*\w+[ \t]*=\s*(array\dd\(|\[)[^;]*[\])];"),
}


def research_grids(source: str, text: str) -> list[Grid]:
    """None for any other text. Raises InputError for the data of a modelling language."""
    if _LEKIN.match(text):
        return [_lekin_grid(source, text)]
    for language, pattern in _MODELS.items() if "=" in (head := text[:8000]) else ():
        if pattern.search(head):
            raise InputError(
                f"{source}: this looks like {language} data, which Dueline does not read. "
                "Save the jobs as CSV, with the header job,duration,due and a row for each."
            )
    return _orlib_grids(source, text)


def _lekin_grid(source: str, text: str) -> Grid:
    """A block for each job. Its operation is machine;duration;set-up status."""
    jobs: list[tuple[int, dict[str, Cell]]] = []
    for number, line in enumerate(text.splitlines(), 1):
        key, _, value = (part.strip() for part in line.partition(":"))
        if key == "Job":
            jobs.append((number, {key: value}))
        elif key == "Oper":
            if "Duration" in jobs[-1][1]:
                raise InputError(
                    f"{source}, line {number}: job {quoted(jobs[-1][1]['Job'])} has several operations. "
                    "Dueline plans one machine, so save a single-machine problem from LEKIN."
                )
            jobs[-1][1].update(zip(("Machine", "Duration", "Family"), map(str.strip, value.split(";")), strict=False))
        elif jobs:
            jobs[-1][1][key] = value
    titles = ["Job", "Duration", "Due", "Weight", "Release"]
    titles += [title for title in ("Machine", "Family") if len({job.get(title) for _, job in jobs}) > 1]
    rows: list[Row] = [(number, [job.get(title, "") for title in titles]) for number, job in jobs]
    return Grid(source, [(0, [*titles]), *rows], row_word="line")


def _orlib_grids(source: str, text: str) -> list[Grid]:
    """125 instances, each n durations, n weights and n due dates, wrapped over lines without regard to meaning."""
    if not re.match(r"\s*\d+(?:[ \t]+\d+){4}", text) or not re.fullmatch(r"[0-9\s\x1a]+", text):
        return []
    numbers: list[Cell] = [*text.replace("\x1a", "").split()]
    jobs, rest = divmod(len(numbers), 3 * _ORLIB_INSTANCES)
    if rest or len(re.findall(r"\d+", text.lstrip().partition("\n")[0])) < 10 > jobs:
        return []
    note = f"{WARNING}This OR-Library file has weights, which are not used. Totals differ from its published optima."
    grids = []
    for number, first in enumerate(range(0, len(numbers), 3 * jobs), 1):
        pairs = zip(numbers[first : first + jobs], numbers[first + 2 * jobs : first + 3 * jobs], strict=True)
        rows: list[Row] = [(0, ["p", "d"]), *enumerate(map(list, pairs), 1)]
        grids.append(Grid(f"{source}, instance {number}", rows, str(number), row_word="job", notes=[note]))
    return grids
