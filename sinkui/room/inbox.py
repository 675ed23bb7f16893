"""The photos that wait for one teacher, and the link through which phones send them."""

import io
import itertools
import math
import secrets
import threading
import time
from collections import deque
from collections.abc import Callable, Container, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from http import HTTPStatus
from weakref import WeakValueDictionary

from sinkcore import InputError
from sinkcore.io.image_formats import format_of
from sinkui.live.scheduling.scheduler import SCHEDULER, Scheduler
from sinkui.room.address import is_local

TOKEN_BYTES = 16
ASK_AGAIN = "Ask your teacher for a new code."


@dataclass(frozen=True)
class RoomLimits:
    minutes: int = 15
    photo_bytes: int = 30_000_000
    waiting: int = 100
    waiting_bytes: int = 500_000_000
    # Sends a minute. A class may share one address, so a phone is known by a name that it picks.
    phone_rate: int = 5
    link_rate: int = 120
    # One that keeps changing its name meets its address's limit, which leaves room for the others.
    # This many may wait, and be sent in a minute.
    address_photos: int = 40
    shared_address_photos: int = 80  # for an address that is known to be the whole room's
    usual_bytes: int = 5_000_000  # an address may fill this much for each of its photos
    undo_minutes: int = 10


@dataclass(frozen=True)
class Sender:
    phone: str
    address: str


class Refusal(InputError):
    """The reason that a photo was not taken, in words for its sender."""

    def __init__(self, status: HTTPStatus, reason: str) -> None:
        super().__init__(reason)
        self.status = status


@dataclass(eq=False)
class SentPhoto:
    """A photo as it was sent. It has a number, and never the name that its sender gave it."""

    file: io.BytesIO = field(default_factory=io.BytesIO, repr=False)
    size: int = 0
    number: int = 0
    arrived: float = 0
    address: str = ""
    discarded: float | None = None  # when

    @property
    def name(self) -> str:
        return f"Photo {self.number}"


class Room:
    """Finds an inbox by its teacher's key or by its link's token. Sessions own the inboxes."""

    def __init__(
        self,
        scheduler: Scheduler,
        limits: RoomLimits | None = None,
        clock: Callable[[], float] = time.time,  # which goes on while a laptop sleeps
    ) -> None:
        self.scheduler, self.limits, self.clock = scheduler, limits or RoomLimits(), clock
        self.by_key: WeakValueDictionary[str, Inbox] = WeakValueDictionary()
        self.by_token: WeakValueDictionary[str, Inbox] = WeakValueDictionary()

    def receiving(self, token: str) -> "Inbox":
        """The inbox that this token may send to now. Raises Refusal if there is none."""
        if (inbox := self.by_token.get(token)) is None:
            raise Refusal(HTTPStatus.NOT_FOUND, f"This link is closed or mistyped. {ASK_AGAIN}")
        if not inbox.seconds_left:
            reason = f"This link has expired: it lasted {self.limits.minutes} minutes. {ASK_AGAIN}"
            raise Refusal(HTTPStatus.GONE, reason)
        if not inbox.is_attended():
            raise Refusal(HTTPStatus.GONE, f"Your teacher has left, or is offline. {ASK_AGAIN}")
        return inbox


class Inbox:
    """A tab's photos from phones. The teacher's `key` manages them, and the `token` sends."""

    def __init__(self, room: Room, is_attended: Callable[[], bool]) -> None:
        self.key, self.token = secrets.token_urlsafe(TOKEN_BYTES), ""
        self.is_attended = is_attended
        self.teacher_address = ""
        self._room, self._limits, self._ends = room, room.limits, 0.0
        self._lock = threading.RLock()  # the page's thread and the server's both come here
        self._photos: list[SentPhoto] = []  # those still on their way have no number
        self._numbers = itertools.count(1)
        self._sends: deque[tuple[float, Sender]] = deque()  # the last minute's: when, and by whom
        room.by_key[self.key] = self

    @property
    def seconds_left(self) -> float:
        return max(0, self._ends - self._room.clock())

    def open_link(self) -> None:
        """Open a new link for phones, unless one is open."""
        with self._lock:
            if not self.seconds_left:
                self.close_link()
                self.token = secrets.token_urlsafe(TOKEN_BYTES)
                self._ends = self._room.clock() + 60 * self._limits.minutes
                self._room.by_token[self.token] = self

    def close_link(self) -> None:
        """Close the phones' link. The photos that have arrived stay."""
        with self._lock:
            self._room.by_token.pop(self.token, None)
            self.token, self._ends = "", 0
            self._sends.clear()

    def waiting(self) -> dict[int, SentPhoto]:
        """The waiting photos by number, in the order of arrival."""
        with self._lock:
            return dict(sorted((photo.number, photo) for photo in self._kept() if photo.number))

    def discarded(self) -> list[int]:
        """The numbers of the photos that can still be restored."""
        with self._lock:
            oldest = self._room.clock() - 60 * self._limits.undo_minutes
            for photo in self._bin():
                if (photo.discarded or 0) <= oldest:
                    self._drop(photo)
            return [photo.number for photo in self._bin()]

    def discard(self, numbers: Container[int]) -> None:
        """Take photos off the list. They stay for a while, unless new ones need the room."""
        with self._lock:
            for number, photo in self.waiting().items():
                if number in numbers:
                    photo.discarded = self._room.clock()

    def restore(self, numbers: Container[int]) -> None:
        with self._lock:
            for photo in self._bin():
                if photo.number in numbers:
                    photo.discarded = None

    def take(self, number: int) -> SentPhoto | None:
        """Take a photo out of the list, and out of the server's count of uploads."""
        with self._lock:
            if photo := self.waiting().get(number):
                self._drop(photo)
            return photo

    @contextmanager
    def arriving(self, sender: Sender, announced_bytes: int) -> Iterator[SentPhoto]:
        """A place for one photo, to `append` to. It joins the list if the block ends well."""
        photo = SentPhoto(address=sender.address)
        with self._lock:
            self._check_size(photo, announced_bytes)
            if len(self._kept()) >= self._limits.waiting:
                raise _full(f"{self._limits.waiting} photos")
            if len(self._kept(sender.address)) >= (most := self._allowance(sender.address)):
                raise _address_full(f"{most} photos")
            self._count_send(sender)
            self._photos.append(photo)
        try:
            yield photo
            # Only its first bytes are looked at: nothing is decoded until the teacher opens it.
            if not format_of(photo.file.getvalue()):
                reason = "This is not a JPEG, PNG, HEIC, WebP, AVIF, TIFF, BMP or GIF picture."
                raise Refusal(HTTPStatus.UNSUPPORTED_MEDIA_TYPE, reason)
            photo.arrived, photo.number = self._room.clock(), next(self._numbers)
        finally:
            if not photo.number:
                self._drop(photo)
                photo.file.close()  # at once: an error's traceback would keep it

    def append(self, photo: SentPhoto, chunk: bytes) -> None:
        """Add a chunk to a photo, and count its bytes, whatever size was announced."""
        with self._lock:
            self._check_size(photo, len(chunk))
            while not self._admits(photo, len(chunk)):
                if not self._bin():
                    reason = "The server has no room for this photo. Tell your teacher."
                    raise Refusal(HTTPStatus.INSUFFICIENT_STORAGE, reason)
                self._drop(self._bin()[0])
            photo.size += photo.file.write(chunk)

    def _admits(self, photo: SentPhoto, more: int) -> bool:
        """Whether there is room for `more` bytes, with the discarded photos counted."""
        limits, size = self._limits, sum(each.size for each in self._photos) + more
        if len(self._photos) > limits.waiting or size > limits.waiting_bytes:
            return False
        try:
            self._room.scheduler.admit_upload(photo, photo.size + more)
        except InputError:
            return False
        return True

    def _kept(self, address: str | None = None) -> list[SentPhoto]:
        """The photos that wait or are on their way: all, or one address's."""
        return [p for p in self._photos if p.discarded is None and address in (None, p.address)]

    def _bin(self) -> list[SentPhoto]:
        """The discarded photos, in the order of discarding."""
        discarded = (photo for photo in self._photos if photo.discarded is not None)
        return sorted(discarded, key=lambda photo: photo.discarded or 0)

    def _allowance(self, address: str) -> int:
        """An address's limit. The teacher's, or this machine's, may be a router's or a proxy's."""
        is_shared = address == self.teacher_address or is_local(address)
        return self._limits.shared_address_photos if is_shared else self._limits.address_photos

    def _drop(self, photo: SentPhoto) -> None:
        with self._lock:
            self._photos.remove(photo)
            self._room.scheduler.release_upload(photo)

    def _check_size(self, photo: SentPhoto, more: int) -> None:
        limits = self._limits
        if photo.size + more > limits.photo_bytes:
            raise Refusal(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, too_large(limits))
        if sum(each.size for each in self._kept()) + more > limits.waiting_bytes:
            raise _full(f"{limits.waiting_bytes / 1e6:g} MB")
        most = self._allowance(photo.address) * limits.usual_bytes
        if sum(each.size for each in self._kept(photo.address)) + more > most:
            raise _address_full(f"{most / 1e6:g} MB")

    def _count_send(self, sender: Sender) -> None:
        now, limits = self._room.clock(), self._limits
        while self._sends and self._sends[0][0] <= now - 60:
            self._sends.popleft()
        nearby = [(at, who) for at, who in self._sends if who.address == sender.address]
        for whose, most, times in (
            ("One phone", limits.phone_rate, [at for at, who in nearby if who == sender]),
            ("One network address", self._allowance(sender.address), [at for at, _ in nearby]),
            ("The class", limits.link_rate, [at for at, _ in self._sends]),
        ):
            if len(times) >= most:
                wait = math.ceil(times[0] + 60 - now)
                reason = f"{whose} can send {most} photos a minute. Try again in {wait} s."
                raise Refusal(HTTPStatus.TOO_MANY_REQUESTS, reason)
        self._sends.append((now, sender))


def too_large(limits: RoomLimits) -> str:
    return f"This file is over the limit of {limits.photo_bytes / 1e6:g} MB. Send a smaller one."


def _full(limit: str) -> Refusal:
    reason = f"The list is full: it holds {limit}. Try again once your teacher has made room."
    return Refusal(HTTPStatus.CONFLICT, reason)


def _address_full(limit: str) -> Refusal:
    reason = (
        f"One network address can have {limit} waiting, and yours has. Try again once your teacher "
        "has made room."
    )
    return Refusal(HTTPStatus.CONFLICT, reason)


ROOM = Room(SCHEDULER)  # the server's; tests make their own
