"""JSON and JSON Lines as tables: records, parallel arrays or rows, at any sensible depth."""

import json
import re
from collections.abc import Iterator
from decimal import Decimal
from itertools import chain
from typing import Any

from solver.formatting import WARNING, Cell, cell_text, quoted, storable
from solver.model.errors import InputError
from solver.reading.limits import MAX_JSON_DEPTH, MAX_SHEET_CELLS
from solver.reading.table import BLANKS, Table, filled

_GAP = r"(?:[\s\x1a\ufeff]++|(?://|#)[^\r\n]*+)*+"  # white space and whole-line comments around the values
LOOKS_LIKE_JSON = re.compile(_GAP + r'(\{\s*["\'}/]|\{\s*\w+\s*:|\[\s*([\[{\]"/]|$))')

_SPACE = re.compile(_GAP)
_SETTINGS = {"name": "part", "instance": "part", "id": "part", "start": "start", "t0": "start", "unit": "unit"}
_KEY_TITLE = "label"  # of the column that holds the keys, where records stand under their names

Said = dict[str, Any]  # the part, start and unit that the enclosing objects give a table


def json_tables(source: str, text: str) -> list[Table]:
    """Returns a table for each list in JSON or JSON Lines. Raises InputError."""
    values = _parse(source, text)
    try:
        tables = list(_find(values[0] if len(values) == 1 else values, {}, 0))
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    if not tables:
        raise InputError(f'{source}: it holds no jobs. Write [{{"job": "A", "duration": 5, "due": 9}}, ...].')
    for table in tables:
        table.source = f"{source}, list {quoted(table.part)}" if tables[1:] else source
    return tables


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
        raise InputError(f"{source}: {_too_deep()}") from None
    except (ValueError, ArithmeticError):
        raise InputError(f"{source}: it holds a number that is far too long. Shorten it.") from None
    return values


def _find(value: Any, said: Said, depth: int) -> Iterator[Table]:
    if depth > MAX_JSON_DEPTH:
        raise _too_deep()
    if isinstance(value, dict):
        yield from _find_in_object(value, said, depth)
    elif not isinstance(value, list) or not any(map(_is_nested, value)):
        return
    elif exported := [item for item in value if type(item) is dict and "schedule" in item and _is_exported(item)]:
        yield from (_from_records(each["schedule"], _within(said, str(at))) for at, each in enumerate(exported, 1))
    elif any(map(_is_record, value)):
        yield _from_records(value, said)
    elif all(map(_is_flat_list, value)):
        yield _table([list(map(_cell, row)) for row in value], said, has_keys=False)
    else:
        for number, item in enumerate(value, 1):
            if not (found := list(_find(item, _within(said, str(number)), depth + 1))):
                raise InputError(f"item {number} holds no jobs. Fill it in or remove it.")
            yield from found


def _find_in_object(value: dict[str, Any], said: Said, depth: int) -> Iterator[Table]:
    if _is_exported(value) or _is_record(value):
        yield _from_records(value["schedule"] if _is_exported(value) else [value], said)
        return
    for key, item in reversed(value.items()):
        setting = _SETTINGS.get(re.sub(r"[ _]?(time|date)$", "", key.strip().lower()))
        if setting and not _is_nested(item) and item is not None:
            said = said | {setting: _cell(item) if setting == "start" else cell_text(_cell(item))}
    nested = {key: item for key, item in value.items() if _is_nested(item)}
    arrays = {key: item for key, item in nested.items() if _is_flat_list(item) and item}
    records = {key: item for key, item in nested.items() if _is_record(item)}
    lists = {key: item for key, item in nested.items() if key not in arrays and key not in records and item}
    if "columns" in arrays and "data" in lists:  # as pandas writes it
        yield from _find([arrays["columns"], *lists["data"]], said, depth + 1)
    elif len(arrays) > 1 and not any(_is_record(item[0]) for item in lists.values() if isinstance(item, list)):
        yield _from_arrays({key: item for key, item in nested.items() if isinstance(item, list)}, said)
    elif records and not lists:
        yield _from_records([{_KEY_TITLE: key} | item for key, item in records.items()], said)
    else:
        for key, item in lists.items():
            yield from _find(item, _within(said, storable(key)) if len(lists) > 1 else said, depth + 1)


def _from_records(records: list[Any], said: Said) -> Table:
    places: dict[str, int] = {}  # by key, however it is spelt
    columns: dict[str, int] = {}
    header: list[Cell] = []
    for number, record in enumerate(records, 1):
        if not isinstance(record, dict):
            raise InputError(f"record {number}, {quoted(_cell(record))}, is not a job. Remove it.")
    for key in dict.fromkeys(chain.from_iterable(records)):
        places[key] = columns.setdefault(key.strip(BLANKS).lower(), len(header))
        header += [_cell(key)] * (len(columns) - len(header))
    if len(records) * len(header) > MAX_SHEET_CELLS:
        raise InputError(f"its records have {len(header):,} different keys. Give every record the same ones.")
    rows = [header]
    for record in records:
        row: list[Cell] = [""] * len(header)
        rows.append(row)
        for key, item in record.items():
            row[places[key]] = _cell(item)
    return _table(rows, said)


def _from_arrays(arrays: dict[str, list[Any]], said: Said) -> Table:
    """The arrays of the commonest length are the columns."""
    lengths = [len(cells) for cells in arrays.values()]
    length = max(lengths, key=lambda each: (lengths.count(each), each))
    if lengths.count(length) < 2:
        listed = ", ".join(f"{quoted(_cell(key))} has {len(cells)}" for key, cells in arrays.items())
        raise InputError(f"the arrays differ in length ({listed}). Give one value for each job.")
    columns = [[_cell(key), *map(_cell, cells)] for key, cells in arrays.items() if len(cells) == length]
    table = _table([list(row) for row in zip(*columns, strict=True)], said)
    for key in (key for key, cells in arrays.items() if len(cells) != length):
        table.notes.append(f"{WARNING}The array {quoted(_cell(key))} has no value for each job, and is not used.")
    return table


def _table(rows: list[list[Cell]], said: Said, *, has_keys: bool = True) -> Table:
    numbered = [
        (number, cells)
        for number, cells in enumerate(rows, 0 if has_keys else 1)
        if (cells and cells[0] != "") or filled(cells)
    ]
    return Table("", numbered, row_word="record", has_keys=has_keys, **said)


def _within(said: Said, part: str) -> Said:
    return said | {"part": f"{said['part']}/{part}" if said.get("part") else part}


def _is_nested(value: Any) -> bool:
    return isinstance(value, list | dict)


def _is_exported(value: Any) -> bool:
    """One of our own results has its rows under "schedule"."""
    return isinstance(value, dict) and "method" in value and isinstance(value.get("schedule"), list)


def _is_flat_list(value: Any) -> bool:
    return isinstance(value, list) and not any(map(_is_nested, value))


def _is_record(value: Any) -> bool:
    """A row has plain values, and perhaps a list of names. An object that holds a table is none."""
    if not isinstance(value, dict) or not value:
        return False
    nested = [item for item in value.values() if _is_nested(item)]
    if not nested:
        return True
    arrays = [item for item in nested if _is_flat_list(item) and len(item) > 1]
    holds_table = any(isinstance(item, list) and any(map(_is_nested, item)) for item in nested)
    return len(value) - len(nested) > 1 and not holds_table and len({*map(len, arrays)}) == len(arrays)


def _cell(value: Any) -> Cell:
    if type(value) in (int, Decimal):
        return value
    if value is None or (type(value) is str and value.isascii()):
        return (value or "").strip(BLANKS)
    text = value if isinstance(value, str) else json.dumps(value, default=float, ensure_ascii=False)
    return storable(text).strip(BLANKS)


def _too_deep() -> InputError:
    return InputError(f"the JSON is nested more than {MAX_JSON_DEPTH} deep. Put the jobs nearer the top.")
