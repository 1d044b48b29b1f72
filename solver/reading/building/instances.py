"""A list without machines or steps, as the jobs of one machine."""

from collections.abc import Sequence
from datetime import date, datetime
from typing import Any

from solver.model.constraints import NO_FAMILY
from solver.model.instance import Instance
from solver.model.plant.history import History
from solver.model.quantities import Exact, ratio
from solver.model.values import Spellings
from solver.reading.building.begun import included_setups, marked_as_begun, resume, shares_setup
from solver.reading.building.changeovers import Changeovers, for_one_machine
from solver.reading.building.figures import Figures, When
from solver.reading.building.links import Links
from solver.reading.building.listing import Listing
from solver.reading.building.orders import Order
from solver.reading.building.scale import Scale


def instance_of(
    name: str,
    orders: Sequence[Order],
    listing: Listing,
    scale: Scale,
    figures: Figures,
    links: Links,
    changeovers: Changeovers,
) -> Instance:
    """Returns the orders, each of one row, as an instance. Raises InputError."""
    rows = [order.steps[0][0] for order in orders]
    firsts = [order.all_rows[0] for order in orders]
    names = [order.name for order in orders]
    dues = [figures.dues.get(first) for first in firsts]
    fields: dict[str, Any] = {}
    begun = list(marked_as_begun(listing, figures, orders, links))
    running = rows.index(begun[0][0]) if len(begun) == 1 else None  # of several, it is not known which is on now
    if running is not None:
        resume(listing, figures, begun)
        fields |= {"first": [running], "set_up_for": work_of(listing, figures, rows[running])[2]}
    if running is not None or figures.setups:
        included = included_setups(listing, figures, zip(names, orders, strict=True))
        fields["history"] = History(included_setups=included, running=running)
    durations = [figures.durations[row] for row in rows]
    if listing.has_families or figures.setups:
        durations, setups, families = map(list, zip(*(work_of(listing, figures, row) for row in rows), strict=True))
        if listing.has_families:
            fields |= {"families": families, "setups": setups, "changeovers": for_one_machine(changeovers)}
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


def work_of(listing: Listing, figures: Figures, row: int) -> tuple[Exact, Exact, str | None]:
    """Returns a row's duration, set-up time and family."""
    duration, setup = figures.durations[row], figures.setups.get(row, 0)
    if not listing.has_families:
        return duration, setup, None
    if not shares_setup(listing, row):
        return duration + setup, 0, NO_FAMILY
    family = listing.families[row]
    return (duration, setup, family) if duration else (setup, 0, family)


def _in_units(when: When | None, scale: Scale, *, is_opening: bool = False) -> Exact | None:
    """A date alone is the end of that day's work, or its beginning."""
    if not isinstance(when, date):
        return when
    assert scale.clock
    moment = scale.week.opening(when) if is_opening and not isinstance(when, datetime) else when
    return ratio(scale.clock.seconds_until(moment), scale.clock.unit_seconds)
