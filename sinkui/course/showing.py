"""A step's figure as a view, for the app and for a site alike."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from sinkui.course.step import Step
from sinkui.features import feature
from sinkui.live.building.controls import Role
from sinkui.live.building.settings import Settings
from sinkui.live.building.setup import Setup
from sinkui.live.protocol import Brief
from sinkui.live.runs.pins import Pin
from sinkui.live.runs.scene import Scene
from sinkui.live.runs.spec import FormSpec, Job, Spec, Work


@dataclass(frozen=True)
class _Pinned(Job[Pin]):
    label = "Running the algorithm to compare with…"

    spec: Spec
    name: str

    def compute(self, work: Work) -> Pin:
        run = self.spec.compute(work)
        while not run.done:
            run.advance(0.05)
            work.progress(run.share_done)
        return Pin.of(run, ", ".join(filter(None, [run.tracks[0].label, self.name])))


def view_of(step: Step, texts: dict[str, str], work: Work) -> Setup[Any]:
    """The view of a step at these settings, with only its panels, and its run to compare with."""
    build = feature(step.page).build
    setup = Setup.of(build, Settings(texts, step.files, work))
    if not isinstance(setup.spec, Spec):
        return setup
    if step.compare:
        other = Setup.of(build, Settings(step.link | step.compare, step.files, work))
        assert isinstance(other.spec, Spec)  # its lesson has been checked
        name = ", ".join(other.parameters.values())
        setup = setup.with_display(pins=(work.get(_Pinned(other.spec.run_key(), name)),))
    return setup.with_display(panels=step.panels)


def form_of(step: Step, setup: Setup[Any], work: Work) -> Scene | None:
    """The scene of a view with no run; None if it has no picture either."""
    scene: Scene | None = setup.spec.still(work.get(setup.spec))
    return scene and replace(scene.only(step.panels), id="form")


def adjustable(step: Step, setup: Setup[Any]) -> Mapping[str, list[str]]:
    """The controls that a step keeps, each with the values that it lists, if any."""
    if isinstance(setup.spec, FormSpec):
        return {each.control.name: [] for each in setup.in_player}
    if setup.map:
        return {axis.name: [] for axis in setup.map.axes}
    return (
        {name: [] for name in setup.named(Role.ENTROPY)} if step.controls is None else step.controls
    )


def brief(step: Step, setup: Setup[Any]) -> Brief | None:
    """What the player leaves in, if the step names its panels."""
    return Brief(controls=list(adjustable(step, setup))) if step.panels else None
