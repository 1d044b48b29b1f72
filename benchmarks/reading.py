"""Reading speed, at full size and at a tenth of it."""

import json
import random
import tempfile
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path

from benchmarks.measuring import short, table, timed
from solver import read
from solver.exports.workbook_writer import write_workbook
from tests.support.files import zipped

_HEADER = ("Job", "Duration (h)", "Due")
_START = datetime(2027, 3, 8)


def _rows(count: int, seed: int = 0) -> list[tuple[str, float, int]]:
    source = random.Random(seed)
    return [(f"J{job}", source.randint(1, 400) / 4, source.randint(1, 20 * count)) for job in range(count)]


def _csv(count: int, seed: int = 0) -> bytes:
    return "\n".join(",".join(map(str, row)) for row in [_HEADER, *_rows(count, seed)]).encode()


def _german(count: int) -> bytes:
    rows = (
        f"{job};{str(p).replace('.', ',')};{_START + timedelta(minutes=d):%d.%m.%Y %H:%M}" for job, p, d in _rows(count)
    )
    return "\n".join(["Auftrag;Dauer (Std.);Fälligkeit", *rows]).encode("cp1252")


def _orders(count: int) -> bytes:
    rows = (f"J{job},P{job % (count // 20)},{1 + job % 50},{job}" for job in range(count))
    return "\n".join(["Order,Item,Quantity,Due", *rows]).encode()


def _routings(count: int) -> bytes:
    """Three steps for each item of so many orders."""
    steps = ((item, step) for item in range(count // 20) for step in (10, 20, 30))
    rows = (f"P{item},{step},M{(item + step) % 40},{1 + item % 7}" for item, step in steps)
    return "\n".join(["Item,Step,Machine,Minutes each", *rows]).encode()


def _folder(root: Path, count: int) -> Path:
    (folder := root / str(count)).mkdir()
    for number in range(count):
        (folder / f"{number}.csv").write_bytes(_csv(20, number))
    return folder


def reading() -> str:
    """Returns the table of reading times."""
    with tempfile.TemporaryDirectory() as root:
        cases: list[tuple[str, int, Callable[[int], bytes | Path]]] = [
            ("rows of CSV", 100_000, _csv),
            ("rows of German CSV with timestamps", 100_000, _german),
            ("rows of xlsx", 100_000, lambda count: write_workbook({"Jobs": iter([_HEADER, *_rows(count)])})),
            (
                "JSON records",
                100_000,
                lambda n: json.dumps([dict(zip(_HEADER, r, strict=True)) for r in _rows(n)]).encode(),
            ),
            ("orders, joined to routings of three steps", 100_000, _orders),
            ("files of 20 jobs in a folder", 10_000, partial(_folder, Path(root))),
            (
                "files of 20 jobs in a zip",
                10_000,
                lambda count: zipped({f"{n}.csv": _csv(20, n) for n in range(count)}),
            ),
        ]
        rows = []
        for what, count, make in cases:
            start = _START if make is _german else None
            reads = [
                partial(read, make(size), start=start, routings=_routings(size) if make is _orders else None)
                for size in (count, count // 10)
            ]
            whole, tenth = (min(timed(each) for _ in range(3)) for each in reads)
            rows.append((f"{count:,} {what}", whole, tenth, f"{short(whole / tenth)}×"))
    return table(("Input", "Seconds", "A tenth of it", "Ratio"), rows)
