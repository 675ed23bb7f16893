"""A server that is short of open files or of sessions, and one that is reached as `localhost`."""

import asyncio
import errno
import socket
import subprocess
import sys
import urllib.error
import urllib.request
from contextlib import ExitStack
from unittest.mock import Mock

import pytest
import uvicorn
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import connect

from benchmarks import harness
from sinkui.common import compat
from sinkui.launch import open_files
from tests import loops

unix = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such limit")


@unix
@pytest.mark.slow
@pytest.mark.parametrize(("hard", "said"), [(1000, "1000 True"), (4000, "4000 False")])
def test_the_limit_is_raised_as_far_as_it_goes(hard, said):
    script = (
        f"import resource as r; r.setrlimit(r.RLIMIT_NOFILE, (256, {hard}))\n"
        "from sinkui.launch import server\n"
        "admits = 'AdmitWhatFits' in str(server.options()['middleware'])\n"
        "print(r.getrlimit(r.RLIMIT_NOFILE)[0], admits)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == said


def test_a_shortage_of_files_is_logged_once(caplog):
    async def fail():
        open_files.log_shortage_rarely(loop := asyncio.get_running_loop())
        for error in [OSError(errno.EMFILE, "")] * 100 + [ZeroDivisionError()]:
            loop.call_exception_handler({"message": "failed", "exception": error})

    loops.run(fail())
    assert len(caplog.records) == 2 and "ulimit" in caplog.text and "ZeroDivision" in caplog.text


def alerts_of(tabs, url):
    """Opens a tab, and returns it with its first page's errors."""
    address = f"{url.replace('http', 'ws')}/_stcore/stream"
    tab = tabs.enter_context(
        connect(address, subprotocols=["streamlit"], proxy=None, max_size=None)
    )
    request, alerts = BackMsg(), ""
    request.rerun_script.page_name, request.rerun_script.query_string = "playground", "problem=hand"
    tab.send(request.SerializeToString())
    while not (message := ForwardMsg.FromString(tab.recv(60))).HasField("script_finished"):
        alerts += message.delta.new_element.alert.body
    return tab, alerts


@unix
@pytest.mark.slow
def test_a_small_server_drops_closed_tabs_first_and_asks_a_crowd_to_wait(monkeypatch):
    monkeypatch.setenv("SINKHORN_LAB_MAX_SESSIONS", "8")
    command = ["sh", "-c", 'ulimit -n 100 && exec "$@"', "sh", *harness.streamlit()]
    with harness.serve(command) as server, ExitStack() as tabs:
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        page = urllib.request.Request(f"{server.url}/race", headers={"Accept": "text/html"})
        for _ in range(4):
            direct.open(page).close()
        with pytest.raises(urllib.error.HTTPError) as refusal:
            direct.open(page)
        assert refusal.value.code == 503 and "only 100 files" in refusal.value.read().decode()

        opened = [alerts_of(tabs, server.url) for _ in range(9)]
        assert ["full" in alerts for _, alerts in opened] == [False] * 8 + [True]
        opened[0][0].close()
        assert ["full" in alerts_of(tabs, server.url)[1] for _ in range(2)] == [False, True]
        assert "Traceback" not in server.log.read_text()


@pytest.mark.parametrize(("address", "hosts"), [("localhost", ["::1"]), ("127.0.0.1", [])])
def test_localhost_is_served_on_both_loopbacks(address, hosts, monkeypatch):
    async def startup(server, sockets):
        with ExitStack() as opened:
            bound.extend(opened.enter_context(each).getsockname()[:2] for each in sockets)

    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        pytest.skip("this machine has no IPv6")
    monkeypatch.setattr(uvicorn.Server, "startup", startup)
    monkeypatch.setattr(compat.st, "get_option", lambda name: address)
    compat.listen_on_both_loopbacks()
    bound = []
    loops.run(uvicorn.Server.startup(Mock(), [socket.create_server(("127.0.0.1", 0))]))
    assert bound == [(host, bound[0][1]) for host in ["127.0.0.1", *hosts]]


def test_a_connection_does_not_hold_small_answers_back(monkeypatch):
    async def startup(server, sockets):
        with socket.create_connection(sockets[0].getsockname()), sockets[0].accept()[0] as accepted:
            undelayed.append(accepted.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY))

    undelayed = []
    monkeypatch.setattr(uvicorn.Server, "startup", startup)
    compat.send_without_delay()
    with socket.create_server(("127.0.0.1", 0)) as listening:
        loops.run(uvicorn.Server.startup(None, [listening]))
    assert all(undelayed) and undelayed
