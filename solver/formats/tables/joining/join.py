"""Joins a table to a wide one: a hash join that keeps the rows without a match, so that they can be named."""

from collections import Counter, defaultdict
from collections.abc import Callable
from operator import itemgetter

from solver.formats.grid import WARNING, Cell, Row, cell_text, first_few, is_value, quoted
from solver.formats.limits import MAX_JOINED_CELLS, check_columns
from solver.formats.tables.joining.keys import exact_key, loose_key
from solver.formats.tables.layout import Flaw, Keys, Layout, Origin, Part, Sheet, Titles
from solver.formats.vocabulary import fold
from solver.model.errors import InputError
from solver.model.plant.jobs import MAX_OPERATIONS
from solver.model.quantities import counted

Key = tuple[Cell, ...]


def layout_of(orders: Sheet) -> Layout:
    """Returns the wide table that holds only the orders so far."""
    rows = [list(cells) for _, cells in orders.rows]
    layout = Layout([Part(orders, 0)], Titles(), rows, [(number,) for number, _ in orders.rows], list(orders.notes))
    _name_columns(layout)
    return layout


def add_part(layout: Layout, sheet: Sheet, option: str) -> Part:
    """Lists a table as the next to be joined, so that it is shown even if the join is refused."""
    layout.parts.append(Part(sheet, len(layout.titles), option, offered=len(layout.rows)))
    return layout.parts[-1]


def join(layout: Layout, keys: Keys, are_planned: Callable[[], list[bool]]) -> None:
    """Gives each row the columns of its matches in the last part. Raises InputError if that would be too large.

    Where size is short, a row that will not be planned gets only its first match.
    """
    part = layout.parts[-1]
    part.keys = keys
    sheet = part.sheet
    matches = _matches(layout, part, keys)
    part.matched = sum(map(bool, matches))
    width = len(layout.titles) + len(sheet.titles)
    check_columns(width, sheet.grid.source)
    most = max(len(layout.rows), min(MAX_OPERATIONS, MAX_JOINED_CELLS // width))
    if _size(matches) > most:
        matches = _cut_short(layout, matches, are_planned())
    if _size(matches) > most:
        raise _too_large(layout, part, matches, most)
    part.repeats = _size(matches) > len(matches)

    nothing: list[Row] = [(0, [""] * len(sheet.titles))]
    rows: list[list[Cell]] = []
    origins: list[Origin] = []
    for origin, cells, found in zip(layout.origins, layout.rows, matches, strict=True):
        for number, more in found or nothing:
            rows.append(cells + more)
            origins.append((*origin, number))
    for _, theirs in keys:  # ours says the same
        for cells in rows:
            cells[part.offset + theirs] = ""
    layout.rows = rows
    layout.origins = origins
    layout.notes += sheet.notes
    if hidden := sheet.grid.hidden_rows.intersection(origin[-1] for origin in origins):
        layout.notes.append(
            f"{WARNING}{quoted(sheet.name)} has {counted(len(hidden), 'hidden row')}, joined like the others. "
            "To leave such rows out, delete them, or set --where."
        )
    _name_columns(layout)


def key_names(layout: Layout, part: Part, keys: Keys) -> str:
    """Names a join's keys for a message, ours first."""
    pairs = ((layout.titles.qualified[ours], part.sheet.titles[theirs]) for ours, theirs in keys)
    return " and ".join(
        quoted(ours) if ours == theirs else f"{quoted(ours)} = {quoted(theirs)}" for ours, theirs in pairs
    )


def _size(matches: list[list[Row]]) -> int:
    return sum(len(found) or 1 for found in matches)


def _cut_short(layout: Layout, matches: list[list[Row]], are_planned: list[bool]) -> list[list[Row]]:
    """Marks the rows that lose matches, so that none is planned with only a part of its steps."""
    orders = layout.parts[0].sheet
    flaw = Flaw(None, "the join is too large to give this order all its rows. Keep fewer orders with --where.")
    pairs = list(zip(matches, are_planned, strict=True))
    lost = (
        origin[0]
        for origin, (found, is_planned) in zip(layout.origins, pairs, strict=True)
        if found[1:] and not is_planned
    )
    orders.flaws = orders.flaws | dict.fromkeys(lost, flaw)
    return [found if is_planned else found[:1] for found, is_planned in pairs]


def _matches(layout: Layout, part: Part, keys: Keys) -> list[list[Row]]:
    """For each of our rows. Rows with one key share one list."""
    if not keys:
        return [part.sheet.rows] * len(layout.rows)
    ours = _key_cells(layout.rows, [at for at, _ in keys])
    rows = _with_keys_filled_down(layout, part, keys[0][1])
    theirs = _key_cells([cells for _, cells in rows], [at for _, at in keys])
    our_keys = _normalised(ours, loose_key)
    their_keys = _normalised(theirs, loose_key)
    if twins := _twins(their_keys):
        # Routings have always told 007 from 7, and so does a list that has both.
        are_two = part.option == "routings" or bool(_twins(our_keys))
        layout.notes.append(
            f"{WARNING}In {quoted(part.sheet.name)}, {twins} count as {'two keys' if are_two else 'one key'}. "
            f"If they are {'one, spell them alike' if are_two else 'two, rename one'}."
        )
        if are_two:
            our_keys = _normalised(ours, exact_key)
            their_keys = _normalised(theirs, exact_key)
    by_key = defaultdict(list)
    for key, row in zip(theirs, rows, strict=True):
        if any(their_keys[key]):
            by_key[their_keys[key]].append(row)
    _warn_of_slips(layout, part, set(our_keys.values()), their_keys)
    no_match: list[Row] = []
    return [by_key.get(our_keys[key], no_match) for key in ours]


def _warn_of_slips(layout: Layout, part: Part, ours: set[tuple[str, ...]], theirs: dict[Key, tuple[str, ...]]) -> None:
    """A stray mark in one row's key would take that step from its orders unseen."""

    def letters(key: tuple[str, ...]) -> str:
        return "/".join("".join(filter(str.isalnum, fold(text))) for text in key)

    matched = {letters(key): cells for cells, key in theirs.items() if key in ours}
    for cells, key in theirs.items():
        if key not in ours and (twin := matched.get(letters(key))):
            layout.notes.append(
                f"{WARNING}In {quoted(part.sheet.name)}, {_shown(twin)} and {_shown(cells)} count as two keys. "
                "If they are one, spell them alike."
            )
            return


def _shown(key: Key) -> str:
    return quoted("/".join(map(cell_text, key)))


def _key_cells(rows: list[list[Cell]], columns: list[int]) -> list[Key]:
    return list(zip(*(map(itemgetter(at), rows) for at in columns), strict=True))


def _normalised(keys: list[Key], normalise: Callable[[Cell], str]) -> dict[Key, tuple[str, ...]]:
    return {key: tuple(map(normalise, key)) for key in dict.fromkeys(keys)}


def _twins(keys: dict[Key, tuple[str, ...]]) -> str:
    """Names two keys that differ only in their zeros, if there are any."""
    firsts: dict[tuple[str, ...], Key] = {}
    for key, loose in keys.items():
        first = firsts.setdefault(loose, key)
        if first is not key and list(map(exact_key, first)) != list(map(exact_key, key)):
            return f"{_shown(first)} and {_shown(key)}"
    return ""


def _with_keys_filled_down(layout: Layout, part: Part, index: int) -> list[Row]:
    """A report prints an item only on its first row. A row of mere figures below it may be a total instead."""
    rows: list[Row] = []
    filled: list[str] = []
    lost: list[str] = []
    for number, cells in part.sheet.rows:
        if cells[index] == "":
            own = [cell for cell in cells if cell != ""]
            is_as_full = bool(rows) and cells.count("") <= rows[-1][1].count("") + 1
            is_a_step = bool(own[1:]) and (part.option == "routings" or not all(map(is_value, own)))
            if not rows or not (is_as_full or is_a_step):
                lost.append(str(number))
                continue
            cells = [*cells[:index], rows[-1][1][index], *cells[index + 1 :]]
            filled.append(str(number))
        rows.append((number, cells))
    column = f"In {quoted(part.sheet.name)}, rows with an empty {part.sheet.column_name(index)}"
    if filled:
        warning = "" if part.option == "routings" else WARNING
        layout.notes.append(f"{warning}{column} belong to the row above: {first_few(list(dict.fromkeys(filled)))}.")
    if lost:
        layout.notes.append(f"{WARNING}{column} were skipped: {first_few(list(dict.fromkeys(lost)))}.")
    return rows


def _too_large(layout: Layout, part: Part, matches: list[list[Row]], most: int) -> InputError:
    keys = part.keys or []
    cause = "on * gives every row to every order"
    if keys:
        sizes = Counter[Key]()
        for key, found in zip(_key_cells(layout.rows, [at for at, _ in keys]), matches, strict=True):
            sizes[key] += len(found)
        [(key, size)] = sizes.most_common(1)
        cause = f"its key is {key_names(layout, part, keys)}, where {_shown(key)} gives {size:,}"
    return InputError(
        f"{layout.parts[0].sheet.grid.source}: joining {quoted(part.sheet.name)} would make {_size(matches):,} rows, "
        f"and the limit is {most:,}: {cause}. Name a finer key, or keep fewer orders with --where.",
        needs=["join", "where"],
    )


def _name_columns(layout: Layout) -> None:
    """A joined key is blank in the wide table, and its names lead to ours."""
    titles = layout.titles = Titles()
    owners: list[str] = []
    for part in layout.parts:
        sheet = part.sheet
        ours = {theirs: at for at, theirs in part.keys or ()}
        prefixes = [prefix for prefix in (sheet.name, sheet.name.rpartition(".")[0]) if prefix]
        for at, title in enumerate(sheet.titles):
            for name in {title, *sheet.own_titles[at : at + 1]} if title else ():
                for alias in (name, *(f"{prefix}.{name}" for prefix in prefixes)):
                    titles.aliases.setdefault(fold(alias), ours.get(at, part.offset + at))
            titles.append("" if at in ours else title)
            owners.append(sheet.name)
    tables = Counter(title for title, _ in {*zip(map(fold, titles), owners, strict=True)})
    titles.qualified = [
        f"{owner}.{title}" if title and tables[fold(title)] > 1 else title
        for title, owner in zip(titles, owners, strict=True)
    ]
