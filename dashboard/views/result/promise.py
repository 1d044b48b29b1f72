"""A date for a new order. Taking an offer stores the very plan that was offered."""

import streamlit as st

from dashboard.display import heading, notice, small
from dashboard.queue_access import explaining_refusals
from dashboard.routed import Routed
from dashboard.views import enquiries
from dashboard.views.result.by_hand import EditedPlan
from dashboard.views.result.changes import effects_table
from dashboard.views.result.order_form import order_form
from dashboard.views.visit import remembered
from dashboard.words import at_time, objective_name
from solver.formatting import first_few
from solver.model.quantities import counted
from solver.planning.promise import Enquiry, Offer
from worker.following import PROMISE


def promise_panel(routed: Routed, draft: EditedPlan) -> None:
    """Asks for a new order, and offers a date that harms no other order, and sooner ones that do."""
    make = order_form(routed, f"promise-{draft.key}", "New order", "Wanted by (optional)")
    key = f"promise-{draft.key}{draft.mark}"
    with st.container(), explaining_refusals():
        if st.button("Find a date", type="primary"):
            enquiries.forget(key)
            enquiry = Enquiry(routed.plan, make())
            limit = None if enquiry.can_prove else draft.progress.settings.time_limit
            enquiries.ask(key, enquiry, enquiry.questions(), min(limit or enquiry.seconds_each, enquiry.seconds_each))
        if not (draft.progress.ended or draft.changes):
            small("The plan is still being searched. Dates hold for one version of it, and go when it changes.")
        if not (found := enquiries.answered(key, "Looking for a date…")):
            return
        enquiry, answers = found
        small(_asked_for(routed, enquiry))
        for number, offer in enumerate(remembered("offers", found, lambda: enquiry.offers(answers))):
            _show(routed, enquiry, offer)
            meaning = "Stores this very plan as a new batch, with the order's date firm."
            if st.button("Take the order for this date", key=f"{key}-take-{number}", help=meaning):
                draft.keep(offer.result, PROMISE._replace(sentence=f"{PROMISE.sentence}, {enquiry.plant.names[-1]}"))


def _asked_for(routed: Routed, enquiry: Enquiry) -> str:
    """The offers stay while the fields above them are changed, so they say which order they are for."""
    order = enquiry.plant.jobs[-1]
    work = routed.amount(float(sum(step.duration for step in order.operations)))
    return (
        f"These dates are for “{order.name}”, with {counted(len(order.operations), 'step')} and {work} of work. "
        "After a change above, press “Find a date” again."
    )


def _show(routed: Routed, enquiry: Enquiry, offer: Offer) -> None:
    ready = at_time(offer.finish)
    wish = " It meets the wanted date." * enquiry.is_in_time(offer)
    if not offer.delays:
        heading(f"Ready {ready}, without making any other order late or more late", 3)
        if offer.is_proven:
            notice(f"Proven: any earlier finish makes another order late, or later than it is now.{wish}", "good")
        else:
            small(f"This date can be kept.{wish} An earlier date may be possible.")
        return
    heading(f"If it must be sooner: ready {ready}", 3)
    price = f"{routed.amount(offer.price)} of {objective_name(routed.plant).lower()}"
    proof = " Proven: no plan with this date adds less." * offer.is_proven
    notice(f"That delays {first_few(list(offer.delays))}, and adds {price}.{proof}{wish}")
    with st.expander("Who is delayed"):
        effects_table(routed, offer.harm)
