"""How a run is drawn: its panels, and a frame for each snapshot."""

import logging
import secrets
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any

from sinkcore import InputError
from sinkcore.arrays import Array
from sinkui.common.figures import Frame, View
from sinkui.live.protocol import NEWEST, PinMessage, Readout, SceneMessage
from sinkui.live.runs.grid import LETTERS, ONE, PanelGrid, grid_of
from sinkui.live.runs.run import Run


class NoSuchPanel(InputError):
    """A lesson names a view that its scene does not have."""


@dataclass
class Scene:
    """Panels, each a list of views to choose among.

    `draw` turns a snapshot into a frame: for each view's id, the changes to its traces and its
    image. It is also told whether the snapshot is the last, which may deserve more detail.
    """

    panels: Sequence[Sequence[View]]
    grid: PanelGrid
    draw: Callable[[Any, bool], Frame] | None = None
    log_x: bool = False  # on a linear axis, a linear rate is a straight line
    # What to say of the thing pointed at, from a snapshot, a view's id, and a row and column.
    probe: Callable[[Any, str, int, int], Readout] | None = None
    # In place of `grid`, while the first panel shows the tab of that name.
    grids: Mapping[str, PanelGrid] = field(default_factory=dict)
    # More columns of the track with this index. They may lag behind it, and never change.
    derived: Callable[[int], Mapping[str, Array]] | None = None
    pins: Sequence[PinMessage] = ()
    draft: bool = False
    id: str = field(default_factory=lambda: secrets.token_hex(8))
    frames: dict[int, Frame] = field(default_factory=dict)

    def describe(self) -> SceneMessage:
        panels, pins = [list(views) for views in self.panels], list(self.pins)
        grids = {tab: vars(grid) for tab, grid in self.grids.items()}
        return SceneMessage(
            id=self.id, panels=panels, grid=vars(self.grid), grids=grids, logX=self.log_x, pins=pins
        )

    def on_screen(self, tab: str | None) -> list[View]:
        """The first view of each panel that has a place, with this tab in front."""
        areas = self.grids.get(tab or "", self.grid).areas
        placed = (views for k, views in zip(LETTERS, self.panels, strict=False) if k in areas)
        return [
            next((v for v in views if tab and v.get("tab") == tab), views[0]) for views in placed
        ]

    def only(self, names: Sequence[str]) -> "Scene":
        """The scene with a panel for each of these views, and no others; all, if none is named."""
        if not names:
            return self
        known = {view["title"].lower(): view for view in chain(*self.panels)}
        known |= {name_of(view): view for views in reversed(self.panels) for view in views}
        if missing := [name for name in names if name not in known]:
            choices = ", ".join(dict.fromkeys(map(name_of, chain(*self.panels))))
            raise NoSuchPanel(f"This view has no panel “{missing[0]}”. It has: {choices}.")
        views, draw = sorted((known[name] for name in names), key=_is_strip), self.draw
        ids = {"caption", *(view["id"] for view in views)}

        def frame(snapshot: Any, last: bool) -> Frame:
            return (
                {id: part for id, part in draw(snapshot, last).items() if id in ids} if draw else {}
            )

        grid = grid_of(sum(not _is_strip(view) for view in views), sum(map(_is_strip, views)))
        return replace(self, panels=[[v] for v in views], grid=grid, grids={}, draw=draw and frame)

    def series(self, run: Run) -> set[tuple[int, str]]:
        """The columns that the player needs."""
        views = [view for views in self.panels for view in views]
        of_each = ["iteration", "seconds", run.clock]
        of_each += [name for view in views for name in view.get("series", ())]
        needed = {(index, name) for index in range(len(run.tracks)) for name in of_each}
        for trace in (trace for view in views for trace in view.get("data", ())):
            if "track" in (meta := trace.get("meta", {})):
                needed.add((meta["track"], meta["column"]))
        return needed

    def column(self, run: Run, track: int, name: str) -> Sequence[float] | Array:
        own = run.tracks[track].columns
        return (
            self.derived(track).get(name, ())
            if self.derived and name not in own
            else own.get(name, ())
        )

    def frames_of(self, run: Run, want: Iterable[int], seconds: float) -> dict[str, Frame]:
        """The wanted frames that are drawn already, and more until `seconds` have gone by."""
        frames, deadline, drawing = {}, time.perf_counter() + seconds, True
        for index in (len(run.snapshots) - 1 if k == NEWEST else k for k in want):
            if drawing and index not in self.frames and 0 <= index < len(run.snapshots):
                self.frames[index] = self._draw(run, index)
                drawing = time.perf_counter() < deadline
            if index in self.frames:
                frames[str(index)] = self.frames[index]
        return frames

    def _draw(self, run: Run, index: int) -> Frame:
        last = run.tracks[0].done and index == len(run.snapshots) - 1 and not self.draft
        try:
            with run.lock:
                return self.draw(run.snapshots[index][1], last) if self.draw else {}
        except Exception:  # one lost picture must not stop the player
            logging.getLogger(__name__).exception("A frame failed.")
            return {}


def name_of(view: View) -> str:
    """A view's name in a lesson's `panels`."""
    return view.get("tab", view["id"])


def _is_strip(view: View) -> bool:
    return view.get("strip", False)


def without_gaps(scene: Scene) -> Scene:
    """The scene without its `gap` views, unless they are all that it shows, as in a race."""
    panels = [[view for view in views if not view.get("gap")] for views in scene.panels]
    if not (kept := [index for index, views in enumerate(panels) if views]):
        return scene
    grid, grids = scene.grid.keeping(kept), {t: g.keeping(kept) for t, g in scene.grids.items()}
    return replace(scene, panels=[panels[index] for index in kept], grid=grid, grids=grids)


def in_one_column(scene: Scene) -> Scene:
    """The scene beside a map: its first panel, over one that has the other views as tabs."""
    first, *others = scene.panels
    if not others:
        return replace(scene, grid=ONE)
    views = sorted((view for views in others for view in views), key=lambda v: not v.get("leads"))
    grid = PanelGrid('"a" "b"', "1fr", "3fr 2fr")
    return replace(scene, panels=[first, views], grid=grid, grids={})
