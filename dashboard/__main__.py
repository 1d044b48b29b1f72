"""Starts Streamlit with the given options, after doing the slow first-time work that a visitor would wait for."""

import gc
import sys
from importlib.resources import files

from streamlit import net_util
from streamlit.web import cli

from dashboard.charts.gantt import gantt
from solver import solve
from solver.examples.samples import workshop_week
from worker.orphans import leave_with_parent

leave_with_parent()
# Before it refuses an origin, Streamlit would ask the internet for this machine's address.
vars(net_util).update(get_external_ip=lambda: None, get_internal_ip=lambda: None)
gantt(solve(workshop_week(), "edd")).to_dict()
gc.freeze()  # the libraries never become garbage
cli.main(["run", str(files("dashboard") / "app.py"), *sys.argv[1:]], prog_name="streamlit")
