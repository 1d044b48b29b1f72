"""What a planner says about a layout of tables, as reading options. Every picker and answer changes them here.

The functions are pure: each returns new options, and leaves out those that are empty.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from solver.formats.options import NO_COLUMN, REPLACED_BY_FORMULA, ReadOptions, join_text
from solver.formats.overview import ColumnView, TableView
from solver.formats.roles import COLUMN_ROLES

Corrections = dict[str, Any]
Keys = list[tuple[str, str]]

ACROSS = ("steps_across", "machines_across")
FOR_TODAY = ("start", "first")  # never saved

_OPTION_OF_KIND = {"orders": "sheet", "unused": "skip_sheet"}  # any other kind of table is its option's name
_SEVERAL_TABLES = ("sheet", "join", "skip_sheet")
_ONE_TABLE = ("machines", "changeovers", "routings")
_BY_ROLE = ("columns", "machine_columns")


def given(**options: Any) -> dict[str, Any]:
    """Returns the options that have a value."""
    return {name: value for name, value in options.items() if value}


def with_option(corrections: Corrections, option: str, value: Any) -> Corrections:
    """Sets one option as a whole. A formula replaces the columns that would give the work."""
    changed = corrections | {option: value}
    if option == "duration" and value:
        columns = corrections.get("columns", {})
        changed["columns"] = {role: column for role, column in columns.items() if role not in REPLACED_BY_FORMULA}
    return given(**changed)


def with_answer(corrections: Corrections, option: str, value: str) -> Corrections:
    """Adds the option that answers one of the reader's doubts."""
    if option in _BY_ROLE:
        named = ReadOptions(**given(**{option: value}))
        for role, column in (named.column_choices | named.machine_column_choices).items():
            corrections = with_column(corrections, option, role, column)
        return corrections
    if option in ACROSS:
        return with_option(corrections, option, ReadOptions(steps_across=value).across["steps_across"])
    if option in ("where", *_SEVERAL_TABLES):
        return corrections | {option: list(dict.fromkeys([*corrections.get(option, ()), value]))}
    return with_option(corrections, option, value)


def with_column(corrections: Corrections, option: str, role: str, column: str) -> Corrections:
    """Names the column of a role in "columns" or "machine_columns", and takes any other role from that column."""
    named = {other: at for other, at in corrections.get(option, {}).items() if at != column or at == NO_COLUMN}
    changed = corrections | {option: named | {role: column}}
    if role in REPLACED_BY_FORMULA:
        changed["duration"] = None
    if role in ("each", "rate") and named.get("duration") == NO_COLUMN:
        del changed[option]["duration"]
    return given(**changed)


def role_of(corrections: Corrections, table: TableView, column: ColumnView) -> str | None:
    """Returns the role that the planner gave a column, or else the one that the reader found."""
    named = corrections.get(_roles_option(table), {})
    if column.role and named.get(column.role) == column.reference:
        return column.role
    across = [option for option in ACROSS if column.reference in corrections.get(option, ())]
    return next(iter([*across, *(role for role, at in named.items() if at == column.reference)]), column.role)


def with_role(corrections: Corrections, table: TableView, column: ColumnView, role: str | None) -> Corrections:
    """Gives a column a role, or none. The column that had the role loses it."""
    option = _roles_option(table)
    earlier = role_of(corrections, table, column)
    named = {other: at for other, at in corrections.get(option, {}).items() if other != earlier}
    if option == "columns" and not any(each.title for each in table.columns):
        # Without headers, the reader guesses either all columns or none.
        guessed = {each.role: each.reference for each in table.columns if each.role in COLUMN_ROLES}
        named = {other: at for other, at in guessed.items() if other != earlier} | named
    if role is None and earlier and (option != "columns" or earlier in COLUMN_ROLES):
        named[earlier] = NO_COLUMN
    changed = corrections | {option: named}
    for across in ACROSS:
        chosen = {each.reference for each in table.columns if role_of(corrections, table, each) == across}
        elsewhere = [at for at in corrections.get(across, ()) if at not in chosen] if not chosen else []
        chosen = chosen | {column.reference} if role == across else chosen - {column.reference}
        own = [each.reference for each in table.columns if each.reference in chosen]
        changed[across] = own or elsewhere
    if role and role not in ACROSS:
        return with_column(changed, option, role, column.reference)
    return given(**changed)


def _roles_option(table: TableView) -> str:
    return "machine_columns" if table.taken_for == "machines" else "columns"


def kind_of(corrections: Corrections, table: TableView) -> str:
    """Returns what the planner said that a table is, or else what the reader took it for."""
    said = (option for option in (*_ONE_TABLE, *_SEVERAL_TABLES) if _names(corrections, option, table.name))
    option = next(said, None)
    kinds = {option: kind for kind, option in _OPTION_OF_KIND.items()}
    return kinds.get(option, option) if option else table.taken_for


def with_kind(corrections: Corrections, tables: Sequence[TableView], table: TableView, kind: str) -> Corrections:
    """Says what a table is. The other tables stay what they are, except a single guess at the orders."""
    changed = dict(corrections)
    others = [each for each in tables if each.name != table.name]
    orders = [each.name for each in others if kind_of(corrections, each) == "orders"]
    if kind != "unused" and (kind != "orders" or orders[1:]):
        changed["sheet"] = orders
    if not corrections.get("join"):
        changed["join"] = [join_text(each.name, None) for each in others if each.taken_for == "join"]
    for option in _SEVERAL_TABLES:
        changed[option] = [text for text in changed.get(option, ()) if not _is_named_by(option, text, table.name)]
    for option in _ONE_TABLE:
        changed[option] = None if changed.get(option) == table.name else changed.get(option)
    if kind not in ("orders", "join") or kind_of(corrections, table) not in ("orders", "join", "routings"):
        changed = _without_columns(changed, table)
    option = _OPTION_OF_KIND.get(kind, kind)
    return given(**with_answer(changed, option, join_text(table.name, None) if kind == "join" else table.name))


def _without_columns(corrections: Corrections, table: TableView) -> Corrections:
    """Forgets the roles of a table's columns, which would otherwise name columns that are no longer read."""
    if table.taken_for in ("unused", "changeovers"):
        return corrections
    gone = {column.reference for column in table.columns}
    option = _roles_option(table)
    changed = corrections | {option: {role: at for role, at in corrections.get(option, {}).items() if at not in gone}}
    return changed | {across: [at for at in corrections.get(across, ()) if at not in gone] for across in ACROSS}


def with_keys(corrections: Corrections, tables: Sequence[TableView], name: str, keys: Keys | None) -> Corrections:
    """Names the keys of a join. No keys give every row to every order, and None lets the reader find them."""
    joins = list(corrections.get("join") or (join_text(each.name, None) for each in tables if each.taken_for == "join"))
    places = [place for place, text in enumerate(joins) if _is_named_by("join", text, name)] or [len(joins)]
    joins = [text for text in joins if not _is_named_by("join", text, name)]
    joins.insert(places[0], join_text(name, keys))
    routings = None if corrections.get("routings") == name else corrections.get("routings")
    return given(**corrections | {"join": joins, "routings": routings})


def _names(corrections: Corrections, option: str, table: str) -> bool:
    value = corrections.get(option, [])
    return any(_is_named_by(option, text, table) for text in (value if isinstance(value, list) else [value]))


def _is_named_by(option: str, text: object, table: str) -> bool:
    if option == "join" and isinstance(text, str):
        return text in (table, join_text(table, None)) or text.startswith(f"{join_text(table, None)} on ")
    return text == table


def renamed(corrections: Corrections, names: Mapping[str, str]) -> Corrections:
    """Follows tables to their new names, since the next export's files and sheets are often called otherwise."""

    def table(option: str, text: Any) -> Any:
        old = next((old for old in names if _is_named_by(option, text, old)), None)
        if old is None or option != "join":
            return text if old is None else names[old]
        return join_text(names[old], None) + column(text.removeprefix(join_text(old, None)))

    def column(text: str) -> str:
        for old, new in names.items():
            text = text.replace(f"{old}.", f"{new}.")
        return text

    changed = dict(corrections)
    for option, value in corrections.items():
        if option in _ONE_TABLE:
            changed[option] = table(option, value)
        elif option in _SEVERAL_TABLES:
            changed[option] = [table(option, text) for text in value]
        elif option in (*ACROSS, "where"):
            changed[option] = list(map(column, value))
        elif option == "columns":
            changed[option] = {role: column(at) for role, at in value.items()}
        elif option == "duration":
            changed[option] = column(value)
    return changed
