"""JSON and JSON Lines to grids: records, parallel arrays or rows, at any sensible depth."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from itertools import islice
from typing import Any

from solver.formats.grid import BLANKS, WARNING, Cell, Grid, Row, cell_text, is_filled, is_value, quoted, storable
from solver.formats.limits import MAX_JSON_DEPTH, check_columns
from solver.formats.meanings import PROBABLE, meaning_of
from solver.model.errors import InputError

_GAP = r"(?:[\s\x1a\ufeff]++|(?://|#)[^\r\n]*+)*+"  # white space and whole-line comments around the values
LOOKS_LIKE_JSON = re.compile(_GAP + r'(\{\s*["\'}/]|\{\s*\w+\s*:|\[\s*([\[{\]"/]|$))')

_SPACE = re.compile(_GAP)
_SETTINGS = {"name": "part", "instance": "part", "id": "part", "start": "start", "t0": "start", "unit": "unit"}


def json_grids(source: str, text: str) -> list[Grid]:
    """Returns a grid for each list of jobs in JSON or JSON Lines. Raises InputError."""
    values = _parse(source, text)
    grids = list(_find(values[0] if len(values) == 1 else values, Grid(source, [], row_word="record"), 0))
    if any(named := list(map(_names_jobs, grids))) and not all(named):  # beside a job list, bare numbers are ids
        skipped = [grid.part for grid, has in zip(grids, named, strict=True) if not has and grid.is_sheet]
        grids = [grid for grid, has in zip(grids, named, strict=True) if has or not grid.is_sheet]
        for grid in grids:
            grid.notes += [
                f"{WARNING}Skipped {quoted(part)}, where no job table was recognised." for part in skipped[:5]
            ]
    if not grids:
        raise InputError(f'{source}: it holds no jobs. Write [{{"job": "A", "duration": 5, "due": 9}}, ...].')
    return [replace(grid, source=f"{source}, instance {quoted(grid.part)}") if grids[1:] else grid for grid in grids]


def _names_jobs(grid: Grid) -> bool:
    """A grid with keys may be a job list that --columns will name; one of bare numbers has no such claim."""
    return any(not is_value(cell) for _, cells in islice(grid.rows, 1) for cell in cells)


def _parse(source: str, text: str) -> list[Any]:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        record = dict(pairs)
        if len(record) < len(pairs):
            key = next(key for (key, _), kept in zip(pairs, [*record, None], strict=False) if key != kept)
            raise InputError(f"{source}: an object has the key {quoted(storable(key))} twice. Keep one.")
        return record

    decoder = json.JSONDecoder(parse_float=Decimal, parse_constant=str, object_pairs_hook=without_repeats, strict=False)
    values = []
    position = 0
    try:
        while (space := _SPACE.match(text, position)) and space.end() < len(text):
            value, position = decoder.raw_decode(text, space.end())
            values.append(value)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{source}, line {error.lineno}, column {error.colno}: this is not valid JSON ({error.msg}). "
            "Mend it there; comments, single quotes and trailing commas are not allowed."
        ) from None
    except InputError:
        raise
    except RecursionError:
        raise _too_deep(source) from None
    except (ValueError, ArithmeticError):
        raise InputError(f"{source}: it holds a number that is far too long. Shorten it.") from None
    return values


def _find(value: Any, outer: Grid, depth: int) -> Iterator[Grid]:
    """`outer` carries the name, start and unit that the enclosing objects gave."""
    if depth > MAX_JSON_DEPTH:
        raise _too_deep(outer.source)
    if isinstance(value, dict):
        yield from _find_in_object(value, outer, depth)
    elif not isinstance(value, list) or not any(map(_is_nested, value)):
        return
    elif any(isinstance(item, dict) and _is_record(item) for item in value):
        yield _from_records(value, outer)
    elif all(isinstance(item, list) and not any(map(_is_nested, item)) for item in value):
        yield _grid(outer, [[_cell(cell) for cell in row] for row in value], first_number=1)
    else:
        for number, item in enumerate(value, 1):
            found = list(_find(item, _within(outer, str(number)), depth + 1))
            if not found:
                raise InputError(f"{outer.source}: item {number} holds no jobs. Fill it in or remove it.")
            yield from found


def _find_in_object(value: dict[str, Any], outer: Grid, depth: int) -> Iterator[Grid]:
    if value.keys() >= {"method", "operations", "schedule"} and isinstance(value["schedule"], list):  # our own export
        value = {key: item for key, item in value.items() if key == "schedule" or not _is_nested(item)}
    if _has_jobs({key: item for key, item in value.items() if not _is_nested(item)}):
        yield _from_records([value], outer)
        return
    settings: dict[str, Any] = {}
    for key, item in value.items():
        role = _SETTINGS.get(re.sub(r"[ _]?(time|date)$", "", key.strip().lower()))
        if role and not _is_nested(item) and item is not None:
            settings.setdefault(role, _cell(item) if role == "start" else cell_text(_cell(item)))
    outer = replace(outer, **settings)

    nested = {key: item for key, item in value.items() if _is_nested(item)}
    arrays = {key: item for key, item in nested.items() if isinstance(item, list) and not any(map(_is_nested, item))}
    if _has_jobs(arrays):
        arrays |= {
            key: item for key, item in nested.items() if isinstance(item, list) and meaning_of(key).role == "after"
        }
    flat = {key: item for key, item in nested.items() if isinstance(item, dict) and _is_record(item)}
    if _has_jobs(arrays):
        yield _from_arrays(arrays, outer)
    elif _has_jobs(flat):  # column → job → value
        keys = dict.fromkeys(key for column in flat.values() for key in column)
        check_columns(len(flat), outer.source)
        yield _from_named_records({key: {name: cells.get(key) for name, cells in flat.items()} for key in keys}, outer)
    elif any(map(_has_jobs, flat.values())):  # job → column → value
        yield _from_named_records(nested, outer)
    elif "columns" in arrays and isinstance(value.get("data"), list):
        yield from _find([arrays["columns"], *value["data"]], outer, depth + 1)
    else:
        inner = {key: item for key, item in nested.items() if key not in arrays and key not in flat}
        for key, item in inner.items():
            # Beside a job list, a list of something else is passed over like a sheet without a table.
            within = replace(_within(outer, storable(key)), is_sheet=True) if len(inner) > 1 else outer
            yield from _find(item, within, depth + 1)
        if not inner and len(arrays) > 1:
            yield _from_arrays(arrays, outer)


def _from_named_records(records: dict[str, Any], outer: Grid) -> Grid:
    named = [{"label": key} | item if isinstance(item, dict) else item for key, item in records.items()]
    has_names = any(
        meaning_of(key).role == "job" for item in records.values() if isinstance(item, dict) for key in item
    )
    return _from_records(list(records.values()) if has_names else named, outer)


def _from_records(records: list[Any], outer: Grid) -> Grid:
    spellings: dict[str, int] = {}
    columns: dict[str, int] = {}
    header: list[Cell] = []
    for number, record in enumerate(records, 1):
        if not isinstance(record, dict):
            raise InputError(f"{outer.source}, record {number}: {quoted(_cell(record))} is not a job. Remove it.")
        for key in record:
            if key not in spellings:
                spellings[key] = columns.setdefault(key.strip(BLANKS).lower(), len(header))
                if len(columns) > len(header):
                    header.append(_cell(key))
                    check_columns(len(header), outer.source)
    rows = [header]
    for record in records:
        row: list[Cell] = [""] * len(header)
        rows.append(row)
        for key, item in record.items():
            row[spellings[key]] = _cell(item)
    return _grid(outer, rows)


def _from_arrays(arrays: dict[str, list[Any]], outer: Grid) -> Grid:
    needed = {key: len(cells) for key, cells in arrays.items() if meaning_of(key).role in ("job", "duration", "due")}
    if len(set(needed.values())) > 1:
        lengths = ", ".join(f"{quoted(_cell(key))} has {length}" for key, length in needed.items())
        raise InputError(f"{outer.source}: the arrays differ in length ({lengths}). Give one value for each job.")
    length = max(needed.values() or map(len, arrays.values()))
    columns = [[_cell(key), *map(_cell, cells)] for key, cells in arrays.items() if len(cells) == length]
    grid = _grid(outer, [list(row) for row in zip(*columns, strict=True)])
    for key in (key for key, cells in arrays.items() if len(cells) != length):
        grid.notes.append(f"{WARNING}The array {quoted(_cell(key))} has no value for each job, and is not used.")
    return grid


def _grid(outer: Grid, rows: list[list[Cell]], first_number: int = 0) -> Grid:
    numbered: list[Row] = [(number, cells) for number, cells in enumerate(rows, first_number) if is_filled(cells)]
    return replace(outer, rows=numbered, notes=[], has_header=first_number == 0)


def _within(outer: Grid, part: str) -> Grid:
    return replace(outer, part=f"{outer.part}/{part}" if outer.part else part)


def _is_nested(value: Any) -> bool:
    return isinstance(value, list | dict)


def _has_jobs(keys: dict[str, Any]) -> bool:
    roles = {meaning.role for meaning in map(meaning_of, keys) if meaning.strength >= PROBABLE}
    return "due" in roles and not roles.isdisjoint(("duration", "rate"))


def _is_record(value: dict[str, Any]) -> bool:
    plain = {key: item for key, item in value.items() if not _is_nested(item)}
    return len(plain) == len(value) or _has_jobs(plain)


def _cell(value: Any) -> Cell:
    if type(value) in (int, Decimal):
        return value
    if value is None:
        return ""
    text = value if isinstance(value, str) else json.dumps(value, default=float, ensure_ascii=False)
    return storable(text).strip(BLANKS)


def _too_deep(source: str) -> InputError:
    return InputError(f"{source}: the JSON is nested more than {MAX_JSON_DEPTH} deep. Put the jobs nearer the top.")
