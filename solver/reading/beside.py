"""The tables that a mapping names outside the orders' own file."""

import os
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from solver.formatting import first_few, quoted
from solver.model.errors import InputError
from solver.reading.limits import Allowance
from solver.reading.load import load
from solver.reading.load.sources import File, file_name, files_of
from solver.reading.mapping import Mapping, TableUse
from solver.reading.options import Said
from solver.reading.propose.tables import find_table
from solver.reading.table import Table

MOST_FILES_OF_A_PLANT = 8


def places_of(name: str, folders: Iterable[str]) -> Iterator[tuple[Path, str]]:
    """Yields the files in these folders that a table's name may stand for, each with the sheet in it."""
    file, _, sheet = name.rpartition(":")
    places = ((Path(folder, each), part) for folder in folders for each, part in ((name, ""), (file, sheet)))
    return (place for place in places if os.path.isfile(place[0]))


class Beside:
    """Finds them among the other files of the batch, among the bytes that came with the options, or on the disk."""

    def __init__(self, *, opens_files: bool) -> None:
        self._opens_files = opens_files
        self._aside: list[File] = []
        self._loaded: dict[str, list[Table]] = {}  # each file once, for all the lists of a batch

    def are_one_plant(self, files: Sequence[File], given: Mapping) -> bool:
        """Tells whether all but one of the files have the headers of tables that the mapping knows."""
        uses = [use for use in given.tables if use.headers and use.kind != "orders"]
        if not 1 < len(files) <= min(len(uses) + 1, MOST_FILES_OF_A_PLANT):
            return False
        try:
            known = [any(find_table(self._tables_in(file, given), use, given) for use in uses) for file in files]
        except InputError:
            return False
        return known.count(False) == 1

    def lists_among(self, files: Sequence[File], given: Mapping) -> Sequence[File]:
        """Sets aside the files that are named tables, as in "*.csv --join times.csv", and returns the others."""
        names = [use.name for use in given.tables if use.kind not in ("orders", "unused")]
        named = [file for file in files if any(_is_called(file, name) for name in names)]
        self._aside = named if len(named) < len(files) else []
        return [file for file in files if file not in self._aside]

    def with_named_tables(self, own: list[Table], said: Said) -> tuple[list[Table], Said]:
        """Returns a file's tables with those that are named, and the mapping with their names. Raises InputError."""
        tables, uses = [*own], []
        for use in said.mapping.tables:
            table = next((each for each in own if os.path.abspath(each.file) == use.name), None)
            is_own = use.kind in ("orders", "unused") or (own[1:] and find_table(own, use, said.mapping))
            if use.name and not (table or is_own) and (table := self._find(use, own[0].file, said)):
                if any(each.name == table.name and each is not table for each in tables):
                    table.name = f"{file_name(table.file)}:{table.part}" if table.part else table.file
                tables += [] if table in tables else [table]
            uses.append(use.changed(name=table.name) if table else use)
        return tables, said.changed(tables=tuple(uses))

    def _find(self, use: TableUse, orders: str, said: Said) -> Table | None:
        home = Path(orders).parent
        on_disk = places_of(use.name, [str(home)] * os.path.isfile(orders) + [*said.today.folders])
        if aside := [file for file in self._aside if _is_called(file, use.name)]:
            file, sheet = min(aside, key=lambda file: Path(file.source).parent != home), ""
        elif (data := said.today.attached.get(use.name)) is not None:
            file, sheet = next(files_of((use.name, data), Allowance())), use.name.partition(":")[2]
        elif self._opens_files and (place := next(on_disk, None)):
            path, sheet = place
            file = File(str(path), b"") if str(path) in self._loaded else next(files_of(path, Allowance()))
        else:
            return None
        tables = self._tables_in(file, said.mapping)
        found = find_table(tables, use.changed(name=sheet), said.mapping) if sheet or use.headers else None
        if not found and (sheet or tables[1:]):
            sheets = first_few([quoted(each.part) for each in tables])
            cure = f"say which of its sheets is meant, as {file_name(file.source)}:SHEET. It has {sheets}."
            raise InputError(f"{file.source}: {cure}")
        return found or tables[0]

    def _tables_in(self, file: File, given: Mapping) -> list[Table]:
        if file.source not in self._loaded:
            self._loaded[file.source] = load([file], given.encoding)
        return self._loaded[file.source]


def _is_called(file: File, name: str) -> bool:
    return name in (file_name(file.source), os.path.abspath(file.source))
