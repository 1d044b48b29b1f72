"""What the files offer beyond the plain problem, as choices to tick."""

from collections import defaultdict

import streamlit as st

from dashboard.display import as_label
from dashboard.views.new_batch.draft import Draft
from solver.formats.options import ALL
from solver.formats.roles import USES
from solver.formats.tables.table import Proposal

Ticks = dict[str, bool]


def proposal_choices(draft: Draft) -> Ticks:
    """One box serves every file with the same proposal. Only a sure one starts ticked."""
    alike: dict[str, list[Proposal]] = defaultdict(list)
    for proposals in draft.proposals.values():
        for proposal in proposals.values():
            alike[_name(proposal)].append(proposal)
    ticks = {}
    for name, (first, *others) in sorted(alike.items(), key=lambda item: USES.index(item[1][0].use)):
        label = first.text + (f", and likewise in {len(others):,} more of the files" if others else "")
        doubt = None if first.sure else "The header alone does not show that this is what the column means."
        was_ticked = draft.known.get("ticks", {}).get(name, first.sure)
        ticks[name] = st.checkbox(as_label(label), was_ticked, key=draft.key(f"use-{name}"), help=doubt)
    return ticks


def uses(proposals: dict[str, Proposal], ticks: Ticks) -> list[str]:
    """The value of --use for one file."""
    ticked = [each for each in proposals.values() if ticks[_name(each)]]
    if all(each in ticked for each in proposals.values() if each.sure):
        return [ALL, *(each.use for each in ticked if not each.sure)]
    return [each.use for each in ticked]


def _name(proposal: Proposal) -> str:
    return proposal.use if proposal.sure else f"{proposal.use}-unsure"
