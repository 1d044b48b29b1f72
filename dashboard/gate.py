"""With DUELINE_PASSWORD set, no page is drawn before it is typed."""

import hmac
import os
import threading
import time

import streamlit as st

from dashboard import PASSWORD_VARIABLE

_one_guess_at_a_time = threading.Lock()


def is_admitted() -> bool:
    """Tells whether this visit may see the pages, and asks for the password until it may."""
    password = os.environ.get(PASSWORD_VARIABLE)
    if not password or st.session_state.get("admitted"):
        return True
    with st.form("sign-in", width=420):
        st.title("Dueline")
        typed = st.text_input("Password", type="password")
        if st.form_submit_button("Sign in", type="primary"):
            with _one_guess_at_a_time:
                if hmac.compare_digest(typed.encode(), os.fsencode(password)):
                    st.session_state["admitted"] = True
                    st.rerun()
                time.sleep(1)
            st.error("That is not the password.")
    return False
