"""A real JupyterLab on loopback, with a notebook open in a real browser."""

import json
import os
import secrets
import socket
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from playwright.sync_api import Locator, Page

from benchmarks.harness import HUNG_SECONDS, ROOT, free_port

_SETTINGS = {
    "@jupyterlab/apputils-extension/notification": {"fetchNews": "false"},
    "@jupyter-widgets/jupyterlab-manager/plugin": {"saveState": True},  # the largest notebooks
}


@dataclass(frozen=True)
class Lab:
    url: str
    token: str
    folder: Path

    def write(self, name: str, sources: Sequence[str]) -> Path:
        blank: dict[str, Any] = {"metadata": {}, "outputs": [], "execution_count": None}
        cells = [
            {"cell_type": "code", "id": f"cell-{k}", "source": source, **blank}
            for k, source in enumerate(sources)
        ]
        kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
        notebook = {"nbformat": 4, "nbformat_minor": 5, "metadata": kernel, "cells": cells}
        (self.folder / name).write_text(json.dumps(notebook), encoding="utf-8")
        return self.folder / name

    def open(self, page: Page, name: str) -> None:
        """Returns once the notebook's kernel is ready."""
        page.goto(f"{self.url}/doc/tree/{name}?token={self.token}")
        page.wait_for_function(
            "() => window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status"
            " === 'idle'",
            timeout=1000 * HUNG_SECONDS,
        )


def command(page: Page, name: str) -> None:
    """Choose a command of JupyterLab's menus, such as "notebook:run-all-cells", and do not wait."""
    page.evaluate("name => void jupyterapp.commands.execute(name)", name)


def cell(page: Page, index: int) -> Locator:
    return page.locator(f'.jp-Cell[data-windowed-list-index="{index}"]')


@contextmanager
def serve(folder: Path) -> Iterator[Lab]:
    """All of Jupyter's own files go into `folder` too."""
    port = free_port()
    lab = Lab(f"http://127.0.0.1:{port}", secrets.token_hex(16), folder)
    homes = "JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"
    environment = os.environ | {name: str(folder / f".{name.lower()}") for name in homes}
    environment |= {"PYTHONPATH": str(ROOT), "JUPYTER_TOKEN": lab.token}
    for name, values in _SETTINGS.items():
        path = folder / f".jupyter_config_dir/lab/user-settings/{name}.jupyterlab-settings"
        path.parent.mkdir(parents=True)
        path.write_text(json.dumps(values), encoding="utf-8")
    arguments = [
        *(sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1"),
        *(f"--port={port}", "--ServerApp.port_retries=0", "--LabApp.expose_app_in_browser=True"),
        # Nothing may leave the machine.
        *("--LabApp.news_url=None", "--LabApp.extension_manager=readonly"),
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    with (folder / "log").open("wb") as log:
        process = subprocess.Popen(arguments, cwd=folder, env=environment, stdout=log, stderr=log)
        try:
            _wait_until_up(port, process, folder / "log")
            yield lab
        finally:
            process.terminate()  # so that it ends its kernels
            try:
                process.wait(HUNG_SECONDS)
            finally:
                process.kill()


def _wait_until_up(port: int, process: subprocess.Popen[bytes], log: Path) -> None:
    deadline = time.time() + HUNG_SECONDS
    while process.poll() is None and time.time() < deadline:
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.1)
    raise RuntimeError(f"JupyterLab did not start:\n{log.read_text('utf-8')}")
