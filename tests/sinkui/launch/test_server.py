"""The routes, housekeeping, the patches to Streamlit, and the launcher's configuration."""

import asyncio
import os
import subprocess
import sys
import time
from unittest.mock import Mock

import anyio.to_thread
import pytest
from starlette.formparsers import MultiPartParser
from starlette.requests import Request
from streamlit import config
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.runtime import Runtime, forward_msg_queue, media_file_manager
from streamlit.runtime.memory_media_file_storage import MemoryMediaFileStorage
from streamlit.runtime.memory_session_storage import MemorySessionStorage

from sinkui.common import compat
from sinkui.hosts.server import routes
from sinkui.launch import command, server
from sinkui.live.answering.session import Sessions
from sinkui.live.scheduling.fair_queue import FairQueue
from sinkui.live.scheduling.scheduler import Scheduler
from tests import loops
from tests.sinkui.live.fakes import Endless


@pytest.fixture
def serving(monkeypatch):
    """Runs a coroutine inside the server's lifespan; gives it the store of absent sessions."""
    for owner, name in [
        (MultiPartParser, "spool_max_size"),
        (media_file_manager, "MediaFileMetadata"),
    ]:
        monkeypatch.setattr(owner, name, getattr(owner, name))
    lifecycle = set(forward_msg_queue._LIFECYCLE_MSG_TYPES)
    monkeypatch.setattr(forward_msg_queue, "_LIFECYCLE_MSG_TYPES", lifecycle)
    for tuning in "gc", "ctypes", "sys", "importlib", "use_one_core":  # not for this process
        monkeypatch.setattr(server, tuning, Mock())
    monkeypatch.setattr(server, "HOUSEKEEPING_SECONDS", 0.01)
    runtime = Mock(is_active_session=lambda id: id == "back")
    runtime._session_mgr._session_storage = storage = MemorySessionStorage(ttl_seconds=0.5)
    monkeypatch.setattr(Runtime, "instance", lambda: runtime)

    def serve(test=None):
        async def main():
            async with server.lifespan(None):
                return test and await test(storage)

        return loops.run(main())

    return serve


def test_an_upload_never_goes_to_disk(serving):
    serving()

    async def receive():
        head = b'--b\r\nContent-Disposition: form-data; name="f"; filename="a"\r\n\r\n'
        return {"type": "http.request", "body": head + bytes(3_000_000) + b"\r\n--b--\r\n"}

    async def parse():
        headers = [(b"content-type", b"multipart/form-data; boundary=b")]
        async with Request({"type": "http", "headers": headers}, receive).form() as form:
            return form["f"].size, form["f"].file._rolled

    assert loops.run(parse()) == (3_000_000, False)


def test_a_rerun_keeps_the_address_that_an_upload_is_waiting_for(serving):
    serving()
    queue, answer = forward_msg_queue.ForwardMsgQueue(), ForwardMsg()
    answer.file_urls_response.response_id = "second file"
    queue.enqueue(answer)
    queue.clear(retain_lifecycle_msgs=True)  # as a session does when its script starts
    assert queue.flush() == [answer]


def test_a_download_outlasts_other_peoples_scripts_but_not_its_time(serving, monkeypatch):
    serving()
    files = media_file_manager.MediaFileManager(MemoryMediaFileStorage("/media"))
    url = files.execute_deferred(files.add_deferred(lambda: b"a plan", "text/csv", "button"))
    name = url.removeprefix("/media/")
    for _ in range(5):
        files.remove_orphaned_files()  # as every script does when it ends
    assert files.read_file(name).content == b"a plan"
    monkeypatch.setattr(compat, "DOWNLOAD_SECONDS", -1)
    files.remove_orphaned_files()
    assert files.read_file(name) is None


def test_a_closed_tabs_uploads_are_dropped_and_a_sleeping_ones_are_kept(serving):
    async def leave_and_wait(storage):
        sessions = {}
        for name, code in ("closed", 1001), ("asleep", 1005), ("back", 1001):
            info = Mock(session=Mock(id=name, session_state={"upload": b"a photo"}))
            sessions[name] = info.session

            async def streamlit(scope, receive, send, info=info):
                await receive()
                storage.save(info)

            async def hang_up(code=code):
                return {"type": "websocket.disconnect", "code": code}

            middleware = server.options()["middleware"][0]
            await middleware.cls(streamlit)({"type": "websocket"}, hang_up, None)
        await asyncio.sleep(1.2)
        return sessions, storage.get("asleep")

    sessions, resumable = serving(leave_and_wait)
    assert sessions["closed"].shutdown.called and not sessions["closed"].session_state
    assert resumable and sessions["asleep"].session_state and sessions["back"].session_state


def test_a_host_cannot_force_fast_reruns(serving):
    config.set_option("runner.fastReruns", True)
    serving()
    assert config.get_option("runner.fastReruns") is False


def test_housekeeping_outlives_an_error(serving, monkeypatch, caplog):
    monkeypatch.setattr(server, "SCHEDULER", scheduler := Mock())
    scheduler.tidy.side_effect = ZeroDivisionError
    scheduler.queue.idle_seconds = 0

    async def three_rounds(storage):
        async with asyncio.timeout(30):
            while scheduler.tidy.call_count < 3:
                await asyncio.sleep(0.01)

    serving(three_rounds)
    assert "ZeroDivisionError" in caplog.text


def test_a_patch_that_does_not_apply_is_logged_and_the_server_starts(serving, monkeypatch, caplog):
    monkeypatch.delattr(media_file_manager, "MediaFileMetadata")
    monkeypatch.delattr(forward_msg_queue, "_LIFECYCLE_MSG_TYPES")
    monkeypatch.delattr(MultiPartParser, "spool_max_size")
    monkeypatch.setattr(Runtime, "instance", object)
    serving()
    assert caplog.text.count("A patch does not apply") == 4
    assert "uploads may outlive their tabs" in caplog.text


def test_waiting_slices_leave_the_servers_own_threads_free():
    scheduler = Scheduler(queue=FairQueue(slots=1))
    everyone = Sessions(scheduler)
    crowd = [everyone.open() for _ in range(45)]
    tokens = [each.show(Endless(id(each), max_iter=10**6)).token for each in crowd]
    slices = next(
        r for r in routes("", everyone) if "runs" in r.path and "GET" in r.methods
    ).endpoint

    def request(token):
        return Request({"type": "http", "query_string": b"", "path_params": {"token": token}})

    async def main():
        with scheduler.queue.take():
            asking = [asyncio.create_task(slices(request(token))) for token in tokens]
            async with asyncio.timeout(20):
                while scheduler.queue.waiting < len(tokens):
                    await asyncio.sleep(0.01)
                assert await anyio.to_thread.run_sync(time.time)  # as a file is served
        assert all(b'"series"' in answer.body for answer in await asyncio.gather(*asking))

    loops.run(main())


def test_a_request_is_not_read_past_40_mb():
    everyone, sent = Sessions(Scheduler()), []
    token = (session := everyone.open()).show(Endless(id(session), max_iter=1)).token
    post = next(r for r in routes("", everyone) if "POST" in r.methods).endpoint

    async def receive():
        sent.append(1)
        return {"type": "http.request", "body": bytes(10**6), "more_body": len(sent) < 50}

    answer = loops.run(post(Request({"type": "http", "path_params": {"token": token}}, receive)))
    assert b"too large" in answer.body and len(sent) == 41


def test_the_users_configuration_wins_over_the_bundled_one(tmp_path):
    (tmp_path / ".streamlit").mkdir()
    own = "[server]\nmaxUploadSize = 7\n[theme]\nprimaryColor = 'red'\n"
    (tmp_path / ".streamlit" / "config.toml").write_text(own)
    names = (
        "server.maxUploadSize",
        "theme.light.primaryColor",
        "server.address",
        "runner.fastReruns",
    )
    names += "client.toolbarMode", "client.showErrorLinks"
    script = (
        "import streamlit as st, streamlit.web.bootstrap as b, sinkui.launch.command as l\n"
        f"b.run_asgi_app = lambda *a: print([st.get_option(name) for name in {names}])\n"
        "l.main()"
    )
    folders = {
        "HOME": str(tmp_path),
        "USERPROFILE": str(tmp_path),
        "PYTHONPATH": str(command.ROOT),
    }
    environment = os.environ | folders | {"STREAMLIT_CLIENT_TOOLBAR_MODE": "viewer"}
    (elsewhere := tmp_path / "elsewhere").mkdir()
    said = subprocess.check_output([sys.executable, "-c", script], cwd=elsewhere, env=environment)
    assert said.decode().strip() == "[7, None, 'localhost', False, 'viewer', 'false']"


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (
            ["--class", "--server.port", "9000", "--server.baseUrlPath=lab"],
            ["0.0.0.0 True", "class:  http://192.0.2.7:9000/lab/", "or:  http://192.0.2.8:9000/"],
        ),
        (["--server.address=127.0.0.1", "--class"], ["127.0.0.1 True", "http://127.0.0.1:8501/"]),
    ],
)
def test_a_class_is_served_everywhere_unless_an_address_is_given(options, said, tmp_path):
    script = (  # it stops short of listening
        "import streamlit as st, streamlit.web.bootstrap as b, sinkui.launch.command as l\n"
        "def report(*_):\n"
        "    print(st.get_option('server.address'), st.get_option('logger.hideWelcomeMessage'))\n"
        "    from sinkui.launch import server\n"
        "    server.address.own_addresses = lambda: ['192.0.2.7', '192.0.2.8']\n"
        "    server.announce_class()\n"
        "b.run_asgi_app = report\n"
        "l.main()"
    )
    environment = os.environ | {"HOME": str(tmp_path), "PYTHONPATH": str(command.ROOT)}
    arguments = [sys.executable, "-c", script, *options]
    output = subprocess.check_output(arguments, cwd=tmp_path, env=environment, text=True)
    assert [line for line in said if line not in output] == []
