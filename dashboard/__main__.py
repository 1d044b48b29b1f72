"""Serves the pages behind the gate: `python -m dashboard HOST PORT PATH PUBLIC_URL`."""

import gc
import os
import sys
from pathlib import Path

import altair as alt
import streamlit as st
from starlette.middleware import Middleware

from dashboard import PASSWORD_VARIABLE, TOKEN_VARIABLE
from dashboard.charts.gantt import gantt
from dashboard.gate import Gate
from solver import solve
from solver.examples.samples import workshop_week
from solver.model.lineup import lineup
from worker.background import leave_with_parent

leave_with_parent()
host, port, path, public_url = sys.argv[1:]
token, password = os.environ[TOKEN_VARIABLE], os.environ.get(PASSWORD_VARIABLE, "")
gate = Middleware(Gate, host=host, path=path, public_url=public_url, token=token, password=password)
settings = {
    "server.address": host,
    "server.port": int(port),
    "server.baseUrlPath": path,
    "server.corsAllowedOrigins": [public_url] if public_url else [],
    "server.headless": True,
    "server.fileWatcherType": "none",
    "browser.gatherUsageStats": False,
    "client.showErrorDetails": "none",
    "client.showErrorLinks": "false",
    "client.toolbarMode": "viewer",
    "client.disableDataExport": True,  # our own exports guard against formulas
    "runner.magicEnabled": False,
    "runner.postScriptGC": False,  # a full collection after every click takes longer than most pages
    "logger.hideWelcomeMessage": True,
    "logger.level": "warning",
    "theme.light.primaryColor": "#0069A8",
    "theme.dark.primaryColor": "#2B8CC9",
}
# Altair checks each part of a chart against its schema, which would take half of a page's time. The tests do that.
setattr(alt.SchemaBase, "validate", lambda *_, **__: None)  # noqa: B010
gantt(lineup(solve(workshop_week(), "edd"))).to_dict()  # the slow first-time work, which a visitor would wait for
gc.freeze()  # the libraries never become garbage
st.App(Path(__file__).with_name("app.py"), middleware=[gate]).run(config=settings)
