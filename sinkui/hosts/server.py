"""The player in the app: Streamlit's component, and the HTTP routes that answer it.

The player's requests make a run go on, so a closed tab costs nothing.
"""

import asyncio
import json
import zlib
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from typing import Any

import streamlit as st
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from sinkcore import InputError
from sinkui.common import paths, plotly_script
from sinkui.common.figures import Json
from sinkui.common.headers import NEVER_KEPT, lasting
from sinkui.live import protocol, scripts
from sinkui.live.answering.answers import answer
from sinkui.live.answering.session import Sessions

_WEB = paths.PACKAGE / "hosts" / "web"
# The component travels with every change, so it only loads the module, which the browser keeps.
COMPONENT = (_WEB / "component.js").read_text(encoding="utf-8")
MODULE = scripts.bundle(_WEB / "server.js")

MOST_REQUEST_BYTES = 40_000_000  # a GIF's pictures


def mount(
    key: str,
    page: protocol.Page,
    *,
    large: bool,
    reserve: float,
    least: float | None = None,
    height: float | None = None,
    on_commit: Callable[[float | None, dict[str, str]], None] | None = None,
) -> None:
    """Put a player on the page that is being drawn.

    Args:
        key: Tells it from the page's other players.
        page: What it shows.
        large: Use type and lines for a projector.
        reserve: It fills the window, but for this many lines of text beneath it.
        least: Its least height in lines, if not the usual one.
        height: In lines of text, if it should not fill the window.
        on_commit: Called before the next rerun with the time and the texts of a change that the
            user has made in the player.
    """

    def committed() -> None:
        change = st.session_state[key].get("committed")
        if on_commit and isinstance(change, dict) and isinstance(change.get("texts"), dict):
            on_commit(change.get("at"), {name: str(v) for name, v in change["texts"].items()})

    component = st.components.v2.component(
        "player", js=COMPONENT, css=scripts.CSS, isolate_styles=False
    )
    host = {
        "scripts": addresses(),
        "large": large,
        "reserve": reserve,
        "least": least,
        "height": height,
    }
    callbacks: dict[str, Any] = {"on_committed_change": committed} if on_commit else {}
    component(key=key, data=_with_feed({**page, **host}), **callbacks)


@cache
def addresses() -> dict[str, str]:
    """The addresses of the player's scripts, which change with their contents."""
    return {name: f"live/{name}.js?v={zlib.crc32(code):x}" for name, code in _scripts().items()}


@cache
def _scripts() -> dict[str, bytes]:
    return {"plotly": plotly_script.source().encode(), "player": MODULE.encode()}


def routes(base: str, sessions: Sessions) -> list[Route]:
    """The player's routes. It asks by relative addresses, so they work under any prefix."""
    # Requests wait for their turns in threads of their own: the server's few also serve its files.
    threads = ThreadPoolExecutor(max(1, sessions.scheduler.limits.sessions), "player")

    def respond(message: Callable[[], object], token: str) -> Response:
        try:
            fields = message()
            request = protocol.parse(fields | {"token": token} if isinstance(fields, dict) else {})
        except (InputError, ValueError, RecursionError) as error:
            return JSONResponse({"error": str(error)}, 400)
        return _response(dict(answer(sessions, request)))

    async def in_a_thread(request: Request, message: Callable[[], object]) -> Response:
        token = request.path_params["token"]
        return await asyncio.wrap_future(threads.submit(respond, message, token))

    async def post(request: Request) -> Response:
        if sessions.find(request.path_params["token"]) is None:  # so no stranger's body is read
            return _response({"gone": True})
        body = bytearray()
        async for chunk in request.stream():
            body += chunk
            if len(body) > MOST_REQUEST_BYTES:
                return _response({"refused": "The pictures are too large to send."})
        return await in_a_thread(request, lambda: json.loads(body))

    def get(path: str, read: Callable[[dict[str, str]], Json]) -> Route:
        async def endpoint(request: Request) -> Response:
            return await in_a_thread(request, lambda: read(dict(request.query_params)))

        return Route(f"{base}/live/runs/{{token}}{path}", endpoint)

    return [
        *(
            Route(f"{base}/live/{name}.js", partial(lasting, code, "text/javascript"))
            for name, code in _scripts().items()
        ),
        Route(f"{base}/live/runs/{{token}}", post, methods=["POST"]),
        # Three of the requests can also be written as an address.
        get("", _slice_request),
        get("/follow", _preview_request),
        get("/probe", _probe_request),
    ]


def _slice_request(query: dict[str, str]) -> Json:
    """A slice request from a query. Beside `run` and `want`, it counts each series' rows."""
    run, want = query.pop("run", None), [int(k) for k in query.pop("want", "").split(",") if k]
    have = {name: int(count) for name, count in query.items()}
    return {"type": "slice", "run": run, "want": want, "have": have}


def _preview_request(query: dict[str, str]) -> Json:
    """A preview request from a query. All but `clock` and `moving` are settings."""
    clock = float(query.pop("clock")) if "clock" in query else None
    moving = bool(query.pop("moving", ""))
    return {"type": "preview", "clock": clock, "moving": moving, "settings": query}


def _probe_request(query: dict[str, str]) -> Json:
    place = {name: int(query.get(name, "")) for name in ("frame", "row", "column")}
    return {"type": "probe", "view": query.get("view", ""), **place}


def _response(message: Json) -> Response:
    if "fileName" in message:  # as it is: a photo can take a hundred megabytes
        name = {"Content-Disposition": f'attachment; filename="{message["fileName"]}"'}
        return Response(message["data"], headers=NEVER_KEPT | name, media_type=message["mediaType"])
    if "restart" in message:
        message = {"restart": _with_feed(message["restart"])}
    return JSONResponse(_with_feed(message), 500 if "failed" in message else 200, NEVER_KEPT)


def _with_feed(message: Json) -> Json:
    """A message, with the address at which to ask for more if it opens a run."""
    return message | {"feed": f"live/runs/{message['token']}"} if "token" in message else message
