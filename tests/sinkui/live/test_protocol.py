"""The messages between Python and the player, and the function that answers them."""

import json
import re
from dataclasses import fields, is_dataclass
from typing import is_typeddict

import pytest
from starlette.requests import Request

from sinkcore import InputError
from sinkui.common.figures import ViewChange
from sinkui.hosts.server import routes
from sinkui.live import protocol, scripts
from sinkui.live.answering.answers import answer
from sinkui.live.answering.session import Sessions
from sinkui.live.runs.grid import FOUR, MAIN_AND_TWO, PanelGrid
from sinkui.live.scheduling.scheduler import Scheduler
from sinkui.specs import links
from tests import loops


def keys_in_javascript(name):
    source = (scripts.WEB / "protocol.js").read_text(encoding="utf-8")
    (body,) = re.findall(rf"@typedef \{{\{{(.*)\}}\}} {name}\b", source)
    while (flat := re.sub(r"\{[^{}]*\}|\([^()]*\)", "", body)) != body:
        body = flat
    return set(re.findall(r"(\w+)\??:", body))


MESSAGES = [
    each
    for each in (*vars(protocol).values(), ViewChange)
    if is_typeddict(each) or is_dataclass(each)
]


@pytest.mark.parametrize("message", MESSAGES, ids=lambda message: message.__name__)
def test_both_languages_give_a_message_the_same_keys(message):
    keys = {"type", *(f.name for f in fields(message))} if is_dataclass(message) else None
    assert keys_in_javascript(message.__name__) == (keys or set(message.__annotations__))


@pytest.mark.parametrize(
    ("message", "said"),
    [
        ([], "needs a type"),
        ({"type": ["slice"]}, "needs a type"),
        ({"type": "slice"}, "lacks a part"),
        ({"type": "slice", "token": "t", "want": ["1"]}, "“want” has the wrong type"),
        ({"type": "slice", "token": "t", "have": {"0.gap": True}}, "“have” has the wrong type"),
        ({"type": "preview", "token": "t", "settings": {"eps": 1}}, "“settings” has the wrong"),
    ],
)
def test_a_malformed_request_is_refused(message, said):
    with pytest.raises(InputError, match=said):
        protocol.parse(message)


@pytest.fixture
def shown():
    sessions = Sessions(Scheduler())
    session, setup = sessions.open(), links.set_up("/playground?problem=4x4&eps=0.1")
    handle = session.show(setup.spec)
    handle.setup = setup
    yield sessions, handle
    session.leave()


def test_a_fault_of_ours_is_an_answer_and_an_unknown_token_is_gone(shown, monkeypatch, caplog):
    sessions, handle = shown
    assert answer(sessions, protocol.SliceRequest("nobody")) == {"gone": True}
    monkeypatch.setattr(handle, "next_slice", lambda *_: 1 / 0)
    assert "ZeroDivisionError" in answer(sessions, protocol.SliceRequest(handle.token))["failed"]
    assert "Traceback" in caplog.text


def test_the_released_addresses_still_answer(shown):
    sessions, handle = shown

    def get(path, query):
        found = [r for r in routes("", sessions) if r.path == f"/live/runs/{{token}}{path}"]
        endpoint = next(route.endpoint for route in found if "GET" in route.methods)
        scope = {"type": "http", "query_string": query, "path_params": {"token": handle.token}}
        response = loops.run(endpoint(Request(scope)))
        return response.status_code, json.loads(response.body)

    status, slice = get("", f"run={handle.run.id}&want=0&0.iteration=1".encode())
    assert status == 200 and "0" in slice["frames"]
    assert get("/probe", b"view=plan&frame=0&row=0&column=1")[1]["lines"]
    assert get("/probe", b"view=plan")[0] == 400
    status, opening = get("/follow", b"eps=0.5")
    assert opening["run"]["id"] != handle.run.id and opening["feed"].startswith("live/runs/")


@pytest.mark.parametrize(
    ("grid", "panels", "kept"),
    [
        (MAIN_AND_TWO, [0], PanelGrid('"a" "a"', "11fr", "1fr 1fr")),
        (MAIN_AND_TWO, [0, 1], PanelGrid('"a b" "a b"', "11fr 9fr", "1fr 1fr")),
        (FOUR, [0, 1, 2], PanelGrid('"a b" "c b"', "1fr 1fr", "1fr 1fr")),
        (PanelGrid('"a b"', "clamp(1rem, 2%, 3rem) 1fr"), [1], PanelGrid('"a"', "1fr")),
    ],
)
def test_panels_take_over_the_room_of_hidden_ones(grid, panels, kept):
    assert grid.keeping(panels) == kept


def test_modules_that_import_each_other_are_refused(tmp_path):
    (tmp_path / "a.js").write_text('import { b } from "./b.js";\nexport const a = 1;')
    (tmp_path / "b.js").write_text('import { a } from "./a.js";\nexport const b = 1;')
    with pytest.raises(ValueError, match=r"a\.js imports itself, through b\.js"):
        scripts.bundle(tmp_path / "a.js")
