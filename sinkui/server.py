"""What the app adds to Streamlit's server: a few routes, and housekeeping."""

import asyncio
import contextlib
import ctypes
import gc
import importlib
import logging
import sys
import threading
from collections.abc import AsyncIterator
from pathlib import Path

import streamlit as st
from starlette.concurrency import run_in_threadpool
from starlette.formparsers import MultiPartParser
from starlette.requests import Request
from starlette.responses import FileResponse, HTMLResponse, JSONResponse, Response
from starlette.routing import Route
from streamlit.runtime import Runtime
from threadpoolctl import threadpool_limits

from sinkui import paths, workarounds
from sinkui.live import player, sharing, turns
from sinkui.live.scene import update

SCRIPT = paths.PACKAGE / "shell" / "navigation.py"
HOUSEKEEPING_SECONDS = 5
M_ARENA_MAX = -8  # from malloc.h
MAX_WANTED = 40
# For a file whose address carries its version.
FOR_GOOD = {"Cache-Control": "public, max-age=31536000, immutable"}


def routes() -> list[Route]:
    """The player asks by relative addresses, so it works under any prefix."""
    base = f"/{str(st.get_option('server.baseUrlPath') or '').strip('/')}".rstrip("/")
    return [
        Route(f"{base}/live/plotly.js", _plotly),
        Route(f"{base}/live/player.js", _player),
        Route(f"{base}/live/runs/{{token}}", _next_slice),
        *(Route(f"{base}/{page}", _deep_link) for page in paths.PAGES[1:]),
    ]


async def _deep_link(request: Request) -> Response:
    """Streamlit's own page, told where the server is. Left to guess, it first tries a wrong one."""
    shell = (Path(st.__file__).parent / "static" / "index.html").read_text(encoding="utf-8")
    hint = "<script>window.__streamlit={BACKEND_BASE_URL:new URL('.',location).href}</script>"
    return HTMLResponse(
        shell.replace("</title>", f"</title>{hint}"), headers={"Cache-Control": "no-cache"}
    )


async def _plotly(request: Request) -> Response:
    return FileResponse(paths.plotly_js(), headers=FOR_GOOD, media_type="text/javascript")


async def _player(request: Request) -> Response:
    return Response(player.MODULE, headers=FOR_GOOD, media_type="text/javascript")


async def _next_slice(request: Request) -> Response:
    """Compute a little more of a run. Only a player's request does, so a closed tab costs nothing.

    `want` lists frames; every other parameter says how much of that series the player has.
    """
    headers = {"Cache-Control": "no-store"}
    try:
        query = dict(request.query_params)
        want = [int(index) for index in query.pop("want", "").split(",") if index][:MAX_WANTED]
        have = {name: max(0, int(count)) for name, count in query.items()}
    except ValueError:
        return JSONResponse({"error": "Every parameter must be a whole number."}, 400)
    if (ticket := sharing.find(request.path_params["token"])) is None:
        return JSONResponse({"gone": True}, headers=headers)
    if want:  # a player asks for more frames once it has drawn one
        ticket.shown.set()

    def work() -> Response:
        with ticket.run.turn():
            ticket.run.advance()
            message = update(ticket.run, ticket.scene, have, want)
        return JSONResponse(message, headers=headers)

    return await run_in_threadpool(work)


@contextlib.asynccontextmanager
async def lifespan(app: object) -> AsyncIterator[None]:
    # Starlette would spool any upload above a megabyte to a temporary file.
    MultiPartParser.spool_max_size = sys.maxsize
    workarounds.keep_upload_answers()
    workarounds.keep_downloads()
    # Viewers share the cores, and BLAS threads that spin while waiting would starve them.
    threadpool_limits(1)
    # NumPy gives up the interpreter lock at every call, and by default waits 5 ms to get it back.
    sys.setswitchinterval(0.0005)
    # No more heaps for new threads: `malloc_trim` cannot hand back the free ends of those.
    with contextlib.suppress(OSError, AttributeError):
        ctypes.CDLL("libc.so.6").mallopt(M_ARENA_MAX, 1)
    # What is loaded by now stays, and a collection that went through it would stall every viewer.
    gc.freeze()
    # Slow to import, so do it before the first exact plan is asked for.
    threading.Thread(target=importlib.import_module, args=["ot"], daemon=True).start()
    task = asyncio.create_task(_keep_house())
    yield
    task.cancel()


async def _keep_house() -> None:
    while True:
        await asyncio.sleep(HOUSEKEEPING_SECONDS)
        with contextlib.suppress(AttributeError, RuntimeError):
            workarounds.close_expired(Runtime.instance()._session_mgr._session_storage)  # type: ignore[attr-defined]
        await run_in_threadpool(_tidy)


def _tidy() -> None:
    sharing.tidy()
    if turns.idle_seconds() > HOUSEKEEPING_SECONDS:
        gc.collect()
    # glibc keeps freed memory for itself unless asked.
    with contextlib.suppress(OSError, AttributeError):
        ctypes.CDLL("libc.so.6").malloc_trim(0)


def on_script_error(error: Exception) -> bool:
    logging.getLogger(__name__).error("A page failed.", exc_info=error)
    st.error(
        f"Something went wrong in Sinkhorn Lab itself ({type(error).__name__}). Your settings and "
        "files are kept: change a control to go on. The server's log has the details."
    )
    return True
