"""What a lesson's settings, files and controls mean to its page.

A link falls back on a default in silence. A lesson must not: its text is about its own values.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeVar

from sinkcore import InputError
from sinkui.course.lesson import Lesson
from sinkui.features import PAGES, feature
from sinkui.hosts import saved_map, stops
from sinkui.live.building.controls import Choice, Control, Role, Switch
from sinkui.live.building.files import File, Waiting
from sinkui.live.building.settings import GUESSED, Declared, Settings
from sinkui.live.building.setup import PARTS, SHOW, VERSION, Setup, hidden_parts
from sinkui.live.maps.plan import AXES, LIMIT, MEASURE, OFF, ON, ZOOM, MapPlan
from sinkui.live.runs.spec import Job, Spec, Work
from sinkui.specs import tables
from sinkui.specs.replacement import SEEN

T = TypeVar("T")

STOPS = 12  # of a slider whose values the lesson does not list


def set_up(lesson: Lesson, work: Work, changes: Mapping[str, str] | None = None) -> Setup[Any]:
    """The lesson's view in a site, as from its link with these changes."""
    settings = Settings(lesson.link | dict(changes or {}), lesson.files, work)
    setup = Setup.of(feature(lesson.page).build, settings)
    return setup.with_display(public=True) if isinstance(setup.spec, Spec) else setup


def names_a_setting(lesson: Lesson, texts: Mapping[str, str]) -> bool:
    """Whether a link to this lesson sets its run, and not only what is shown or `utm_source`."""
    names = set(texts) - {"lesson", "hide", VERSION, SHOW.name}
    if not names or names & set(lesson.link):
        return bool(names)
    return bool(names & set(_quickly_read(lesson.page, lesson.link, lesson.files).declared))


def checked(lesson: Lesson, work: Work) -> Lesson:
    """The lesson, with its files under their pickers' full names. Raises Mistake."""
    lesson = replace(lesson, files=_files(lesson))
    settings, refusal = Settings(lesson.link, lesson.files, work), None
    try:
        setup = Setup.of(feature(lesson.page).build, settings)
    except InputError as error:
        refusal = error
    for name, text in lesson.settings.items():
        if name in settings.pickers and name not in lesson.files:
            raise lesson.mistake("link", _lacks_file(name))
        if name in settings.declared and settings.declared[name].control.read(text) is None:
            raise lesson.mistake("link", _out_of_range(settings.declared[name].control, text))
    if isinstance(refusal, Waiting) and (empty := set(settings.pickers) - set(lesson.files)):
        raise lesson.mistake("link", _lacks_file(min(empty)))
    for problem in [str(refusal)] if refusal else settings.errors:
        raise lesson.mistake("files", problem)
    for word in set(hidden_parts(lesson.settings)) - set(PARTS):
        raise lesson.mistake("link", f"“{word}” cannot be hidden. These can: {', '.join(PARTS)}.")
    _check_names(lesson, settings)
    control_values(lesson, setup)
    return lesson


def control_values(lesson: Lesson, setup: Setup[Any]) -> dict[str, list[str]]:
    """The values of each control that stays adjustable with no server. Raises CourseMistake."""
    if not isinstance(setup.spec, Spec):
        return {}
    if setup.map:
        return _axes_of_map(lesson, setup, setup.map)
    if (asked := lesson.settings.get(AXES, OFF)) != OFF:
        raise lesson.mistake("link", f"This view has no map of “{asked[:60]}”.")
    usual: dict[str, list[str]] = {name: [] for name in setup.named(Role.ENTROPY)}
    values = {}
    for name, texts in (usual if lesson.controls is None else lesson.controls).items():
        declared, where = setup.declared.get(name), f"controls.{name}"
        if declared is None and name in feature(lesson.page).other_settings:
            continue  # an earlier release had such a control
        if declared is None or name in setup.player_choices:
            known = (n for n, each in setup.declared.items() if stops.values_around(each, STOPS))
            problem = f"This view has no control “{name}” to keep. It has: {', '.join(known)}."
            raise lesson.mistake(where, problem)
        for text in texts:
            if declared.control.read(text) is None:
                raise lesson.mistake(where, _out_of_range(declared.control, text))
        values[name] = _listed(declared, texts) if texts else stops.values_around(declared, STOPS)
        if not values[name]:
            problem = f"List the values of “{name}”, as in “{name}: [{declared.text}, …]”."
            raise lesson.mistake(where, problem)
    return values


def _axes_of_map(lesson: Lesson, setup: Setup[Any], plan: MapPlan) -> dict[str, list[str]]:
    values = saved_map.axes(setup)
    for name in setup.declared[AXES].control.read(lesson.settings.get(AXES, "")) or ():
        if name not in (*values, ON):
            known = ", ".join(dict(plan.parameters))
            raise lesson.mistake("link", f"“{name}” cannot be a map's axis. These can: {known}.")
    for name, texts in (lesson.controls or {}).items():
        if texts or name not in values:
            problem = (
                f"A lesson with a map keeps only its axes, {' and '.join(values)}. "
                "List an axis's values in the link, as in “zoom.eps=0.001,0.01,0.1”."
            )
            raise lesson.mistake(f"controls.{name}", problem)
    return values


def _listed(declared: Declared, texts: list[str]) -> list[str]:
    """A control's listed values and the link's own, sorted if they have an order."""
    control = declared.control
    values = [control.read(text) for text in texts]
    values = [declared.value, *values] if declared.value not in values else values
    if control.ordered:
        values.sort()
    return list(dict.fromkeys(map(control.write, values)))


def _files(lesson: Lesson) -> dict[str, File]:
    """A lesson's files by their pickers. It may name `content_file` as `content`."""
    if not lesson.files:
        return {}
    pickers = _quickly_read(lesson.page, lesson.settings, {}).pickers
    files = {}
    for name, file in lesson.files.items():
        if (picker := next((p for p in (name, f"{name}_file") if p in pickers), None)) is None:
            choices = f"It takes: {', '.join(pickers)}."
            advice = "It takes none: choose your own data on the page, and copy that link."
            problem = f"This link takes no file “{name}”. {choices if pickers else advice}"
            raise lesson.mistake(f"files.{name}", problem)
        files[picker] = file
    return files


def _check_names(lesson: Lesson, settings: Settings) -> None:
    """Refuse unknown settings. Unused ones pass, such as τ of a balanced problem."""
    known = {*settings.declared, *settings.pickers, "hide", VERSION, AXES, MEASURE, LIMIT, GUESSED}
    known |= {f"{picker}_{SEEN}" for picker in settings.pickers}
    known |= {each.control.owned_by for each in settings.declared.values()}
    known |= {name for page in PAGES for name in feature(page).other_settings}
    known |= {name for picker in settings.pickers for name in tables.of_reading(picker)}
    names = (name.removeprefix(ZOOM) for name in lesson.settings)
    unknown = [n for n in names if n not in known]
    for each in settings.declared.values() if unknown else ():
        chooses = isinstance(each.control, Choice | Switch)
        for text in stops.values_around(each, STOPS) if chooses else ():
            changed = lesson.link | {each.control.name: text}
            known |= set(_quickly_read(lesson.page, changed, lesson.files).declared)
    for name in (name for name in unknown if name not in known):
        choices = ", ".join(sorted(settings.declared))
        raise lesson.mistake("link", f"This view has no setting “{name}”. It has: {choices}.")


class _NoWork(Work):
    def get(self, job: Job[T]) -> T:
        raise InputError("Nothing is computed here.")


def _quickly_read(page: str, texts: Mapping[str, str], files: Mapping[str, File]) -> Settings:
    """The settings, as far as a page reads them before it computes anything or gives up."""
    settings = Settings(dict(texts), files, _NoWork())
    with suppress(InputError):
        feature(page).build(settings)
    return settings


def _lacks_file(picker: str) -> str:
    return f"This link needs a file. Name it, as in “files: {{{picker}: my-file}}”."


def _out_of_range(control: Control, text: str) -> str:
    return f"“{text[:60]}” is not a value of {control.name}. It takes {control.allowed}."
