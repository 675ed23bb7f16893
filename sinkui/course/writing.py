"""A view as a lesson file, so that nobody has to write a link by hand."""

import io
import re
import zipfile
from collections.abc import Iterable
from pathlib import PurePosixPath
from typing import Any
from urllib.parse import urlencode

import yaml

from sinkcore.io.image_formats import format_of
from sinkui.course.figures import MOST_PANELS
from sinkui.features import feature
from sinkui.hosts import file
from sinkui.live.building.controls import Role
from sinkui.live.building.setup import VERSION, Setup
from sinkui.live.runs.scene import Scene, name_of
from sinkui.live.runs.spec import Download, Spec
from sinkui.specs.replacement import SEEN

_SUFFIXES = {
    "JPEG": (".jpg", ".jpeg"),
    "HEIF": (".heic", ".heif"),
    **{kind: (f".{kind.lower()}",) for kind in ("PNG", "WEBP", "AVIF", "BMP")},
}
BODY = """\
Say here what the picture shows. Markdown works, with formulas such as $\\varepsilon$.

## Question
What should the student predict?

## Try
What should they do to find out?

## Answer
What will they see, and why?
"""


def downloads(page: str, setup: Setup[Any], scene: Scene | None) -> tuple[Download, Download]:
    """The Save menu's entries for this view as a lesson, and as a step of one."""
    help = "This view as a Markdown file, to write in and put in a course's folder."
    if _files(setup):
        help = "This view and your data, to unpack into a course's folder and write in."
    name = f"{page}-lesson.{'zip' if _files(setup) else 'md'}"
    whole = Download(
        "Save as a lesson", name, lambda _: content(page, setup, scene), help, needs_run=False
    )
    help = "A block to paste at the end of a lesson, with the next idea under it."
    return whole, Download(
        "Copy as a step",
        "step.md",
        lambda _: step_block(page, setup, scene),
        help,
        needs_run=False,
        copied=True,
    )


def step_block(page: str, setup: Setup[Any], scene: Scene | None) -> str:
    note = "# Put those files beside the lesson.\n" if _files(setup) else ""
    return f"```figure\n{_figure(page, setup, scene)}{note}```\n"


def _figure(page: str, setup: Setup[Any], scene: Scene | None) -> str:
    """The lines of YAML that describe this view, with the panels that are on screen."""
    files = _files(setup)
    # Every setting in use is listed, so that no later default changes the run.
    of_files = tuple(f"{picker}_" for picker in files)
    undeclared = "hide", VERSION, *feature(page).other_settings
    left_out = *setup.files, *(f"{picker}_{SEEN}" for picker in files), *feature(page).unsaved
    settings = {
        name: text
        for name, text in setup.texts.items()
        if name not in left_out
        and (name in setup.declared or name in undeclared or name.startswith(of_files))
    }
    lines = [_line("link", f"/{page}?{urlencode(settings, safe=',')}")]
    lines += [_line("files", files)] if files else []
    if isinstance(setup.spec, Spec):
        places = [name for name in file.adjustable(setup) if name in setup.named(Role.PLACE)]
        usual = places[:1] or setup.named(Role.ENTROPY)
        lines.append(_line("controls", [a.name for a in setup.map.axes] if setup.map else usual))
        if not setup.map:
            lines.append(_choices(file.adjustable(setup)))
    # A setting that is left out can change what the view is, as “Edit the table” does.
    if scene and all(setup.texts.get(n, v) == v for n, v in feature(page).in_a_site.items()):
        shown = scene.on_screen(setup.texts.get("tab"))[:MOST_PANELS]
        lines.append(_line("panels", list(map(name_of, shown))))
        lines.append(_choices(name_of(view) for views in scene.panels for view in views))
    return "".join(lines)


def _choices(names: Iterable[str]) -> str:
    return f"# You can choose among: {', '.join(' '.join(name.split()) for name in names)}\n"


def content(page: str, setup: Setup[Any], scene: Scene | None = None) -> bytes:
    """The lesson's Markdown; with the user's files, a ZIP archive of it and them."""
    files = _files(setup)
    text = f"---\ntitle: My lesson\n{_figure(page, setup, scene)}---\n{BODY}".encode()
    if not files:
        return text
    with zipfile.ZipFile(archive := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as written:
        written.writestr(f"{page}-lesson.md", text)
        for picker, name in files.items():
            written.writestr(name, setup.files[picker].data)
    return archive.getvalue()


def _line(key: str, value: object) -> str:
    style = False if isinstance(value, str) else None
    return yaml.safe_dump({key: value}, allow_unicode=True, width=10**9, default_flow_style=style)


def _files(setup: Setup[Any]) -> dict[str, str]:
    """A file name that is safe on any disk, for each picker whose file is in use."""
    names: dict[str, str] = {}
    for picker, upload in setup.files.items():
        if picker in setup.texts:  # a photo is kept while a sample is tried
            name = PurePosixPath(upload.name.replace("\\", "/")).name
            name = re.sub(r"[^\w.() -]+", "_", name).strip(". ")[-80:] or picker
            name += ".txt" if name.lower().endswith(".md") else ""
            suffixes = _SUFFIXES.get(format_of(upload.data) or "", ("",))
            name += "" if name.lower().endswith(suffixes) else suffixes[0]
            names[picker] = f"{picker}-{name}" if name in names.values() else name
    return names
