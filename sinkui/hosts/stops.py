"""A view at every position of a few controls, computed beforehand for a host that cannot ask."""

import base64
import gzip
import itertools
import json
from collections.abc import Callable, Generator, Mapping, Sequence
from typing import Any, NotRequired, TypedDict, cast

from sinkcore import InputError
from sinkui.common.figures import View
from sinkui.hosts import saved_map
from sinkui.hosts.recording import Recorder
from sinkui.live.building.controls import Choice, Role, Switch
from sinkui.live.building.settings import MORE, PLAYER, Declared
from sinkui.live.building.setup import SHOW, Setup, hidden_parts
from sinkui.live.protocol import Brief, ControlMessage, MapSlice, Opening, Progress
from sinkui.live.runs.spec import Spec
from sinkui.live.scheduling.job_context import Jobs


class Stop(TypedDict, total=False):
    """A page's contents at one position of its controls."""

    opening: Opening
    refused: str  # in its place
    notes: list[str]  # warnings
    settings: str  # the main ones that cannot be changed, in words
    more: str  # the others
    credit: str
    unused: list[str]  # the controls that play no part here, as μ₀ does not in Sinkhorn


class Saved(TypedDict):
    """The data of a host that cannot ask. `web/saved_player.js` has the same types."""

    controls: list[ControlMessage]  # first, those that choose a position
    choices: dict[str, str]
    large: bool
    positions: list[tuple[Sequence[str], int]]  # their texts, and the index of the stop
    stops: list[str]  # each a packed `Stop`; the page opens on the first
    map: MapSlice | None  # all of it
    brief: NotRequired[Brief | None]  # these two as in a `Page`
    paused: NotRequired[bool]


def values_around(declared: Declared, count: int) -> list[str]:
    """The texts of about `count` values of a control; none if it cannot be reduced to a few."""
    control = declared.control
    return [control.write(value) for value in control.values_around(declared.value, count)]


def compute(
    setup: Setup[Spec],
    values: Mapping[str, Sequence[str]],
    jobs: Jobs,
    size: float,
    set_up_at: Callable[[dict[str, str]], Setup[Any]] | None = None,
) -> Generator[Progress, None, Saved]:
    """Compute every stop, and report the progress.

    Args:
        setup: The view, at the settings with which the page opens.
        values: For each control that stays adjustable, its texts, with its own among them.
            If a map is open, these are `saved_map.axes`.
        jobs: What computes the runs.
        size: About how many bytes all the stops may take.
        set_up_at: The view with some controls changed. By default all the others keep their values.
    """
    whole_map = None
    if setup.map:
        whole_map = yield from saved_map.compute(setup, jobs)
        size -= len(json.dumps(whole_map))
    start = tuple(setup.declared[name].text for name in values)
    every = sorted(itertools.product(*values.values()), key=lambda texts: texts != start)
    recorder, first = Recorder(jobs), None
    known: dict[Spec, int] = {}
    saved = Saved(
        controls=[_with_stops(setup.declared[name], texts) for name, texts in values.items()],
        choices=setup.player_choices,
        large=setup.spec.large,
        positions=[],
        stops=[],
        map=whole_map,
    )
    saved["controls"] += saved_map.controls(setup)
    saved["controls"].append(setup.declared[SHOW.name].describe())
    for done, texts in enumerate(every):
        changes, index = dict(zip(values, texts, strict=True)), len(saved["stops"])
        if done:
            changes |= saved_map.limits(setup)
        try:
            there = set_up_at(changes) if set_up_at else setup.with_settings(changes, jobs)
            if not isinstance(there.spec, Spec):
                raise InputError("This choice has no run to play. The app can show it.")
            _require_taken(dict(zip(values, texts, strict=True)), setup, there)
            if there.spec in known:
                saved["positions"].append((texts, known[there.spec]))
                continue
            opening = yield from recorder.record(there.spec, size, done, len(every))
            stop, known[there.spec] = _stop(there, opening, changes), index
            if first:
                _leave_out_views_of(first, opening)
            first = first or opening
        except InputError as refusal:
            if not first:
                raise
            stop = Stop(refused=str(refusal))
        saved["positions"].append((texts, index))
        saved["stops"].append(packed(json.dumps(stop, separators=(",", ":"))))
        size -= len(saved["stops"][-1])
    return saved


def _require_taken(wanted: Mapping[str, str], setup: Setup[Any], there: Setup[Any]) -> None:
    """Refuse a position at which a wanted value fell back on its default."""
    for name, text in wanted.items():
        if name in there.declared and there.declared[name].text != text:
            control = setup.declared[name].control
            chosen = f"{control.label}: {control.spell(control.read(text)) or text}"
            raise InputError(f"“{chosen}” does not go with the other settings. Choose another.")


def packed(text: str) -> str:
    return base64.b64encode(gzip.compress(text.encode(), 6, mtime=0)).decode()


def _with_stops(declared: Declared, texts: Sequence[str]) -> ControlMessage:
    """The control, reduced to the values that are computed."""
    control, message = declared.control, declared.describe()
    options = [(text, control.spell(control.read(text))) for text in texts]
    if not all(words for _, words in options):  # it is edited in a panel, and goes to the nearest
        return {**message, "options": options}
    slides = not isinstance(control, Choice | Switch)
    return ControlMessage(
        kind="Stops" if slides else "Choice",
        name=control.name,
        label=control.label,
        help=control.help,
        role=control.role,
        text=declared.text,
        options=options,
        term=message.get("term", ""),
        autoplay=(0, len(options) - 1) if message.get("autoplay") else None,
        sweep=list(texts) if slides else [],
    )


def _stop(there: Setup[Any], opening: Opening, changes: Mapping[str, str]) -> Stop:
    of_reading = tuple(f"{picker}_" for picker in there.files)  # no concern of a viewer's
    fixed = [
        each
        for name, each in there.declared.items()
        if name not in (*changes, *there.named(Role.TAB)) and not name.startswith(of_reading)
    ]
    # What a picture is drawn at belongs to it, even if the link hides the sidebar.
    main = [each for each in fixed if each.group == PLAYER or each.control.role is Role.PLACE]
    more: list[Declared] = []
    if "sidebar" not in hidden_parts(there.texts):
        more = [each for each in fixed if each.group.startswith(MORE) and each not in main]
        main = [each for each in fixed if each not in more and each.value is not False]
    return Stop(
        opening=opening,
        notes=[*there.errors, *there.warnings],
        settings=_in_words(main),
        more=_in_words(more),
        credit=there.spec.credit,
        unused=[name for name in changes if name not in there.declared],
    )


def _in_words(settings: Sequence[Declared]) -> str:
    spelled = ((control, control.spell(value)) for control, value, _ in settings)
    return " · ".join(f"{control.label}: {words}" for control, words in spelled if words)


def _leave_out_views_of(first: Opening, opening: Opening) -> None:
    """Replace each view that the first stop has too, such as a photo, by its index there."""
    known = [view for views in first["scene"]["panels"] for view in views]
    opening["scene"]["panels"] = [
        [cast(View, {"same": known.index(view)}) if view in known else view for view in views]
        for views in opening["scene"]["panels"]
    ]
