"""The tables that a mapping names outside the orders' own file."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path

from solver.formatting import first_few, quoted
from solver.model.errors import InputError
from solver.reading.limits import Allowance
from solver.reading.load import file_name, load
from solver.reading.load.sources import File, files_at, files_in
from solver.reading.mapping import Mapping, TableUse
from solver.reading.options import Said
from solver.reading.propose.tables import find_table
from solver.reading.table import Table

MOST_FILES_OF_A_PLANT = 8


def places_of(name: str, orders: Path | None, folders: Sequence[str]) -> Iterator[tuple[Path, str]]:
    """Yields the files that a table's name may stand for, each with the sheet in it. Beside the orders comes first."""
    file, _, sheet = name.rpartition(":")
    for folder in (*([orders.parent] if orders else []), *map(Path, folders)):
        for path, part in ((folder / name, ""), *([(folder / file, sheet)] if file else [])):
            if os.path.isfile(path):
                yield path, part


class Beside:
    """Finds them among the bytes that came with the options, among the other files of the batch, or on the disk."""

    def __init__(self, *, opens_files: bool) -> None:
        self._opens_files = opens_files
        self._offered: list[File] = []
        self._loaded: dict[object, list[Table]] = {}  # each file once, for all the lists of a batch

    def are_one_plant(self, files: Sequence[File], said: Said) -> bool:
        """Tells whether all but one of the files have the headers of tables that the mapping knows."""
        uses = [use for use in said.mapping.tables if use.headers and use.kind != "orders"]
        if not uses or not 1 < len(files) <= min(len(uses) + 1, MOST_FILES_OF_A_PLANT):
            return False
        try:
            found = [[find_table(self._tables_in(file, said), use, said.mapping) for use in uses] for file in files]
        except InputError:
            return False
        return sum(not any(tables) for tables in found) == 1

    def is_named(self, file: File, said: Said) -> bool:
        """Tells whether a file of the batch is a named table, as in "*.csv --join times.csv", and so no list."""
        names = (use.name for use in said.mapping.tables if use.kind not in ("orders", "unused"))
        return any(name in (file_name(file.source), os.path.abspath(file.source)) for name in names)

    def offer(self, files: Sequence[File]) -> None:
        """Makes these files of the batch available as tables."""
        self._offered = list(files)

    def with_named_tables(self, own: list[Table], said: Said) -> tuple[list[Table], Mapping]:
        """Returns a file's tables with those that are named, and the mapping with their names. Raises InputError."""
        tables, uses = [*own], []
        for use in said.mapping.tables:
            given = (each for each in own if os.path.isabs(use.name) and os.path.abspath(each.file) == use.name)
            use = use.changed(name=next((each.name for each in given), use.name))
            is_own = (
                not use.name or use.kind in ("orders", "unused") or (own[1:] and find_table(own, use, said.mapping))
            )
            if not is_own and (table := self._find(use, own[0].file, said)):
                if any(each.name == table.name and each is not table for each in tables):
                    table.name = f"{file_name(table.file)}:{table.part}" if table.part else table.file
                tables += [] if table in tables else [table]
                use = use.changed(name=table.name)
            uses.append(use)
        return tables, said.mapping.changed(tables=tuple(uses))

    def _find(self, use: TableUse, orders: str, said: Said) -> Table | None:
        sheet = ""
        offered = [file for file in self._offered if use.name in (file_name(file.source), os.path.abspath(file.source))]
        offered.sort(key=lambda file: Path(file.source).parent != Path(orders).parent)
        on_disk = places_of(use.name, Path(orders) if os.path.isfile(orders) else None, said.today.folders)
        if offered:
            file = offered[0]
        elif use.name in said.today.attached:
            file = next(files_in(use.name, said.today.attached[use.name], Allowance()))
            sheet = use.name.partition(":")[2]
        elif self._opens_files and (place := next(on_disk, None)):
            path, sheet = place
            file = File(str(path), b"") if str(path) in self._loaded else next(files_at(path, Allowance()))
        else:
            return None
        tables = self._tables_in(file, said)
        found = find_table(tables, use.changed(name=sheet), said.mapping) if sheet or use.headers else None
        if not found and (sheet or tables[1:]):
            sheets = first_few([quoted(each.part) for each in tables])
            raise InputError(
                f"{file.source}: say which of its sheets is meant, as {file_name(file.source)}:SHEET. It has {sheets}."
            )
        return found or tables[0]

    def _tables_in(self, file: File, said: Said) -> list[Table]:
        if file.source not in self._loaded:
            if not isinstance(file.content, bytes):
                raise file.content or InputError(f"{file.source}: it holds no table.")
            self._loaded[file.source] = load([(file.source, file.content)], said.mapping.encoding)
        return self._loaded[file.source]
