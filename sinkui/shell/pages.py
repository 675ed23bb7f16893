"""The app's pages, as Streamlit knows them."""

import streamlit as st

from sinkui.common import paths
from sinkui.common.compat import Page


def page_named(name: str) -> Page:
    script = paths.ROOT / "pages" / f"{name}.py"
    return st.Page(script, title=name.title(), default=name == "home")
