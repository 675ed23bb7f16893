"""The player in a saved page: one HTML file, with a run for each stop of its controls."""

import html
import json
import re
from collections.abc import Generator, Sequence
from functools import cache

from sinkcore import InputError
from sinkui.common import paths, plotly_script
from sinkui.hosts import saved_map, stops
from sinkui.live import scripts
from sinkui.live.building.controls import Role
from sinkui.live.building.settings import CUSTOM, MORE, PLAYER, Declared
from sinkui.live.building.setup import Setup
from sinkui.live.protocol import Progress
from sinkui.live.runs.spec import Download, Spec
from sinkui.live.scheduling.job_context import Jobs

_WEB = paths.PACKAGE / "hosts" / "web"
CSS = (_WEB / "page.css").read_text(encoding="utf-8") + scripts.CSS
MOST_CONTROLS = 2
# By the number of controls: the stops of each slider, and the size that the file aims at.
STOPS = {0: 1, 1: 12, 2: 7}
BYTES = {0: 9_500_000, 1: 9_500_000, 2: 25_000_000}


def download(setup: Setup[Spec], jobs: Jobs) -> Download:
    """The Save menu's entry for this view."""
    controls = {name: each.control.label for name, each in adjustable(setup).items()}
    help = "One file that plays without a network, for slides and course sites."
    if setup.map:
        controls, help = {}, f"{help} It holds the map and each cell's run, and can take minutes."
    return Download(
        "Run as HTML",
        f"{setup.spec.title.lower().replace(' ', '-')}.html",
        lambda shown: saved_page(setup, shown.controls, jobs),
        help,
        needs_run=False,
        controls=controls,
        keeps=[name for name in setup.named(Role.ENTROPY) if name in controls],
    )


def adjustable(setup: Setup[Spec]) -> dict[str, Declared]:
    """The controls that a saved page can keep, with the player's own first."""
    in_view = (
        each
        for each in sorted(setup.declared.values(), key=lambda each: each.group != PLAYER)
        if each.control.role is Role.ALGORITHM or not each.group.startswith((MORE, CUSTOM))
    )
    return {
        each.control.name: each
        for each in in_view
        if not each.control.resets and len(stops.values_around(each, STOPS[1])) > 1
    }


def saved_page(
    setup: Setup[Spec], controls: Sequence[str], jobs: Jobs
) -> Generator[Progress, None, str]:
    """Compute every stop, reporting the progress, and return the HTML.

    Args:
        setup: The view, at the settings with which the page opens.
        controls: The names of those that stay adjustable.
        jobs: What computes the runs.
    """
    offered = adjustable(setup)
    if len(set(controls)) > MOST_CONTROLS or not set(controls) <= set(offered):
        raise InputError(f"A saved page keeps up to {MOST_CONTROLS} of: {', '.join(offered)}.")
    count = len(set(controls))
    values = {n: stops.values_around(e, STOPS[count]) for n, e in offered.items() if n in controls}
    values = saved_map.axes(setup) or values
    size = BYTES[len(values)] - len(_plotly()) - len(_module()) - len(CSS)
    saved = yield from stops.compute(setup.with_display(every_tab=True), values, jobs, size)
    return page_html(setup.spec.title, saved)


def page_html(title: str, saved: stops.Saved) -> str:
    parts = {
        "title": html.escape(title),
        "css": CSS,
        "plotly": _plotly(),
        "player": _module(),
        # Users' text must not be able to close the script element.
        "data": json.dumps(saved).replace("<", r"\u003c"),
    }
    template = (_WEB / "file.html").read_text(encoding="utf-8")
    return re.sub(r"\{\{(\w+)\}\}", lambda match: parts[match[1]], template)


@cache
def _plotly() -> str:
    return stops.packed(plotly_script.source())


@cache
def _module() -> str:
    return scripts.bundle(_WEB / "file.js")
