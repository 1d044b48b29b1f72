"""Opens what the releases up to 0.4 stored or exported, in stored formats 1 to 4: plants, notes and reading choices."""

import csv
import io
import re
import zipfile
from base64 import b64decode
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path
from typing import Any

from solver.formatting import Note, warning
from solver.model.arguments import one_or_more
from solver.model.errors import InputError
from solver.model.plant.codec import settings_from
from solver.model.plant.plant import Plant
from solver.model.plant.records import Job
from solver.model.plant.weeks import Weeks
from solver.model.values import caseless
from solver.model.week_text import WEEKDAYS
from solver.reading.building.machine_table import MACHINE_ROLES
from solver.reading.frames import frame_of
from solver.reading.mapping import ChangeoverEdit, MachineEdit, TableUse
from solver.reading.options import OPTIONS, Said, with_options
from solver.reading.propose.layout import with_layout
from solver.reading.propose.side_tables import changeover_columns
from solver.reading.propose.tables import find_table
from solver.reading.table import Table

_GRIDS = {
    "machines": b"Machine\tGroup\tCount\tHours\tDays\tDown\t",
    "changeovers": b"from\tto\ttime",
}  # and their headers
_KEPT_BY_PAGES = ("use", "hours", "days", "days_off", "unit", "date_order", "weights", "changeover")
_UNUSED = re.compile(r'(?m)^Warning: \w+ (?:\w+ )?"(.*)" (?:holds .* not used|names several machines)')


class OlderPlant(Plant):
    """A plant whose plans keep the times and figures that they were saved with.

    The store holds a plan's decisions, and its times follow from the rules of its day. Formats 3 and 4 counted waits,
    lateness and days on one clock, which ran while any machine had hours or overtime. They set no mould up again.
    """

    rules = None
    _remounts = False

    def _weeks(self) -> Weeks:
        week = Weeks.of(self.machines, self.hours, self.days, self.days_off).staffed
        return Weeks(week, week, week, week)

    def replace(self, **changes: Any) -> Plant:
        """Returns a copy by today's rules, unless those would change the length of its unit."""
        arguments = self._arguments(changes)
        plant = Plant(**arguments)
        lengths = {each.clock.unit_seconds for each in (self, plant) if each.clock}
        return OlderPlant(**arguments) if self.unit == plant.unit and len(lengths) > 1 else plant


def plant_with(jobs: Iterable[Job], plain: dict[str, Any], **changes: Any) -> Plant:
    """Returns the plant of these jobs, timed by the rules of the release that wrote its settings."""

    def padded(hours: str | None) -> str | None:
        """Hours were read on a dial of 24, so that "8-4" was a day of 20 hours. HH:MM has always meant the same."""
        return hours and re.sub(r"(\d{1,2})(?::(\d\d))?", lambda time: f"{time[1]:0>2}:{time[2] or '00'}", hours)

    settings = settings_from(plain)
    if "rules" in plain:
        return Plant(jobs, **settings | changes, as_saved=True)
    machines = [each._replace(hours=padded(each.hours)) for each in settings["machines"]]
    settings |= {"hours": padded(settings["hours"]), "machines": machines}
    return OlderPlant(jobs, **settings | changes, as_saved=True)


def note_from(line: str) -> Note:
    """Returns a note that was stored as a bare line. Its advice about the command's options is not for pages."""
    if (doubt := line.removeprefix("Warning: In doubt: ")) != line:
        return Note(line, text=f"In doubt: {doubt.partition(' To settle it, set ')[0]}", is_warning=True, doubt=doubt)
    if line.startswith("Warning: "):
        return warning(line.removeprefix("Warning: "))
    return Note(line, text="" if line.startswith("To take all that this file offers") else line)


def unused_columns(notes: Iterable[str]) -> list[str]:
    """Returns the columns that format 1 named as unused in its notes alone."""
    return _UNUSED.findall("\n".join(notes))


def unzipped_profile(path: Path) -> tuple[str, dict[str, bytes]]:
    """Returns a profile's text, and the grids that were downloaded with it in a zip, which may have been unpacked."""
    if not (data := path.read_bytes()).startswith(b"PK\x03\x04"):
        beside = (path.with_name(f"{option}.tsv") for option in _GRIDS)
        return data.decode("utf-8-sig"), {each.name: each.read_bytes() for each in beside if each.is_file()}
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            files = {name: archive.open(name).read(2**24) for name in archive.namelist()[:10]}
        return files.pop("profile.toml").decode(), files
    except (zipfile.BadZipFile, KeyError):
        raise ValueError("the zip holds no profile.toml") from None


def from_profile(saved: dict[str, Any], attached: dict[str, bytes]) -> Said:
    """Returns what a profile of options says. Raises InputError."""
    options = {name.replace("-", "_"): value for name, value in saved.items()}
    if unknown := (options.keys() - OPTIONS.keys()) | (options.keys() & {"start"}):
        raise InputError(f"a profile cannot hold {min(unknown)!r}. Remove it.")
    grids = {}
    for option, header in _GRIDS.items():
        if (data := attached.get(str(options.get(option)), b"")).startswith(header):
            grids[option] = [*filter(None, csv.reader(io.StringIO(data.decode()), delimiter="\t"))][1:]
            del options[option]
    if "machines" in grids:  # these were for the grid
        options["machine_columns"] = None
    said = _with_grids(with_options(Said(), **options), grids.get("machines", ()), grids.get("changeovers", ()))
    names = {option: frozenset(caseless(row[0]) for row in rows) for option, rows in grids.items()}
    last_skipped = [*one_or_more(options.get("skip_sheet", ()))][::-1][: len(grids)]
    return said.for_today(replaced_by_grids=dict.fromkeys(last_skipped, names))


def with_picked_sheets(said: Said, tables: Sequence[Table]) -> Said:
    """Returns what a profile says, with the sheets back in use that were picked by hand and then replaced by a grid.

    It lists them last among those that it skips. Only their cells tell them from the sheets that the user skipped.
    """
    for name, grids in said.today.replaced_by_grids.items():
        for kind, names in grids.items():
            if table := find_table(tables, use := TableUse(kind, name), said.mapping):
                frame = frame_of([table], with_layout(table, use.changed(name=table.name), said.mapping))
                columns = ([caseless(text) for text in each.texts if text] for each in frame.fields)
                has_machines = any(2 * len(names & {*cells}) > len(cells) for cells in columns)
                if bool(changeover_columns(frame)) == (kind == "changeovers") and (kind != "machines" or has_machines):
                    said = Said(said.mapping.with_table(use), said.today)
    return said


def from_choices(saved: dict[str, Any], layouts: Collection[tuple[str, ...]] = ()) -> Said:
    """Returns what the choices say that a page or `dueline submit` saved. Raises InputError.

    They may hold corrections for several `layouts`, which are the headers of tables in lower case.
    """

    def fitting(entries: list[list[Any]]) -> list[list[Any]]:
        is_of_one = len({str(headers) for headers, *_ in entries}) == 1
        return [
            each for each in entries if is_of_one or tuple(caseless(title) for title in each[0] if title) in layouts
        ]

    flags = {name: _unpacked(name, value) for name, value in saved.get("options", {}).items() if name != "use"}
    own = {name: saved.get(name) for name in _KEPT_BY_PAGES}
    own["days"] = None if own["days"] == ",".join(WEEKDAYS) else own["days"]  # the page began with every day ticked
    said = Said()
    for options in (_ticked(saved.get("ticks", {})), flags, own):
        said = with_options(said, **options)
    for _, _, _, _, option, value, *_ in fitting(saved.get("answers", [])):
        value = [*map(str, said.mapping.where), value] if option == "where" else value
        said = with_options(said, **{option: value})
    for _, options in fitting(saved.get("corrections", []))[:1]:
        filters = [*map(str, said.mapping.where), *options.get("where", ())]
        said = with_options(said, **options | {"where": filters, "start": None, "first": None})
    headers = saved.get("tables", {})
    uses = (use.changed(headers=tuple(filter(None, headers.get(use.name, ())))) for use in said.mapping.tables)
    said = said.changed(tables=tuple(uses), files="together" if saved.get("together") else said.mapping.files)
    return _with_grids(said, saved.get("machines", ()), saved.get("pairs", ()))


def _ticked(ticks: dict[str, bool]) -> dict[str, list[str]]:
    """An unsure tick began without a mark, so it says no only where the page asked for a yes or a no."""
    use = [name.removesuffix("-unsure") for name, is_on in ticks.items() if is_on]
    off = [name.removesuffix("-unsure") for name in ticks if "-" not in name or name.startswith(("tool", "operator"))]
    use += ["machine"] * ("route" in use)  # that tick was hidden in a plant
    return {"use": use, "ignore": [word for word in off if word not in use]}


def _unpacked(option: str, value: Any) -> Any:
    """The command kept the files that it was given, since they may be gone when the batch is planned again."""
    if option == "join":
        return [_unpacked("table", each) for each in value]
    if option in ("table", "machines", "changeovers", "routings") and isinstance(value, dict):
        return value.get("text", f"{option}.csv"), b64decode(value["file"])
    return value


def _with_grids(said: Said, machines: Iterable[Sequence[str]], pairs: Iterable[Sequence[str]]) -> Said:
    """A grid was saved whole, so any cell may be that of an old file. It counts only where today's file has none."""
    edits = {}
    for name, *row in machines:
        if cells := {role: text for role, text in zip(MACHINE_ROLES[1:], row, strict=False) if text}:
            edits[name] = MachineEdit(cells, {role: "" for role in cells if role != "down"}, is_added=True)
    times = tuple(
        ChangeoverEdit("" if source == "start" else source, target, time) for source, target, time in pairs if time
    )
    if all(each.time == "0" for each in times if not each.source):  # the grid began so, and it would bind new families
        times = tuple(each for each in times if each.source)
    return said.changed(machine_edits=edits, changeover_edits=times)
