"""What the files offer beyond the plain problem, as choices to tick."""

from collections import defaultdict

import streamlit as st

from dashboard.display import as_label, notice
from dashboard.views.new_batch.draft import Draft
from solver.formats.options import ALL, IN_ALL, NO_COLUMN, ReadOptions
from solver.formats.roles import CORRECTIONS, ROLES, USES
from solver.formats.tables.table import Proposal

Ticks = dict[str, bool]

ASKED = ("tool", "operator")  # no header shows whether these limit the plan, so the page asks

_ORDER = ("route", *USES)
_UNSURE = "The header alone does not show that this is what the column means."
_WHY_ASKED = "Say no if the column only records what was used last time, or if there are always enough."


def proposal_choices(draft: Draft) -> Ticks:
    """Shows one box for all files with the same proposal. Only a sure one starts ticked."""
    alike: dict[str, list[Proposal]] = defaultdict(list)
    for proposals in draft.proposals.values():
        for proposal in proposals.values():
            alike[_name(proposal)].append(proposal)
    named = _named_uses(draft)
    ticks: Ticks = {}
    for name, (first, *others) in sorted(alike.items(), key=lambda item: _ORDER.index(item[1][0].use)):
        was_ticked = _was_ticked(draft, first)
        label = as_label(first.text + (f", and likewise in {len(others):,} more of the files" if others else ""))
        key = draft.key(f"use-{name}")
        if first.use == "machine" and ticks.get("route") and len(alike["route"]) > len(others):
            ticks[name] = was_ticked  # no machine is planned on its own
        elif first.use in named:
            st.checkbox(label, True, disabled=True, key=f"{key}-named", help="You gave a column this role.")
            ticks[name] = True
        elif first.use in ASKED:
            ticks |= _ask(label, name, was_ticked if _is_known(draft, first) else None, key)
        else:
            ticks[name] = st.checkbox(label, was_ticked, key=key, help=None if first.sure else _UNSURE)
    return ticks


def _ask(label: str, name: str, known: bool | None, key: str) -> Ticks:
    with st.container(border=True):
        answer = st.segmented_control(
            f"{label}?",
            [True, False],
            default=known,
            format_func=lambda yes: "Yes" if yes else "No",
            required=True,
            key=key,
            help=_WHY_ASKED,
        )
        if answer is None:
            notice("Until you answer, the plan may need one of them in two places at once.", "warning")
    return {} if answer is None else {name: answer}


def _named_uses(draft: Draft) -> set[str]:
    """Naming a role turns it on, so its box could not turn it off. That holds only if all layouts name it."""
    by_layout = [
        {
            ROLES[role].use
            for role, column in each.get("columns", {}).items()
            if column != NO_COLUMN and role != "family"
        }
        for each in draft.corrections.values()
    ]
    return set.intersection(*by_layout) if by_layout else set()


def uses(draft: Draft, source: str, ticks: Ticks) -> list[str]:
    """Returns the value of --use for one file."""
    proposals = draft.proposals.get(source, {}).values()
    ticked = [each for each in proposals if ticks.get(_name(each))]
    if "use" in draft.known and all((each in ticked) == _was_ticked(draft, each) for each in proposals):
        return list(draft.known["use"])
    covered = [each for each in proposals if each.sure and each.use in IN_ALL]
    if all(each in ticked for each in covered):
        return [ALL, *(each.use for each in ticked if each not in covered)]
    return [*(each.use for each in ticked), CORRECTIONS]


def _is_known(draft: Draft, proposal: Proposal) -> bool:
    return "use" in draft.known or _name(proposal) in draft.known.get("ticks", {})


def _was_ticked(draft: Draft, proposal: Proposal) -> bool:
    if "use" in draft.known:  # as the command had it
        return ReadOptions(use=draft.known["use"]).takes(proposal.use, sure=proposal.sure)
    return bool(draft.known.get("ticks", {}).get(_name(proposal), proposal.sure))


def _name(proposal: Proposal) -> str:
    return proposal.use if proposal.sure else f"{proposal.use}-unsure"
