"""What the app adds to Streamlit's server: a few routes, and housekeeping."""

import asyncio
import contextlib
import ctypes
import gc
import importlib
import logging
import os
import sys
import threading
from collections.abc import AsyncIterator, Callable, Sequence
from functools import partial
from typing import Any

import streamlit as st
from starlette.middleware import Middleware
from starlette.routing import Route
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from sinkui.common import compat, paths
from sinkui.hosts import server as player_host
from sinkui.inputs import reconnect
from sinkui.launch import first_visit, open_files
from sinkui.live.answering.session import SESSIONS
from sinkui.live.scheduling.fair_queue import use_one_core
from sinkui.live.scheduling.scheduler import SCHEDULER
from sinkui.room import address
from sinkui.room import routes as room_routes
from sinkui.room.inbox import ROOM

SCRIPT = paths.PACKAGE / "shell" / "navigation.py"
HOUSEKEEPING_SECONDS = 5
M_ARENA_MAX = -8  # from malloc.h
GOODBYES = 1000, 1001  # the codes with which a browser closes a websocket on purpose


def options() -> dict[str, Any]:
    """The arguments of `st.App`. This also prepares what must be ready before it listens."""
    compat.send_without_delay()  # first, so that it also gets the socket that the next one adds
    compat.listen_on_both_loopbacks()
    middleware = [Middleware(NoteCutOffs)]
    limit = open_files.raise_limit()
    if limit and limit < open_files.FILES_TO_JOIN * SCHEDULER.limits.sessions:
        logging.getLogger(__name__).warning(open_files.advice(limit))
        middleware.append(Middleware(open_files.AdmitWhatFits, limit))
    middleware.append(Middleware(first_visit.CompressScripts, _base()))
    return {
        "routes": routes(),
        "middleware": middleware,
        "lifespan": lifespan,
        "on_script_error": on_script_error,
    }


def _base() -> str:
    return f"/{str(st.get_option('server.baseUrlPath') or '').strip('/')}".rstrip("/")


def routes() -> list[Route]:
    base = _base()
    room = room_routes.routes(base, ROOM, st.get_option("server.address"))
    return [
        *player_host.routes(base, SESSIONS),
        reconnect.route(base),
        *room,
        *first_visit.routes(base),
    ]


def announce_class() -> None:
    """Print the class's address, once the port is known: Streamlit may have taken another."""
    if not os.environ.get(address.CLASS_VARIABLE):
        return
    hosts, port = address.class_hosts(st.get_option("server.address")), st.get_option("server.port")
    scheme = "https" if st.get_option("server.sslCertFile") else "http"
    links = [address.at_host(f"{scheme}://host{_base()}/", host, port) for host in hosts or ()]
    where = "\n             or:  ".join(links) or "no address, until this computer joins a network"
    warning = "Anyone who can reach that address can use the app: there is no login."
    print(f"\n  For the class:  {where}\n  {warning}\n", flush=True)


class NoteCutOffs:
    """Tells a tab that was closed from one that lost its network, and may come back."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def listen() -> Message:
            message = await receive()
            if message["type"] == "websocket.disconnect":
                compat.cut_off.set(message.get("code") not in GOODBYES)
            return message

        await self._app(scope, listen if scope["type"] == "websocket" else receive, send)


@contextlib.asynccontextmanager
async def lifespan(app: object) -> AsyncIterator[None]:
    compat.keep_uploads_in_memory()
    compat.keep_upload_answers()
    compat.keep_downloads()
    compat.keep_reruns_in_turn()
    loop, sessions = asyncio.get_running_loop(), compat.watch_sessions()
    open_files.log_shortage_rarely(loop)
    if sessions:
        SCHEDULER.make_room = partial(_drop_closed_tabs, sessions, loop, threading.get_ident())
    # Before the limit, so that it covers SciPy's own BLAS too.
    importlib.import_module("scipy.linalg")
    use_one_core()
    # NumPy gives up the interpreter lock at every call, and by default waits 5 ms to get it back.
    sys.setswitchinterval(0.002)
    # No more heaps for new threads: `malloc_trim` cannot hand back the free ends of those.
    with contextlib.suppress(OSError, AttributeError):
        ctypes.CDLL("libc.so.6").mallopt(M_ARENA_MAX, 1)
    # What is loaded by now stays, and a collection that went through it would stall every viewer.
    gc.freeze()
    # Slow to import, so do it before the first exact plan is asked for.
    threading.Thread(target=_import_pot, daemon=True).start()
    in_this_thread = [sessions.tidy] if sessions else []
    task = asyncio.create_task(keep_house(in_this_thread, [SCHEDULER.tidy, _give_back_memory]))
    announce_class()
    yield
    task.cancel()
    SCHEDULER.make_room = lambda: None


def _import_pot() -> None:
    with contextlib.suppress(ImportError):  # some machines have to do without
        importlib.import_module("ot")


def _drop_closed_tabs(
    sessions: compat.AbsentSessions, loop: asyncio.AbstractEventLoop, server_thread: int
) -> None:
    async def drop() -> None:
        sessions.drop_closed()

    if threading.get_ident() == server_thread:
        sessions.drop_closed()
    else:
        asyncio.run_coroutine_threadsafe(drop(), loop).result()
    gc.collect()  # the caps count what is alive


async def keep_house(
    quick: Sequence[Callable[[], None]], slow: Sequence[Callable[[], None]]
) -> None:
    """Do each chore for ever, whatever becomes of the others."""
    while True:
        await asyncio.sleep(HOUSEKEEPING_SECONDS)
        for chore in (*quick, *slow):
            try:
                if chore in quick:
                    chore()
                else:
                    await asyncio.to_thread(chore)
            except Exception:
                logging.getLogger(__name__).exception("A housekeeping chore failed.")


def _give_back_memory() -> None:
    if SCHEDULER.queue.idle_seconds > HOUSEKEEPING_SECONDS:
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
