"""Reading options kept as TOML, so that next week's export needs only --profile."""

import os
import tomllib
from base64 import b64decode, b64encode
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from solver.formats.options import OPTIONS, REPLACED_BY_FORMULA, TABLE_OPTIONS, Join, ReadOptions
from solver.model.errors import InputError
from solver.model.quantities import as_plain

_KEPT = [name for name in OPTIONS if name != "start"]  # the start is new every time
_CORRECTIONS = (
    "columns",
    "duration",
    "unit",
    "due_unit",
    "decimal",
    "encoding",
    "where",
)  # a page has controls for these


def options_from(profile: str | os.PathLike[str] | None, given: Mapping[str, Any]) -> ReadOptions:
    """Returns the options of a profile, overridden by those that are given. Raises InputError."""
    saved = _load(Path(profile)) if profile else {}
    chosen = {name: value for name, value in given.items() if value is not None or name not in OPTIONS}
    if chosen.get("duration") and saved.get("columns"):  # one replaces the other
        saved["columns"] = {
            role: at for role, at in _roles(saved["columns"]).items() if role not in REPLACED_BY_FORMULA
        }
    if _roles(chosen.get("columns")).keys() & REPLACED_BY_FORMULA:
        saved.pop("duration", None)
    if saved.get("columns") and chosen.get("columns"):  # role by role
        chosen["columns"] = _roles(saved["columns"]) | _roles(chosen["columns"])
    if saved.get("machine_columns") and chosen.get("machine_columns"):
        chosen["machine_columns"] = _machine_roles(saved["machine_columns"]) | _machine_roles(chosen["machine_columns"])
    if saved.get("join") and chosen.get("join"):
        chosen["join"] = _with_keys(ReadOptions(join=saved["join"]).joins, ReadOptions(join=chosen["join"]).joins)
    if saved.get("skip_sheet") and chosen.get("skip_sheet"):
        skipped = (ReadOptions(skip_sheet=each["skip_sheet"]).skipped_sheets for each in (saved, chosen))
        chosen["skip_sheet"] = [name for names in skipped for name in names]
    if chosen.keys() & {"changeover", "changeovers"}:  # one replaces the other
        saved = {name: value for name, value in saved.items() if not name.startswith("changeover")}
    return ReadOptions(**saved | chosen)


def profile_text(options: ReadOptions, beside: Path | None = None) -> str:
    """Writes the options as TOML, with files named by their whole paths. `beside` is the orders' folder."""
    import tomli_w  # only saving needs it

    values = asdict(options) | {"columns": options.column_choices, "machine_columns": options.machine_column_choices}
    values["join"] = [join.text for join in options.joins]
    for folder in filter(None, (Path.cwd(), beside)) if options.files != "together" else ():  # or a name is a table's
        values["join"] = [_with_path(text, folder) for text in values["join"]]
        for name in TABLE_OPTIONS:
            if isinstance(values[name], str | Path):
                values[name] = _with_path(str(values[name]), folder)
    return tomli_w.dumps({name: _plain(values[name]) for name in _KEPT if values[name]})


def _with_keys(saved: list[Join], given: list[Join]) -> list[str | tuple[str, bytes]]:
    """Joins that only name the keys of saved ones leave the others in place. Any other list replaces them all."""
    tables = {join.likeliest()[0] for join in saved}
    are_keys = all(join.likeliest()[0] in tables and join.likeliest()[1] for join in given)
    joins = [*saved, *given] if are_keys else given
    return [join.text if join.content is None else (join.text, join.content) for join in joins]


def _file_of(text: str, folder: Path) -> tuple[Path, str] | None:
    """The file that a value of --join names in the folder, and the sheet and keys that follow its name."""
    for table, _ in Join(text).readings():
        for name in filter(None, (table, table.rpartition(":")[0])):
            if os.path.isfile(folder / name):
                return folder / name, text[len(name) :]
    return None


def _with_path(text: str, folder: Path) -> str:
    found = _file_of(text, folder)
    return f"{found[0].resolve()}{found[1]}" if found else text


def _kept_join(join: Join) -> str | dict[str, str]:
    """A file is kept with its content, since it may be gone when the batch is planned again."""
    if join.content is None and (found := _file_of(join.text, Path.cwd())):
        join = Join(found[0].name + found[1], found[0].read_bytes())
    return join.text if join.content is None else {"text": join.text, "file": b64encode(join.content).decode()}


def _plain(value: Any) -> Any:
    return value[0] if isinstance(value, list | tuple) and len(value) == 1 else value


def _roles(columns: Any) -> dict[str, str]:
    return ReadOptions(columns=columns).column_choices


def _machine_roles(columns: Any) -> dict[str, str]:
    return ReadOptions(machine_columns=columns).machine_column_choices


def _load(path: Path) -> dict[str, Any]:
    try:
        saved = {name.replace("-", "_"): value for name, value in tomllib.loads(path.read_text("utf-8-sig")).items()}
    except OSError as error:
        raise InputError(f"{path}: the profile cannot be opened ({error.strerror}). Check the path.") from None
    except ValueError as error:
        raise InputError(f"{path}: this is not a profile ({error}). Mend it there, or save it again.") from None
    for name, value in saved.items():
        if name not in _KEPT:
            raise InputError(f"{path}: a profile cannot hold {name!r}. Remove it. It may hold {', '.join(_KEPT)}.")
        is_table = isinstance(value, dict) and name in ("columns", "machine_columns", "weights", "changeover")
        if isinstance(value, dict | list) and not (is_table or (isinstance(value, list) and OPTIONS[name].adds_up)):
            raise InputError(f'{path}: {name} must be one value, like {name} = "{OPTIONS[name].metavar}".')
        saved[name] = value if isinstance(value, dict | list) else str(value)
    for name in saved.keys() & TABLE_OPTIONS if saved.get("files") != "together" else ():
        if (beside := path.parent / saved[name]).is_file():
            saved[name] = str(beside)
    if saved.get("join") and saved.get("files") != "together":
        joins = saved["join"] if isinstance(saved["join"], list) else [saved["join"]]
        saved["join"] = [_with_path(str(text), path.parent) for text in joins]
    try:
        ReadOptions(**saved)
    except InputError as error:
        raise InputError(f"{path}: {error}", needs=error.needs) from None
    return saved


def as_choices(options: ReadOptions) -> dict[str, Any]:
    """Returns the options as JSON, which a batch keeps for planning again. What belongs to one day is left out."""
    values: dict[str, Any] = {name: getattr(options, name) for name in _KEPT if name not in ("first", "lock")}
    values |= {"columns": options.column_choices, "machine_columns": options.machine_column_choices}
    values |= options.calendar | {"where": [each.text for each in options.conditions]}
    values |= {"weights": {label: as_plain(weight) for label, weight in options.label_weights.items()}}
    values["join"] = [join.text if options.files == "together" else _kept_join(join) for join in options.joins]
    values = {name: value for name, value in values.items() if value}
    for name in values.keys() & TABLE_OPTIONS:
        if isinstance(table := values[name], bytes) or (options.files != "together" and os.path.isfile(table)):
            values[name] = {"file": b64encode(table if isinstance(table, bytes) else Path(table).read_bytes()).decode()}
    corrections = {name: values.pop(name) for name in _CORRECTIONS if name in values}
    shown = {name: values[name] for name in ("weights", "changeover", "date_order") if name in values}
    return shown | {
        "use": sorted({*options.use_words, *options.asked}),
        "corrections": [[None, corrections]],
        "options": values,
    }


def options_from_plain(values: Mapping[str, Any]) -> dict[str, Any]:
    """Turns the "options" of `as_choices` back into arguments of ReadOptions."""
    options = {
        name: b64decode(value["file"]) if name in TABLE_OPTIONS and isinstance(value, dict) else value
        for name, value in values.items()
    }
    if isinstance(options.get("join"), list):
        options["join"] = [
            (each["text"], b64decode(each["file"])) if isinstance(each, dict) else each for each in options["join"]
        ]
    return options
