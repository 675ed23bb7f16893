"""A course as a site that needs no server: an index, a page a lesson, and a file a run."""

import base64
import hashlib
import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import quote

from jinja2 import Environment, FileSystemLoader
from markupsafe import Markup

from sinkcore import InputError
from sinkcore.lazy import cached_property
from sinkui.common import paths, plotly_script
from sinkui.course import checks, courses, katex, markup, showing
from sinkui.course.courses import Course
from sinkui.course.destination import FIRST_PAGE, NO_JEKYLL, Destination
from sinkui.course.folder import Picture
from sinkui.course.lesson import Lesson, slug_of
from sinkui.course.step import Step
from sinkui.features import feature
from sinkui.hosts import file, stops
from sinkui.live import scripts
from sinkui.live.answering.downloads import finish
from sinkui.live.protocol import Progress
from sinkui.live.runs.scene import NoSuchPanel
from sinkui.live.runs.spec import Spec
from sinkui.live.scheduling.job_context import Jobs
from sinkui.live.scheduling.scheduler import Scheduler

_WEB = paths.PACKAGE / "course" / "web"
MOST_POSITIONS = 200  # of all a step's controls together; each may be a run
STOP_BYTES, STEP_BYTES = 550_000, 12_000_000  # that frames and curves aim at
NAME_BYTES, STEM_LETTERS = 255, 40  # the most in a file's name; and in its part before a hash

Report = Callable[[Step, Progress], None]


@dataclass
class Export:
    """A course that has been checked, and is ready to compute."""

    course: Course
    jobs: Jobs
    problems: list[str] = field(default_factory=list)  # why each missing lesson is left out
    warnings: list[str] = field(default_factory=list)  # of steps that have no picture
    # By slug: for each step, the values of each of its controls.
    values: dict[str, list[dict[str, list[str]]]] = field(default_factory=dict)
    kept: dict[str, str] = field(default_factory=dict)  # titles of earlier pages that stay, by slug

    @property
    def lessons(self) -> list[Lesson]:
        return [lesson for lesson in self.course.lessons if lesson.slug in self.values]

    @property
    def left_out(self) -> list[str]:
        """The slugs of the course's files that get no new page."""
        slugs = [*map(slug_of, self.course.mistakes), *(each.slug for each in self.course.lessons)]
        return [slug for slug in dict.fromkeys(slugs) if slug not in self.values]

    def leave_out(self, step: Step, where: str, problem: str) -> None:
        """Leave out this step's lesson."""
        self.problems.append(str(step.mistake(where, problem)))
        del self.values[step.slug]

    def positions(self, step: Step) -> int:
        return math.prod(map(len, self.values[step.slug][step.number - 1].values()))


def prepare(root: Path) -> Export:
    """Read and check a course. No run is computed yet."""
    jobs = Jobs(Scheduler())
    export = Export(course := courses.read(root, jobs), jobs)
    export.problems += map(str, course.mistakes.values())
    for lesson in course.lessons:
        export.values[lesson.slug] = [
            checks.control_values(step, checks.set_up(replace(step, compare={}), jobs))
            for step in lesson.steps
        ]
        step = max(lesson.steps, key=export.positions)
        if (count := export.positions(step)) > MOST_POSITIONS:
            values = export.values[lesson.slug][step.number - 1]
            factors = " × ".join(f"{len(texts)} of {name}" for name, texts in values.items())
            problem = (
                f"Its controls make {count:,} runs ({factors}), and the limit is {MOST_POSITIONS}. "
                "Keep fewer, or list their values, as in “eps: [0.1, 0.01]”."
            )
            export.leave_out(step, "controls", problem)
        elif len(f"{lesson.slug}.html".encode()) > NAME_BYTES:
            problem = "The file's name is too long for a page. Shorten it."
            export.leave_out(lesson.steps[0], "title", problem)
    return export


def write(export: Export, out: Destination, report: Report) -> None:
    """Compute the site aside, and only then put it in place of the last export."""
    with out.replaced() as draft:
        _Writer(export, draft).write(report, out)


def contents(lesson: Lesson, export: Export) -> list[str]:
    """The teacher's data that a lesson's page makes public, each with its form."""
    pictures = [picture.name for picture in lesson.pictures.values()]
    pictures += [cover.name] if (cover := export.course.folder.cover(lesson.cover)) else []
    data = [f"{name} ({form})" for name, form in _files_of(lesson).items()]
    made = (what for step in lesson.steps for what in checks.handiwork(step, export.jobs))
    data += [f"the {what} in its link" for what in dict.fromkeys(made)]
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
            "plotly": self._store("assets/plotly", ".js", plotly_script.source().encode()),
            "script": self._store("assets/player", ".js", script.encode()),
            "css": self._store("assets/site", ".css", css.encode()),
        }

    def write(self, report: Report, earlier: Destination) -> None:
        (self.out / NO_JEKYLL).touch()
        views: dict[str, list[dict[str, Any]]] = {}
        for lesson in self.export.lessons:
            try:
                for step in lesson.steps:
                    views.setdefault(lesson.slug, []).append(self._view(step, report))
            except InputError as refusal:
                where = "panels" if isinstance(refusal, NoSuchPanel) else "link"
                self.export.leave_out(step, where, str(refusal))
            except OSError:
                raise
            except Exception as error:
                self.export.leave_out(step, "link", courses.our_fault(error))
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
                only_in_the_app=feature(lesson.steps[0].page).only_in_the_app,
                views=views[lesson.slug],
                data=list(_files_of(lesson)),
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

    def _view(self, step: Step, report: Report) -> dict[str, Any]:
        """The data for a step's figure; empty for a view with no picture."""
        jobs, values = self.export.jobs, self.export.values[step.slug][step.number - 1]
        setup = checks.set_up(step, jobs)
        view, brief = dict[str, Any](), showing.brief(step, setup)
        if isinstance(setup.spec, Spec):
            size = min(STOP_BYTES * self.export.positions(step), STEP_BYTES)
            computing = stops.compute(setup, values, jobs, size, partial(checks.set_up, step, jobs))
            saved = finish(computing, partial(report, step))
            saved["stops"] = [self._script(f"runs/{step.slug}", each) for each in saved["stops"]]
            view = {"saved": saved | {"brief": brief, "paused": step.paused}}
        elif scene := showing.form_of(step, setup, jobs):
            controls = [each.describe() for each in setup.in_player]
            view = {"form": {"scene": scene.describe(), "controls": controls, "brief": brief}}
        else:
            words = "This view is a table that only the app can show, so its page has no picture."
            self.export.warnings.append(str(step.mistake("link", words)))
        report(step, Progress(progress=1.0, doing="Done"))
        return view

    def _script(self, stem: str, data: str) -> str:
        # A script, because a page that is opened from a disk may fetch nothing else.
        script = f'document.currentScript.dataset.stop = "{data}";\n'
        return self._store(stem, ".js", script.encode())

    def _exercise(self, lesson: Lesson) -> dict[str, str] | None:
        """Its address; and that of a copy for a page on a disk, where a link cannot download."""
        if lesson.exercise is None:
            return None
        name, data = Path(lesson.exercise.name), lesson.exercise.data
        copy = self._script(f"exercises/{name.stem}", base64.b64encode(data).decode())
        return {"file": self._store(f"exercises/{name.stem}", name.suffix, data), "script": copy}

    @cached_property
    def _katex(self) -> dict[str, str]:
        script, css = (text.encode() for text in katex.files())
        return {
            "js": self._store("assets/katex", ".js", script),
            "css": self._store("assets/katex", ".css", css),
        }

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
        render = self.templates.get_template(template).render
        if 'class="math ' in (page := render(values)):
            page = render(values, katex=self._katex)
        (self.out / name).write_text(page, encoding="utf-8")


def _page_of(lesson: Lesson) -> str:
    return quote(f"{lesson.slug}.html")


def _files_of(lesson: Lesson) -> dict[str, str]:
    """The form in which a site has each of a lesson's files, by name."""
    return {
        each.name: feature(step.page).published_as
        for step in lesson.steps
        for each in step.files.values()
    }
