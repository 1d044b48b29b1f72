"""Changes a plan by hand. The changes stay in the visit until they are kept as a new batch."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from hashlib import sha256
from html import escape
from typing import Any, NoReturn

import streamlit as st

from dashboard.display import notice, small
from dashboard.queue_access import client, explaining_refusals
from dashboard.routed import Routed, order_state
from dashboard.routes import open_batch
from dashboard.views.result.change_fields import entered_time, time_field
from dashboard.views.result.changes import effects_table, outcome
from dashboard.views.result.choosing import picked, set_picked
from dashboard.views.result.headline import missed_commitments
from dashboard.views.visit import remembered
from dashboard.words import when
from solver import InputError, Result
from solver.formatting import first_few
from solver.model.plant.plant_result import PlantResult
from solver.model.plant.small_plant import as_plan
from solver.model.quantities import counted
from solver.planning import by_hand
from solver.planning.comparison import compared
from solver.planning.revision import dated_from, in_use
from worker.following import BY_HAND, SEARCHED, Origin, keep_next, taken_over
from worker.store.batches import Progress

Change = tuple[str, PlantResult]  # in words, and the plan after it

_MOST_LISTED = 4


@dataclass
class EditedPlan:
    """A stored plan with the changes that were made to it. A search that goes on does not replace a changed plan."""

    stored: PlantResult
    version: object  # changes whenever the stored plan does
    progress: Progress
    key: str  # tells its controls from those of other plans
    changes: list[Change] = field(default_factory=list)
    refusal: str | None = None  # why the last change could not be made

    @property
    def plan(self) -> PlantResult:
        """The plan that the page shows."""
        return self.changes[-1][1] if self.changes else self.stored

    @property
    def mark(self) -> str:
        """A text for this version of the plan, so that an offer or a trial is never shown for another one."""
        titles = "".join(title for title, _ in self.changes)
        parts = (self.plan.timeline.start.tobytes(), self.plan.decisions.mode.tobytes(), titles.encode())
        return f"-{sha256(b''.join(parts)).hexdigest()[:12]}"

    def button(self, label: str, make: Callable[[PlantResult], Change], meaning: str | None = None) -> None:
        """Shows a button that applies a change, or notes why it is refused."""

        def apply() -> None:
            try:
                self.changes.append(make(self.plan))
            except InputError as error:
                self.refusal = str(error)

        st.button(label, on_click=apply, help=meaning)

    def undo(self) -> None:
        """Takes the last change back."""
        del self.changes[-1:]

    def keep(self, plan: PlantResult, origin: Origin) -> NoReturn:
        """Stores a plan exactly as it is, as the one that follows the stored plan, and opens its batch."""
        self._leave_for(keep_next(client(), self.progress, self.stored, plan, origin))

    def search_button(self) -> None:
        """Offers to search on from the plan that is shown, and opens that batch."""
        if st.button("Search again around the locks", help="Locked steps and firm dates hold, and all else may move."):
            method = self.plan.method if self.plan.is_searched else "exact"
            about = taken_over(client(), self.progress, self.stored, SEARCHED) | self.progress.settings.limits
            self._leave_for(client().submit([dated_from(self.stored, in_use(self.plan))], method, **about))

    def _leave_for(self, batch: str) -> NoReturn:
        self.changes.clear()
        open_batch(batch)


def draft_of(progress: Progress, key: str, version: object, stored: Result) -> EditedPlan:
    """Returns this visit's draft of a plan. Those of other plans are kept only while they have changes."""
    drafts: dict[str, EditedPlan] = {
        name: draft
        for name, draft in st.session_state.get("edited-plans", {}).items()
        if draft.changes or (name, draft.version) == (key, version)
    }
    st.session_state["edited-plans"] = drafts
    if key not in drafts:
        drafts[key] = EditedPlan(as_plan(stored), version, progress, key)
    drafts[key].progress = progress
    return drafts[key]


def draft_panel(routed: Routed, draft: EditedPlan, *, is_brief: bool, job: int | None = None) -> None:
    """Shows what any changes do to the orders, with the buttons that undo them, keep them or search again."""
    if not draft.changes:
        return
    comparison = remembered("effects", draft.plan, lambda: compared(draft.plan.instance, draft.stored, draft.plan))
    titles = [title for title, _ in draft.changes]
    earlier = [f"{counted(len(titles) - _MOST_LISTED, 'earlier change')}."] if titles[_MOST_LISTED:] else []
    with st.container(border=True, key="draft"), explaining_refusals():
        lines = ["Changed by hand, and not kept yet:", *earlier, *titles[-_MOST_LISTED:]]
        text = f"{' '.join(lines)}\nAgainst the stored plan, that {outcome(routed, comparison)}"
        notice(text + "\nSearching again may win some of that back." * (comparison.saving < 0))
        if not is_brief:
            if missed := missed_commitments(routed):  # the headline may be out of sight
                notice(missed, "error")
            effects_table(routed, comparison, most_rows=4, first=job)
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button("Undo", on_click=draft.undo, help="Takes the last change back.")
            is_kept = st.button("Keep this plan", type="primary", help="Stores it exactly as shown, as a new batch.")
            draft.search_button()
            small("Until you keep it, Export and Plan again use the stored plan, and a refresh drops the changes.")
        if is_kept:
            draft.keep(draft.plan, BY_HAND)


def step_editor(routed: Routed, draft: EditedPlan, job: int) -> int | None:
    """Shows an order's state with the controls that change it, and returns the step that they act on."""
    steps = [step for step in routed.plant.steps_of(job) if routed.plan.machine_of(step)]
    chosen = picked(draft.key).step
    step = chosen if chosen in steps else next(iter(steps), None)
    with st.container(border=True, key="by-hand"):
        st.html(f"<b>{escape(order_state(routed, job))}</b>")
        with st.container(horizontal=True, vertical_alignment="bottom"):
            _firm_controls(routed, draft, job)
            if steps[1:]:
                title = f"{routed.plant.names[job]} goes first on all its machines."
                meaning = "Each of its steps starts as soon as it can, and other work is fitted around it."
                draft.button("Put the whole order first", lambda plan: (title, by_hand.put_first(plan, job)), meaning)
        if step is not None:
            with st.container(horizontal=True, vertical_alignment="bottom"):
                if routed.plant.size > len(routed.plant):
                    _step_box(routed, steps, step, draft.key)
                if routed.is_running(step):
                    small("This step is running, so it stays where it is.")
                else:
                    _step_controls(routed, draft, step)
    return step


def gaps_button(draft: EditedPlan) -> None:
    """Offers to fill the idle time that a plan keeps because it stays with the earlier one."""
    meaning = (
        "This plan keeps the earlier sequence unless a change saves lateness, so a machine may stand although work is "
        "ready. This moves such work forward, and makes no order later."
    )
    draft.button("Fill idle time", lambda plan: ("Idle time is filled.", by_hand.with_gaps_filled(plan)), meaning)


def _firm_controls(routed: Routed, draft: EditedPlan, job: int) -> None:
    """A late order may be given a new date as it is made firm."""
    order = routed.plant.jobs[job]
    if order.firm:
        title = f"The date of {order.name} is no longer firm."
        draft.button("Let its date slip", lambda plan: (title, by_hand.made_firm(plan, job, firm=False)))
        return
    due = routed.plant.due_of(job)
    shown = due.date() if isinstance(due, datetime) else due
    key = f"due-{draft.key}-{job}-{id(routed.plan)}"
    time_field(routed.plant, "Due", shown, key, is_kept=False)

    def made_firm(plan: PlantResult) -> Change:
        new = None if entered_time(key) == shown else entered_time(key)
        title = f"The date of {order.name} is firm." if new is None else f"{order.name} is promised for {when(new)}."
        return title, by_hand.made_firm(plan, job, new)

    meaning = "A search keeps firm dates before all others. To promise another date, enter it first."
    draft.button("Make its date firm", made_firm, meaning)


def _step_box(routed: Routed, steps: list[int], step: int, key: str) -> None:
    def title(each: int) -> str:
        locked = ", locked" if routed.lock_of(each) else ""
        return f"{routed.plant.operations[each].step}: {routed.plan.machine_of(each)}{locked}"

    def pick() -> None:
        set_picked(key, int(routed.routes.job[step]), st.session_state[box])

    box = f"step-{key}-{step}-{id(routed.plan)}"
    st.selectbox("Step", steps, steps.index(step), title, box, on_change=pick, width=210)


def _step_controls(routed: Routed, draft: EditedPlan, step: int) -> None:
    """The fields start anew for each step and after each change, from where the step now stands."""
    title = routed.step_title(step)
    machine = routed.plan.machine_of(step) or ""
    start = routed.plan.times_of(step)[0]
    start = start.replace(second=0, microsecond=0) if isinstance(start, datetime) else start
    machines = by_hand.machines_for(routed.plan, step)
    key = f"{draft.key}-{step}-{id(routed.plan)}"
    st.selectbox("Machine", machines, machines.index(machine), key=f"to-{key}", disabled=not machines[1:], width=190)
    time_field(routed.plant, "Start on" if routed.plant.clock else "Start at", start, f"at-{key}", is_kept=False)

    def wanted() -> tuple[str | None, Any]:
        """Returns the machine and the start in the fields, or None for one that is as planned."""
        new_machine, new_start = st.session_state[f"to-{key}"], entered_time(f"at-{key}")
        return (None if new_machine == machine else new_machine), (None if new_start == start else new_start)

    def moved(plan: PlantResult) -> Change:
        new_machine, new_start = wanted()
        if new_machine is None and new_start is None:
            raise InputError("Choose another machine or another start first, and then press Move.")
        changed = by_hand.moved(plan, step, new_machine, new_start)
        begins = changed.times_of(step)[0]
        company = f" with {first_few(uses)}" if (uses := changed.uses_of(step)) else ""
        wish = f", since it cannot start at {when(new_start)}" if new_start not in (None, begins) else ""
        return f"{title} is moved to {changed.machine_of(step)}, {when(begins)}{company}{wish}.", changed

    def put_next(plan: PlantResult) -> Change:
        new_machine = wanted()[0]
        return f"{title} is next on {new_machine or machine}.", by_hand.put_next(plan, step, new_machine)

    def locked(plan: PlantResult) -> Change:
        """What the planner sees in the fields is what gets locked."""
        return (f"{title} is locked.", by_hand.locked(plan, step)) if wanted() == (None, None) else moved(plan)

    with st.container(horizontal=True, width="content"):
        draft.button("Move", moved, "Moves the step to that machine or start, and locks it there.")
        draft.button("Put it next", put_next, "Puts it first on that machine. Its earlier steps come along.")
        if routed.routes.lock[step] < 0:
            label = "Lock its start too" if routed.lock_of(step) else "Lock"
            draft.button(label, locked, "Holds it on this machine and at this start.")
        if routed.lock_of(step):
            meaning = "Lets a search move it again."
            draft.button("Unlock", lambda plan: (f"{title} is unlocked.", by_hand.unlocked(plan, step)), meaning)
