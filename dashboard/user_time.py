"""Times as the user's own clock shows them. The server may stand anywhere."""

import time
from datetime import datetime, timedelta, timezone
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import streamlit as st


def local(unix_time: float) -> datetime:
    """Returns a moment in the user's time zone."""
    try:
        return datetime.fromtimestamp(unix_time, ZoneInfo(st.context.timezone or ""))
    except (ZoneInfoNotFoundError, ValueError, OSError):
        return datetime.fromtimestamp(unix_time, timezone(timedelta(minutes=-(st.context.timezone_offset or 0))))


def now() -> datetime:
    """Returns the user's time to the minute, and without a zone, like every time in a plan."""
    return local(time.time()).replace(second=0, microsecond=0, tzinfo=None)
