"""Sinkhorn Lab. Start it with `streamlit run app.py`."""

import streamlit as st

from sinkui.launch import server

app = st.App(server.SCRIPT, **server.options())
