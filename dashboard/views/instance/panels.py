"""The tabs that only show a result."""

import streamlit as st

from dashboard.charts import shares
from dashboard.charts.buildup import buildup
from dashboard.charts.gantt import gantt
from dashboard.charts.lanes import lanes
from dashboard.charts.overview import overview
from dashboard.charts.proof import proof
from dashboard.charts.style import titled
from dashboard.display import file_name, heading, notice, small
from dashboard.downloads import download, export_buttons
from dashboard.print_page import print_page
from dashboard.words import when
from solver import Result, solve
from worker.store.batches import Detail

_MOST_ROWS, _WINDOW = 80, 30
_ZOOM_HINT = "Point at a bar for details. Hold Ctrl and scroll to zoom, drag to move, double-click to reset."


def gantt_panel(result: Result, key: str) -> None:
    slots = result.schedule()
    if len(slots) > _MOST_ROWS:
        above = st.container()
        last_start = len(slots) - _WINDOW + 1
        first_late = next((slot.position for slot in slots if slot.tardiness), 1)
        with st.container(horizontal=True, vertical_alignment="bottom"):
            default = min(max(1, first_late - _WINDOW // 3), last_start)
            first = st.slider(f"Show {_WINDOW} jobs from place", 1, last_start, default, key=f"window-{key}")
            sought = st.text_input("Or find a job", key=f"find-{key}", width=220).strip().lower()
        if sought:
            matches = [slot for slot in slots if sought in slot.job.lower()]
            found = min(matches, key=lambda slot: len(slot.job), default=None)
            small(f"“{found.job}” is at place {found.position:,}." if found else "No job has that name.")
            first = min(max(1, found.position - 3), last_start) if found else first
        window = range(first - 1, first - 1 + _WINDOW)
        above.altair_chart(overview(slots, window, result.instance.unit), width="stretch")
        slots = slots[window.start : window.stop]
    st.container(key=f"gantt-{key}").altair_chart(gantt(result.instance, slots), width="stretch")
    span = f"From {when(slots[0].start)} to {when(slots[-1].finish)}. " if result.instance.clock else ""
    st.caption(f"{span}{_ZOOM_HINT} An arrow at the edge is a due date farther out.")


def tardiness_panel(result: Result) -> None:
    if not result.total_ticks:
        notice("No job is late.", "good")
        return
    slots, unit = result.schedule(), result.instance.unit
    left, right = st.columns(2, gap="large")
    with left:
        heading("By job, worst first", 3)
        st.altair_chart(shares.by_job(slots, unit), width="stretch")
        if result.late_jobs > shares.MOST_ROWS:
            st.caption(f"The worst {shares.MOST_ROWS} of {result.late_jobs:,} late jobs. The schedule lists them all.")
    with right:
        heading("As it builds up along the schedule", 3)
        st.altair_chart(buildup(result.instance, slots), width="stretch")
    if columns := result.extra_columns():
        with left:
            heading("By a column of your own", 3)
            title = st.selectbox("Column", list(columns), label_visibility="collapsed")
            st.altair_chart(shares.by_column(slots, columns[title], unit), width="stretch")


def schedule_panel(result: Result) -> None:
    with st.container(horizontal=True):
        download("Page to print", lambda: print_page(result), file_name(result.name, ".html"))
        export_buttons(result.name, lambda: [result], "instance", summaries=False)
    frame, unit = result.to_frame(), result.instance.unit
    if result.instance.clock:
        slots = result.schedule()
        frame = frame.assign(
            **{field: [when(getattr(slot, field)) for slot in slots] for field in ("due", "start", "finish")}
        )
    titles = [
        "Place",
        "Job",
        titled("Duration", unit),
        "Due",
        "Start",
        "Finish",
        titled("Late by", unit),
        *frame.columns[7:],
    ]
    # Numbered keys, so that no header of the user's can be taken for one of Streamlit's own.
    keys = [f"column {index}" for index in range(len(titles))]
    st.dataframe(
        frame.set_axis(keys, axis=1),
        column_config=dict(zip(keys, titles, strict=True)),
        hide_index=True,
        height="content" if len(frame) <= _WINDOW else 600,
    )


def orders_panel(results: list[Result]) -> None:
    have = {result.method for result in results}
    baselines = [solve(results[0].instance, method) for method in ("edd", "as-given") if method not in have]
    st.altair_chart(lanes(results + baselines), width="stretch")
    st.caption(f"A lane for each order, with its total tardiness. {_ZOOM_HINT}")


def proof_panel(detail: Detail) -> None:
    if detail.history:
        st.altair_chart(proof(detail.history), width="stretch")
    st.caption("The order is proven best when the two lines meet. The lower line is the lower bound.")
