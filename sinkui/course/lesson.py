"""One lesson, read from its Markdown file. docs/courses.md describes the format."""

import difflib
import os
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from sinkcore import InputError
from sinkui.common import paths
from sinkui.course import figures, front_matter, markup
from sinkui.course.folder import PICTURE_SUFFIXES, Folder, Picture
from sinkui.course.front_matter import CourseMistake
from sinkui.course.step import Step
from sinkui.live.building.files import File

KEYS = *figures.KEYS[:4], "exercise", *figures.KEYS[4:]
SECTIONS = "Question", "Try", "Answer"
MOST_STEPS = 30
_LIKE_AN_ANSWER = re.compile(r"^##+ *(answers?\b.*|solutions? *([:(].*)?)\r?$", re.I | re.M)
_MORE = re.compile(r"more(?: *: *(.+))?", re.IGNORECASE)


@dataclass(frozen=True)
class Lesson:
    path: Path
    name: str  # of its file, in the course
    slug: str  # in links: never change one of ours
    title: str
    steps: list[Step]
    pictures: dict[str, Picture] = field(default_factory=dict)  # by their paths in the text
    links: dict[str, str] = field(default_factory=dict)  # other lessons' slugs, likewise
    cover: Path | None = None  # the picture on its card
    exercise: File | None = None  # to download, such as a notebook

    def step(self, number: str) -> Step | None:
        """The step that a link's text names."""
        return next((step for step in self.steps if str(step.number) == number), None)

    @property
    def question(self) -> str:
        """The first that it asks, for its card."""
        return next((step.question for step in self.steps if step.question), "")

    @property
    def in_steps(self) -> bool:
        """Whether it uses version 2 of the format."""
        return len(self.steps) > 1 or bool(self.steps[0].panels)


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
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise CourseMistake(
            folder.name_of(path), line, "This is not UTF-8. Save it as that."
        ) from None
    # Some keyboards type a no-break space after #. With it, “## Answer” would hide nothing.
    return re.sub(r"(?m)^(#+)\xa0", r"\1 ", text)


def read(folder: Folder, path: Path) -> Lesson:
    """Read a lesson, or raise CourseMistake. `checks.checked` checks what its settings mean."""
    name = folder.name_of(path)
    values, body, first_line = front_matter.split(name, read_text(folder, path), KEYS)
    for key in KEYS[:2]:
        if key not in values:
            raise CourseMistake(name, 1, f"It has no “{key}”. A lesson needs a title and a link.")
    stems = dict.fromkeys([path.stem, without_number(path.stem)])
    covers = (path.with_name(stem + suffix) for stem in stems for suffix in PICTURE_SUFFIXES)
    # First, since a formula that is left open can hide a heading.
    pictures = pictures_in(folder, path, body, first_line)
    return Lesson(
        path=path,
        name=name,
        slug=slug_of(path),
        title=values["title"].text("The title"),
        steps=_steps(folder, path, values, body, first_line),
        pictures=pictures,
        links=_links_in(folder, path, body, first_line),
        cover=next(filter(os.path.isfile, covers), None),
        exercise=_exercise(folder, path, values["exercise"]) if "exercise" in values else None,
    )


def _steps(
    folder: Folder, path: Path, front: dict[str, front_matter.Value], body: str, first_line: int
) -> list[Step]:
    """The front matter's step, and one for each `figure` block."""
    name, lines = folder.name_of(path), body.splitlines()
    blocks = [(0, 0, ""), *markup.figure_blocks(body)]
    if len(blocks) > MOST_STEPS:
        problem = f"A lesson has up to {MOST_STEPS} steps. Make two lessons of this one."
        raise CourseMistake(name, first_line + blocks[MOST_STEPS][0], problem)

    def data_file(written: front_matter.Value) -> File:
        text = written.text("A file's name")
        with _blamed(name, written.line):
            return folder.data_file(folder.find(text, path))

    # Each part is drawn by itself, so each needs the addresses that are defined by name.
    named = markup.definitions(body) if "]:" in body else ""
    steps, figure = list[Step](), None
    ends = [*(first for first, _, _ in blocks[1:]), len(lines)]
    for (first, after, source), end in zip(blocks, ends, strict=True):
        values, title = front, ""
        if steps:
            values = front_matter.parse(name, source, first_line + first + 1, figures.KEYS)
            title = values["title"].text("The title") if "title" in values else ""
        figure, where = figures.read(values, figure, data_file)
        in_steps = len(blocks) > 1 or bool(figure.panels)
        parts = _sections(name, "\n".join(lines[after:end]), first_line + after, in_steps)
        texts = {key: f"{x}\n\n{named}" if named and "[" in x else x for key, x in parts.items()}
        more = next(((key, x) for key, x in texts.items() if key not in ("", *SECTIONS)), None)
        background, question, to_try, answer = (texts.get(key, "") for key in ("", *SECTIONS))
        step = Step(
            **vars(figure),
            file=name,
            slug=slug_of(path),
            number=len(steps) + 1,
            title=title,
            background=background,
            question=question,
            to_try=to_try,
            answer=answer,
            more=more,
            lines={"link": first_line + first} | where,
        )
        steps.append(step)
    return steps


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
            elif token.type.startswith("math_") and "$$" in token.content:
                # It has taken in all the text up to the next, the answer too.
                raise InputError(
                    "This formula has no end: put the closing $$ at the end of its line."
                )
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


def _sections(file: str, body: str, first_line: int, in_steps: bool) -> dict[str, str]:
    """A step's background under "", and its other parts by their headings.

    Those are `SECTIONS`, and in a lesson of steps one "More: a title". Any other is part of them.
    """
    lines, starts = body.splitlines(), {"": (0, 0)}
    for first, after, words in markup.headings(body):
        heading = words.strip(" :*").capitalize()
        if heading in starts and heading:
            raise CourseMistake(file, first_line + first, f"There is a second “{heading}”.")
        if heading in SECTIONS:
            starts[heading] = first, after
        elif in_steps and (more := _MORE.fullmatch(words.strip())):
            if set(starts) - {"", *SECTIONS}:
                raise CourseMistake(file, first_line + first, "A step has only one “More”.")
            starts[f"More: {more[1]}" if more[1] else "More"] = first, after
        # A misspelt Answer would be shown to everyone, as a part of the text above it.
        elif meant := difflib.get_close_matches(heading, SECTIONS, 1, 0.75):
            problem = f"Is “{words}” meant as “{meant[0]}”? The parts are: {', '.join(SECTIONS)}."
            raise CourseMistake(file, first_line + first, problem)
    if "Answer" not in starts and (like := _LIKE_AN_ANSWER.search(body)):
        problem = f"“{like[0].strip()}” would be shown to everyone. To hide it, write “## Answer”."
        raise CourseMistake(file, first_line + body.count("\n", 0, like.start()), problem)
    ends = [*(first for heading, (first, _) in starts.items() if heading), len(lines)]
    return {
        heading: "\n".join(lines[after:end]).strip("\n").rstrip()
        for (heading, (_, after)), end in zip(starts.items(), ends, strict=True)
    }
