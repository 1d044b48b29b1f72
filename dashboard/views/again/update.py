"""A new start, and what has not gone to plan until then."""

from collections.abc import Callable
from datetime import datetime, time
from typing import Any

import pandas as pd
import streamlit as st

from dashboard.display import kept_grid, small
from dashboard.routed import Routed
from dashboard.user_time import now
from dashboard.views.result.change_fields import time_field
from dashboard.views.visit import KEPT
from solver import Plant
from solver.exports.rows import titled
from solver.model.plant.history import OUTSIDE_WORK
from solver.model.quantities import ratio, to_exact
from solver.planning.again import advanced, with_figures
from solver.planning.standing import Standing, Start

_OF_ORDERS = ["due", "weight", "release"]


def new_start(instance: Plant, key: str) -> Start:
    """Asks when the next plan begins. With dates it proposes the present moment."""
    if not instance.clock:
        return to_exact(time_field(instance, titled("New start", instance.unit), instance.start, "start-at"))
    if "start-day" not in st.session_state or f"now-{key}" not in st.session_state:  # "now" holds still on the page
        st.session_state[f"now-{key}"] = now()
    moment = max(st.session_state[f"now-{key}"], instance.clock.start)
    day = st.date_input("New start", moment.date(), key="start-day", width=160, format="YYYY-MM-DD", **KEPT)
    usual: time = moment.time() if day == moment.date() else instance.clock.working_week.opening(day).time()
    return datetime.combine(day, st.time_input("At", usual, key=f"start-at-{day}", width=120, **KEPT))


def corrections(routed: Routed, start: Start, fixed_next: int, key: str) -> Callable[[], Plant]:
    """Offers a grid of the steps as the plan has them at the new start, and returns what makes the next plant."""
    plan = routed.plan
    small("Steps that the plan has finished by then count as done, unless a breakdown above has held them up.")
    if not st.toggle("Correct what is done, or change figures", routed.has_own_lists, key=f"correct-{key}", **KEPT):
        return lambda: advanced(plan, start, fixed_next)
    proposed = _proposed(routed, start)
    grid = _edited(routed, proposed, f"again-{key}-{start}-{hash(routed.times.finish.tobytes())}")
    small(f"{grid['done'].sum():,} done, and {(~grid['done']).sum():,} left to plan.")

    def make() -> Plant:
        is_changed = (grid != proposed) & ~(grid.isna() & proposed.isna())
        corrected = grid[is_changed["done"] | is_changed["work"]]
        left = {row.number: 0 if row.done else to_exact(row.work) for row in corrected.itertuples()}
        figures: dict[str, dict[str, Any]] = {}
        for field in _OF_ORDERS:
            for order, cell in grid.loc[is_changed[field], ["order", field]].itertuples(index=False):
                figures.setdefault(order, {})[field] = cell
        return with_figures(advanced(plan, start, fixed_next, left), figures)

    return make


def _proposed(routed: Routed, start: Start) -> pd.DataFrame:
    """A step that is done shows its whole work, which is what is left of it once its tick is taken off."""
    plant = routed.plant
    standing = Standing.at(routed.plan, start)
    rows = []
    for step in routed.plan.steps:
        job = int(routed.routes.job[step])
        due = plant.due_of(job)
        release = routed.routes.release[routed.routes.starts[job]]
        operation = plant.operations[step]
        if operation.machine:
            left, whole = standing.work_left(step), ratio(int(routed.times.work[step]), plant.ticks_per_unit)
        else:
            rest = standing.rest_of(step, operation)
            left, whole = (rest.wait if operation.wait else rest.rest) if rest else 0, operation.wait or operation.rest
        if not whole:
            continue
        rows.append(
            {
                "number": step,
                "done": not left,
                "order": plant.names[job],
                "step": operation.step,
                "machine": routed.plan.machine_of(step) or OUTSIDE_WORK,
                "work": float(left or whole),
                "due": due.date() if isinstance(due, datetime) else due,
                "weight": float(plant.jobs[job].weight),
                "release": plant.time_at(release, ending=False) if release else None,
            }
        )
    frame = pd.DataFrame(rows, columns=["number", "done", "order", "step", "machine", "work", *_OF_ORDERS])
    return frame.astype({"release": "datetime64[s]"} if plant.clock else {"due": float, "release": float})


def _edited(routed: Routed, proposed: pd.DataFrame, key: str) -> pd.DataFrame:
    config = st.column_config
    is_dated = bool(routed.plant.clock)
    columns: dict[str, Any] = {
        "done": config.CheckboxColumn("Done", help="Its work is done, and any wait after it is over."),
        "order": config.TextColumn("Order", disabled=True),
        "step": None if routed.has_own_lists else config.TextColumn("Step", disabled=True),
        "machine": None if routed.is_one_machine else config.TextColumn("Machine", disabled=True),
        "work": config.NumberColumn(titled("Work left", routed.plant.unit), min_value=0, required=True),
        "due": config.DateColumn("Due", format="ddd DD MMM YYYY") if is_dated else config.NumberColumn("Due"),
        "weight": config.NumberColumn("Weight", min_value=0, required=True),
        "release": config.DatetimeColumn("Earliest start") if is_dated else config.NumberColumn("Earliest start"),
    }
    height = "content" if len(proposed) <= 12 else 420
    return kept_grid(proposed, key, column_config=columns | {"number": None}, height=height)
