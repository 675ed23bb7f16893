"""The system's limit on open files, which every connection counts toward. On macOS it is 256."""

import asyncio
import contextlib
import errno
import logging
import sys
import time
from collections import deque
from typing import Any

from starlette.datastructures import Headers
from starlette.responses import HTMLResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from sinkui.common.headers import NEVER_KEPT

WANTED = 10_240  # macOS refuses more, even if its hard limit is infinite
OWN_FILES = 40
# A browser loads over six connections, each of which reads a file, and has a websocket. Once it is
# there, it has that and the player's requests.
FILES_TO_JOIN, FILES_TO_STAY = 13, 3
JOINING_SECONDS, RETRY_SECONDS = 10, 5
QUIET_SECONDS = 60


def raise_limit() -> int | None:
    """Raise the limit on open files. Returns it if it is still less than is wanted."""
    if sys.platform == "win32":
        return None
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft == resource.RLIM_INFINITY or soft >= WANTED:
        return None
    for limit in WANTED, hard, 4_096, 1_024:
        with contextlib.suppress(ValueError, OSError):
            if soft < limit <= WANTED:
                resource.setrlimit(resource.RLIMIT_NOFILE, (limit, hard))
                return limit if limit < WANTED else None
    return soft


def advice(limit: int) -> str:
    return (
        f"The server's computer lets it open only {limit:,} files and connections, which is enough "
        f"for {_most_tabs(limit):,} tabs. Whoever runs it can raise that limit (ulimit -n)."
    )


def _most_tabs(limit: int) -> int:
    return max(0, (limit - OWN_FILES - FILES_TO_JOIN) // FILES_TO_STAY + 1)


class AdmitWhatFits:
    """Lets a few browsers load at a time under a low limit, so that each gets all of the page."""

    def __init__(self, app: ASGIApp, limit: int) -> None:
        self._app, self._limit = app, limit
        self._connected, self._joined = 0, deque[float]()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_and_close(message: Message) -> None:
            if message["type"] == "http.response.start":  # an idle connection counts too
                message["headers"] = [*message.get("headers", ()), (b"connection", b"close")]
            await send(message)

        if scope["type"] == "websocket":
            self._connected += 1
            try:
                await self._app(scope, receive, send)
            finally:
                self._connected -= 1
        elif scope["type"] == "http" and _opens_the_app(scope) and not self._admit():
            await self._waiting_page()(scope, receive, send_and_close)
        else:
            await self._app(scope, receive, send_and_close)

    def _admit(self) -> bool:
        now = time.monotonic()
        while self._joined and self._joined[0] < now - JOINING_SECONDS:
            self._joined.popleft()
        needed = FILES_TO_STAY * self._connected + FILES_TO_JOIN * (len(self._joined) + 1)
        if fits := OWN_FILES + needed <= self._limit:
            self._joined.append(now)
        return fits

    def _waiting_page(self) -> HTMLResponse:
        page = (
            f'<!doctype html><html lang="en"><meta http-equiv="refresh" content="{RETRY_SECONDS}">'
            '<meta name="viewport" content="width=device-width"><link rel="icon" href="data:,">'
            '<title>Sinkhorn Lab</title><body style="font: 1.1rem/1.4 system-ui; margin: 2rem">'
            "<p><b>Waiting for a place.</b> This page tries again by itself."
            f"<p>{advice(self._limit)}"
        )
        return HTMLResponse(page, 503, NEVER_KEPT | {"Retry-After": str(RETRY_SECONDS)})


def _opens_the_app(scope: Scope) -> bool:
    """Whether a request loads the whole app, and not just a download or a phone's page."""
    single = any(part in scope["path"] for part in ("/media/", "/send/"))
    return not single and "text/html" in Headers(scope=scope).get("accept", "")


def log_shortage_rarely(loop: asyncio.AbstractEventLoop) -> None:
    """Log a shortage of files once a minute, in place of asyncio's flood of tracebacks."""
    quiet_until = 0.0

    def handle(loop: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
        nonlocal quiet_until
        if getattr(context.get("exception"), "errno", None) not in (errno.EMFILE, errno.ENFILE):
            loop.default_exception_handler(context)
        elif time.monotonic() > quiet_until:
            quiet_until = time.monotonic() + QUIET_SECONDS
            logging.getLogger(__name__).warning(
                "Connections are waiting: too many files are open. Raise the limit (ulimit -n)."
            )

    loop.set_exception_handler(handle)
