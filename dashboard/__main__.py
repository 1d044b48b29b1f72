"""Starts Streamlit with the given options, after doing the slow first-time work that a visitor would wait for."""

import sys
from importlib.resources import files

from streamlit.web import cli

from dashboard.charts.gantt import gantt
from solver import solve
from solver.samples import workshop_week

sample = solve(workshop_week(), "edd")
gantt(sample.instance, sample.schedule()).to_dict()
cli.main(["run", str(files("dashboard") / "app.py"), *sys.argv[1:]], prog_name="streamlit")
