"""The one place that starts browsers and servers. Each worker shares its own between its tests."""

import os
import sys
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit
from xmlrpc.client import ServerProxy, Transport

import pytest

from benchmarks import harness, jupyter
from tests.browser.tab import Tab, Windows


@pytest.fixture(scope="session")
def browser():
    if not harness.find_browser() and not os.environ.get("CI"):
        pytest.skip("browser tests need Chromium: put it on the PATH, or set CHROMIUM")
    with harness.chromium() as browser:
        yield browser


@pytest.fixture(scope="session")
def server():
    """The app as `make run` starts it."""
    with harness.serve() as server:
        yield server


@dataclass(frozen=True)
class Rigged(harness.Server):
    rig: ServerProxy  # see rigged_server.py
    course: Path


class _Bounded(Transport):
    def make_connection(self, host):
        connection = super().make_connection(host)
        connection.timeout = harness.HUNG_SECONDS
        return connection


@pytest.fixture(scope="session")
def rigged(browser, tmp_path_factory):
    """`sinkhorn-lab --class --course` under a sub-path, but on loopback, and with its clocks in
    the test's hands. The course is empty unless a test fills it."""
    course, port = tmp_path_factory.mktemp("course"), harness.free_port()
    command = [sys.executable, "-m", "tests.browser.rigged_server", str(port)]
    with harness.serve([*command, "--class", "--course", str(course)], prefix="/lab") as server:
        rig = ServerProxy(f"http://127.0.0.1:{port}", _Bounded())
        yield Rigged(**vars(server), rig=rig, course=course)


@pytest.fixture
def restartable(browser):
    """The address of a server for one test, and a way to restart it."""
    with ExitStack() as running:
        url = running.enter_context(harness.serve()).url

        def restart():
            running.close()
            running.enter_context(harness.serve(port=urlsplit(url).port))

        yield url, restart


@pytest.fixture
def lab(browser, tmp_path):
    with jupyter.serve(tmp_path) as lab:
        yield lab
    assert "Traceback" not in (tmp_path / "log").read_text("utf-8")


@pytest.fixture(scope="session")
def windows(browser):
    return Windows(browser)


@contextmanager
def no_traceback(server):
    logged = server.log.stat().st_size
    yield
    assert "Traceback" not in server.log.read_bytes()[logged:].decode(errors="replace")


@pytest.fixture
def open_tab(request, windows, server):
    """Every tab must end with no console error and no request that left this machine."""
    tabs, shared = [], [server]
    if "rigged" in request.fixturenames:
        shared.append(request.getfixturevalue("rigged"))

    def open_tab(path, url=server.url, *, fresh=False, **options):
        """With `fresh`, the window is this test's alone, so that it may be changed for good."""
        is_shared = not fresh and url in [each.url for each in shared]
        tabs.append(Tab(windows, url, is_shared, **options))
        return tabs[-1].visit(path)

    with ExitStack() as checks:
        for each in shared:
            checks.enter_context(no_traceback(each))
        yield open_tab
        for tab in tabs:
            tab.close()
    assert [problem for tab in tabs for problem in tab.problems] == []
