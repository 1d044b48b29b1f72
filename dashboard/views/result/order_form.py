"""The fields for a new order in a plant, with a route that is typed in or copied."""

import re
from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd
import streamlit as st

from dashboard.display import as_label, kept_grid, small
from dashboard.routed import Routed
from dashboard.views.result.change_fields import time_field
from dashboard.views.visit import KEPT
from solver import InputError, Job, Operation, Plant
from solver.exports.rows import titled
from solver.model.plant.records import Mode
from solver.model.quantities import to_exact
from solver.planning.revision import route_like

_OUTSIDE = "(outside)"
_NOTHING = "(nothing)"
_BY_MACHINE = "(as each machine needs)"
_TEXTS = ("step", "machine", "needs", "family")
_FIGURES = ("duration", "wait", "rest", "setup")
_DECIMALS = 6
_MOST_OWN_FIELDS = 4
_ITEM = re.compile(  # opens the header of a column that says what an order makes
    r"(?i)(item|part|product|sku|article|material|artikel|teil|produit|artículo|producto|artigo|produto|articolo"
    r"|изделие)s?(no|nr|num|number|nummer|id|code)?(\b|_)"
)


def order_form(routed: Routed, key: str, title: str, due_label: str) -> Callable[[], Job]:
    """Shows the fields. The function that it returns makes the order, or raises InputError."""
    plant = routed.plant
    models = _models(routed)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.text_input(title, placeholder="Its name", key=f"{key}-name", width=200, **KEPT).strip() or title
        model = st.selectbox(
            "Copy the route of",
            list(models),
            None,
            placeholder="An order or item",
            key=f"{key}-model",
            width=260,
            **KEPT,
        )
        scale = 1.0
        if model:
            meaning = "2 is twice the work of the order that is copied."
            scale = st.number_input(
                "Times its quantity", 0.001, None, 1.0, 0.5, "%g", f"{key}-scale", meaning, width=170, **KEPT
            )
        due = time_field(plant, due_label, None, f"{key}-due")
    extras = _own_fields(routed, models.get(model or ""), key)
    copied = route_like(plant, models[model], scale) if model else []
    if routed.is_one_machine and len(plant.machines) == 1:
        steps = _one_step(plant, copied[0] if copied else Operation(plant.machines[0].name), f"{key}-{model}-{scale}")
    else:
        grid = RouteGrid(plant, copied)
        steps = grid.route(_edited(grid, plant, f"{key}-route-{model}-{scale}"))

    def make() -> Job:
        if name in routed.number:
            raise InputError(f"There is already an order called “{name}”. Give this one another name.")
        if not steps:
            raise InputError(f"“{name}” has no work yet. Type it in, or copy the route of another order.")
        if routed.is_one_machine and plant.routes.has_changeovers and not steps[0].family:
            raise InputError(f"“{name}” needs a family, since this machine has changeovers.")
        return Job(name, [step._replace(extras=extras or None) for step in steps], due)

    return make


def _one_step(plant: Plant, step: Operation, key: str) -> list[Operation]:
    """On one machine a few fields do. The order takes its family's longest set-up."""
    with st.container(horizontal=True):
        label = titled("Work", plant.unit)
        work = st.number_input(
            label, 0.0, None, float(step.duration) or None, 1.0, "%g", f"{key}-work", width=200, **KEPT
        )
        release = time_field(plant, "Earliest start (optional)", None, f"{key}-release")
        step = step._replace(duration=to_exact(work or 0), release=release)
        if plant.has_families:
            families = sorted({each.family for each in plant.operations if each.family})
            at = families.index(step.family) if step.family else None
            family = st.selectbox(
                "Family", families, at, key=f"{key}-family", accept_new_options=True, width=200, **KEPT
            )
            setups = [each.setup for each in plant.operations if each.family == family]
            step = step._replace(family=family, setup=max(setups, default=0))
    return [step] if work else []


def _own_fields(routed: Routed, model: int | None, key: str) -> dict[str, str]:
    """Says what the copied order is, with its quantity, and asks for the planner's own columns. The item is kept."""
    columns = {title: cells for title, cells in routed.own.items() if not any(texts[1:] for texts in cells)}
    copied = {} if model is None else {title: "".join(cells[model]) for title, cells in columns.items()}
    with st.container():
        if model is not None:
            facts = "".join(f", {title}: {text}" for title, text in copied.items() if text)
            small(f"The work is that of {routed.plant.names[model]}{facts}. Scale it with “Times its quantity”.")
    texts = {}
    with st.container(horizontal=True):
        for title in list(columns)[:_MOST_OWN_FIELDS]:
            opening = copied.get(title, "") if _ITEM.match(title) else ""
            label = f"{as_label(title)} (a note only)"
            texts[title] = st.text_input(label, opening, key=f"{key}-own-{title}-{opening}", width=200, **KEPT).strip()
    return {title: text for title, text in texts.items() if text}


class RouteGrid:
    """Turns a route into the rows of a grid, and back. A copied step keeps what no column shows, like its overlap."""

    def __init__(self, plant: Plant, copied: Sequence[Operation]) -> None:
        self._copied = copied
        steps = [*copied, *plant.operations]
        machines = [*(tuple(step.machine or ()) for step in steps), *((each.name,) for each in plant.machines), ()]
        self.machines = {_either(names) or _OUTSIDE: names for names in dict.fromkeys(machines)}
        needs = [(), *(_needs_of(step) for step in steps), *(((each.name,),) for each in plant.resources)]
        self.needs = {_all_of(each): each for each in dict.fromkeys(needs)}

    def rows(self) -> list[dict[str, Any]]:
        """Returns a row for each copied step. `source` is its place in the copied route."""
        return [
            {
                "source": place,
                "step": step.step,
                "machine": _either(step.machine or ()) or _OUTSIDE,
                "needs": _BY_MACHINE if len({*map(_needs_of, step.modes)}) > 1 else _all_of(_needs_of(step)),
                "family": step.family,
            }
            | {field: round(float(getattr(step, field)), _DECIMALS) for field in _FIGURES}
            for place, step in enumerate(self._copied)
        ]

    def route(self, rows: Sequence[dict[str, Any]]) -> list[Operation]:
        """Returns the steps for the edited rows. Rows without any time are left out."""
        shown = self.rows()
        return [self._step(row, shown) for row in rows if any(row[field] for field in _FIGURES)]

    def _step(self, row: dict[str, Any], shown: list[dict[str, Any]]) -> Operation:
        is_copied = row["source"] is not None
        source = self._copied[int(row["source"])] if is_copied else Operation(None)
        before = shown[int(row["source"])] if is_copied else {}
        changes = {field: cell for field, cell in row.items() if cell != before.get(field) and field != "source"}
        changes |= {field: round(changes[field] or 0, _DECIMALS) for field in _FIGURES if field in changes}
        if "machine" in changes:
            changes["machine"] = self.machines.get(row["machine"])
        if changes.pop("needs", _BY_MACHINE) != _BY_MACHINE:
            changes["needs"] = self.needs.get(row["needs"], ())
        return source._replace(**changes, modes=_changed_modes(source, changes))


def _changed_modes(source: Operation, changes: dict[str, Any]) -> list[Mode]:
    """More work scales all modes alike. Other machines take the work in the grid, and keep what they needed."""
    modes = [
        mode._replace(**{each: changes[each] for each in ("setup", "needs") if each in changes})
        for mode in source.modes
    ]
    if "machine" in changes:
        fitting = [mode for mode in modes if changes["machine"] and set(changes["machine"]) <= set(mode.machine)]
        work = changes.get("duration", source.duration)
        return [mode._replace(machine=changes["machine"], duration=work) for mode in fitting]
    if "duration" in changes:
        growth = float(changes["duration"] / to_exact(source.duration)) if modes else 1
        return [mode._replace(duration=to_exact(round(float(mode.duration) * growth, _DECIMALS))) for mode in modes]
    return modes


def _needs_of(step: Operation | Mode) -> tuple[tuple[str, ...], ...]:
    return tuple(map(tuple, step.needs or ()))


def _either(names: Sequence[str]) -> str:
    return " or ".join(names)


def _all_of(needs: Sequence[Sequence[str]]) -> str:
    return " + ".join(map(_either, needs)) or _NOTHING


def _models(routed: Routed) -> dict[str, int]:
    """Each item stands for its order with the most steps, since the others may be begun."""
    plant = routed.plant
    items = next((cells for title, cells in routed.own.items() if _ITEM.match(title)), [])
    by_steps = sorted(range(len(items)), key=lambda job: len(plant.jobs[job].operations))
    models = {f"Item {items[job][0]}": job for job in by_steps if len(items[job]) == 1}
    return models | {f"Order {name}": job for name, job in routed.number.items()}


def _edited(grid: RouteGrid, plant: Plant, key: str) -> list[dict[str, Any]]:
    """Shows the grid, and returns its rows with None for a blank."""
    rows = grid.rows()
    config = st.column_config
    by_machine = [_BY_MACHINE] if any(row["needs"] == _BY_MACHINE for row in rows) else []
    on_quickest = "Where the machines differ, this is the work on the quickest, and the others keep their proportion."
    columns: dict[str, Any] = {
        "step": config.TextColumn("Step", help="Neighbours with the same step may run side by side."),
        "machine": config.SelectboxColumn("Machine", options=list(grid.machines)),
        "needs": config.SelectboxColumn("Tools and operators", options=[*grid.needs, *by_machine]),
        "duration": config.NumberColumn(titled("Work", plant.unit), min_value=0, help=on_quickest),
        "wait": config.NumberColumn(titled("Wait after it", plant.unit), min_value=0),
        "rest": config.NumberColumn(
            titled("Rest after it", plant.unit), min_value=0, help="Such as cooling. It goes on at night."
        ),
        "family": config.SelectboxColumn("Family", options=sorted({step.family or "" for step in plant.operations})),
        "setup": config.NumberColumn(titled("Set-up", plant.unit), min_value=0),
    }
    is_used = {"family": plant.has_families, "needs": bool(plant.resources)}
    is_used["rest"] = any(step.rest for step in plant.operations)
    types: dict[str, Any] = dict.fromkeys(_TEXTS, "string") | dict.fromkeys(("source", *_FIGURES), float)
    edited = kept_grid(
        pd.DataFrame(rows or [{}], columns=list(types)).astype(types),
        key,
        column_config=columns,
        column_order=[field for field in columns if is_used.get(field, True)],
        num_rows="dynamic",
    )
    records = edited.to_dict("records")
    return [
        {str(field): None if pd.isna(cell) or cell == "" else cell for field, cell in row.items()} for row in records
    ]
