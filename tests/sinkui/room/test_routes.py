"""Phones and the teacher's dialogs, through the routes and with no socket."""

import asyncio
import base64
import gc
import io
import json
import socket
from types import SimpleNamespace
from unittest.mock import Mock

import psutil
import pytest
import zxingcpp
from PIL import Image
from starlette.routing import Router

import sinkcore as sc
from sinkui.live.scheduling import scheduler
from sinkui.room import address, routes
from sinkui.room.inbox import Inbox, Room, RoomLimits, Sender
from tests import loops

JPEG_START = b"\xff\xd8\xff"
PAGE = "https://lab.example.edu/lab/color"
LOCAL = "http://localhost:8501/lab/color"


class Class:
    """One teacher on a server of their own, whose clock stands still."""

    def __init__(self, bound="127.0.0.1", upload_bytes=10**9, **limits):
        self.now, self.present = 0, True
        self.scheduler = scheduler.Scheduler(scheduler.Limits(upload_bytes=upload_bytes))
        self.room = Room(self.scheduler, RoomLimits(**limits), lambda: self.now)
        self.app = Router(routes.routes("/lab", self.room, bound))
        self.inbox = Inbox(self.room, lambda: self.present)
        self.inbox.open_link()
        self.token, self.own = self.inbox.token, f"room/inboxes/{self.inbox.key}"

    def ask(self, method, path, body=(), caller="127.0.0.1", **headers):
        """`body` gives chunks of bytes, or a coroutine or message in place of one."""
        chunks, sent = iter([body.encode()] if isinstance(body, str) else body), []
        path, _, query = path.partition("?")
        scope = {"type": "http", "method": method, "path": f"/lab/{path}"}
        scope |= {"query_string": query.encode(), "client": (caller, 1), "server": ("", 8501)}
        scope["headers"] = [(k.replace("_", "-").encode(), v.encode()) for k, v in headers.items()]

        async def receive():
            chunk = next(chunks, b"")
            if isinstance(chunk, bytes):
                return {"type": "http.request", "body": chunk, "more_body": bool(chunk)}
            return chunk if isinstance(chunk, dict) else await chunk

        async def send(message):
            sent.append(message)

        loops.run(self.app(scope, receive, send))
        return sent[0]["status"], sent[1]["body"].decode()

    def json(self, *request, **more):
        return json.loads(self.ask(*request, **more)[1])

    def send(self, body=(JPEG_START,), **headers):
        return self.ask("POST", f"send/{self.token}", body, **headers)

    def waiting(self):
        return [photo["number"] for photo in self.json("GET", self.own)["photos"]]

    def counted(self):
        return sum(self.scheduler._uploads.values())


def refuses(answer, status, reason):
    return answer[0] == status and reason in answer[1]


def picture(uri):
    return Image.open(io.BytesIO(base64.b64decode(uri.split(",")[1])))


@pytest.fixture
def adapters(monkeypatch):
    found = {"lo": "127.0.0.1", "docker0": "203.0.113.1", "utun3": "198.51.100.2"}
    found |= {"eth0": "192.0.2.99", "eth1": "169.254.3.4", "Wi-Fi": "192.0.2.7"}

    def entries(ip):
        pairs = (socket.AF_INET6, "fe80::1"), (socket.AF_INET, ip)
        return [SimpleNamespace(family=family, address=text) for family, text in pairs]

    monkeypatch.setattr(psutil, "net_if_addrs", lambda: {n: entries(a) for n, a in found.items()})
    monkeypatch.setattr(psutil, "net_if_stats", lambda: {n: Mock(isup=n != "eth0") for n in found})
    return found


def test_a_photo_waits_undecoded_until_the_teacher_opens_it(monkeypatch):
    monkeypatch.setattr(sc, "read_image", reader := Mock(wraps=sc.read_image))
    Image.new("RGB", (3000, 1500), "red").save(file := io.BytesIO(), "JPEG")
    lesson, data = Class(), file.getvalue()
    assert lesson.send([data[:100], data[100:]]) == (200, '{"name":"Photo 1"}')
    lesson.send([data[:100]])
    assert lesson.waiting() == [1, 2] and not reader.called
    assert lesson.counted() == len(data) + 100
    assert picture(lesson.json("GET", f"{lesson.own}/photos/1")["image"]).size == (1000, 500)
    assert "Photo 2 is truncated" in lesson.json("GET", f"{lesson.own}/photos/2")["refused"]
    lesson.ask("DELETE", f"{lesson.own}/photos?number=2&number=9")
    taken, lesson.now = lesson.inbox.take(1), 10 * 60  # too late to undo
    assert taken.file.getvalue() == data and lesson.waiting() == [] and lesson.counted() == 0
    assert "no longer" in lesson.json("GET", f"{lesson.own}/photos/1")["refused"]


def test_the_token_only_sends_and_only_to_its_own_teacher():
    lesson = Class()
    other = Inbox(lesson.room, lambda: True)
    other.open_link()
    lesson.send()
    assert not other.waiting() and other.token != lesson.token and len(lesson.token) >= 22
    assert "no longer" in lesson.json("GET", f"room/inboxes/{other.key}/photos/1")["refused"]
    for request in "GET ", "GET /photos/1", "DELETE /photos?number=1", "DELETE /link", "POST /link":
        method, rest = request.split(" ")
        assert lesson.ask(method, f"room/inboxes/{lesson.token}{rest}", PAGE)[0] == 404
    assert lesson.ask("POST", f"send/{lesson.inbox.key}", [JPEG_START])[0] == 404
    assert lesson.inbox.key not in lesson.ask("GET", f"send/{lesson.token}")[1]
    assert lesson.waiting() == [1]


@pytest.mark.parametrize(
    ("end", "status", "reason"),
    [
        (lambda lesson: lesson.inbox.close_link(), 404, "closed"),
        (lambda lesson: setattr(lesson, "now", 15 * 60), 410, "it lasted 15 minutes"),
        (lambda lesson: setattr(lesson, "present", False), 410, "has left"),
    ],
)
def test_a_link_ends_even_for_a_photo_on_its_way(end, status, reason):
    lesson = Class()
    lesson.now = 15 * 60 - 1
    lesson.inbox.open_link()  # looking at the code again adds no time

    def interrupted():
        yield JPEG_START
        end(lesson)
        yield b"the rest"

    assert lesson.send()[0] == 200
    for answer in (
        lesson.send(interrupted()),
        lesson.send(),
        lesson.ask("GET", f"send/{lesson.token}"),
    ):
        assert refuses(answer, status, reason)
    lesson.inbox.open_link()
    assert lesson.send()[0] != 200
    assert lesson.waiting() == [1] and lesson.counted() == len(JPEG_START)


def test_photos_go_with_their_session():
    lesson = Class()
    lesson.send()
    del lesson.inbox
    gc.collect()
    assert lesson.counted() == 0 and lesson.send()[0] == 404


@pytest.mark.parametrize(
    ("limit", "status", "reason"),
    [
        ({"photo_bytes": 2_000_000}, 413, "limit of 2 MB"),
        ({"waiting_bytes": 2_000_000}, 409, "it holds 2 MB"),
        ({"upload_bytes": 2_000_000}, 507, "no room"),
    ],
)
def test_size_is_enforced_as_the_photo_comes(limit, status, reason):
    lesson, chunk = Class(**limit), JPEG_START.ljust(100_000)
    body = iter([chunk] * 100)
    assert refuses(lesson.send(body), status, reason)
    assert len(list(body)) == 79 and lesson.counted() == 0 and lesson.waiting() == []
    assert lesson.send([chunk] * 20)[0] == 200


def test_a_size_that_is_announced_is_refused_unread():
    body = iter([JPEG_START])
    assert refuses(Class().send(body, content_length="30000001"), 413, "30 MB") and list(body)


def test_a_full_list_counts_photos_on_their_way_and_frees_up():
    lesson = Class(waiting=2)
    lesson.send()
    with lesson.inbox.arriving(Sender("slow", ""), 0) as photo:
        assert refuses(lesson.send(), 409, "it holds 2 photos") and lesson.waiting() == [1]
        lesson.inbox.append(photo, JPEG_START)
    lesson.inbox.take(1)
    assert lesson.send()[0] == 200 and lesson.waiting() == [2, 3]


def test_one_eager_phone_does_not_stop_a_class_that_shares_its_address():
    lesson = Class(link_rate=45)
    assert {lesson.send(x_phone="eager")[0] for _ in range(5)} == {200}
    lesson.now = 20
    assert refuses(lesson.send(x_phone="eager"), 429, "5 photos a minute. Try again in 40 s")
    assert {lesson.send(x_phone=str(student))[0] for student in range(40)} == {200}
    assert refuses(lesson.send(x_phone="late"), 429, "The class can send 45")
    lesson.now = 60
    assert lesson.send(x_phone="eager")[0] == 200


def flood(lesson, caller, body=(JPEG_START,)):
    """How many photos a phone gets in by changing its name."""
    answers = [lesson.send(body, caller=caller(n), x_phone=f"name {n}") for n in range(130)]
    assert "One network address" in answers[-1][1]
    return [status for status, _ in answers].count(200)


@pytest.mark.parametrize(
    "caller",
    [lambda n: "192.0.2.5", lambda n: "::ffff:" * (n % 2) + "192.0.2.5", "2001:db8::{}".format],
)
def test_a_phone_that_changes_its_name_leaves_room_for_the_others(caller):
    lesson = Class()
    assert flood(lesson, caller) == 40
    lesson.now = 60
    assert flood(lesson, caller) == 0
    assert {lesson.send(caller=f"192.0.2.{n}")[0] for n in range(100, 160)} == {200}


def test_one_address_takes_neither_all_the_memory_nor_all_the_sends():
    lesson = Class(waiting_bytes=100_000, usual_bytes=1_000)
    assert flood(lesson, lambda n: "192.0.2.5", [JPEG_START.ljust(20_000)]) == 2
    assert flood(lesson, lambda n: "192.0.2.6", [b"no picture"]) == 0
    assert lesson.send([JPEG_START.ljust(20_000)], caller="192.0.2.7")[0] == 200


@pytest.mark.parametrize("shared", ["198.51.100.9", "127.0.0.1"], ids=["router", "proxy"])
def test_an_address_that_is_the_whole_rooms_may_send_more(shared):
    lesson = Class()
    lesson.ask("POST", f"{lesson.own}/link", PAGE, "198.51.100.9")
    assert flood(lesson, lambda n: shared) == 80 and lesson.send(caller="192.0.2.5")[0] == 200


def test_discarding_can_be_undone_for_ten_minutes():
    lesson = Class()
    for _ in range(3):
        lesson.send()
    lesson.ask("DELETE", f"{lesson.own}/photos?number=1&number=2&number=x")
    assert lesson.waiting() == [3] and lesson.inbox.take(1) is None
    lesson.now = 599
    lesson.ask("POST", f"{lesson.own}/photos?number=1")
    assert lesson.waiting() == [1, 3] and lesson.json("GET", lesson.own)["discarded"] == [2]
    lesson.now = 600
    assert lesson.json("GET", lesson.own)["discarded"] == [] and lesson.counted() == 6


@pytest.mark.parametrize("limit", [{"waiting": 2}, {"waiting_bytes": 6}, {"upload_bytes": 6}])
def test_discarded_photos_give_way_to_new_ones(limit):
    lesson = Class(**limit)
    for number in 1, 2:
        lesson.send()
        lesson.ask("DELETE", f"{lesson.own}/photos?number={number}")
    assert lesson.send()[0] == 200
    assert lesson.json("GET", lesson.own)["discarded"] == [2] and lesson.counted() == 6


def test_what_is_no_picture_or_never_ends_leaves_nothing(monkeypatch):
    monkeypatch.setattr(routes, "STALL_SECONDS", 0.2)
    lesson = Class(waiting=1)
    for body in [], [b"<svg onload='alert(1)'/>"]:
        assert refuses(lesson.send(body), 415, "not a JPEG")
    for end in {"type": "http.disconnect"}, asyncio.sleep(60):
        assert refuses(lesson.send([JPEG_START, end]), 408, "stalled")
    assert lesson.counted() == 0 and lesson.send() == (200, '{"name":"Photo 1"}')


@pytest.mark.parametrize(
    ("bound", "link", "shown"),
    [
        ("127.0.0.1", f"{PAGE}?eps=0.1", f"{PAGE}?eps=0.1"),  # behind a proxy
        ("0.0.0.0", PAGE, PAGE),
        ("0.0.0.0", f"{LOCAL}?y=%C3%9F", "http://192.0.2.7:8501/lab/color?y=%C3%9F"),
        ("::", "http://[::1]:9999/lab/", "http://192.0.2.7:8501/lab/"),
    ],
)
def test_a_code_holds_the_address_that_others_can_reach(bound, link, shown, adapters):
    code = Class(bound).json("POST", "room/code", link, caller="::ffff:127.0.0.1")
    assert zxingcpp.read_barcode(picture(code["image"]).convert("L")).text == code["link"] == shown
    assert not code["obstacle"] and not code["note"]


@pytest.mark.parametrize(
    ("ip", "hardware"),
    [("192.168.56.7", "0A-00-27-00-00-0B"), ("192.168.56.1", "3C-52-82-00-00-01")],
)
@pytest.mark.parametrize("real", ["Wi-Fi", "Ethernet"])
def test_a_virtual_adapter_with_an_ordinary_name_comes_last(ip, hardware, real, monkeypatch):
    def entries(ip, hardware):
        pairs = (psutil.AF_LINK, hardware), (socket.AF_INET, ip)
        return [SimpleNamespace(family=family, address=text) for family, text in pairs]

    found = {"Ethernet 2": entries(ip, hardware), real: entries("192.0.2.7", "A4-C3-F0-00-00-01")}
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: found)
    monkeypatch.setattr(psutil, "net_if_stats", lambda: dict.fromkeys(found, Mock(isup=True)))
    assert address.own_addresses() == ["192.0.2.7", ip]


def test_the_teacher_can_choose_among_the_machines_addresses(adapters):
    assert address.own_addresses() == ["192.0.2.7", "203.0.113.1", "198.51.100.2"]
    for asked, used in ("198.51.100.2", "198.51.100.2"), ("elsewhere.example", "192.0.2.7"):
        code = Class("0.0.0.0").json("POST", f"room/code?host={asked}", LOCAL)
        assert code["link"].startswith(f"http://{used}:") and len(code["hosts"]) == 3


@pytest.mark.parametrize(
    ("bound", "caller", "reason"),
    [
        ("localhost", "127.0.0.1", "sinkhorn-lab --class"),
        ("0.0.0.0", "127.0.0.1", "not on a network"),
        ("0.0.0.0", "203.0.113.5", "forwarded port"),
    ],
)
def test_no_link_opens_where_phones_cannot_follow(bound, caller, reason, adapters):
    adapters.clear()
    lesson = Class(bound)
    assert reason in lesson.json("POST", f"{lesson.own}/link", LOCAL, caller)["refused"]
    assert not lesson.room.by_token
    assert reason in lesson.json("POST", "room/code", LOCAL, caller)["obstacle"]


def test_a_phones_link_names_the_teachers_replica():
    lesson = Class()
    code = lesson.json("POST", f"{lesson.own}/link", PAGE, cookie="sinkhorn_replica=ab12")
    assert code["link"] == f"https://lab.example.edu/lab/send/{lesson.token}?replica=ab12"


def test_on_a_hub_each_student_is_sent_to_their_own_server(monkeypatch):
    monkeypatch.setenv("JUPYTERHUB_SERVICE_PREFIX", "/jupyter/user/ada/")
    monkeypatch.setenv("JUPYTERHUB_BASE_URL", "/jupyter/")
    lesson, link = Class(), "https://hub.example.edu/jupyter/user/ada/sinkhorn/color?eps=1"
    shared = lesson.json("POST", "room/code", link)["link"]
    assert shared == "https://hub.example.edu/jupyter/hub/user-redirect/sinkhorn/color?eps=1"
    assert "JupyterHub" in lesson.json("POST", f"{lesson.own}/link", link)["refused"]


def test_long_and_bad_links_get_a_message():
    lesson = Class()
    dense, long = (lesson.json("POST", "room/code", f"{PAGE}?{'x' * n}") for n in (900, 3000))
    assert dense["image"] and "come close" in dense["note"]
    assert "image" not in long and "3,034 characters" in long["note"]
    assert refuses(lesson.ask("POST", "room/code", PAGE * 3000), 413, "too long")
    for body in "words", "http://[", [b"\xff"]:
        assert refuses(lesson.ask("POST", "room/code", body), 400, "not a link")
