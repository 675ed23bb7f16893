"""Pinned runs: their curves stay on the charts, faintly, while the settings change."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from sinkcore.arrays import Array
from sinkui.common import figures as fig
from sinkui.common.figures import View
from sinkui.live.protocol import PinMessage
from sinkui.live.runs.keys import Private
from sinkui.live.runs.run import Run
from sinkui.live.runs.scene import Scene
from sinkui.live.runs.track import Track
from sinkui.live.runs.trail import Trail

DASHES = "dash", "dot", "dashdot"  # one for each pin that can be held
POINTS = 200  # along each of the linear and the logarithmic time axis


@dataclass(frozen=True)
class Pin:
    run: Private  # a pin is one person's, whoever shares its run
    label: str
    tracks: list[tuple[str, dict[str, Array]]] = field(compare=False)  # colors and columns
    trail: Trail | None = field(default=None, compare=False)  # of its first track

    @classmethod
    def of(cls, run: Run, label: str) -> "Pin":
        """A pin of the run, as far as that has come."""
        with run.lock:
            tracks = [(track.color, _thinned(track)) for track in run.tracks]
            counts = " and ".join(f"{math.ceil(t.last('iteration')):,}" for t in run.tracks)
            ending = f"{counts} iteration{'s' * (counts != '1')}{'' if run.done else ' so far'}"
            trail = run.tracks[0].trail
            return cls(Private(run.id), f"{label}: {ending}", tracks, trail and trail.copy())


def _thinned(track: Track) -> dict[str, Array]:
    history = track.history()
    last = max(len(history), 1) - 1
    spread = np.r_[np.linspace(0, last, POINTS), np.geomspace(1, last + 1, POINTS) - 1]
    rows = history.reindex(np.unique(np.rint(spread).astype(int)))  # pads a short column
    return {str(name): column.to_numpy(float) for name, column in rows.items()}


def with_pins(scene: Scene, pins: Sequence[Pin]) -> Scene:
    if not pins:
        return scene
    panels = [[_with_ghosts(view, pins) for view in views] for views in scene.panels]
    legend = [
        PinMessage(run=pin.run.id, label=pin.label, color=pin.tracks[0][0], dash=dash)
        for pin, dash in zip(pins, DASHES, strict=False)
    ]
    return replace(scene, panels=panels, pins=legend)


def _with_ghosts(view: View, pins: Sequence[Pin]) -> View:
    """A view with the pins' curves of the column that its first curve shows."""
    metas = (trace.get("meta", {}) for trace in view.get("data", ()))
    if (column := next((meta["column"] for meta in metas if "column" in meta), None)) is None:
        return view
    ghosts = []  # they can go first, since no frame counts such a view's traces
    for pin, dash in zip(pins, DASHES, strict=False):
        for color, columns in pin.tracks:
            if column in columns:
                x, faint = columns["iteration"], fig.faded(color, 0.55)
                options = {"meta": {"ghost": float(np.nan_to_num(x[-1]))}, "showlegend": False}
                ghosts.append(fig.line(x, columns[column], pin.label, faint, dash, **options))
    return {**view, "data": [*ghosts, *view["data"]]}
