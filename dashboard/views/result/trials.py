"""What would help: each trial is planned through the queue, compared with the plan on the page, and can be adopted."""

import streamlit as st

from dashboard.display import heading, notice, small
from dashboard.queue_access import explaining_refusals
from dashboard.routed import Routed
from dashboard.views import enquiries
from dashboard.views.again.submit import keep_after
from dashboard.views.result.by_hand import EditedPlan
from dashboard.views.result.change_fields import entry_fields, in_words
from dashboard.views.result.changes import effects_table, outcome
from dashboard.views.visit import KEPT, remembered
from solver.formatting import first_few
from solver.model.plant.history import Entry, Kind
from solver.model.plant.plant_result import PlantResult
from solver.planning import trials
from solver.planning.events import with_event
from solver.planning.revision import in_use, start_of
from solver.planning.trials import Finding
from worker.following import TRIAL
from worker.store.batches import Progress

_LONGEST_SECONDS = 5


def trials_panel(routed: Routed, draft: EditedPlan, progress: Progress, key: str) -> None:
    """Offers the most promising trials and one of the planner's own, and shows what they found."""
    panel = _Trials(routed, draft, progress)
    promising = f"promising-{key}{draft.mark}"
    own = f"own-{key}{draft.mark}"
    heading("Where would more hours help most?", 3)
    with st.container(key="promising"), explaining_refusals():
        enquiries.recall(promising, progress.batch)
        if not routed.plan.total_ticks:
            small("No order that counts is late, so there is nothing to save.")
        elif st.button("Try the three most promising", type="primary"):
            panel.ask(promising, trials.promising(routed.plan))
        panel.show_promising(promising)

    heading("Try a change of your own", 3)
    plant = routed.plant
    titles: dict[Kind, str] = {"overtime": "Overtime"} if plant.clock and plant.machines else {}
    if plant.machines:
        titles["further"] = "One more machine, tool or operator" if routed.routes.has_resources else "One more machine"
        titles["breakdown"] = "A breakdown"
    titles["rush"] = "Rushing an order"
    kind = st.segmented_control(
        "Change",
        list(titles),
        default=next(iter(titles)),
        required=True,
        format_func=titles.__getitem__,
        label_visibility="collapsed",
        key=f"kind-{key}",
        **KEPT,
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        entry = entry_fields(routed, kind, start_of(plant), f"trial-{key}")
        is_asked = st.button("Try it")
    with st.container(key="own-trial"), explaining_refusals():
        enquiries.recall(own, progress.batch)
        if is_asked:
            panel.ask(own, [entry])
        panel.show_own(own)
    st.caption(
        f"Each trial is searched for up to {panel.seconds:g} s, and compared with the plan on this page. "
        "Adopting one stores its plan as a new batch, and this one stays as it is."
    )


def _commitments(plan: PlantResult, other: PlantResult) -> str:
    """Says which locks and firm dates only one of two plans keeps, since that counts before any tardiness."""
    missed, others = ([*each.missed_locks, *each.missed_firm_dates] for each in (plan, other))
    news = {
        "It keeps the locks and firm dates that your plan misses": [name for name in missed if name not in others],
        "It misses locks or firm dates that your plan keeps": [name for name in others if name not in missed],
    }
    return "".join(f"\n{what}: {first_few(names)}." for what, names in news.items() if names)


class _Trials:
    """Asks for trials, and shows their findings. The unchanged plant is searched beside them for the same time."""

    def __init__(self, routed: Routed, draft: EditedPlan, progress: Progress) -> None:
        self._routed = routed
        self._draft = draft
        self._progress = progress
        self._has_offered_better = False
        self.seconds = min(progress.settings.time_limit or _LONGEST_SECONDS, _LONGEST_SECONDS)

    def ask(self, key: str, tried: list[Entry]) -> None:
        """Sends the trials to the workers. Those on a stored plan survive a refresh."""
        noted_in = None if self._draft.changes else self._progress.batch
        plant = in_use(self._routed.plan)
        plants = [plant, *(with_event(plant, each) for each in tried)]
        enquiries.ask(key, [in_words(plant, each) for each in tried], plants, self.seconds, noted_in)

    def show_promising(self, key: str) -> None:
        """Shows the trials that save something, the best first, and names the others."""
        found = self._findings(key, "Planning each of them…")
        for number, finding in enumerate(sorted(found, key=lambda finding: -finding.comparison.saving)):
            if finding.own_saving > 0:
                self._show(finding, f"{key}-{number}", is_folded=True)
        if idle := [finding.title for finding in found if finding.own_saving <= 0]:
            small(f"No saving was reached with: {'; '.join(idle)}.")

    def show_own(self, key: str) -> None:
        """Shows the planner's own trial, whether it saves anything or not."""
        for finding in self._findings(key, "Planning it…"):
            self._show(finding, key, is_folded=False)

    def _findings(self, key: str, waiting: str) -> list[Finding]:
        """Returns what the trials found. A better plan for the unchanged plant is offered on the way."""
        if not (answer := enquiries.answered(key, waiting)):
            return []
        plan = self._routed.plan
        name = f"findings-{key.partition('-')[0]}"
        better, found = remembered(name, (plan, answer), lambda: trials.findings(plan, *answer))
        if better and not self._has_offered_better:
            self._has_offered_better = True
            better = better._replace(title="Searching longer, with no change")
            self._show(better, f"{key}-better", is_folded=True, button="Adopt this plan")
        return found

    def _show(self, finding: Finding, key: str, *, is_folded: bool, button: str = "Adopt this trial") -> None:
        routed = self._routed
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
            is_adopted = st.button(button, key=f"adopt-{key}", help="Stores this plan as a new batch.")
        if is_adopted:
            origin = TRIAL._replace(sentence=f"{TRIAL.sentence} ({finding.title})")
            keep_after(self._progress, self._draft.stored, finding.plan, origin, self._draft.changes.clear)
        if finding.comparison.moved:
            with st.expander("Who gains and who loses", expanded=not is_folded):
                effects_table(routed, finding.comparison)
