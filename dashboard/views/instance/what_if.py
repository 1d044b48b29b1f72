"""Move a job and see what it costs, or change the jobs and solve again."""

import json
from dataclasses import replace
from datetime import date
from typing import Any

import pandas as pd
import streamlit as st

from dashboard.charts.style import titled
from dashboard.display import heading, notice
from dashboard.queue_access import client, explaining_refusals
from dashboard.routes import open_batch
from dashboard.views.instance.panels import gantt_panel
from dashboard.words import amount, shortened
from solver import Instance, Move, Result, best_move, read
from solver.formats.grid import cell_text
from solver.formats.schedule_columns import read_calendar, write_calendar
from solver.worktime import UNITS
from worker.store.records import Settings

_MOST_JOBS_LISTED, _MOST_JOBS_CHECKED = 2_000, 5_000


def what_if(result: Result, settings: Settings, key: str) -> None:
    move, edit = "Move a job", "Change durations or due dates"
    choice = st.segmented_control("Try", (move, edit), default=move, required=True, label_visibility="collapsed")
    if choice == move:
        _move_jobs(result, f"what-if-{key}")
    else:
        _edit_jobs(result.instance, settings, key)


def _move_jobs(result: Result, key: str) -> None:
    instance, count = result.instance, len(result.order)
    order = st.session_state.get(key, result.order)

    def keep(new_order: tuple[int, ...]) -> None:
        st.session_state[key] = new_order
        st.rerun()

    with st.container(horizontal=True, vertical_alignment="bottom"):
        if count <= _MOST_JOBS_LISTED:
            labels = [f"{place}. {shortened(instance.names[job], 60)}" for place, job in enumerate(order, 1)]
            source = st.selectbox("Job", range(count), format_func=labels.__getitem__, width=340)
        else:
            source = st.number_input("The job at place", 1, count, width=200) - 1
        target = st.number_input("To place", 1, count, count, width=160) - 1
        if st.button("Move", type="primary"):
            keep(Move("move", source, target).apply(order))
        if st.button("Start over", disabled=order == result.order):
            keep(result.order)

    tried = replace(result, order=order)
    change = tried.total_ticks - result.total_ticks
    reference = "the best" if result.status == "optimal" else "the solved order"
    difference = f"{amount(instance.in_units(abs(change)), instance.unit)} {'more' if change > 0 else 'less'} than"
    heading(
        f"Total {amount(tried.total_tardiness, instance.unit)}: {difference if change else 'the same as'} {reference}",
        3,
    )
    with st.container():
        if tried.status != "optimal" and (suggestion := _suggest(instance, order)):
            keep(suggestion.apply(order))
    gantt_panel(tried, key)


def _suggest(instance: Instance, order: tuple[int, ...]) -> Move | None:
    """Shows the best single change, and returns it if the user takes it."""
    if len(order) > _MOST_JOBS_CHECKED:
        st.caption(f"Suggestions are for up to {_MOST_JOBS_CHECKED:,} jobs.")
        return None
    move = best_move(instance, order)
    if not move:
        notice("No single move or swap improves this order. That alone does not prove it best.")
        return None
    job, other = (instance.names[order[place]] for place in (move.source, move.target))
    step = f"swap “{job}” with “{other}”" if move.kind == "swap" else f"move “{job}” to place {move.target + 1:,}"
    with st.container(horizontal=True, vertical_alignment="center"):
        notice(f"Best single change: {step}, which saves {amount(move.gain, instance.unit)}.")
        return move if st.button("Do that", help="Found by the paper's condition (1).") else None


def _edit_jobs(instance: Instance, settings: Settings, key: str) -> None:
    given = instance.due_moments or [due if due is None else float(due) for due in instance.due_dates]
    dues = ["" if due is None else due for due in given]
    lengths = map(instance.in_units, instance.p.tolist())
    shown = pd.DataFrame({"job": instance.names, "duration": map(cell_text, lengths), "due": map(cell_text, dues)})
    st.caption(
        "Double-click a duration or a due date to change it. The result is a new batch; this one stays as it is."
    )
    titles = {"job": "Job", "duration": titled("Duration", instance.unit), "due": "Due"}
    edited = st.data_editor(shown, disabled=["job"], hide_index=True, column_config=titles, key=f"edit-{key}")
    edited = edited.fillna("")
    changed = edited[(edited != shown).any(axis=1)]
    if st.button("Solve again", type="primary", disabled=changed.empty):
        with explaining_refusals():
            revised = with_changes(instance, changed.to_dict("index"))
            open_batch(
                client().submit(
                    [revised], settings.methods, settings.time_limit, memory_limit_mb=settings.memory_limit_mb
                )
            )


def with_changes(instance: Instance, changes: dict[int, dict[str, str]]) -> Instance:
    """The changed jobs go through the file reader, so they take the same spellings and get the same messages."""
    options: dict[str, Any] = (
        read_calendar(write_calendar(instance.clock)) if instance.clock else {"start": instance.start}
    )
    if instance.unit in UNITS and not instance.due_moments:
        options["due_unit"] = instance.unit
    table = {
        "unit": instance.unit,
        "jobs": [[*next(iter(changes.values()))], *([*row.values()] for row in changes.values())],
    }
    [patch] = read(json.dumps(table).encode(), name="Changed jobs", **options)
    durations, due_dates = list(instance.durations), list(instance.due_dates)
    moments = list(instance.due_moments or ())
    for row, job in enumerate(changes):
        durations[job], due_dates[job] = patch.durations[row], patch.due_dates[row]
        if moments and patch.clock:
            due = patch.due_of(row)
            moments[job] = due if isinstance(due, date) else None
    name = instance.name.removesuffix(" (changed)") + " (changed)"
    notes = dict.fromkeys((*instance.notes, *patch.notes))
    return instance.replace(durations=durations, due_dates=due_dates, due_moments=moments, name=name, notes=notes)
