"""A course as a site that needs no server: an index, a page a lesson, and a file a run."""

import hashlib
import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any
from urllib.parse import quote

from jinja2 import Environment, FileSystemLoader
from markupsafe import Markup

from sinkcore import InputError
from sinkui.common import paths
from sinkui.course import checks, courses, markup
from sinkui.course.courses import Course
from sinkui.course.destination import FIRST_PAGE, Destination
from sinkui.course.folder import Picture
from sinkui.course.lesson import Lesson, slug_of
from sinkui.features import feature
from sinkui.hosts import file, stops
from sinkui.live import scripts
from sinkui.live.answering.downloads import finish
from sinkui.live.building.setup import Setup
from sinkui.live.protocol import Progress
from sinkui.live.runs.spec import FormSpec, Spec
from sinkui.live.scheduling.job_context import Jobs
from sinkui.live.scheduling.scheduler import Scheduler

_WEB = paths.PACKAGE / "course" / "web"
MOST_POSITIONS = 200  # of all a lesson's controls together; each may be a run
STOP_BYTES, LESSON_BYTES = 550_000, 12_000_000  # that frames and curves aim at
NAME_BYTES, STEM_LETTERS = 255, 40  # the most in a file's name; and in its part before a hash

Report = Callable[[Lesson, Progress], None]


@dataclass
class Export:
    """A course that has been checked, and is ready to compute."""

    course: Course
    jobs: Jobs
    problems: list[str] = field(default_factory=list)  # why each missing lesson is left out
    values: dict[str, dict[str, list[str]]] = field(default_factory=dict)  # by slug and control
    kept: dict[str, str] = field(default_factory=dict)  # titles of earlier pages that stay, by slug

    @property
    def lessons(self) -> list[Lesson]:
        return [lesson for lesson in self.course.lessons if lesson.slug in self.values]

    @property
    def left_out(self) -> list[str]:
        """The slugs of the course's files that get no new page."""
        slugs = [*map(slug_of, self.course.mistakes), *(each.slug for each in self.course.lessons)]
        return [slug for slug in dict.fromkeys(slugs) if slug not in self.values]

    def leave_out(self, lesson: Lesson, where: str, problem: str) -> None:
        self.problems.append(str(lesson.mistake(where, problem)))
        del self.values[lesson.slug]

    def positions(self, lesson: Lesson) -> int:
        return math.prod(map(len, self.values[lesson.slug].values()))


def prepare(root: Path) -> Export:
    """Read and check a course. No run is computed yet."""
    jobs = Jobs(Scheduler())
    export = Export(course := courses.read(root, jobs), jobs)
    export.problems += map(str, course.mistakes.values())
    for lesson in course.lessons:
        values = export.values[lesson.slug] = checks.control_values(
            lesson, checks.set_up(lesson, jobs)
        )
        if (count := export.positions(lesson)) > MOST_POSITIONS:
            factors = " × ".join(f"{len(texts)} of {name}" for name, texts in values.items())
            problem = (
                f"Its controls make {count:,} runs ({factors}), and the limit is {MOST_POSITIONS}. "
                "Keep fewer, or list their values, as in “eps: [0.1, 0.01]”."
            )
            export.leave_out(lesson, "controls", problem)
        elif len(f"{lesson.slug}.html".encode()) > NAME_BYTES:
            export.leave_out(lesson, "title", "The file's name is too long for a page. Shorten it.")
    return export


def write(export: Export, out: Destination, report: Report) -> None:
    """Compute the site aside, and only then put it in place of the last export."""
    with out.replaced() as draft:
        _Writer(export, draft).write(report, out)


def contents(lesson: Lesson, export: Export) -> list[str]:
    """The teacher's data that a lesson's page makes public, each with its form."""
    pictures = [picture.name for picture in lesson.pictures.values()]
    pictures += [cover.name] if (cover := export.course.folder.cover(lesson.cover)) else []
    data = [f"{each.name} ({feature(lesson.page).published_as})" for each in lesson.files.values()]
    declared = checks.set_up(lesson, export.jobs).declared
    made = (each.control.handiwork for name, each in declared.items() if lesson.settings.get(name))
    data += [f"the {what} in its link" for what in dict.fromkeys(made) if what]
    data += [f"{lesson.exercise.name} (the whole file)"] if lesson.exercise else []
    return [*data, *(f"{name} (as a picture)" for name in dict.fromkeys(pictures))]


class _Writer:
    def __init__(self, export: Export, out: Path) -> None:
        self.export, self.course, self.out = export, export.course, out
        self.templates = Environment(loader=FileSystemLoader(_WEB), autoescape=True)
        self.templates.globals |= {"course": self.course, "html": self._html, "page_of": _page_of}
        css = file.CSS + (_WEB / "site.css").read_text(encoding="utf-8")
        script = scripts.bundle(_WEB / "site.js", as_module=False)
        self.templates.globals["assets"] = {
            "plotly": self._store("assets/plotly", ".js", paths.plotly_js().read_bytes()),
            "script": self._store("assets/player", ".js", script.encode()),
            "css": self._store("assets/site", ".css", css.encode()),
        }

    def write(self, report: Report, earlier: Destination) -> None:
        views = {}
        for lesson in self.export.lessons:
            try:
                views[lesson.slug] = self._view(lesson, report)
            except InputError as refusal:
                self.export.leave_out(lesson, "link", str(refusal))
            except OSError:
                raise
            except Exception as error:
                self.export.leave_out(lesson, "link", courses.our_fault(error))
        self._keep_earlier_pages(earlier)
        lessons = self.export.lessons
        taken = {title.partition(".")[0] for title in self.export.kept.values()}
        free = (number for number in itertools.count(1) if str(number) not in taken)
        numbers = {lesson.slug: next(free) for lesson in lessons}
        for k, lesson in enumerate(lessons):
            self._page(
                f"{lesson.slug}.html",
                "lesson.html",
                lesson=lesson,
                number=numbers[lesson.slug],
                previous=lessons[k - 1] if k else None,
                next=lessons[k + 1] if k + 1 < len(lessons) else None,
                only_in_the_app=feature(lesson.page).only_in_the_app,
                view=views[lesson.slug],
                exercise=self._exercise(lesson),
            )
        covers = {lesson.slug: self._cover(lesson) for lesson in lessons}
        kept = {quote(f"{slug}.html"): title for slug, title in self.export.kept.items()}
        self._page(FIRST_PAGE, "index.html", numbers=numbers, covers=covers, kept=kept)

    def _keep_earlier_pages(self, earlier: Destination) -> None:
        """Keep the last export's page of each lesson that a mistake has left out."""
        titles = {slug: earlier.title_of(f"{slug}.html") for slug in self.export.left_out}
        self.export.kept = {slug: title for slug, title in titles.items() if title}
        pages = {f"{slug}.html" for slug in (*self.export.values, *self.export.kept)}
        for slug in self.export.kept:
            earlier.copy_page(f"{slug}.html", self.out, pages)

    def _view(self, lesson: Lesson, report: Report) -> dict[str, Any]:
        """The data for a page's script; empty for a view with neither a run nor a form."""
        jobs, values = self.export.jobs, self.export.values[lesson.slug]
        setup = checks.set_up(lesson, jobs)
        view: dict[str, Any] = {}
        if isinstance(setup.spec, Spec):
            size = min(STOP_BYTES * self.export.positions(lesson), LESSON_BYTES)
            steps = stops.compute(
                setup, values, jobs, size, lambda to: checks.set_up(lesson, jobs, to)
            )
            saved = finish(steps, lambda progress: report(lesson, progress))
            saved["stops"] = [self._stop(lesson, packed) for packed in saved["stops"]]
            view = {"saved": saved}
        elif isinstance(setup.spec, FormSpec):
            view = {"form": _form(setup, jobs)}
        report(lesson, Progress(progress=1.0, doing="Done"))
        return view

    def _stop(self, lesson: Lesson, packed: str) -> str:
        # A script, because a page that is opened from a disk may fetch nothing else.
        script = f'document.currentScript.dataset.stop = "{packed}";\n'
        return self._store(f"runs/{lesson.slug}", ".js", script.encode())

    def _exercise(self, lesson: Lesson) -> str | None:
        if lesson.exercise is None:
            return None
        name = Path(lesson.exercise.name)
        return self._store(f"exercises/{name.stem}", name.suffix, lesson.exercise.data)

    def _cover(self, lesson: Lesson) -> str | None:
        cover = self.course.folder.cover(lesson.cover)
        return self._picture(cover) if cover else None

    def _picture(self, picture: Picture) -> str:
        return self._store(f"pictures/{Path(picture.name).stem}", picture.suffix, picture.data)

    def _html(self, text: str, lesson: Lesson | None = None) -> Markup:
        pictures = lesson.pictures if lesson else {}
        links = lesson.links.items() if lesson else ()
        slugs = *self.export.values, *self.export.kept
        pages = {path: quote(f"{slug}.html") for path, slug in links if slug in slugs}
        return Markup(markup.to_html(text, lambda path: self._picture(pictures[path]), pages))

    def _store(self, stem: str, suffix: str, data: bytes) -> str:
        """Write a file, and return its address. That holds its hash, so no stale copy is used."""
        name = f"{stem[:STEM_LETTERS]}-{hashlib.sha256(data).hexdigest()[:10]}{suffix[:16]}"
        (self.out / name).parent.mkdir(exist_ok=True)
        (self.out / name).write_bytes(data)
        return quote(name)

    def _page(self, name: str, template: str, **values: Any) -> None:
        page = self.templates.get_template(template).render(values)
        (self.out / name).write_text(page, encoding="utf-8")


def _page_of(lesson: Lesson) -> str:
    return quote(f"{lesson.slug}.html")


def _form(setup: Setup[FormSpec], jobs: Jobs) -> dict[str, Any]:
    controls = [each.describe() for each in setup.in_player]
    return {"scene": replace(jobs.get(setup.spec), id="form").describe(), "controls": controls}
