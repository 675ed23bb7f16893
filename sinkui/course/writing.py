"""A view as a lesson file, so that nobody has to write a link by hand."""

import io
import re
import zipfile
from pathlib import PurePosixPath
from typing import Any
from urllib.parse import urlencode

import yaml

from sinkcore.io.image_formats import format_of
from sinkui.features import feature
from sinkui.hosts import file
from sinkui.live.building.controls import Role
from sinkui.live.building.setup import VERSION, Setup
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


def download(page: str, setup: Setup[Any]) -> Download:
    help = "This view as a Markdown file, to write in and put in a course's folder."
    if _files(setup):
        help = "This view and your data, to unpack into a course's folder and write in."
    name = f"{page}-lesson.{'zip' if _files(setup) else 'md'}"
    return Download("Save as a lesson", name, lambda _: content(page, setup), help, needs_run=False)


def content(page: str, setup: Setup[Any]) -> bytes:
    """The lesson's Markdown; with the user's files, a ZIP archive of it and them."""
    files = _files(setup)
    # Every setting in use is listed, so that no later default changes the run.
    of_files = tuple(f"{picker}_" for picker in files)
    undeclared = "hide", VERSION, *feature(page).other_settings
    settings = {
        name: text
        for name, text in setup.texts.items()
        if name not in setup.files
        and name not in [f"{picker}_{SEEN}" for picker in files]
        and (name in setup.declared or name in undeclared or name.startswith(of_files))
    }
    front: dict[str, Any] = {
        "title": "My lesson",
        "link": f"/{page}?{urlencode(settings, safe=',')}",
    }
    front |= {"files": files} if files else {}
    if isinstance(setup.spec, Spec):
        places = [name for name in file.adjustable(setup) if name in setup.named(Role.PLACE)]
        usual = places[:1] or setup.named(Role.ENTROPY)
        front["controls"] = [axis.name for axis in setup.map.axes] if setup.map else usual
    lines = [_line(key, value) for key, value in front.items()]
    if "controls" in front and not setup.map:
        others = ", ".join(" ".join(name.split()) for name in file.adjustable(setup))
        lines.append(f"# Those stay adjustable in a site. You can choose among: {others}\n")
    text = f"---\n{''.join(lines)}---\n{BODY}".encode()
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
