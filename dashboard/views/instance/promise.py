"""When can we promise this order? The questions go through the queue as a batch, which is deleted once it is read."""

from contextlib import suppress

import streamlit as st

from dashboard.display import heading, notice, show_table, small
from dashboard.queue_access import POLL_SECONDS, client, explaining_refusals, warn_without_workers
from dashboard.views.new_order import new_job, order_fields
from dashboard.words import amount, objective_name, when
from solver import Instance
from solver.model.machine_result import MachineResult
from solver.planning.promise import Enquiry, Offer
from worker.errors import NoSuchBatch, Unavailable

_SECONDS_EACH, _MOST_NAMED = 10, 6


def promise_panel(plan: MachineResult, key: str) -> None:
    key = f"promise-{key}"
    with st.form(f"{key}-form", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        row = order_fields(plan.instance, "Wanted by (optional)", weighs=False)
        is_asked = st.form_submit_button("Find a date", type="primary")
    if is_asked:
        st.session_state.pop(key, None)
        with explaining_refusals():
            enquiry = Enquiry(plan, new_job(plan.instance, row, -1))
            batch = client().submit(enquiry.questions(), "exact", _SECONDS_EACH, title=f"A date for {row['job']}")
            st.session_state[key] = enquiry, batch
    enquiry, answer = st.session_state.get(key, (None, None))
    if isinstance(answer, str):
        _wait(key, enquiry, answer)
    elif answer:
        _show(plan.instance, enquiry, answer)
    elif enquiry:
        notice("The search for a date was cancelled or failed. Ask again.", "warning")
    else:
        st.caption("Finds the earliest date that makes no other job later, and what an earlier one would cost.")


@st.fragment(run_every=POLL_SECONDS / 2)
def _wait(key: str, enquiry: Enquiry, batch: str) -> None:
    small("Looking for a date…")
    with suppress(Unavailable):  # it tries again
        try:
            if not client().progress(batch).ended:
                warn_without_workers(len(client().workers()))
                return
            outcomes = list(client().results(batch))
            answers = [outcome for outcome in outcomes if isinstance(outcome, MachineResult)]
            st.session_state[key] = enquiry, enquiry.offers(answers) if len(answers) == len(outcomes) else []
            client().delete(batch)
        except NoSuchBatch:
            st.session_state[key] = enquiry, []
        st.rerun()


def _show(instance: Instance, enquiry: Enquiry, offers: list[Offer]) -> None:
    harmless, *earlier = offers
    heading(f"Ready {'' if instance.clock else 'at '}{when(harmless.finish)}, with no other job later", 3)
    if harmless.is_proven:
        notice("Proven: any earlier finish makes another job late, or later than it is now.", "good")
    else:
        notice("This date can be kept. That none earlier would do is not proven.")
    if in_time := next(filter(enquiry.is_in_time, offers), None):
        price = "at no cost" if in_time is harmless else f"for {amount(in_time.cost, instance.unit)} more"
        small(f"The wanted date can be met, {price}.")
    elif enquiry.has_wish:
        small("No order of work was found that meets the wanted date.")
    if earlier:
        heading("If it must be sooner", 3)
        show_table(
            [
                ("Ready", [when(offer.finish) for offer in earlier]),
                (f"{objective_name(instance)} added", [amount(offer.cost, instance.unit) for offer in earlier]),
                ("Least possible?", ["Proven" if offer.is_proven else "Not proven" for offer in earlier]),
                ("Who is delayed", [_named(offer.delayed, instance.unit) for offer in earlier]),
            ]
        )
    st.caption("This changes nothing. To take the order, add it under “Plan again”.")


def _named(delayed: list[tuple[str, float]], unit: str | None) -> str:
    names = ", ".join(f"{name} by {amount(delay, unit)}" for name, delay in delayed[:_MOST_NAMED])
    return names + (f" and {len(delayed) - _MOST_NAMED:,} more" if delayed[_MOST_NAMED:] else "") or "Nobody"
