"""Every use of a name that Streamlit or Starlette does not promise to keep.

Each is looked up only when needed. If an upgrade has moved one, that is logged and the app goes on.
"""

import contextlib
import logging
import socket
import sys
import time
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import streamlit as st

if TYPE_CHECKING:
    from streamlit.delta_generator import DeltaGenerator as Container
    from streamlit.navigation.page import StreamlitPage as Page
else:
    Container = Page = Any

__all__ = ["Container", "Page"]

DOWNLOAD_SECONDS = 30
CUT_OFF_SECONDS = 30 * 60
IPV4_ALONE = "localhost", "0.0.0.0"
_STATIC = Path(st.__file__).parent / "static"

# Whether the connection that has just ended was cut, as by sleep, rather than closed by its tab.
cut_off: ContextVar[bool] = ContextVar("cut_off", default=False)


@contextlib.contextmanager
def _guarded(without_it: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        logging.getLogger(__name__).warning(
            "A patch does not apply to Streamlit %s, so %s (%r).", st.__version__, without_it, error
        )


@_guarded("large uploads may pass through a temporary file")
def keep_uploads_in_memory() -> None:
    from starlette.formparsers import MultiPartParser

    MultiPartParser.spool_max_size = max(MultiPartParser.spool_max_size, sys.maxsize)


@_guarded("a file that is picked during a rerun may be lost")
def keep_upload_answers() -> None:
    """Keep a rerun from dropping the message with an upload's address, and so losing the file."""
    from streamlit.runtime import forward_msg_queue

    forward_msg_queue._LIFECYCLE_MSG_TYPES |= {"file_urls_response"}


@_guarded("a download may fail on a busy server")
def keep_downloads() -> None:
    """Delete a file that a click made by its age. Streamlit does so once any two scripts have
    ended, whoever's they are, and in a class that is before the browser can fetch it."""
    from streamlit.runtime import media_file_manager

    if not isinstance(media_file_manager.MediaFileMetadata.is_marked_for_delete, property):
        raise TypeError("is_marked_for_delete is no longer a property")

    class TimedFile(media_file_manager.MediaFileMetadata):
        def __init__(self, *args: Any, **kwargs: Any) -> None:
            super().__init__(*args, **kwargs)
            self._made = time.monotonic()

        @property
        def is_marked_for_delete(self) -> bool:
            return time.monotonic() - self._made > DOWNLOAD_SECONDS

    media_file_manager.MediaFileMetadata = TimedFile  # type: ignore[misc]


@_guarded("a host that forces fast reruns can corrupt a session")
def keep_reruns_in_turn() -> None:
    """Turn `runner.fastReruns` off. Community Cloud turns it on, whatever config.toml says."""
    from streamlit import config

    config.set_option("runner.fastReruns", False)


@_guarded("on Windows, each connection to localhost first waits for IPv6")
def listen_on_both_loopbacks() -> None:
    """Also listen on ::1, which browsers try first for `localhost`. Streamlit binds IPv4 alone."""
    from uvicorn import Server

    startup = Server.startup

    async def with_ipv6(server: Server, sockets: list[socket.socket] | None = None) -> None:
        if sockets and len(sockets) == 1 and st.get_option("server.address") in IPV4_ALONE:
            with contextlib.suppress(OSError):  # this machine has no IPv6
                address = "::1", sockets[0].getsockname()[1]
                sockets.append(socket.create_server(address, family=socket.AF_INET6))
        await startup(server, sockets)

    Server.startup = with_ipv6  # type: ignore[method-assign, assignment]


@_guarded("each small answer may wait 40 ms")
def send_without_delay() -> None:
    """Turn Nagle's algorithm off, or an answer's body waits until its headers are acknowledged.
    asyncio does that only for a socket whose protocol was named, and Streamlit's is not."""
    from uvicorn import Server

    startup = Server.startup

    async def undelayed(server: Server, sockets: list[socket.socket] | None = None) -> None:
        for each in sockets or ():
            with contextlib.suppress(OSError):  # it is no TCP socket
                each.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # connections inherit it
        await startup(server, sockets)

    Server.startup = undelayed  # type: ignore[method-assign, assignment]


@_guarded("a replaced upload is kept until its session ends")
def forget_upload(file_id: str) -> None:
    """Free an uploaded file, which Streamlit would keep until its session ends."""
    from streamlit.runtime.scriptrunner import get_script_run_ctx

    if context := get_script_run_ctx():
        context.uploaded_file_mgr.remove_file(context.session_id, file_id)  # type: ignore[attr-defined]


def connection_check() -> Callable[[], bool]:
    """A way to ask, later and from any thread, whether this session's tab is connected."""
    with _guarded("a link for phones outlasts its tab by a few minutes"):
        from streamlit.runtime import Runtime
        from streamlit.runtime.scriptrunner import get_script_run_ctx

        context: Any = get_script_run_ctx()
        return partial(Runtime.instance().is_active_session, context.session_id)
    return lambda: True


class AbsentSessions:
    """Drops a closed tab's session on time, and waits longer for one that was cut off.

    Streamlit drops one, and its uploads, only when it next looks. Even then it holds on to the last
    one to leave, until someone else connects.
    """

    def __init__(self, storage: Any, is_active: Callable[[str], bool]) -> None:
        self._storage, self._is_active, self._save = storage, is_active, storage.save
        self._absent: dict[str, tuple[Any, float]] = {}  # each, and until when to wait for it
        self._closed: set[str] = set()
        storage.save = self._note_leaving

    def _note_leaving(self, info: Any) -> None:
        wait = CUT_OFF_SECONDS if cut_off.get() else 0
        self._absent[info.session.id] = info, time.monotonic() + wait
        (self._closed.discard if wait else self._closed.add)(info.session.id)
        self._save(info)

    @_guarded("closed tabs count toward the caps for two minutes")
    def drop_closed(self) -> None:
        """Drop closed tabs' sessions at once. Call it in the server's own thread."""
        for id in self._closed:
            if self._storage.get(id) is not None:
                self._storage.delete(id)
        self.tidy()

    @_guarded("uploads may outlive their tabs")
    def tidy(self) -> None:
        """Drop the sessions whose time is up. Call it in the server's own thread."""
        self._storage._cache.expire()
        for id, (info, until) in list(self._absent.items()):
            if self._is_active(id):
                del self._absent[id]
            elif self._storage.get(id) is None:
                del self._absent[id]
                info.session.shutdown()
                info.session.session_state.clear()
            elif time.monotonic() < until:
                self._save(info)  # which starts its time anew
        self._closed &= self._absent.keys()


def watch_sessions() -> AbsentSessions | None:
    with _guarded("uploads may outlive their tabs"):
        from streamlit.runtime import Runtime

        runtime: Any = Runtime.instance()
        return AbsentSessions(runtime._session_mgr._session_storage, runtime.is_active_session)
    return None


def page_shell(more: str) -> str | None:
    """Streamlit's own page, with `more` at the end of its head.

    It is also told where the server is. Left to guess, it first tries a wrong one.
    """
    with _guarded("a link to a page first tries a wrong address"):
        shell = (_STATIC / "index.html").read_text(encoding="utf-8")
        hint = "<script>window.__streamlit={BACKEND_BASE_URL:new URL('.',location).href}</script>"
        head, rest = shell.split("</title>", 1)
        return f"{head}</title>{hint}{rest.replace('</head>', f'{more}</head>', 1)}"
    return None


def static_files() -> dict[str, Path]:
    """Streamlit's scripts and style sheets, by their addresses, which hold their versions."""
    found = [*_STATIC.glob("static/js/*.js"), *_STATIC.glob("static/css/*.css")]
    return {path.relative_to(_STATIC).as_posix(): path for path in found}
