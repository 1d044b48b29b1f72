"""A list without machines or steps, as the jobs of one machine."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from solver.model.instance import Instance
from solver.model.plant.history import History
from solver.model.quantities import Exact
from solver.model.values import Spellings
from solver.reading.building.begun import included_setups, marked_as_begun, resume
from solver.reading.building.changeovers import for_one_machine
from solver.reading.building.figures import Figures, When
from solver.reading.building.orders import Order
from solver.reading.building.scale import Scale


def instance_of(figures: Figures, name: str, orders: Sequence[Order]) -> Instance:
    """Returns the orders, each of one row, as an instance. Raises InputError."""
    listing, scale, links = figures.listing, figures.scale, figures.links
    rows = [order.steps[0][0] for order in orders]
    firsts = [order.all_rows[0] for order in orders]
    names = [order.name for order in orders]
    dues = [figures.dues.get(first) for first in firsts]
    fields: dict[str, Any] = {}
    begun = list(marked_as_begun(figures, orders))
    running = rows.index(begun[0][0]) if len(begun) == 1 else None  # of several, it is not known which is on now
    if running is not None:
        resume(figures, begun)
        fields |= {"first": [running], "set_up_for": figures.work_of(rows[running])[2]}
    if running is not None or figures.setups:
        included = included_setups(figures, zip(names, orders, strict=True))
        fields["history"] = History(included_setups=included, running=running)
    durations = [figures.durations[row] for row in rows]
    if listing.has_families or figures.setups:
        durations, setups, families = map(list, zip(*map(figures.work_of, rows), strict=True))
        if listing.has_families:
            fields |= {"families": families, "setups": setups, "changeovers": for_one_machine(figures.changeovers)}
        else:
            durations = [duration + setup for duration, setup in zip(durations, setups, strict=True)]
    if figures.weights:
        fields["weights"] = [figures.weights.get(first) for first in firsts]
    if figures.releases:
        fields["release_dates"] = [_in_units(figures.releases.get(row), scale, is_opening=True) for row in rows]
    if links:
        place = {first: at for at, first in enumerate(firsts)}
        fields["after"] = [[place[other] for other in links[first]] for first in firsts]
    if listing.today.first:
        spelt = map(Spellings(names).of, listing.today.first)
        fields["first"] = [job for job in spelt if job in names]
    if listing.mapping.columns["due"].format:
        fields["due_moments"] = dues
        dues = [_in_units(due, scale) for due in dues]
    return Instance(
        durations,
        dues,  # type: ignore[arg-type]
        names,
        scale.origin,
        undated=[at for at, due in enumerate(dues) if due is None] if None in dues else (),
        name=name,
        unit=scale.unit,
        clock=scale.clock,
        notes=tuple(listing.notes),
        unused=listing.caveats,
        extras={title: [column.texts[row] for row in rows] for title, column in listing.carried_fields.items()},
        **fields,
    )


def _in_units(when: When | None, scale: Scale, *, is_opening: bool = False) -> Exact | None:
    """A date alone is the end of that day's work, or its beginning."""
    if not isinstance(when, date):
        return when
    assert scale.clock
    return scale.clock.units_until(when, is_opening=is_opening)
