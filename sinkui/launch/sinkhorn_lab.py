"""What the `sinkhorn-lab` command runs: app.py, but with no configuration beside it.

Streamlit lets a file beside the script overrule the user's own.
"""

import streamlit as st

from sinkui.launch import server

app = st.App(server.SCRIPT, **server.options())
