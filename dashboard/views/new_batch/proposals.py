"""What the files offer beyond the plain problem, as choices to tick."""

from collections import defaultdict

import streamlit as st

from dashboard.display import as_label
from dashboard.views.new_batch.draft import Draft
from solver.formats.options import ALL, ReadOptions
from solver.formats.roles import CORRECTIONS, USES
from solver.formats.tables.table import Proposal

Ticks = dict[str, bool]

_ORDER = ("route", *USES)


def proposal_choices(draft: Draft) -> Ticks:
    """One box serves every file with the same proposal. Only a sure one starts ticked."""
    alike: dict[str, list[Proposal]] = defaultdict(list)
    for proposals in draft.proposals.values():
        for proposal in proposals.values():
            alike[_name(proposal)].append(proposal)
    ticks: Ticks = {}
    for name, (first, *others) in sorted(alike.items(), key=lambda item: _ORDER.index(item[1][0].use)):
        ticks[name] = _was_ticked(draft, first)
        if first.use == "machine" and ticks.get("route") and len(alike["route"]) > len(others):
            continue  # no machine is planned on its own
        label = first.text + (f", and likewise in {len(others):,} more of the files" if others else "")
        doubt = None if first.sure else "The header alone does not show that this is what the column means."
        ticks[name] = st.checkbox(as_label(label), ticks[name], key=draft.key(f"use-{name}"), help=doubt)
    return ticks


def uses(draft: Draft, source: str, ticks: Ticks) -> list[str]:
    """The value of --use for one file."""
    proposals = draft.proposals[source].values()
    if "use" in draft.known and all(ticks[_name(each)] == _was_ticked(draft, each) for each in proposals):
        return list(draft.known["use"])
    ticked = [each for each in proposals if ticks[_name(each)]]
    if all(each in ticked for each in proposals if each.sure and each.use != "route"):
        return [ALL, *(each.use for each in ticked if not each.sure or each.use == "route")]
    return [*(each.use for each in ticked), CORRECTIONS]


def _was_ticked(draft: Draft, proposal: Proposal) -> bool:
    if "use" in draft.known:  # as the command had it
        return ReadOptions(use=draft.known["use"]).takes(proposal.use, sure=proposal.sure)
    return bool(draft.known.get("ticks", {}).get(_name(proposal), proposal.sure))


def _name(proposal: Proposal) -> str:
    return proposal.use if proposal.sure else f"{proposal.use}-unsure"
