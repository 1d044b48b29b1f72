"""Changes a plan by hand. The changes stay in the visit until they are kept as a new batch."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial
from hashlib import sha256
from html import escape
from typing import Any, NamedTuple

import streamlit as st

from dashboard.display import notice, small
from dashboard.queue_access import explaining_refusals
from dashboard.routed import Routed, order_state
from dashboard.views.again.submit import keep_after, search_again
from dashboard.views.result.changes import effects_table, outcome
from dashboard.views.result.choosing import picked, set_picked
from dashboard.views.result.headline import missed_commitments
from dashboard.words import when
from solver import InputError
from solver.formatting import first_few
from solver.model.plant.history import OUTSIDE_WORK
from solver.model.plant.plant_result import PlantResult
from solver.model.quantities import counted
from solver.planning import by_hand
from solver.planning.comparison import Comparison, compared
from worker.following import BY_HAND
from worker.store.batches import Progress

_MOST_LISTED = 4


class Change(NamedTuple):
    """One change in words, the plan after it, and how that plan compares with the stored one."""

    title: str
    plan: PlantResult
    comparison: Comparison


@dataclass
class EditedPlan:
    """A stored plan with the changes that were made to it. A search that goes on does not replace a changed plan."""

    stored: PlantResult
    version: object  # changes whenever the stored plan does
    changes: list[Change] = field(default_factory=list)
    refusal: str | None = None  # why the last change could not be made

    @property
    def plan(self) -> PlantResult:
        """The plan that the page shows."""
        return self.changes[-1].plan if self.changes else self.stored

    @property
    def mark(self) -> str:
        """A text for this version of the plan, so that an offer or a trial is never shown for another one."""
        titles = "".join(change.title for change in self.changes)
        parts = (self.plan.timeline.start.tobytes(), self.plan.decisions.mode.tobytes(), titles.encode())
        return f"-{sha256(b''.join(parts)).hexdigest()[:12]}"

    def change(self, make: Callable[[PlantResult], tuple[str, PlantResult]]) -> None:
        """Applies a change, which returns its title and the new plan, or notes why it is refused."""
        try:
            title, plan = make(self.plan)
        except InputError as error:
            self.refusal = str(error)
        else:
            self.changes.append(Change(title, plan, compared(plan.instance, self.stored, plan)))

    def undo(self) -> None:
        """Takes the last change back."""
        del self.changes[-1:]


def draft_of(key: str, version: object, stored: Callable[[], PlantResult]) -> EditedPlan:
    """Returns this visit's draft of a plan. Those of other plans are kept only while they have changes."""
    drafts: dict[str, EditedPlan] = {
        name: draft
        for name, draft in st.session_state.get("edited-plans", {}).items()
        if draft.changes or (name, draft.version) == (key, version)
    }
    st.session_state["edited-plans"] = drafts
    if key not in drafts:
        drafts[key] = EditedPlan(stored(), version)
    return drafts[key]


def draft_panel(
    routed: Routed, draft: EditedPlan, progress: Progress, *, is_brief: bool, job: int | None = None
) -> None:
    """Shows what any changes do to the orders, with the buttons that undo them, keep them or search again."""
    if not draft.changes:
        return
    comparison = draft.changes[-1].comparison
    titles = [change.title for change in draft.changes]
    earlier = [f"{counted(len(titles) - _MOST_LISTED, 'earlier change')}."] if titles[_MOST_LISTED:] else []
    with st.container(border=True, key="draft"):
        lines = ["Changed by hand, and not kept yet:", *earlier, *titles[-_MOST_LISTED:]]
        text = f"{' '.join(lines)}\nAgainst the stored plan, that {outcome(routed, comparison)}"
        repair = "\nSearching again may win some of that back."
        notice(text + repair * (comparison.saving < 0))
        if not is_brief:
            if missed := missed_commitments(routed):  # the headline may be out of sight
                notice(missed, "error")
            effects_table(routed, comparison, most_rows=4, first=job)
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button("Undo", on_click=draft.undo, help="Takes the last change back.")
            is_kept = st.button("Keep this plan", type="primary", help="Stores it exactly as shown, as a new batch.")
            is_searched = st.button(
                "Search again around the locks", help="Locked steps and firm dates hold, and all else may move."
            )
            small("Until you keep it, Export and Plan again use the stored plan, and a refresh drops the changes.")
        with explaining_refusals():
            if is_kept:
                keep_after(progress, draft.stored, draft.plan, BY_HAND, on_stored=draft.changes.clear)
            if is_searched:
                search_again(progress, draft.stored, draft.plan, on_stored=draft.changes.clear)


def step_editor(routed: Routed, draft: EditedPlan, job: int, key: str) -> int | None:
    """Shows an order's state with the controls that change it, and returns the step that they act on."""
    steps = [step for step in routed.plant.steps_of(job) if routed.plan.machine_of(step)]
    chosen = picked(key).step
    step = chosen if chosen in steps else next(iter(steps), None)
    with st.container(border=True, key="by-hand"):
        st.html(f"<b>{escape(order_state(routed, job))}</b>")
        with st.container(horizontal=True, vertical_alignment="bottom"):
            _firm_controls(routed, draft, job, key)
            if steps[1:]:
                _first_button(routed, draft, job)
        if step is not None:
            with st.container(horizontal=True, vertical_alignment="bottom"):
                if routed.plant.size > len(routed.plant):
                    _step_box(routed, steps, step, key)
                if routed.is_running(step):
                    small("This step is running, so it stays where it is.")
                else:
                    _step_controls(routed, draft, step, key)
        show_refusal(draft)
    return step


def show_refusal(draft: EditedPlan) -> None:
    """Says once why the last change could not be made."""
    if draft.refusal:
        notice(draft.refusal, "warning")
        draft.refusal = None


def gaps_button(draft: EditedPlan) -> None:
    """Offers to fill the idle time that a plan keeps because it stays with the earlier one."""

    def filled(plan: PlantResult) -> tuple[str, PlantResult]:
        return "Idle time is filled.", by_hand.with_gaps_filled(plan)

    meaning = (
        "This plan keeps the earlier sequence unless a change saves lateness, so a machine may stand although work is "
        "ready. This moves such work forward, and makes no order later."
    )
    st.button("Fill idle time", on_click=draft.change, args=(filled,), help=meaning)


def _first_button(routed: Routed, draft: EditedPlan, job: int) -> None:
    def put_first(plan: PlantResult) -> tuple[str, PlantResult]:
        return f"{routed.plant.names[job]} goes first on all its machines.", by_hand.put_first(plan, job)

    meaning = "Each of its steps starts as soon as it can, and other work is fitted around it."
    st.button("Put the whole order first", on_click=draft.change, args=(put_first,), help=meaning)


def _firm_controls(routed: Routed, draft: EditedPlan, job: int, key: str) -> None:
    """A late order may be given a new date as it is made firm."""
    order = routed.plant.jobs[job]
    if order.firm:
        title = f"The date of {order.name} is no longer firm."
        freed = partial(by_hand.made_firm, job=job, firm=False)
        st.button("Let its date slip", on_click=draft.change, args=(lambda plan: (title, freed(plan)),))
        return
    due = routed.plant.due_of(job)
    field = f"due-{key}-{job}-{id(routed.plan)}"
    shown: Any = due.date() if isinstance(due, datetime) else due
    if routed.plant.clock:
        st.date_input("Due", shown, key=field, format="YYYY-MM-DD", width=130 if shown else 160)
    else:
        st.number_input("Due", value=None if due is None else float(shown), format="%g", key=field, width=150)

    def made_firm(plan: PlantResult) -> tuple[str, PlantResult]:
        new = None if st.session_state[field] == shown else st.session_state[field]
        title = f"The date of {order.name} is firm." if new is None else f"{order.name} is promised for {when(new)}."
        return title, by_hand.made_firm(plan, job, new)

    meaning = "A search keeps firm dates before all others. To promise another date, enter it first."
    st.button("Make its date firm", on_click=draft.change, args=(made_firm,), help=meaning)


def _step_box(routed: Routed, steps: list[int], step: int, key: str) -> None:
    def title(each: int) -> str:
        machine = routed.plan.machine_of(each) or OUTSIDE_WORK
        return f"{routed.plant.operations[each].step}: {machine}{', locked' if routed.lock_of(each) else ''}"

    job = int(routed.routes.job[step])
    box = f"step-{key}-{step}-{id(routed.plan)}"
    st.selectbox(
        "Step",
        steps,
        steps.index(step),
        format_func=title,
        key=box,
        on_change=lambda: set_picked(key, job, st.session_state[box]),
        width=210,
    )


def _step_controls(routed: Routed, draft: EditedPlan, step: int, key: str) -> None:
    """The fields start anew for each step and after each change, from where the step now stands."""
    title = routed.step_title(step)
    machine = routed.plan.machine_of(step)
    start = routed.plan.times_of(step)[0]
    machines = by_hand.machines_for(routed.plan, step)
    fields = f"{key}-{step}-{id(routed.plan)}"
    st.selectbox(
        "Machine", machines, machines.index(machine or ""), key=f"to-{fields}", disabled=not machines[1:], width=190
    )
    if isinstance(start, datetime):
        start = start.replace(second=0, microsecond=0)
        st.date_input("Start on", start.date(), key=f"day-{fields}", format="YYYY-MM-DD", width=130)
        st.time_input("At", start.time(), key=f"at-{fields}", width=100)
    else:
        st.number_input("Start at", value=float(start), format="%g", key=f"at-{fields}", width=150)

    def wanted() -> tuple[str | None, Any]:
        """Returns the machine and the start in the fields, or None for one that is as planned."""
        new_machine = st.session_state[f"to-{fields}"]
        new_start = st.session_state[f"at-{fields}"]
        if isinstance(start, datetime):
            new_start = datetime.combine(st.session_state[f"day-{fields}"] or start.date(), new_start or start.time())
        return (None if new_machine == machine else new_machine), (None if new_start == start else new_start)

    def moved(plan: PlantResult) -> tuple[str, PlantResult]:
        new_machine, new_start = wanted()
        if new_machine is None and new_start is None:
            raise InputError("Choose another machine or another start first, and then press Move.")
        changed = by_hand.moved(plan, step, new_machine, new_start)
        begins = changed.times_of(step)[0]
        company = f" with {first_few(uses)}" if (uses := changed.uses_of(step)) else ""
        wish = f", since it cannot start at {when(new_start)}" if new_start not in (None, begins) else ""
        return f"{title} is moved to {changed.machine_of(step)}, {when(begins)}{company}{wish}.", changed

    def put_next(plan: PlantResult) -> tuple[str, PlantResult]:
        new_machine = wanted()[0]
        return f"{title} is next on {new_machine or machine}.", by_hand.put_next(plan, step, new_machine)

    def locked(plan: PlantResult) -> tuple[str, PlantResult]:
        if wanted() != (None, None):  # what the planner sees in the fields is what gets locked
            return moved(plan)
        return f"{title} is locked.", by_hand.locked(plan, step)

    def unlocked(plan: PlantResult) -> tuple[str, PlantResult]:
        return f"{title} is unlocked.", by_hand.unlocked(plan, step)

    button = partial(st.button, on_click=draft.change)
    with st.container(horizontal=True, width="content"):
        button("Move", args=(moved,), help="Moves the step to that machine or start, and locks it there.")
        button("Put it next", args=(put_next,), help="Puts it first on that machine. Its earlier steps come along.")
        if routed.routes.lock[step] < 0:
            button(
                "Lock its start too" if routed.lock_of(step) else "Lock",
                args=(locked,),
                help="Holds it on this machine and at this start.",
            )
        if routed.lock_of(step):
            button("Unlock", args=(unlocked,), help="Lets a search move it again.")
