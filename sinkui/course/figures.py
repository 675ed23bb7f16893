"""Reading a step's figure: from a lesson's front matter, or from a `figure` block."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from urllib.parse import parse_qsl

from sinkui import features
from sinkui.course.front_matter import Value
from sinkui.course.step import IN_LINKS, Figure
from sinkui.live.building.files import File

KEYS = "title", "link", "files", "controls", "panels", "start", "compare"
PAGES = features.PAGES[1:]
MOST_PANELS = 4
STARTS = "playing", "paused"


def read(
    values: Mapping[str, Value], before: Figure | None, data_file: Callable[[Value], File]
) -> tuple[Figure, dict[str, int]]:
    """A figure, and the line of each of its parts.

    It keeps what it does not list of the figure `before`, but for `start` and `compare`. A whole
    link begins afresh.
    """
    lines, link = {key: value.line for key, value in values.items()}, values.get("link")
    if before and not (link and _is_whole(link)):
        changes = _settings(link.text("The link")) if link else {}
        figure = replace(before, settings=before.settings | changes, changed=tuple(changes))
        figure = replace(figure, paused=False, compare={})
    else:
        figure = Figure(*_page_and_settings(values["link"]))
    if "files" in values:
        files = dict(figure.files)
        for picker, file in values["files"].pairs("{matrix: costs.csv}"):
            lines[f"files.{picker.text('A name')}"] = file.line
            files[picker.text("A name")] = data_file(file)
        figure = replace(figure, files=files)
    if "controls" in values:
        figure = replace(figure, controls=_controls(values["controls"], lines))
    if "panels" in values:
        names = tuple(dict.fromkeys(each.text("A panel") for each in values["panels"].items()))
        if len(names) > MOST_PANELS:
            raise values["panels"].mistake(f"A step shows up to {MOST_PANELS} panels.")
        figure = replace(figure, panels=names)
    if "start" in values:
        if (start := values["start"].text("The start")) not in STARTS:
            raise values["start"].mistake(f"A step starts {' or '.join(STARTS)}, not “{start}”.")
        figure = replace(figure, paused=start == "paused")
    if "compare" in values:
        figure = replace(figure, compare=_settings(values["compare"].text("What to compare")))
    return figure, lines


def _is_whole(link: Value) -> bool:
    """Whether it names a page, and is not only a list of changes."""
    start = link.text("The link").partition("=")[0]
    return "/" in start or "?" in start[1:] or start in PAGES


def _settings(query: str) -> dict[str, str]:
    settings = parse_qsl(query.removeprefix("?"), keep_blank_values=True)
    return {name: value for name, value in settings if name not in (*IN_LINKS, "present")}


def _page_and_settings(link: Value) -> tuple[str, dict[str, str]]:
    """The page and the settings of a link, which may be a whole address from the browser."""
    path, _, query = link.text("The link").partition("#")[0].partition("?")
    if (page := path.rstrip("/").rpartition("/")[2]) not in PAGES:
        raise link.mistake(f"There is no page “{page}”. The pages are: {', '.join(PAGES)}.")
    return page, _settings(query)


def _controls(value: Value, lines: dict[str, int]) -> dict[str, list[str]]:
    """Read `controls`: names, as in [eps, method], or with values, as in {eps: [0.1, 0.01]}."""
    controls = {}
    for item in value.items():
        for key, values in item.pairs("") if item.is_mapping else [(item, None)]:
            name = key.text("A control's name")
            controls[name] = [each.text("A value") for each in values.items()] if values else []
            lines[f"controls.{name}"] = key.line
    return controls
