"""The formats of benchmark sets and teaching tools, which are no tables."""

import re
from dataclasses import replace

from solver.formatting import Cell, quoted
from solver.model.errors import InputError
from solver.reading.table import Row, Table

_ORLIB_INSTANCES = 125
_LEKIN = re.compile(r"\s*(Shop:[^\n,;]*\s*|\w+:[ \t]*\r?\n\s*)?Job:[^\n]*\s+(RGB|Release|Due|Weight|Oper|Comment):")
_MODELS = {
    "AMPL": re.compile(r"(?m)^[ \t]*(param|set)\b[^;]{0,400}:="),
    "MiniZinc": re.compile(r"(?m)^[ \t]*\w+[ \t]*=\s*(array\dd\(|\[)[^;]*[\])];"),
}


def research_tables(text: str) -> list[Table]:
    """Returns the instances of a benchmark file, or none for any other text. Raises InputError for a model's data."""
    if _LEKIN.match(text):
        return [_lekin_table(text)]
    if "Begin Problem Specification" in (head := text[:8000]):
        return _cicirello_tables(text)
    if "=" in head and (language := next((name for name, data in _MODELS.items() if data.search(head)), None)):
        raise InputError(
            f"this looks like {language} data, which Dueline does not read. "
            "Save the jobs as CSV, with the header job,duration,due and a row for each."
        )
    return _orlib_tables(text)


def _lekin_table(text: str) -> Table:
    """A block for each job. Its operation is machine;duration;set-up status."""
    jobs: list[tuple[int, dict[str, Cell]]] = []
    for number, line in enumerate(text.splitlines(), 1):
        key, _, value = (part.strip() for part in line.partition(":"))
        if key == "Job":
            jobs.append((number, {key: value}))
        elif key == "Oper":
            if "Duration" in jobs[-1][1]:
                raise InputError(
                    f"line {number} gives job {quoted(jobs[-1][1]['Job'])} a second operation. "
                    "Save a single-machine problem from LEKIN, or write a table with a row for each step."
                )
            jobs[-1][1].update(zip(("Machine", "Duration", "Family"), map(str.strip, value.split(";")), strict=False))
        elif jobs:
            jobs[-1][1][key] = value
    titles = ["Job", "Duration", "Due", "Weight", "Release"]
    titles += [title for title in ("Machine", "Family") if len({job.get(title) for _, job in jobs}) > 1]
    rows: list[Row] = [(number, [job.get(title, "") for title in titles]) for number, job in jobs]
    return Table([(0, [*titles]), *rows], row_word="line", has_keys=True)


def _cicirello_tables(text: str) -> list[Table]:
    """Lists of durations, weights and due dates, then a changeover for each pair of jobs; job -1 is the start."""
    parts = re.split(r"(?im)^\s*(Process Times|Weights|Duedates|Setup Times):", text.partition("End Problem Spec")[0])
    lists = {title.lower(): body.split() for title, body in zip(parts[1::2], parts[2::2], strict=True)}
    columns = [lists.get(title, []) for title in ("process times", "duedates", "weights")]
    triples = lists.get("setup times", [])
    if not columns[0] or len(set(map(len, columns))) > 1 or not triples or len(triples) % 3:
        raise InputError("this file in Cicirello's format is cut short, or its lists differ in length. Copy it again.")
    jobs = _table_of(["duration", "due", "weight", "family"], [*columns, list(map(str, range(len(columns[0]))))])
    sources = ["start" if job == "-1" else job for job in triples[::3]]
    pairs = _table_of(["from", "to", "time"], [sources, triples[1::3], triples[2::3]], "row")
    return [jobs, replace(pairs, part="changeovers", place="set-up times")]


def _orlib_tables(text: str) -> list[Table]:
    """125 instances, each n durations, n weights and n due dates, wrapped over lines without regard to meaning."""
    if not re.match(r"\s*\d+(?:[ \t]+\d+){4}", text) or not re.fullmatch(r"[0-9\s\x1a]+", text):
        return []
    numbers = text.replace("\x1a", "").split()
    jobs, rest = divmod(len(numbers), 3 * _ORLIB_INSTANCES)
    if rest or len(re.findall(r"\d+", text.lstrip().partition("\n")[0])) < 10 > jobs:
        return []
    columns = [numbers[at : at + jobs] for at in range(0, len(numbers), jobs)]
    tables = (_table_of(["p", "weight", "d"], columns[at : at + 3]) for at in range(0, len(columns), 3))
    return [replace(table, part=str(number), place=f"instance {number}") for number, table in enumerate(tables, 1)]


def _table_of(titles: list[Cell], columns: list[list[str]], row_word: str = "job") -> Table:
    return Table(enumerate([titles, *map(list, zip(*columns, strict=True))]), row_word=row_word, has_keys=True)
