"""The player in a saved page: one HTML file, with a run for each stop of its controls."""

import base64
import gzip
import html
import itertools
import json
import re
from collections.abc import Generator, Sequence
from functools import cache
from typing import Any, TypedDict

from sinkcore import InputError
from sinkui import paths
from sinkui.hosts.recording import Recorder
from sinkui.live import scripts
from sinkui.live.controls import Choice, Switch
from sinkui.live.job_context import Jobs
from sinkui.live.protocol import ControlMessage, Opening, Progress
from sinkui.live.settings import CUSTOM, MORE, PLAYER, Declared
from sinkui.live.setup import SHOW, Setup, hidden_parts
from sinkui.live.spec import Download, Spec

_WEB = paths.PACKAGE / "hosts" / "web"
MOST_CONTROLS = 2
# By the number of controls: the stops of each slider, and the size that the file aims at.
STOPS = {0: 1, 1: 12, 2: 7}
BYTES = {0: 9_500_000, 1: 9_500_000, 2: 25_000_000}


class Stop(TypedDict, total=False):
    """What the page shows at one position of its controls. `web/file.js` has the same type."""

    opening: Opening
    refused: str  # in its place
    notes: list[str]  # warnings
    settings: str  # the main ones that cannot be changed, in words
    more: str  # the others


def download(setup: Setup[Spec], jobs: Jobs) -> Download:
    """The Save menu's entry for this view."""
    controls = {name: each.control.label for name, each in adjustable(setup).items()}
    return Download(
        "Run as HTML",
        f"{setup.spec.title.lower().replace(' ', '-')}.html",
        lambda shown: saved_page(setup, shown.controls, jobs),
        "One file that plays without a network, for slides and course sites.",
        needs_run=False,
        controls=controls,
        keeps=["eps"] if "eps" in controls else [],
    )


def adjustable(setup: Setup[Spec]) -> dict[str, Declared]:
    """The controls that a saved page can keep, with the player's own first."""
    in_view = (
        each
        for each in sorted(setup.declared.values(), key=lambda each: each.group != PLAYER)
        if each.control.name == "method" or not each.group.startswith((MORE, CUSTOM))
    )
    return {
        each.control.name: each
        for each in in_view
        if not each.control.resets and len(each.control.values_around(each.value, STOPS[1])) > 1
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
    kept = [each for name, each in offered.items() if name in controls]
    described = [_with_stops(each, STOPS[len(kept)]) for each in kept]
    start = tuple(each.text for each in kept)
    every = itertools.product(*([text for text, _ in each["options"]] for each in described))
    positions = sorted(every, key=lambda texts: texts != start)

    recorder = Recorder(jobs)
    stops: list[tuple[Sequence[str], str]] = []
    left, first = BYTES[len(kept)] - len(_plotly()) - len(_module()), None
    for done, texts in enumerate(positions):
        changes = {each.control.name: text for each, text in zip(kept, texts, strict=True)}
        steps = _stop(setup, changes, recorder, left / (len(positions) - done))
        try:
            while True:
                doing = f"Run {done + 1} of {len(positions)}"
                yield Progress(progress=(done + next(steps)) / len(positions), doing=doing)
        except StopIteration as end:
            stop: Stop = end.value
        if first and "opening" in stop:
            _leave_out_views_of(first, stop["opening"])
        first = first or stop.get("opening")
        stops.append((texts, _packed(json.dumps(stop, separators=(",", ":")))))
        left -= len(stops[-1][1])

    saved = {
        "controls": [*described, setup.declared[SHOW.name].describe()],
        "choices": setup.player_choices,
        "large": setup.spec.large,
        "stops": stops,
    }
    return page_html(setup.spec.title, saved)


def page_html(title: str, saved: dict[str, Any]) -> str:
    parts = {
        "title": html.escape(title),
        "css": scripts.CSS,
        "plotly": _plotly(),
        "player": _module(),
        # Users' text must not be able to close the script element.
        "data": json.dumps(saved).replace("<", r"\u003c"),
    }
    template = (_WEB / "file.html").read_text(encoding="utf-8")
    return re.sub(r"\{\{(\w+)\}\}", lambda match: parts[match[1]], template)


def _with_stops(declared: Declared, count: int) -> ControlMessage:
    """The control, reduced to the values that are computed."""
    control = declared.control
    options = [
        (control.write(v), control.spell(v)) for v in control.values_around(declared.value, count)
    ]
    slides = not isinstance(control, Choice | Switch)
    message = ControlMessage(
        kind="Stops" if slides else "Choice",
        name=control.name,
        label=control.label,
        help=control.help,
        text=declared.text,
        options=options,
        sweep=[text for text, _ in options] if slides else [],
    )
    if getattr(control, "autoplay", None):
        message["autoplay"] = 0, len(options) - 1
    return message


def _stop(
    setup: Setup[Spec], changes: dict[str, str], recorder: Recorder, size: float
) -> Generator[float, None, Stop]:
    try:
        there = setup.with_settings(changes, recorder.jobs)
        if not isinstance(there.spec, Spec):
            raise InputError("This choice has no run to play. The app can show it.")
        opening = yield from recorder.record(there.spec, size)
    except InputError as refusal:
        if all(setup.texts[name] == text for name, text in changes.items()):
            raise
        return Stop(refused=str(refusal))
    fixed = [each for name, each in there.declared.items() if name not in changes]
    # What a picture is drawn at belongs to it, even if the link hides the sidebar.
    main = [e for e in fixed if e.group == PLAYER or e.control.name.startswith("at.")]
    more: list[Declared] = []
    if "sidebar" not in hidden_parts(there.texts):
        more = [each for each in fixed if each.group.startswith(MORE) and each not in main]
        main = [each for each in fixed if each not in more and each.value is not False]
    notes = [*there.errors, *there.warnings]
    return Stop(opening=opening, notes=notes, settings=_in_words(main), more=_in_words(more))


def _in_words(settings: Sequence[Declared]) -> str:
    spelled = ((control, control.spell(value)) for control, value, _ in settings)
    return " · ".join(f"{control.label}: {words}" for control, words in spelled if words)


def _leave_out_views_of(first: Opening, opening: Opening) -> None:
    """A view that the first stop has too, such as a photo, is stored as its place there."""
    known = [view for views in first["scene"]["panels"] for view in views]
    opening["scene"]["panels"] = [
        [{"same": known.index(view)} if view in known else view for view in views]
        for views in opening["scene"]["panels"]
    ]


def _packed(text: str) -> str:
    return base64.b64encode(gzip.compress(text.encode(), 6, mtime=0)).decode()


@cache
def _plotly() -> str:
    return _packed(paths.plotly_js().read_text(encoding="utf-8"))


@cache
def _module() -> str:
    return scripts.bundle(_WEB / "file.js")
