"""What a lesson's settings, files and controls mean to its page.

A link falls back on a default in silence. A lesson must not: its text is about its own values.
"""

import difflib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeVar

from sinkcore import InputError
from sinkui.course import showing
from sinkui.course.lesson import Lesson
from sinkui.course.step import IN_LINKS, Step
from sinkui.features import PAGES, feature
from sinkui.hosts import saved_map, stops
from sinkui.live.building.controls import Choice, Control, Switch
from sinkui.live.building.files import File, Waiting
from sinkui.live.building.settings import GUESSED, Declared, Settings
from sinkui.live.building.setup import PARTS, SHOW, VERSION, Setup, hidden_parts
from sinkui.live.maps.plan import AXES, LIMIT, MEASURE, OFF, ON, ZOOM, MapPlan
from sinkui.live.runs.spec import Job, Spec, Work
from sinkui.specs import tables
from sinkui.specs.replacement import SEEN

T = TypeVar("T")

STOPS = 12  # of a slider whose values the lesson does not list


def set_up(step: Step, work: Work, changes: Mapping[str, str] | None = None) -> Setup[Any]:
    """The step's view in a site, as from its link with these changes."""
    texts = {**step.link, **feature(step.page).in_a_site, **(changes or {})}
    setup = showing.view_of(step, texts, work)
    return setup.with_display(public=True) if isinstance(setup.spec, Spec) else setup


def names_a_setting(step: Step, texts: Mapping[str, str]) -> bool:
    """Whether a link to this step sets its run, and not only what is shown or `utm_source`."""
    names = set(texts) - {*IN_LINKS, "hide", VERSION, SHOW.name}
    if not names or names & set(step.link):
        return bool(names)
    return bool(names & set(_quickly_read(step.page, step.link, step.files).declared))


def describes(step: Step, texts: Mapping[str, str]) -> bool:
    """Whether these settings have the step's own data, or data that it offers."""
    own = _quickly_read(step.page, step.link, step.files)
    if any(texts.get(picker) != own.texts.get(picker) for picker in own.pickers):
        return False
    usual = _quickly_read(step.page, {}, {}).texts
    return all(
        control.read(texts.get(name, usual.get(name, control.write(value)))) == value
        for name, (control, value, _) in own.declared.items()
        if control.is_data and name not in (step.controls or ())
    )


def handiwork(step: Step, work: Work) -> list[str]:
    """What the teacher has made by hand in a step's link, such as "table"."""
    declared = set_up(step, work).declared
    made = (each for name, each in declared.items() if name in step.settings and each.value)
    return [each.control.handiwork for each in made if each.control.handiwork]


def checked(lesson: Lesson, work: Work) -> Lesson:
    """The lesson, with its files under their pickers' full names. Raises CourseMistake."""
    return replace(lesson, steps=[_checked(step, work) for step in lesson.steps])


def _checked(step: Step, work: Work) -> Step:
    step = replace(step, files=_files(step))
    settings, refusal = Settings(step.link, step.files, work), None
    try:
        setup = Setup.of(feature(step.page).build, settings)
    except InputError as error:
        refusal = error
    for name, text in step.settings.items():
        if name in settings.pickers and name not in step.files:
            raise step.mistake("link", _lacks_file(name))
        if name in settings.declared and settings.declared[name].control.read(text) is None:
            raise step.mistake("link", _out_of_range(settings.declared[name].control, text))
    if isinstance(refusal, Waiting) and (empty := set(settings.pickers) - set(step.files)):
        raise step.mistake("link", _lacks_file(min(empty)))
    for problem in [str(refusal)] if refusal else settings.errors:
        raise step.mistake("files", problem)
    for word in set(hidden_parts(step.settings)) - set(PARTS):
        raise step.mistake("link", f"“{word}” cannot be hidden. These can: {', '.join(PARTS)}.")
    _check_names(step, settings, work)
    control_values(step, setup)
    if step.compare:
        try:
            if not isinstance(setup.with_settings(step.compare, work).spec, Spec):
                raise InputError("That view has no run to compare with.")
        except InputError as error:
            raise step.mistake("compare", str(error)) from None
    return step


def control_values(step: Step, setup: Setup[Any]) -> dict[str, list[str]]:
    """The values of each control that stays adjustable with no server. Raises CourseMistake."""
    if not isinstance(setup.spec, Spec):
        return {}
    if setup.map:
        return _axes_of_map(step, setup, setup.map)
    if (asked := step.settings.get(AXES, OFF)) != OFF:
        raise step.mistake("link", f"This view has no map of “{asked[:60]}”.")
    values = {}
    for name, texts in showing.adjustable(step, setup).items():
        declared, where = setup.declared.get(name), f"controls.{name}"
        if declared is None and name in feature(step.page).other_settings:
            continue  # an earlier release had such a control
        if declared is None or name in setup.player_choices:
            known = (n for n, each in setup.declared.items() if stops.values_around(each, STOPS))
            problem = f"This view has no control “{name}” to keep. It has: {', '.join(known)}."
            raise step.mistake(where, problem)
        for text in texts:
            if declared.control.read(text) is None:
                raise step.mistake(where, _out_of_range(declared.control, text))
        values[name] = _listed(declared, texts) if texts else stops.values_around(declared, STOPS)
        if not values[name]:
            problem = f"List the values of “{name}”, as in “{name}: [{declared.text}, …]”."
            raise step.mistake(where, problem)
    return values


def _axes_of_map(step: Step, setup: Setup[Any], plan: MapPlan) -> dict[str, list[str]]:
    values = saved_map.axes(setup)
    for name in setup.declared[AXES].control.read(step.settings.get(AXES, "")) or ():
        if name not in (*values, ON):
            known = ", ".join(dict(plan.parameters))
            raise step.mistake("link", f"“{name}” cannot be a map's axis. These can: {known}.")
    for name, texts in (step.controls or {}).items():
        if texts or name not in values:
            problem = (
                f"A lesson with a map keeps only its axes, {' and '.join(values)}. "
                "List an axis's values in the link, as in “zoom.eps=0.001,0.01,0.1”."
            )
            raise step.mistake(f"controls.{name}", problem)
    return values


def _listed(declared: Declared, texts: list[str]) -> list[str]:
    """A control's listed values and the link's own, sorted if they have an order."""
    control = declared.control
    values = [control.read(text) for text in texts]
    values = [declared.value, *values] if declared.value not in values else values
    if control.ordered:
        values.sort()
    return list(dict.fromkeys(map(control.write, values)))


def _files(step: Step) -> dict[str, File]:
    """A lesson's files by their pickers. It may name `content_file` as `content`."""
    if not step.files:
        return {}
    pickers = _quickly_read(step.page, step.settings, {}).pickers
    files = {}
    for name, file in step.files.items():
        if (picker := next((p for p in (name, f"{name}_file") if p in pickers), None)) is None:
            choices = f"It takes: {', '.join(pickers)}."
            advice = "It takes none: choose your own data on the page, and copy that link."
            problem = f"This link takes no file “{name}”. {choices if pickers else advice}"
            raise step.mistake(f"files.{name}", problem)
        files[picker] = file
    return files


def _check_names(step: Step, settings: Settings, work: Work) -> None:
    """Refuse unknown settings. Unused ones pass, such as τ of a balanced problem.

    An address from the browser also has the settings of whatever was open before.
    """
    known = {*settings.declared, *settings.pickers, "hide", VERSION, AXES, MEASURE, LIMIT, GUESSED}
    known |= {f"{picker}_{SEEN}" for picker in settings.pickers}
    known |= {each.control.owned_by for each in settings.declared.values()}
    known |= {name for page in PAGES for name in feature(page).other_settings}
    known |= {name for picker in settings.pickers for name in tables.of_reading(picker)}
    names = (name.removeprefix(ZOOM) for name in step.settings)
    unknown = [n for n in names if n not in known]
    for texts, computing in _one_choice_away(step, settings, work) if unknown else ():
        known |= set(_quickly_read(step.page, texts, step.files, computing).declared)
        if not (unknown := [name for name in unknown if name not in known]):
            return
    # Only a browser writes so much. What it has kept from two choices away is no slip of the pen.
    is_long = len(step.settings) > 6 and {"tol", SHOW.name} <= step.settings.keys()
    copied = VERSION in step.settings or is_long
    for name in unknown:
        typed = not copied or name in step.changed
        if typed or difflib.get_close_matches(name, settings.declared, 1, 0.85):
            choices = ", ".join(sorted(settings.declared))
            raise step.mistake("link", f"This view has no setting “{name}”. It has: {choices}.")


def _one_choice_away(
    step: Step, settings: Settings, work: Work
) -> Iterator[tuple[dict[str, str], Work | None]]:
    """The links that differ in one menu or switch, with `work` if only that reaches the control."""
    early = _quickly_read(step.page, step.link, step.files).declared
    for name, (control, _, _) in settings.declared.items():
        options = (
            control.options if isinstance(control, Choice) else "01" * isinstance(control, Switch)
        )
        for text in options:
            yield step.link | {name: text}, None if name in early else work


class _NoWork(Work):
    def get(self, job: Job[T]) -> T:
        raise InputError("Nothing is computed here.")


def _quickly_read(
    page: str, texts: Mapping[str, str], files: Mapping[str, File], work: Work | None = None
) -> Settings:
    """The settings, as far as a page reads them before it gives up or, with no `work`, computes."""
    settings = Settings(dict(texts), files, work or _NoWork())
    with suppress(InputError):
        feature(page).build(settings)
    return settings


def _lacks_file(picker: str) -> str:
    return f"This link needs a file. Name it, as in “files: {{{picker}: my-file}}”."


def _out_of_range(control: Control, text: str) -> str:
    return f"“{text[:60]}” is not a value of {control.name}. It takes {control.allowed}."
