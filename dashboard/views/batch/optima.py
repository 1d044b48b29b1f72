"""A batch against a table of known optima."""

import pandas as pd
import streamlit as st

from dashboard.comparison import is_the_methods_own
from dashboard.display import notice, small
from dashboard.queue_access import client, explaining_refusals
from dashboard.views.batch.all_rows import all_rows
from dashboard.words import method_title
from solver.model.known_optima import standing
from solver.model.quantities import counted
from solver.reading.optima import read_optima
from worker.store.batches import Progress

OPTIMA = "optima"


def optima_button(batch: str) -> None:
    """Lets the user attach a table of known optima to the batch, or remove it."""
    with st.popover("Known optima", help="Checks the results against a table of optima that you have."):
        file = st.file_uploader('A table with the columns "instance" and "optimum". It is kept with the batch.')
        with explaining_refusals():
            if file and st.session_state.get("optima-file") != file.file_id:
                client().attach(batch, OPTIMA, read_optima(file.name, file.getvalue()))
                st.session_state["optima-file"] = file.file_id
            if client().attached(batch, OPTIMA) and st.button("Remove them"):
                client().attach(batch, OPTIMA, None)
                st.rerun()


def against_optima(progress: Progress) -> None:
    """Compares the results with the batch's known optima, if it has any."""
    if not (optima := client().attached(progress.batch, OPTIMA)):
        return
    rows = list(filter(is_the_methods_own, all_rows(progress)))
    pairs = [(row, each) for row in rows if (each := standing(optima, row.label.name, row.cost or 0, row.bound or 0))]
    if unlisted := {row.label.name for row in rows} - {row.label.name for row, _ in pairs}:
        small(f"No known optimum is listed for {counted(len(unlisted), 'instance')}, such as “{min(unlisted)}”.")
    if wrong := {row.label.name: each.disagreement for row, each in pairs if each.disagreement}:
        examples = "".join(f"\n“{name}”: {why}" for name, why in list(wrong.items())[:5])
        notice(f"The known optimum is contradicted for {counted(len(wrong), 'instance')}.{examples}", "error")
    for method in progress.settings.methods:
        if agreeing := [each for row, each in pairs if row.method == method and not each.disagreement]:
            shares = pd.Series([each.share for each in agreeing], dtype=float).dropna()
            excess = f" Mean excess {shares.mean():.3%}, worst {shares.max():.3%}." if len(shares) else ""
            reached = f"{sum(not each.excess for each in agreeing):,} of {len(agreeing):,}"
            small(f"{method_title(method)} reaches {reached} known optima.{excess}")
    if differing := sorted((pair for pair in pairs if pair[1].excess), key=lambda pair: not pair[1].disagreement):
        with st.expander(f"{counted(len(differing), 'result')} other than the known optimum"):
            titles = ("Instance", "Method", "Found", "Known", "Excess", "Disagreement")
            lines = [
                (row.label.name, method_title(row.method), row.cost, each.known, each.excess, each.disagreement)
                for row, each in differing
            ]
            st.dataframe(pd.DataFrame(lines, columns=titles), hide_index=True, placeholder="")
