"""What shortens a first visit: the page's shell, and Streamlit's scripts, compressed."""

from functools import cache
from pathlib import Path

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import HTMLResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp, Receive, Scope, Send

from sinkui import features
from sinkui.common import compat
from sinkui.common.headers import lasting
from sinkui.hosts import server as player_host

_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css"}
_read = cache(Path.read_bytes)


def routes(base: str) -> list[Route]:
    """The pages' routes, under the server's `base` path."""
    scripts = player_host.addresses()
    # The player's scripts then load while the page waits for its first message.
    shell = compat.page_shell(
        f'<link rel="preload" as="script" fetchpriority="low" href="{scripts["plotly"]}">'
        f'<link rel="modulepreload" fetchpriority="low" href="{scripts["player"]}">'
    )

    async def page(request: Request) -> Response:
        return HTMLResponse(shell, headers={"Cache-Control": "no-cache"})

    return [Route(f"{base}/{name}", page) for name in ("", *features.PAGES[1:]) if shell]


class CompressScripts:
    """Answers for Streamlit's scripts and style sheets, which it would send uncompressed."""

    def __init__(self, app: ASGIApp, base: str) -> None:
        self._app = app
        self._files = {f"{base}/{place}": path for place, path in compat.static_files().items()}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http" and (path := self._files.get(scope["path"])):
            response = await run_in_threadpool(_static, path, Request(scope))
            await response(scope, receive, send)
        else:
            await self._app(scope, receive, send)


def _static(path: Path, request: Request) -> Response:
    return lasting(_read(path), _MEDIA_TYPES[path.suffix], request)
