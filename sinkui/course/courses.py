"""A folder of lessons; and the two that the app serves, ours and the teacher's."""

import logging
import os
import re
import threading
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from sinkcore import InputError
from sinkui.common import paths
from sinkui.course import checks, front_matter, lesson
from sinkui.course.folder import Folder, legible
from sinkui.course.front_matter import CourseMistake
from sinkui.course.lesson import Lesson
from sinkui.live.runs.spec import Work

ABOUT = "index.md"  # a folder's own title and summary
NO_LESSONS = ABOUT, "readme.md", "license.md", "licence.md"


@dataclass
class Lecture:
    title: str  # empty for the lessons that lie in no subfolder
    summary: str = ""
    lessons: list[Lesson] = field(default_factory=list)


@dataclass(frozen=True)
class Course:
    folder: Folder
    title: str
    summary: str
    lectures: list[Lecture]
    mistakes: dict[Path, CourseMistake]  # of the files that are left out

    @property
    def lessons(self) -> list[Lesson]:
        return [each for lecture in self.lectures for each in lecture.lessons]

    def find(self, slug: str) -> Lesson | None:
        return next((each for each in self.lessons if each.slug == slug), None)

    def number(self, of: Lesson) -> int:
        return [each.slug for each in self.lessons].index(of.slug) + 1


def read(root: Path, work: Work | None = None) -> Course:
    """Every lesson that has no mistake. With `work`, their settings are checked too."""
    folder, mistakes = Folder(root), dict[Path, CourseMistake]()
    lectures: dict[Path, Lecture] = {}
    taken = {"index": "the site's first page"}

    def about(directory: Path) -> Lecture:
        name = re.sub(r"[-_]+", " ", lesson.without_number(legible(directory.name)))
        try:
            return _about(folder, directory / ABOUT, name[:1].upper() + name[1:])
        except CourseMistake as mistake:
            mistakes[directory / ABOUT] = mistake
            return Lecture(name)

    files = (path for path in folder.listing() if path.suffix.lower() == ".md")
    for path in sorted(files, key=lambda path: _in_order(folder.name_of(path))):
        if path.name.lower() in NO_LESSONS:
            continue
        try:
            found = _lesson(folder, path, work)
            if found.slug in taken:
                problem = f"“{found.slug}” is the name of {taken[found.slug]}. Rename this file."
                raise CourseMistake(found.name, 1, problem)
        except CourseMistake as mistake:
            mistakes[path] = mistake
            continue
        taken[found.slug] = found.name
        if path.parent not in lectures:
            lectures[path.parent] = (
                Lecture("") if path.parent == folder.root else about(path.parent)
            )
        lectures[path.parent].lessons.append(found)
    for each in (each for lecture in lectures.values() for each in lecture.lessons):
        if each.exercise:  # one in Markdown was never meant as a lesson
            mistakes = {p: m for p, m in mistakes.items() if p != folder.path_of(each.exercise)}
    whole = about(folder.root)
    return Course(folder, whole.title, whole.summary, list(lectures.values()), mistakes)


def _lesson(folder: Folder, path: Path, work: Work | None) -> Lesson:
    try:
        found = lesson.read(folder, path)
        return checks.checked(found, work) if work else found
    except CourseMistake:
        raise
    except Exception as error:
        raise CourseMistake(folder.name_of(path), 1, our_fault(error)) from None


def our_fault(error: Exception) -> str:
    """Log an exception and return its message, so that it takes no other lesson down."""
    logging.getLogger(__name__).error("A lesson failed.", exc_info=error)
    return f"Something went wrong in Sinkhorn Lab itself ({type(error).__name__})."


def _about(folder: Folder, path: Path, usual_title: str) -> Lecture:
    if not path.is_file():
        return Lecture(usual_title)
    name = folder.name_of(path)
    values, summary, line = front_matter.split(name, lesson.read_text(folder, path), ("title",))
    if lesson.pictures_in(folder, path, summary, line):
        raise CourseMistake(
            name, line, "A summary has only text and formulas. Pictures go in lessons."
        )
    title = values["title"].text("The title") if "title" in values else usual_title
    return Lecture(title, summary.strip())


def _in_order(name: str) -> tuple[bool, list[tuple[int, str]]]:
    """A lesson's sort key: those in no subfolder come first, and 2 comes before 10."""
    parts = re.findall(r"([0-9]{1,9})|(.)", name.lower().removesuffix(".md"))
    return "/" in name, [
        (int(number), "") if number else (10**9, letter) for number, letter in parts
    ]


@cache
def ours() -> Course:
    """The built-in course. The tests check its settings, so the server need not."""
    return read(paths.ASSETS / "lessons")


class _Watched:
    """The teacher's course, read again whenever a file in its folder has changed."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._last: tuple[object, Course] | None = None

    def get(self, root: Path) -> Course:
        with self._lock:
            try:
                stats = ((path, path.lstat()) for path in Folder(root).listing())
                state: object = root, [(path, s.st_mtime_ns, s.st_size) for path, s in stats]
                if self._last is None or self._last[0] != state:
                    self._last = state, read(root, Work())
            except OSError as error:  # as while an editor saves, or after the folder has moved
                problem = f"The course's folder cannot be read: {error.strerror}."
                return Course(
                    Folder(root), root.name, "", [], {root: CourseMistake(root.name, 1, problem)}
                )
            return self._last[1]


_WATCHED = _Watched()


def teachers() -> Course | None:
    root = os.environ.get(paths.COURSE_VARIABLE)
    return _WATCHED.get(Path(root)) if root else None


def find(slug: str, page: str | None = None) -> tuple[Course, Lesson] | None:
    """The teacher's lesson of this name, or else ours; with `page`, only one that has a step there.

    Raises InputError for a faulty one.
    """
    for course in filter(None, (teachers(), ours())):
        if (found := course.find(slug)) and page in (None, *(step.page for step in found.steps)):
            return course, found
        for path, mistake in course.mistakes.items():
            if lesson.slug_of(path) == slug:
                raise InputError(str(mistake))
    return None
