"""The Landscape tab: the run's path over the dual, beside the error in its slowest modes."""

from dataclasses import dataclass, replace

import pandas as pd

import sinkcore as sc
from sinkcore.interfaces import Method
from sinkcore.transport.named import NamedProblem
from sinkui.common import figures as fig
from sinkui.common.figures import View
from sinkui.features.playground.landscape import ground, modes
from sinkui.features.playground.landscape.paths import Paths, table
from sinkui.live.runs.grid import LETTERS, ONE, PanelGrid
from sinkui.live.runs.keys import Source
from sinkui.live.runs.run import Run
from sinkui.live.runs.scene import Scene
from sinkui.live.runs.spec import Download, Shown, Spec, Work

TAB = "landscape"


@dataclass(frozen=True)
class LandscapeTab:
    """What the tab is drawn from. The run's tracks must have trails."""

    problem: Source[sc.Transport]
    example: NamedProblem
    method: Method  # of the first track
    price_unit: float  # the user's cost for which a cost of 1 in `problem` stands

    def add_to(self, scene: Scene, spec: Spec, run: Run, work: Work, is_open: bool) -> Scene:
        """The scene with this tab. Nothing is computed for it unless it is open, or being saved."""
        view = View(id=TAB, tab=TAB, kind=TAB, title="Landscape", empty="Finding the optimum…")
        first, *others = scene.panels
        is_open = is_open or bool({TAB, "modes", "mode-shapes"} & set(spec.panels))
        if not (is_open or spec.every_tab):
            return scene if spec.public else replace(scene, panels=[[*first, view], *others])
        found = work.get(ground.Survey(self.problem, run.tracks[0].tol))
        if isinstance(found, str):
            return replace(scene, panels=[[*first, view | {"empty": found}], *others])

        landscape, paths = found.landscape, Paths(found.landscape, run)
        view = ground.view(view, found, self.example, self.price_unit, run, spec.pins)
        if isinstance(self.method, sc.AccSinkhorn) and not self.method.homotopy:
            view["marks"] = modes.mark(landscape.modes)
        staircase = len({line[0] for line, _ in landscape.axes}) == 2
        if (
            is_open
            and landscape.axes
            and not (staircase or isinstance(self.method, sc.AccSinkhorn))
        ):
            others[0] = [_with_height(others[0][0])]
        others += [[modes.errors(landscape.modes, self.problem.value, self.method, run)]]
        others += [[modes.shapes(landscape.modes, self.example)]]
        errors, shapes = LETTERS[len(others) - 1], LETTERS[len(others)]
        grid = PanelGrid(f'"a b {errors}" "a {shapes} {shapes}"', "11fr 6fr 6fr", "11fr 9fr")
        return replace(
            scene,
            panels=[[*first, view], *others],
            grids={**scene.grids, TAB: grid if len(landscape.modes.rates) else ONE},
            derived=paths.columns,
        )

    def download(self) -> Download:
        def path(shown: Shown) -> pd.DataFrame:
            found = shown.work.get(ground.Survey(self.problem, shown.run.tracks[0].tol))
            if isinstance(found, str):
                raise sc.InputError(found)
            return table(found.landscape, shown.run.tracks[0], self.price_unit)

        help = "The run's places on the landscape, from the optimum, with its gap and their height."
        return Download("Path as CSV", "path.csv", path, help)


def _with_height(gap: View) -> View:
    """The duality gap's chart, with the height of the ground under the run.

    The two are the same, but for a method that stops with the columns fixed, as Sinkhorn does. The
    ground is where the rows are fixed, which is half a step later.
    """
    height = fig.curve("height", "At the dot, with the rows fixed", fig.GREY, "dot")
    return {**gap, "data": [*gap["data"], height]}
