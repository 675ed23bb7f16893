"""What phones may ask under send/, and what the teacher's dialogs ask under room/."""

import asyncio
import base64
import functools
import io
from collections.abc import AsyncIterator, Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from http import HTTPStatus
from urllib.parse import urlencode, urljoin, urlsplit

from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, JSONResponse, Response
from starlette.routing import Route

import sinkcore as sc
from sinkui.common.figures import Json
from sinkui.common.headers import FOR_GOOD, NEVER_KEPT
from sinkui.live.building.files import WHOLE_FILE
from sinkui.room import address, codes, scripts
from sinkui.room.inbox import Inbox, Refusal, Room, Sender, SentPhoto

STALL_SECONDS = 60
LINK_BYTES = 65_536
PREVIEW_SIDE = 1_000
REPLICA_COOKIE = "sinkhorn_replica"  # of the recipe in docs/hosting.md
BEHIND_HUB = (
    "JupyterHub lets only you into this server, so phones cannot send to it. Use the webcam, or "
    "run `sinkhorn-lab --class` on your own computer."
)


def routes(base: str, room: Room, bound: str | None) -> list[Route]:
    """The room's routes, under the sub-path `base`. The server listens at `bound`."""
    phones, teacher = _Phones(room), _Teacher(room, bound)
    inbox = f"{base}/room/inboxes/{{key}}"
    return [
        Route(f"{base}/send/{{token}}", phones.page),
        Route(f"{base}/send/{{token}}", _json(phones.send), methods=["POST"]),
        Route(f"{base}/room/dialogs.js", _dialogs),
        Route(f"{base}/room/code", _json(teacher.code), methods=["POST"]),
        Route(inbox, _json(teacher.state)),
        Route(f"{inbox}/link", _json(teacher.open_link), methods=["POST"]),
        Route(f"{inbox}/link", _json(teacher.close_link), methods=["DELETE"]),
        Route(f"{inbox}/photos", _json(teacher.discard), methods=["DELETE"]),
        Route(f"{inbox}/photos", _json(teacher.restore), methods=["POST"]),
        Route(f"{inbox}/photos/{{number:int}}", _json(teacher.preview)),
    ]


def _json(work: Callable[[Request], Awaitable[Json]]) -> Callable[[Request], Awaitable[Response]]:
    @functools.wraps(work)
    async def answer(request: Request) -> Response:
        try:
            return JSONResponse(await work(request), headers=NEVER_KEPT)
        except Refusal as refusal:
            return JSONResponse({"refused": str(refusal)}, refusal.status, NEVER_KEPT)
        except sc.InputError as error:  # a good request, whose answer is no
            return JSONResponse({"refused": str(error)}, headers=NEVER_KEPT)

    return answer


async def _dialogs(request: Request) -> Response:
    return Response(scripts.MODULE, headers=FOR_GOOD, media_type="text/javascript")


async def _chunks(request: Request) -> AsyncIterator[bytes]:
    stream = request.stream()
    try:
        while chunk := await asyncio.wait_for(anext(stream, b""), STALL_SECONDS):
            yield chunk
    except (TimeoutError, ClientDisconnect):
        raise Refusal(HTTPStatus.REQUEST_TIMEOUT, "The connection stalled. Try again.") from None


def _caller(request: Request) -> str:
    """The caller's address; from `X-Forwarded-For`, if uvicorn trusts the proxy."""
    return request.client.host if request.client else ""


def _numbers(request: Request) -> set[int]:
    numbers = request.query_params.getlist("number")
    return {int(number) for number in numbers if number.isdecimal() and len(number) < 10}


class _Phones:
    def __init__(self, room: Room) -> None:
        self._room = room

    async def page(self, request: Request) -> Response:
        reason, status = "", HTTPStatus.OK
        try:
            self._room.receiving(request.path_params["token"])
        except Refusal as refusal:
            reason, status = str(refusal), refusal.status
        return HTMLResponse(scripts.phone_page(self._room.limits, reason), status, NEVER_KEPT)

    async def send(self, request: Request) -> Json:
        """Receive a photo. The body is the file itself, so no form parser sees it or its name."""
        token = request.path_params["token"]
        inbox = self._room.receiving(token)
        sender = Sender(request.headers.get("x-phone", ""), address.network_of(_caller(request)))
        with inbox.arriving(sender, int(request.headers.get("content-length", 0))) as photo:
            async for chunk in _chunks(request):
                self._room.receiving(token).append(photo, chunk)  # the link may end meanwhile
        return {"name": photo.name}


class _Teacher:
    def __init__(self, room: Room, bound: str | None) -> None:
        self._room, self._bound = room, bound
        # Their own, so that a wait for either holds up neither the other nor the server's files.
        self._drawing = ThreadPoolExecutor(1, "codes")
        self._decoding = ThreadPoolExecutor(1, "previews")

    async def code(self, request: Request) -> Json:
        """The QR code of the link in the body, which has any proxy's address and sub-path."""
        return await self._code(request, await _link(request))

    async def state(self, request: Request) -> Json:
        inbox, now = self._inbox(request), self._room.clock()
        photos = [
            {"number": number, "name": photo.name, "bytes": photo.size, "age": now - photo.arrived}
            for number, photo in inbox.waiting().items()
        ]
        return {"left": inbox.seconds_left, "photos": photos, "discarded": inbox.discarded()}

    async def open_link(self, request: Request) -> Json:
        """Open the phones' link beside the page's link in the body, and give its code."""
        inbox, page = self._inbox(request), await _link(request)
        if address.through_hub(page):
            raise sc.InputError(BEHIND_HUB)
        inbox.teacher_address = address.network_of(_caller(request))
        inbox.open_link()
        replica = request.cookies.get(REPLICA_COOKIE)
        query = f"?{urlencode({'replica': replica})}" if replica else ""
        code = await self._code(request, urljoin(page, f"send/{inbox.token}{query}"))
        if code["obstacle"]:
            inbox.close_link()
            raise sc.InputError(code["obstacle"])
        return code

    async def close_link(self, request: Request) -> Json:
        self._inbox(request).close_link()
        return {}

    async def discard(self, request: Request) -> Json:
        """Discard the photos that `number` names, and so none that the teacher has not seen."""
        self._inbox(request).discard(_numbers(request))
        return {}

    async def restore(self, request: Request) -> Json:
        self._inbox(request).restore(_numbers(request))
        return {}

    async def preview(self, request: Request) -> Json:
        if (photo := self._inbox(request).waiting().get(request.path_params["number"])) is None:
            raise sc.InputError("This photo is no longer in the list.")
        return {"image": await asyncio.wrap_future(self._decoding.submit(self._decode, photo))}

    def _decode(self, photo: SentPhoto) -> str:
        with WHOLE_FILE:
            image = sc.read_image(photo.file.getvalue(), name=photo.name, max_side=PREVIEW_SIDE)
        image.save(file := io.BytesIO(), "WEBP", quality=90, method=0)
        return f"data:image/webp;base64,{base64.b64encode(file.getvalue()).decode()}"

    def _inbox(self, request: Request) -> Inbox:
        if (inbox := self._room.by_key.get(request.path_params["key"])) is None:
            raise Refusal(HTTPStatus.NOT_FOUND, "This session has ended. Reload the page.")
        return inbox

    async def _code(self, request: Request, link: str) -> Json:
        port, preferred = request.scope["server"][1], request.query_params.get("host", "")

        def draw() -> Json:
            reach = codes.reach(self._bound, port, _caller(request), preferred)
            return codes.for_the_room(link, reach)

        return await asyncio.wrap_future(self._drawing.submit(draw))


async def _link(request: Request) -> str:
    body = b""
    async for chunk in _chunks(request):
        if len(body := body + chunk) > LINK_BYTES:
            raise Refusal(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, "This link is too long to share.")
    try:
        if urlsplit(link := body.decode()).scheme in ("http", "https"):
            return link
    except ValueError:
        pass
    raise Refusal(HTTPStatus.BAD_REQUEST, "This is not a link.")
