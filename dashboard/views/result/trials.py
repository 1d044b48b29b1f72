"""What would help: each trial is planned through the queue, compared with the plan on the page, and can be adopted."""

import streamlit as st

from dashboard.display import heading, notice, one_of, small
from dashboard.queue_access import explaining_refusals
from dashboard.routed import Routed
from dashboard.views import enquiries
from dashboard.views.result.by_hand import EditedPlan
from dashboard.views.result.change_fields import entry_fields, in_words
from dashboard.views.result.changes import effects_table, outcome
from dashboard.views.visit import KEPT, remembered
from solver.formatting import first_few
from solver.model.plant.history import Entry, Kind
from solver.model.plant.plant import Plant
from solver.model.plant.plant_result import PlantResult
from solver.planning import trials
from solver.planning.events import with_event
from solver.planning.revision import in_use, start_of
from solver.planning.trials import Finding
from worker.following import TRIAL

_LONGEST_SECONDS = 5


def trials_panel(routed: Routed, draft: EditedPlan) -> None:
    """Offers the most promising trials and one of the planner's own, and shows what they found."""
    plan, plant = routed.plan, routed.plant
    seconds = min(draft.progress.settings.time_limit or _LONGEST_SECONDS, _LONGEST_SECONDS)
    has_offered_better = False

    def found(name: str, tried: list[Entry] | None, waiting: str) -> list[Finding]:
        """Asks for any trials, with the unchanged plant beside them. Those on a stored plan survive a refresh."""
        nonlocal has_offered_better
        key = f"{name}-{draft.key}{draft.mark}"
        enquiries.recall(key, draft.progress.batch)
        if tried is not None:
            unchanged = in_use(plan)
            plants = [unchanged, *(with_event(unchanged, each) for each in tried)]
            noted_in = None if draft.changes else draft.progress.batch
            enquiries.ask(key, [in_words(unchanged, each) for each in tried], plants, seconds, noted_in)
        if not (answer := enquiries.answered(key, waiting)):
            return []
        better, findings = remembered(f"findings-{name}", (plan, answer), lambda: trials.findings(plan, *answer))
        if better and not has_offered_better:
            has_offered_better = True
            _show(routed, draft, better, "better", "Adopt this plan")
        return findings

    heading("Where would more hours help most?", 3)
    with st.container(key="promising"), explaining_refusals():
        if not plan.total_ticks:
            small("No order that counts is late, so there is nothing to save.")
        is_asked = plan.total_ticks and st.button("Try the three most promising", type="primary")
        findings = found("promising", trials.promising(plan) if is_asked else None, "Planning each of them…")
        for number, finding in enumerate(sorted(findings, key=lambda finding: -finding.comparison.saving)):
            if finding.own_saving > 0:
                _show(routed, draft, finding, f"promising-{number}")
        if idle := [finding.title for finding in findings if finding.own_saving <= 0]:
            small(f"No saving was reached with: {'; '.join(idle)}.")
    heading("Try a change of your own", 3)
    kind = _kind_of_change(plant, f"kind-{draft.key}")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        entry = entry_fields(routed, kind, start_of(plant), f"trial-{draft.key}")
        is_asked = st.button("Try it")
    with st.container(key="own-trial"), explaining_refusals():
        for finding in found("own", [entry] if is_asked else None, "Planning it…"):
            _show(routed, draft, finding, "own")
    st.caption(
        f"Each trial is searched for up to {seconds:g} s, and compared with the plan on this page. "
        "Adopting one stores its plan as a new batch, and this one stays as it is."
    )


def _kind_of_change(plant: Plant, key: str) -> Kind:
    titles: dict[Kind, str] = {"overtime": "Overtime"} if plant.clock and plant.machines else {}
    if plant.machines:
        titles["further"] = "One more machine, tool or operator" if plant.routes.has_resources else "One more machine"
        titles["breakdown"] = "A breakdown"
    titles["rush"] = "Rushing an order"
    return one_of("Change", titles, key=key, **KEPT)


def _show(routed: Routed, draft: EditedPlan, finding: Finding, key: str, button: str = "Adopt this trial") -> None:
    text = f"{finding.title}: it {outcome(routed, finding.comparison)}"
    if round(finding.comparison.saving - finding.own_saving, 6):  # or a breakdown could seem to be a saving
        alone = routed.amount(abs(finding.own_saving))
        verb = "saves" if finding.own_saving > 0 else "adds"
        text = (
            f"{finding.title}: it {verb} {alone} against searching longer with no change.\n"
            f"Against your plan, adopting it {outcome(routed, finding.comparison)}"
        )
    with st.container(horizontal=True, vertical_alignment="center"):
        notice(text + _commitments(routed.plan, finding.plan))
        is_adopted = st.button(button, key=f"adopt-{key}{draft.mark}", help="Stores this plan as a new batch.")
    if is_adopted:
        draft.keep(finding.plan, TRIAL._replace(sentence=f"{TRIAL.sentence} ({finding.title})"))
    if finding.comparison.moved:
        with st.expander("Who gains and who loses", expanded=key == "own"):
            effects_table(routed, finding.comparison)


def _commitments(plan: PlantResult, other: PlantResult) -> str:
    """Says which locks and firm dates only one of two plans keeps, since that counts before any tardiness."""
    missed, others = ([*each.missed_locks, *each.missed_firm_dates] for each in (plan, other))
    news = {
        "It keeps the locks and firm dates that your plan misses": [name for name in missed if name not in others],
        "It misses locks or firm dates that your plan keeps": [name for name in others if name not in missed],
    }
    return "".join(f"\n{what}: {first_few(names)}." for what, names in news.items() if names)
