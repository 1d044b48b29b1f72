"""What would help: each trial is planned through the queue, beside the unchanged plant with the same time."""

from collections.abc import Callable
from datetime import timedelta

import streamlit as st

from dashboard.charts.style import titled
from dashboard.display import heading, notice, show_table, small
from dashboard.queue_access import explaining_refusals
from dashboard.routed import Routed
from dashboard.views import enquiries
from dashboard.words import amount, objective_name, when
from solver import Plant
from solver.model.plant.plant_result import PlantResult
from solver.model.quantities import counted
from solver.planning.plants import trials
from solver.planning.plants.revision import in_use
from solver.planning.plants.trials import Comparison, Trial
from worker.store.records import Settings

_LONGEST_SECONDS = 5
_OVERTIME, _MACHINE, _BREAKDOWN, _RUSH = "Overtime", "A further machine", "A breakdown", "A rushed order"


def trials_panel(routed: Routed, settings: Settings, key: str) -> None:
    seconds = min(settings.time_limit or _LONGEST_SECONDS, _LONGEST_SECONDS)

    def ask(name: str, unchanged: Plant, tried: list[Trial]) -> None:
        enquiries.ask(name, [each.title for each in tried], [unchanged, *(each.plant for each in tried)], seconds)

    heading("Where would more hours help most?", 3)
    with st.container(), explaining_refusals():
        if not routed.plan.total_ticks:
            small("No order that counts is late, so there is nothing to save.")
        elif st.button("Try the three most promising", type="primary"):
            ask(f"promising-{key}", plant := in_use(routed.plan), trials.promising(routed.plan, plant))
        if found := enquiries.answered(f"promising-{key}", "Planning each of them…"):
            _show_promising(routed, *found)

    heading("Try a change of your own", 3)
    kinds = [_OVERTIME] * bool(routed.plant.clock) + [_MACHINE, _BREAKDOWN, _RUSH]
    kind = st.segmented_control("Change", kinds, default=kinds[0], required=True, label_visibility="collapsed")
    with st.form(f"trial-{key}", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        make, is_asked = _fields(routed, kind), st.form_submit_button("Try it")
    with st.container(), explaining_refusals():
        if is_asked:
            ask(f"own-{key}", plant := in_use(routed.plan), [make(plant)])
        if found := enquiries.answered(f"own-{key}", "Planning it…"):
            [title], (before, after) = found
            _show_trial(routed, title, trials.compared(routed.plant, before, after))
    st.caption(f"Each plan gets {seconds:g} s, and so does the unchanged plant. Your plan stays as it is.")


def _fields(routed: Routed, kind: str) -> Callable[[Plant], Trial]:
    plant = routed.plant
    if kind == _RUSH:
        order = st.selectbox("Order to rush", [plant.names[job] for job in routed.worst_first], width=260)
        return lambda changed: trials.rush(changed, order)
    names = [plant.machines[machine].name for machine in routed.queues] or [each.name for each in plant.machines]
    machine = st.selectbox("Machine", names, names.index(routed.bottleneck[0]) if routed.bottleneck else 0, width=260)
    if kind == _MACHINE:
        return lambda changed: trials.further_machine(changed, machine)
    if kind == _OVERTIME:
        hours = st.number_input("More hours a day", 0.25, 16.0, float(trials.USUAL_OVERTIME), 0.5, "%g", width=180)
        return lambda changed: trials.overtime(changed, machine, hours)
    if plant.clock:
        first = st.datetime_input("Down from", plant.clock.start, format="YYYY-MM-DD", width=200)
        last = st.datetime_input("Until", plant.clock.start + timedelta(days=1), format="YYYY-MM-DD", width=200)
        return lambda changed: trials.breakdown(changed, machine, first, last)
    begin = st.number_input("Down from", value=float(plant.start), format="%g", width=160)
    end = st.number_input("Until", value=begin + plant.in_units(routed.routes.p.max()), format="%g", width=160)
    return lambda changed: trials.breakdown(changed, machine, begin, end)


def _show_promising(routed: Routed, titles: list[str], plans: list[PlantResult]) -> None:
    before, *others = plans
    found = {title: trials.compared(routed.plant, before, after) for title, after in zip(titles, others, strict=True)}
    for title in sorted(found, key=lambda title: -found[title].saving):
        if found[title].saving > 0:
            _show_trial(routed, title, found[title], is_folded=True)
    if idle := [title for title in found if found[title].saving <= 0]:
        small(f"No saving was reached with: {'; '.join(idle)}.")


def _show_trial(routed: Routed, title: str, found: Comparison, *, is_folded: bool = False) -> None:
    unit, effects = routed.plant.unit, found.effects
    gain = sum(each.late < each.late_before for each in effects)
    change = (
        f"{'saves' if found.saving > 0 else 'adds'} {amount(abs(found.saving), unit)} of"
        if found.saving
        else "changes no"
    )
    share = f" ({abs(found.saving) / found.before:.0%})" if found.saving and found.before else ""
    notice(
        f"{title}: it {change} {objective_name(routed.plant).lower()}{share}. "
        f"Less late: {counted(gain, 'order')}. Later: {counted(len(effects) - gain, 'order')}."
    )
    if effects:
        with st.expander("Who gains and who loses", expanded=not is_folded):
            show_effects(found, unit)


def show_effects(found: Comparison, unit: str | None) -> None:
    effects = found.effects
    show_table(
        [
            ("Order", [each.job for each in effects]),
            ("Was ready", [when(each.finish_before) for each in effects]),
            ("Now ready", [when(each.finish) for each in effects]),
            (titled("Late by", unit), [round(each.late, 2) for each in effects]),
            (titled("Difference", unit), [f"{each.late - each.late_before:+,.2f}" for each in effects]),
        ],
        height="content" if len(effects) <= 10 else 390,
    )
