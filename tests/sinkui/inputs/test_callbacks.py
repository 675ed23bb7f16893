"""Streamlit calls back for widgets that it has forgotten, with their old values."""

import pytest
from streamlit.testing.v1 import AppTest

from tests.sinkui.app import checked


def script(widget):
    from types import SimpleNamespace
    from unittest.mock import patch

    import streamlit as st

    from sinkui.inputs import uploads, widgets

    taken = []
    if widget == "tiles":
        with patch.object(st, "segmented_control") as drawn:
            widgets.shortcuts("photo", "Photo", {"a": "A", "b": "B"}, "a", taken.append)
        key, callback = (drawn.call_args.kwargs[name] for name in ("key", "on_change"))
        values = "a", "b", "b", "a"
    else:
        key, callback = "file", uploads.on_file("file", lambda file: taken.append(file.name))
        values = [SimpleNamespace(file_id=name, name=name, getvalue=bytes) for name in "bbaa"]
    for value in values:
        st.session_state[key] = value
        callback()
    st.text(" ".join(taken))


@pytest.mark.parametrize("widget", ["tiles", "file"])
def test_only_a_new_value_is_the_users_choice(widget):
    app = checked(AppTest.from_function(script, args=(widget,), default_timeout=120).run())
    assert app.text[0].value == "b a"
