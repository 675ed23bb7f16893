"""How long a browser may keep the server's answers, and the answers that it keeps for good."""

import gzip
from functools import cache

from starlette.requests import Request
from starlette.responses import Response

FOR_GOOD = {"Cache-Control": "public, max-age=31536000, immutable"}  # its address has its version
NEVER_KEPT = {"Cache-Control": "no-store"}


def lasting(content: bytes, media_type: str, request: Request) -> Response:
    """Answer with a file that never changes. It is compressed once, and not for each visitor.

    That is by gzip, since over plain HTTP, as in a classroom, browsers take nothing better.
    """
    headers = FOR_GOOD | {"Vary": "Accept-Encoding"}
    if "gzip" in request.headers.get("Accept-Encoding", ""):
        content, headers = _compressed(content), headers | {"Content-Encoding": "gzip"}
    return Response(content, headers=headers, media_type=media_type)


@cache
def _compressed(content: bytes) -> bytes:
    return gzip.compress(content, 7)
