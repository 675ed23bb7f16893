"""Noticing that a tab's session is gone, as after a restart of the server.

Streamlit connects such a tab to a new session and leaves the old page on screen, with buttons and
pickers that nothing stands behind. So a tab that reconnects asks, and reloads its link if it must.
"""

import secrets
from weakref import WeakValueDictionary

import streamlit as st
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from sinkui.common import compat, paths
from sinkui.common.headers import NEVER_KEPT
from sinkui.inputs import link
from sinkui.inputs.state import state

_COMPONENT = (paths.PACKAGE / "inputs" / "reconnect.js").read_text(encoding="utf-8")


class _Tab:
    def __init__(self) -> None:
        self.id, self.is_connected = secrets.token_urlsafe(12), compat.connection_check()
        _TABS[self.id] = self


_TABS: WeakValueDictionary[str, _Tab] = WeakValueDictionary()


def watch() -> None:
    data = {"address": f"live/tabs/{state().own(_Tab).id}", "mark": link.LOST}
    st.components.v2.component("reconnect", js=_COMPONENT)(key="reconnect", data=data)


def route(base: str) -> Route:
    async def is_known(request: Request) -> Response:
        tab = _TABS.get(request.path_params["id"])
        return JSONResponse({"known": bool(tab and tab.is_connected())}, headers=NEVER_KEPT)

    return Route(f"{base}/live/tabs/{{id}}", is_known)
