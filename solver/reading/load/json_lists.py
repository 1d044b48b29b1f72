"""JSON and JSON Lines as tables: records, parallel arrays or rows, at any sensible depth."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from itertools import chain
from typing import Any

from solver.formatting import Cell, cell_text, quoted, storable, warning
from solver.model.errors import InputError
from solver.reading.limits import MAX_JSON_DEPTH, MAX_SHEET_CELLS
from solver.reading.table import BLANKS, Table, filled

_GAP = re.compile(r"(?:[\s\x1a\ufeff]++|(?://|#)[^\r\n]*+)*+")  # white space and whole-line comments around the values
_OPENING = re.compile(_GAP.pattern + r'(\{\s*["\'}/]|\{\s*\w+\s*:|\[\s*([\[{\]"/]|$))')
_SETTINGS = {"name": "part", "instance": "part", "id": "part", "start": "start", "t0": "start", "unit": "unit"}
_KEY_TITLE = "label"  # of the column that holds the keys, where records stand under their names

Settings = dict[str, Any]  # the part, start and unit that the enclosing objects give a table


def json_tables(text: str) -> list[Table]:
    """Returns a table for each list in JSON or JSON Lines, or none for any other text. Raises InputError."""
    if not _OPENING.match(text):
        return []
    try:
        values = list(_values(text))
        tables = list(_find(values[0] if len(values) == 1 else values, {}, 0))
    except RecursionError:
        raise InputError(f"the JSON is nested more than {MAX_JSON_DEPTH} deep. Put the jobs nearer the top.") from None
    if not tables:
        raise InputError('it holds no jobs. Write [{"job": "A", "duration": 5, "due": 9}, ...].')
    return [replace(table, place=f"list {quoted(table.part)}") for table in tables] if tables[1:] else tables


def _values(text: str) -> Iterator[Any]:
    decoder = json.JSONDecoder(parse_float=Decimal, parse_constant=str, object_pairs_hook=_object, strict=False)
    position = 0
    try:
        while (gap := _GAP.match(text, position)) and gap.end() < len(text):
            value, position = decoder.raw_decode(text, gap.end())
            yield value
    except json.JSONDecodeError as error:
        raise InputError(
            f"line {error.lineno}, column {error.colno} is not valid JSON ({error.msg}). "
            "Mend it there; comments, single quotes and trailing commas are not allowed."
        ) from None
    except InputError:
        raise
    except (ValueError, ArithmeticError):
        raise InputError("it holds a number that is far too long. Shorten it.") from None


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(record := dict(pairs)) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise InputError(f"an object has the key {quoted(storable(key))} twice. Keep one.")
    return record


def _find(value: Any, settings: Settings, depth: int) -> Iterator[Table]:
    if depth > MAX_JSON_DEPTH:
        raise RecursionError
    items = value if isinstance(value, list) else [value]
    # One of our own results has its rows under "schedule".
    results = (item for item in items if type(item) is dict and "schedule" in item and "method" in item)
    if schedules := [item["schedule"] for item in results if isinstance(item["schedule"], list)]:
        yield from (_from_records(each, _within(settings, str(at))) for at, each in enumerate(schedules, 1))
    elif any(map(_is_record, items)):
        yield _from_records(items, settings)
    elif isinstance(value, dict):
        yield from _find_in_object(value, settings, depth)
    elif items and all(map(_is_flat_list, items)):
        yield _table([list(map(_cell, row)) for row in items], settings, has_keys=False)
    elif any(map(_is_nested, items)):
        for number, item in enumerate(items, 1):
            if not (found := list(_find(item, _within(settings, str(number)), depth + 1))):
                raise InputError(f"item {number} holds no jobs. Fill it in or remove it.")
            yield from found


def _find_in_object(value: dict[str, Any], settings: Settings, depth: int) -> Iterator[Table]:
    for key, item in reversed(value.items()):
        setting = _SETTINGS.get(re.sub(r"[ _]?(time|date)$", "", key.strip().lower()))
        if setting and not _is_nested(item) and item is not None:
            settings = settings | {setting: _cell(item) if setting == "start" else cell_text(_cell(item))}
    arrays = {key: item for key, item in value.items() if _is_flat_list(item) and item}
    records = {key: item for key, item in value.items() if _is_record(item)}
    known = arrays | records
    lists = {key: item for key, item in value.items() if _is_nested(item) and item and key not in known}
    if "columns" in arrays and "data" in lists:  # as pandas writes it
        yield from _find([arrays["columns"], *lists["data"]], settings, depth + 1)
    elif len(arrays) > 1 and not any(_is_record(item[0]) for item in lists.values() if isinstance(item, list)):
        yield _from_arrays({key: item for key, item in value.items() if isinstance(item, list)}, settings)
    elif records and not lists:
        yield _from_records([{_KEY_TITLE: key} | item for key, item in records.items()], settings)
    else:
        for key, item in lists.items():
            yield from _find(item, _within(settings, storable(key)) if len(lists) > 1 else settings, depth + 1)


def _from_records(records: list[Any], settings: Settings) -> Table:
    for number, record in enumerate(records, 1):
        if not isinstance(record, dict):
            raise InputError(f"record {number}, {quoted(_cell(record))}, is not a job. Remove it.")
    titles: dict[str, str] = {}  # of keys that differ only in letter case, the first
    title_of = {key: titles.setdefault(key.strip(BLANKS).lower(), key) for key in dict.fromkeys(chain(*records))}
    if len(records) * len(titles) > MAX_SHEET_CELLS:
        raise InputError(f"its records have {len(titles):,} different keys. Give every record the same ones.")
    if len(titles) < len(title_of):
        records = [{title_of[key]: item for key, item in record.items()} for record in records]
    columns = ([_cell(title), *[_cell(record.get(title)) for record in records]] for title in titles.values())
    return _table(list(map(list, zip(*columns, strict=True))), settings)


def _from_arrays(arrays: dict[str, list[Any]], settings: Settings) -> Table:
    """The arrays of the commonest length are the columns."""
    count, length = max((count, length) for length, count in Counter(map(len, arrays.values())).items())
    if count < 2:
        listed = ", ".join(f"{quoted(_cell(key))} has {len(cells)}" for key, cells in arrays.items())
        raise InputError(f"the arrays differ in length ({listed}). Give one value for each job.")
    columns = [[_cell(key), *map(_cell, cells)] for key, cells in arrays.items() if len(cells) == length]
    table = _table(list(map(list, zip(*columns, strict=True))), settings)
    for key in (key for key, cells in arrays.items() if len(cells) != length):
        table.notes.append(warning(f"The array {quoted(_cell(key))} has no value for each job, and is not used."))
    return table


def _table(rows: list[list[Cell]], settings: Settings, *, has_keys: bool = True) -> Table:
    numbered = (row for row in enumerate(rows, 0 if has_keys else 1) if filled(row[1]))
    return Table(numbered, row_word="record", has_keys=has_keys, **settings)


def _within(settings: Settings, part: str) -> Settings:
    return settings | {"part": f"{settings['part']}/{part}" if settings.get("part") else part}


def _is_nested(value: Any) -> bool:
    return isinstance(value, list | dict)


def _is_flat_list(value: Any) -> bool:
    return isinstance(value, list) and not any(map(_is_nested, value))


def _is_record(value: Any) -> bool:
    """A row has plain values, and perhaps a list of names. An object that holds a table is none."""
    if not isinstance(value, dict) or not value:
        return False
    nested = [item for item in value.values() if _is_nested(item)]
    lengths = [len(item) for item in nested if _is_flat_list(item) and len(item) > 1]
    holds_table = any(isinstance(item, list) and not _is_flat_list(item) for item in nested)
    return not nested or (len(value) - len(nested) > 1 and not holds_table and len(set(lengths)) == len(lengths))


def _cell(value: Any) -> Cell:
    if type(value) in (int, Decimal):
        return value
    if value is None or (type(value) is str and value.isascii()):
        return (value or "").strip(BLANKS)
    text = value if isinstance(value, str) else json.dumps(value, default=float, ensure_ascii=False)
    return storable(text).strip(BLANKS)
