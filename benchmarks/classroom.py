"""Thirty students on one server, each speaking Streamlit's protocol and pulling runs as a player.

One of them runs the heaviest job that the controls allow. Everything stays on loopback.

`classroom SECONDS CHECKOUT` first gives the same class to the server in another checkout.
"""

import http.client
import itertools
import json
import math
import random
import statistics
import time
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import urlencode, urlsplit

import numpy as np
import psutil
from playwright.sync_api import Browser
from streamlit.proto.Alert_pb2 import Alert
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import ClientConnection, connect
from websockets.typing import Subprotocol

from benchmarks import harness

STUDENTS, DRAGGING = 30, 5
HEAVIEST = {"samples": 4000, "eps": 1e-5, "method": "apdagd", "tol": 1e-8, "max_iter": 100_000}
PAGES = ["playground"] * 5 + ["race", "relaxation", "color", "quantiles", "words"]


def settings_for(page: str, rng: random.Random) -> dict[str, Any]:
    """Mostly new seeds, so that the cache helps little."""
    link: dict[str, Any] = {
        "eps": rng.choice([0.002, 0.005, 0.01, 0.02, 0.05]),
        "seed": rng.randrange(50),
    }
    if page == "race":
        return link | {"eps": rng.choice([1e-6, 1e-7, 1e-8])}
    if page == "quantiles":  # a table that every release has, in the form that each fits
        link |= {"data": "penguins", "covariates": "body_mass_g", "curves": "straight"}
    if page == "playground":
        link["problem"] = rng.choice(["bumps", "mixtures", "moons", "blobs"])
    return link | {"method": rng.choice(["sinkhorn", "acc-sinkhorn", "auto"])}


@dataclass
class Student:
    url: str
    drags: bool = False
    waits: list[float] = field(default_factory=list)
    slices: list[float] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    answers: list[float] = field(default_factory=list)
    runs: set[str] = field(default_factory=set)

    def attend(
        self, page: str, links: list[dict[str, Any]], pauses: list[float], until: float
    ) -> None:
        address = f"{self.url.replace('http', 'ws')}/_stcore/stream"
        options: Any = {"proxy": None, "max_size": None, "max_queue": None, "open_timeout": 60}
        try:
            with connect(address, subprotocols=[Subprotocol("streamlit")], **options) as socket:
                for link, pause in zip(links, pauses, strict=True):
                    if time.monotonic() < until:
                        player = self._change(socket, page, link)
                        act = self._drag if self.drags else self._watch
                        act(player, min(time.monotonic() + pause, until))
        except Exception as error:
            self.errors.append(f"{page}: {error!r}")

    def _change(self, socket: ClientConnection, page: str, link: dict[str, Any]) -> Any:
        request, began = BackMsg(), time.monotonic()
        request.rerun_script.page_name, request.rerun_script.query_string = page, urlencode(link)
        socket.send(request.SerializeToString())
        started = False  # what comes before that is left over from the last change
        while True:
            message = ForwardMsg.FromString(socket.recv(timeout=90, decode=False))
            started |= message.HasField("new_session")
            element = message.delta.new_element
            if element.HasField("exception") or element.alert.format == Alert.ERROR:
                self.errors.append(f"{page}: {element.alert.body or element.exception.message}")
            if started and element.bidi_component.component_name == "player":
                self.waits.append(time.monotonic() - began)
                return json.loads(element.bidi_component.json)

    def _drag(self, player: Any, until: float) -> None:
        """Hold ε and keep it moving, as fast as the server answers or the screen could draw."""
        server = http.client.HTTPConnection(urlsplit(self.url).netloc, timeout=90)
        while (began := time.monotonic()) < until:
            server.request("GET", f"/{player['feed']}/follow?eps={0.01 * 3 ** math.sin(began):.3g}")
            if "run" not in (answer := json.load(server.getresponse())):
                self.errors.append(f"a drag: {answer}")
            self.answers.append(time.monotonic() - began)
            time.sleep(max(0, began + 1 / 40 - time.monotonic()))
        server.close()

    def _watch(self, player: Any, until: float) -> None:
        self.runs.add(player["run"]["id"])
        server = http.client.HTTPConnection(urlsplit(self.url).netloc, timeout=90)
        update, have, frames = player["first"], dict[str, int](), set[int]()
        while time.monotonic() < until and "gone" not in update:
            for name, packed in update["series"].items():
                have[name] = have.get(name, 0) + len(packed["bdata"].rstrip("=")) * 6 // 32
            frames |= set(map(int, update["frames"]))
            want = [str(index) for index in range(len(update["keyRows"])) if index not in frames]
            if update["complete"] and not want:
                break
            began = time.monotonic()
            server.request(
                "GET", f"/{player['feed']}?{urlencode(have | {'want': ','.join(want[:40])})}"
            )
            update = json.load(server.getresponse())
            self.slices.append(time.monotonic() - began)
        server.close()
        time.sleep(max(0, until - time.monotonic()))


def _megabytes(process: psutil.Process) -> float:
    return float(process.memory_info().rss / 1e6)


def _spread(seconds: list[float]) -> str:
    return (
        "none"
        if not seconds
        else "median {:.2f} s, 95th percentile {:.2f} s".format(*np.percentile(seconds, [50, 95]))
    )


def _join(browser: Browser, url: str, seed: int) -> float:
    """Seconds to a newcomer's first frame, with an empty cache and a run that nobody has."""
    page, began = browser.new_page(), time.monotonic()
    page.goto(f"{url}/playground?seed={seed}", timeout=120_000)
    page.wait_for_selector(f"{harness.PLAYER}[data-iteration]", timeout=120_000)
    waited = time.monotonic() - began
    page.close()
    return waited


def _one_class(
    server: harness.Server, browser: Browser, seconds: float, dragging: int
) -> list[str]:
    """Prints what it measures, and returns the errors."""
    process, rng = psutil.Process(server.pid), random.Random(dragging)
    seeds = itertools.count(1_000 + 100 * dragging)
    idle = statistics.median(_join(browser, server.url, next(seeds)) for _ in range(3))
    heavy, rest = Student(server.url), [Student(server.url) for _ in range(STUDENTS - 1)]
    until, links = time.monotonic() + seconds, [HEAVIEST | {"seed": s + dragging} for s in range(9)]
    with ThreadPoolExecutor(STUDENTS + 1) as pool:
        jobs = [pool.submit(heavy.attend, "color", links, [60] * 9, until)]
        for number, (student, page) in enumerate(zip(rest, PAGES * 3, strict=False)):
            student.drags = number < dragging  # the first few are on the Playground
            links = [settings_for(page, rng) for _ in range(100)]
            pauses = [rng.uniform(2, 6) for _ in links]
            jobs.append(pool.submit(student.attend, page, links, pauses, until))
        peak = pool.submit(_peak_megabytes, process, jobs)
        process.cpu_percent()
        time.sleep(seconds / 2)
        cores, joining = process.cpu_percent() / 100, _join(browser, server.url, next(seeds))

    waits, slices = [w for s in rest for w in s.waits], [w for s in rest for w in s.slices]
    errors = [error for student in [heavy, *rest] for error in student.errors]
    print(f"\nA class of {seconds:.0f} s, {dragging} dragging: {len(waits):,} changes.")
    print(f"To the first frame: {_spread(waits)}. To each further slice: {_spread(slices)}.")
    print(f"To each answer to a drag: {_spread([a for s in rest for a in s.answers])}.")
    print(f"The heavy job got {len(heavy.slices)} slices. The server used {cores:.2f} cores.")
    print(f"A browser that joins: {joining:.1f} s, and {idle:.1f} s on the idle server.")
    print(
        f"Memory: {peak.result():.0f} MB at most. Errors: {len(errors)}.", *errors[:5], flush=True
    )
    return errors


def _peak_megabytes(process: psutil.Process, jobs: list[Future[None]]) -> float:
    peak = 0.0
    while not all(job.done() for job in jobs):
        peak = max(peak, _megabytes(process))
        time.sleep(0.1)
    return peak


def warm_up(server: harness.Server) -> None:
    for page in set(PAGES):
        link = settings_for(page, random.Random(0))
        Student(server.url).attend(page, [link], [0], time.monotonic() + 120)
    time.sleep(3)


def main(seconds: str = "180", other: str = "") -> bool:
    with harness.chromium() as browser:
        if other:
            with harness.serve(harness.streamlit(Path(other) / "app.py"), Path(other)) as server:
                print(f"The server in {other}:")
                warm_up(server)
                _one_class(server, browser, float(seconds), 0)
        with harness.serve() as server:
            print("\nThis server:")
            warm_up(server)
            process, soon = psutil.Process(server.pid), time.monotonic() + 120
            before, crowd = _megabytes(process), [Student(server.url) for _ in range(STUDENTS)]
            with ThreadPoolExecutor(STUDENTS) as pool:
                list(pool.map(lambda s: s.attend("color", [{"seed": 99}], [5], soon), crowd))
            solves = len(set[str]().union(*(student.runs for student in crowd)))
            waits = _spread([student.waits[0] for student in crowd])
            print(f"{STUDENTS} people opening one link: {solves} solve; {waits}.")
            # Back to back, because one class can hide what it leaves behind.
            errors = _one_class(server, browser, float(seconds), 0)
            errors += _one_class(server, browser, float(seconds) / 3, DRAGGING)
            tracebacks = server.log.read_text().count("Traceback")
            time.sleep(145)  # closed sessions are kept for two minutes, in case they reconnect
            after = _megabytes(process)
            print(
                f"Memory: {before:.0f} MB before, {after:.0f} MB after. Tracebacks: {tracebacks}."
            )
    return bool(errors or tracebacks)
