"""A date for a new order, with a route that is typed in or copied."""

from typing import Any

import pandas as pd
import streamlit as st

from dashboard.charts.style import titled
from dashboard.display import heading, notice, small
from dashboard.queue_access import explaining_refusals
from dashboard.routed import Routed
from dashboard.views import enquiries
from dashboard.views.again.submit import submit_after
from dashboard.views.routed.trials import show_effects
from dashboard.words import amount, when
from solver import InputError, Job, Operation
from solver.formats.exports.plant_rows import job_columns
from solver.formats.grid import first_few
from solver.formats.meanings import spaced
from solver.formats.vocabulary import ITEM
from solver.planning.plants.promise import Enquiry, Offer, added_tardiness
from worker.store.batches import Progress

_SECONDS_EACH = 3
_OUTSIDE = "(outside)"


def promise_panel(routed: Routed, progress: Progress, key: str) -> None:
    key, plant, models = f"promise-{key}", routed.plant, _models(routed)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.text_input("New order", placeholder="Its name", width=200).strip() or "New order"
        model = st.selectbox("Copy the route of", list(models), None, placeholder="An order or item", width=260)
        scale = st.number_input("Times the work", 0.001, value=1.0, format="%g", width=140) if model else 1
        wanted: Any
        if plant.clock:
            wanted = st.date_input("Wanted by (optional)", None, format="YYYY-MM-DD", width=180)
        else:
            wanted = st.number_input("Wanted by (optional)", value=None, format="%g", width=180)
    steps = _route(routed, models.get(model or ""), scale, key)
    with st.container(), explaining_refusals():
        if st.button("Find a date", type="primary", disabled=not steps):
            enquiries.forget(key)
            if name in routed.number:
                raise InputError(f"There is already an order called “{name}”. Give this one another name.")
            enquiry = Enquiry(routed.plan, Job(name, steps, wanted))
            enquiries.ask(key, enquiry, enquiry.questions(), min(progress.settings.time_limit or 60, _SECONDS_EACH))
        if found := enquiries.answered(key, "Looking for a date…"):
            enquiry, answers = found
            for number, offer in enumerate(enquiry.offers(answers)):
                _show(routed, enquiry, offer)
                if st.button("Take the order for this date", key=f"{key}-take-{number}", help="As a new batch."):
                    submit_after(progress, [routed.plan], [enquiry.taken(offer)])


def _models(routed: Routed) -> dict[str, int]:
    """Each item stands for its order with the most steps, since the others may be begun."""
    plant, columns = routed.plant, job_columns(routed.plant)
    items = next((cells for title, cells in columns.items() if ITEM.match(spaced(title))), [])
    by_steps = sorted(range(len(items)), key=lambda job: len(plant.jobs[job].operations))
    return {f"Item {items[job]}": job for job in by_steps if items[job]} | {
        f"Order {name}": job for name, job in routed.number.items()
    }


def _route(routed: Routed, model: int | None, scale: float, key: str) -> list[Operation]:
    plant, pools = routed.plant, routed.routes.pools
    names = [tuple(plant.machines[machine].name for machine in pool) for pool in pools]
    choices = {" or ".join(each) or _OUTSIDE: each for each in [*names, *((each.name,) for each in plant.machines), ()]}
    rows: list[tuple[Any, ...]] = [
        (
            step.step,
            " or ".join(names[routed.routes.pool[at]]) or _OUTSIDE,
            float(step.duration) * scale,
            float(step.wait),
            step.family,
            float(step.setup),
        )
        for at in (() if model is None else plant.steps_of(model))
        for step in [plant.operations[at]]
    ]
    columns: dict[str, Any] = {
        "step": st.column_config.TextColumn("Step", help="Neighbours with the same step may run side by side."),
        "machine": st.column_config.SelectboxColumn("Machine", options=list(choices)),
        "duration": st.column_config.NumberColumn(titled("Work", plant.unit), min_value=0),
        "wait": st.column_config.NumberColumn(titled("Wait after it", plant.unit), min_value=0),
        "family": st.column_config.SelectboxColumn(
            "Family", options=sorted({step.family or "" for step in plant.operations})
        ),
        "setup": st.column_config.NumberColumn(titled("Set-up", plant.unit), min_value=0),
    }
    types = {field: "string" if field in ("step", "machine", "family") else float for field in columns}
    grid = st.data_editor(
        pd.DataFrame(rows or [(None,) * len(columns)], columns=list(columns)).astype(types),
        column_config=columns,
        column_order=[field for field in columns if field != "family" or plant.has_families],
        num_rows="dynamic",
        hide_index=True,
        placeholder="",
        key=f"{key}-route-{model}-{scale}",
    )
    filled = grid.fillna({field: "" if kind == "string" else 0 for field, kind in types.items()})
    return [
        Operation(
            choices.get(machine),
            round(work, 6),
            round(wait, 6),
            step or None,
            family=family or None,
            setup=round(setup, 6),
        )
        for step, machine, work, wait, family, setup in filled.values.tolist()
        if work or wait or setup
    ]


def _show(routed: Routed, enquiry: Enquiry, offer: Offer) -> None:
    unit, ready = routed.plant.unit, f"{'' if routed.plant.clock else 'at '}{when(offer.finish)}"
    wish = " It meets the wanted date." * enquiry.is_in_time(offer)
    if not (delayed := [each.job for each in reversed(offer.harm.effects) if each.late > each.late_before]):
        heading(f"Ready {ready}, with no other order late or later still", 3)
        small(f"This date can be kept. That none earlier would do is not proven.{wish}")
        return
    heading(f"If it must be sooner: ready {ready}", 3)
    notice(f"That delays {first_few(delayed)}, by {amount(added_tardiness(offer), unit)} in all.{wish}")
    with st.expander("Who is delayed"):
        show_effects(offer.harm, unit)
