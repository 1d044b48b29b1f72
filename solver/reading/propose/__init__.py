"""Fills in a mapping from headers and cells. This is the only code that guesses, and it asks where it cannot."""

from collections.abc import Sequence

from solver.model.errors import InputError
from solver.reading.faults import Doubt
from solver.reading.frames import widened
from solver.reading.mapping import Mapping, Today
from solver.reading.propose.columns import check_names, propose_columns
from solver.reading.propose.draft import Draft
from solver.reading.propose.keys import with_keys
from solver.reading.propose.moments import propose_dates
from solver.reading.propose.others import doubt_others
from solver.reading.propose.routes import propose_routes
from solver.reading.propose.side_tables import propose_side_tables
from solver.reading.propose.spaces import doubt_spaces
from solver.reading.propose.tables import refuse_if_too_long, table_uses
from solver.reading.propose.units import propose_decimals, propose_shares, propose_units
from solver.reading.table import Table


def propose(tables: Sequence[Table], given: Mapping, today: Today) -> tuple[Mapping, list[Doubt]]:
    """Returns the given mapping, filled in for the first table of orders, and all the doubts that are open.

    What was given is never overruled or doubted. Raises InputError for a table that cannot be read at all.
    """
    uses, doubts = table_uses(tables, given, today.optional)
    mapping = given.changed(tables=uses)
    if orders := mapping.uses_of("orders"):
        refuse_if_too_long(next(table for table in tables if table.name == orders[0].name), orders[0], given)
        mapping = with_keys(tables, mapping, doubts)
    elif not doubts:
        raise InputError(f"{tables[0].file}: no table is left for the orders.")
    if doubts:  # the columns cannot be judged until the tables fit together
        return mapping, doubts
    draft = Draft(tables, widened(tables, mapping), given, mapping, today)
    if draft.frame and check_names(draft):
        propose_columns(draft)
        propose_dates(draft)
        propose_side_tables(draft)
        propose_units(draft)
        propose_shares(draft)
        propose_decimals(draft)
        propose_routes(draft)
        doubt_others(draft)
        doubt_spaces(draft)
    return draft.mapping, draft.doubts
