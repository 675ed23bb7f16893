"""One step of a lesson: a figure, and the text beside it."""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field

from sinkui.course.front_matter import CourseMistake
from sinkui.live.building.files import File
from sinkui.specs import links

# In a link: the lesson's name, the step's number, and a checksum of the step as it was opened.
LESSON, STEP, SEEN = "lesson", "step", "lesson_seen"
EVERYTHING = "everything"  # and that the step's whole page is shown in its place
IN_LINKS = LESSON, STEP, SEEN, EVERYTHING


@dataclass(frozen=True)
class Figure:
    page: str
    settings: dict[str, str]
    files: dict[str, File] = field(default_factory=dict)  # by the names of their pickers
    # Those that stay adjustable, each with its values if they are listed. None if it does not say.
    controls: dict[str, list[str]] | None = None
    panels: tuple[str, ...] = ()  # the only views to show; none for the whole page
    paused: bool = False
    changed: tuple[str, ...] = ()  # the settings that it lists as changes to the figure before
    compare: dict[str, str] = field(default_factory=dict)  # the changes that give a pinned run


@dataclass(frozen=True, kw_only=True)
class Step(Figure):
    file: str  # its lesson's, in the course
    slug: str  # its lesson's
    number: int  # from 1
    title: str = ""
    background: str = ""
    question: str = ""
    to_try: str = ""
    answer: str = ""
    more: tuple[str, str] | None = None  # a part that folds away: its title and its text
    # Where the file says what: "link", and such as "files.matrix" and "controls.eps".
    lines: Mapping[str, int]

    @property
    def link(self) -> dict[str, str]:
        """Every setting that opening the step gives to its page."""
        origin = f"{LESSON}:{self.slug}" + f"/{self.number}" * (self.number > 1)
        files = dict.fromkeys(self.files, origin)
        return links.migrate(self.page, {LESSON: self.slug, **self.settings, **files})

    @property
    def checksum(self) -> str:
        return f"{zlib.crc32(repr((self.page, self.settings)).encode()):x}"

    def mistake(self, where: str, problem: str) -> CourseMistake:
        """A mistake on the line that `where`, a key of `lines`, stands for."""
        return CourseMistake(self.file, self.lines.get(where, self.lines["link"]), problem)
