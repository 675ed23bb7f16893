"""One lesson, read from its Markdown file. docs/courses.md describes the format."""

import difflib
import os
import re
import textwrap
import unicodedata
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import parse_qsl

from sinkcore import InputError
from sinkui import features
from sinkui.common import paths
from sinkui.course import front_matter, markup
from sinkui.course.folder import PICTURE_SUFFIXES, Folder, Picture
from sinkui.course.front_matter import CourseMistake
from sinkui.live.building.files import File
from sinkui.specs import links

KEYS = "title", "link", "files", "controls", "exercise"
SECTIONS = "Question", "Try", "Answer"
PAGES = features.PAGES[1:]
_LIKE_AN_ANSWER = re.compile(r"^##+ *(answers?\b.*|solutions? *([:(].*)?)\r?$", re.I | re.M)


@dataclass(frozen=True)
class Lesson:
    path: Path
    name: str  # of its file, in the course
    slug: str  # in links: never change one of ours
    title: str
    page: str
    settings: dict[str, str]
    files: dict[str, File]  # by the names of their pickers
    # Those that stay adjustable with no server, each with its values if the lesson lists them.
    # None if the lesson does not say.
    controls: dict[str, list[str]] | None
    background: str = ""
    question: str = ""
    to_try: str = ""
    answer: str = ""
    pictures: dict[str, Picture] = field(default_factory=dict)  # by their paths in the text
    links: dict[str, str] = field(default_factory=dict)  # other lessons' slugs, likewise
    cover: Path | None = None  # the picture on its card
    exercise: File | None = None  # to download, such as a notebook
    # Where the file says what: "link", and such as "files.matrix" and "controls.eps".
    lines: Mapping[str, int] = field(default_factory=dict)

    @property
    def link(self) -> dict[str, str]:
        """Every setting that opening the lesson gives to its page."""
        files = dict.fromkeys(self.files, f"lesson:{self.slug}")
        return links.migrate(self.page, {"lesson": self.slug, **self.settings, **files})

    def mistake(self, where: str, problem: str) -> CourseMistake:
        """A mistake on the line that `where`, a key of `lines`, stands for."""
        return CourseMistake(self.name, self.lines.get(where, self.lines["link"]), problem)


def without_number(name: str) -> str:
    """A file's or a folder's name, less the number that puts it in order."""
    return re.sub(r"^\d+(\.\d+)*[-_.) ]+(?=.)", "", name)


def slug_of(path: Path) -> str:
    name = unicodedata.normalize("NFC", without_number(path.stem)).lower()
    return re.sub(r"[^\w]+", "-", name).strip("-") or "lesson"


def read_text(folder: Folder, path: Path) -> str:
    with _blamed(folder.name_of(path), 1):
        data = folder.read(path)
    try:
        return data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise CourseMistake(
            folder.name_of(path), line, "This is not UTF-8. Save it as that."
        ) from None


def read(folder: Folder, path: Path) -> Lesson:
    """Read a lesson, or raise CourseMistake. `checks.checked` checks what its settings mean."""
    name = folder.name_of(path)
    values, body, first_line = front_matter.split(name, read_text(folder, path), KEYS)
    for key in KEYS[:2]:
        if key not in values:
            raise CourseMistake(name, 1, f"It has no “{key}”. A lesson needs a title and a link.")
    page, settings = _page_and_settings(values["link"])
    lines, files = {key: value.line for key, value in values.items()}, {}
    for picker, file in values["files"].pairs("{matrix: costs.csv}") if "files" in values else ():
        lines[f"files.{picker.text('A name')}"], written = file.line, file.text("A file's name")
        with _blamed(name, file.line):
            files[picker.text("A name")] = folder.data_file(folder.find(written, path))
    controls = _controls(values["controls"], lines) if "controls" in values else None
    stems = dict.fromkeys([path.stem, without_number(path.stem)])
    covers = (path.with_name(stem + suffix) for stem in stems for suffix in PICTURE_SUFFIXES)
    pictures = pictures_in(
        folder, path, body, first_line
    )  # first: a bad formula can hide a heading
    background, question, to_try, answer = _sections(name, body, first_line)
    return Lesson(
        path=path,
        name=name,
        slug=slug_of(path),
        title=values["title"].text("The title"),
        page=page,
        settings=settings,
        files=files,
        controls=controls,
        background=background,
        question=question,
        to_try=to_try,
        answer=answer,
        pictures=pictures,
        links=_links_in(folder, path, body, first_line),
        cover=next(filter(os.path.isfile, covers), None),
        exercise=_exercise(folder, path, values["exercise"]) if "exercise" in values else None,
        lines=lines,
    )


def _exercise(folder: Folder, path: Path, value: front_matter.Value) -> File:
    """A file of the course's; or else one of our notebooks, by its name."""
    written = value.text("The exercise")
    with _blamed(folder.name_of(path), value.line):
        try:
            return folder.data_file(folder.find(written, path), verbatim=True)
        except InputError:
            if written not in (each.name for each in paths.EXERCISES.glob("*.ipynb")):
                raise
            return Folder(paths.EXERCISES).data_file(paths.EXERCISES.resolve() / written)


def pictures_in(folder: Folder, path: Path, text: str, first_line: int) -> dict[str, Picture]:
    """The pictures of a text. Raises CourseMistake for a bad picture or formula."""
    pictures = {}
    for line, token in markup.tokens(text) if re.search(r"\$|!\[|\\[(\[]", text) else ():
        with _blamed(folder.name_of(path), first_line + line):
            if token.type == "image":
                written = markup.picture_path(token)
                pictures[written] = folder.picture(folder.find(written, path))
            elif markup.has_foreign_formula(token):
                raise InputError(
                    "Put a formula between dollar signs, with no space inside them and no digit "
                    r"beside them: $x$ or $$x$$, and not \(x\), \[x\] or $ x $."
                )
            elif token.type.startswith("math_"):
                try:
                    markup.mathml(token.content, False)
                except ValueError as error:
                    formula = textwrap.shorten(token.content, 80, placeholder="…")
                    raise InputError(f"The formula ${formula}$ cannot be read: {error}.") from None
    return pictures


def _links_in(folder: Folder, path: Path, text: str, first_line: int) -> dict[str, str]:
    """The slugs of the lessons that a text links to. A link that starts with / is to the app."""
    slugs = {}
    for line, token in markup.tokens(text) if re.search(r"\][(:]", text) else ():
        written = markup.link_path(token) if token.type == "link_open" else None
        if written and not written.startswith("/"):
            with _blamed(folder.name_of(path), first_line + line):
                file = re.sub(r"(?i)(?<=\.md)#.*", "", written)  # a page has no places to link to
                if not file.lower().endswith(".md"):
                    raise InputError(
                        f"“{written}” is neither a lesson's .md file nor a whole web address. "
                        "To offer a file, name it as the “exercise”."
                    )
                slugs[written] = slug_of(folder.find(file, path))
    return slugs


@contextmanager
def _blamed(file: str, line: int) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise CourseMistake(file, line, str(error)) from None


def _page_and_settings(link: front_matter.Value) -> tuple[str, dict[str, str]]:
    """The page and the settings of a link, which may be a whole address from the browser."""
    path, _, query = link.text("The link").partition("#")[0].partition("?")
    if (page := path.rstrip("/").rpartition("/")[2]) not in PAGES:
        raise link.mistake(f"There is no page “{page}”. The pages are: {', '.join(PAGES)}.")
    settings = dict(parse_qsl(query, keep_blank_values=True))
    return page, {name: v for name, v in settings.items() if name not in ("lesson", "present")}


def _controls(value: front_matter.Value, lines: dict[str, int]) -> dict[str, list[str]]:
    """Read `controls`: names, as in [eps, method], or with values, as in {eps: [0.1, 0.01]}."""
    controls = {}
    for item in value.items():
        for key, values in item.pairs("") if item.is_mapping else [(item, None)]:
            name = key.text("A control's name")
            controls[name] = [each.text("A value") for each in values.items()] if values else []
            lines[f"controls.{name}"] = key.line
    return controls


def _sections(file: str, body: str, first_line: int) -> list[str]:
    """The background, and the text under each of `SECTIONS`. Other headings are part of those."""
    lines, starts = body.splitlines(), {"": (0, 0)}
    for first, after, words in markup.headings(body):
        heading = words.strip(" :*").capitalize()
        if heading in starts and heading:
            raise CourseMistake(file, first_line + first, f"There is a second “{heading}”.")
        if heading in SECTIONS:
            starts[heading] = first, after
        # A misspelt Answer would be shown to everyone, as a part of the text above it.
        elif meant := difflib.get_close_matches(heading, SECTIONS, 1, 0.75):
            problem = f"Is “{words}” meant as “{meant[0]}”? The parts are: {', '.join(SECTIONS)}."
            raise CourseMistake(file, first_line + first, problem)
    if "Answer" not in starts and (like := _LIKE_AN_ANSWER.search(body)):
        problem = f"“{like[0].strip()}” would be shown to everyone. To hide it, write “## Answer”."
        raise CourseMistake(file, first_line + body.count("\n", 0, like.start()), problem)
    ends = [*(first for heading, (first, _) in starts.items() if heading), len(lines)]
    texts = {
        heading: "\n".join(lines[after:end]).strip("\n").rstrip()
        for (heading, (_, after)), end in zip(starts.items(), ends, strict=True)
    }
    # Each part is drawn by itself, so each needs the addresses that are defined by name.
    named = markup.definitions(body) if "]:" in body else ""
    parts = [texts.get(heading, "") for heading in ("", *SECTIONS)]
    return [f"{text}\n\n{named}" if named and "[" in text else text for text in parts]
