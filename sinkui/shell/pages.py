"""The app's pages, as Streamlit knows them."""

import streamlit as st

from sinkui import paths
from sinkui.compat import Page


def page_named(name: str) -> Page:
    script = paths.ROOT / "pages" / f"{name}.py"
    return st.Page(script, title=name.title(), default=name == "home")
