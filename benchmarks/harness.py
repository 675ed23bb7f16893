"""A real server on loopback and a real browser, for the tests, benchmarks and scripts."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

ROOT = Path(__file__).resolve().parent.parent
PLAYER = '[data-testid="player"]'
HUNG_SECONDS = 120  # far beyond any wait on a busy machine: it only ends a wait that never would
_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--use-fake-device-for-media-stream",  # a test picture, and never the real camera
    "--use-fake-ui-for-media-stream",  # which a page gets without asking
]


@dataclass(frozen=True)
class Server:
    url: str
    pid: int
    log: Path


def streamlit(script: Path = ROOT / "app.py") -> list[str]:
    return [sys.executable, "-m", "streamlit", "run", str(script)]


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


@contextmanager
def serve(
    command: Sequence[str] = (), directory: Path = ROOT, prefix: str = "", port: int = 0
) -> Iterator[Server]:
    port = port or free_port()
    options = ["--server.address=127.0.0.1", f"--server.port={port}", "--server.headless=true"]
    options += [f"--server.baseUrlPath={prefix}"] * bool(prefix)
    with tempfile.TemporaryDirectory() as folder, (Path(folder) / "log").open("wb") as log:
        arguments = [*(command or streamlit()), *options]
        process = subprocess.Popen(arguments, cwd=directory, stdout=log, stderr=log)
        try:
            server = Server(f"http://127.0.0.1:{port}{prefix}", process.pid, Path(log.name))
            _wait_until_up(server, process)
            yield server
        finally:
            process.kill()
            process.wait()


def _wait_until_up(server: Server, process: subprocess.Popen[bytes]) -> None:
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    deadline = time.time() + HUNG_SECONDS
    while process.poll() is None and time.time() < deadline:
        try:
            direct.open(f"{server.url}/_stcore/health", timeout=5).close()
            return
        except OSError:
            time.sleep(0.1)
    raise RuntimeError(f"The server did not start:\n{server.log.read_text()}")


def find_browser() -> str | None:
    """The CHROMIUM environment variable, or a Chromium on the PATH."""
    usual = "chromium", "chromium-browser", "google-chrome", "chromium-headless-shell"
    names = os.environ.get("CHROMIUM", ""), *usual
    return next((path for name in names if name and (path := shutil.which(name))), None)


@contextmanager
def chromium() -> Iterator[Browser]:
    if (path := find_browser()) is None:
        raise RuntimeError("No Chromium was found: put it on the PATH, or set CHROMIUM.")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=_FLAGS)
        try:
            yield browser
        finally:
            browser.close()
