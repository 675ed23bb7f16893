"""A run's path over a landscape: as columns for the player, and as a table."""

import numpy as np
import pandas as pd

from sinkcore.arrays import Array
from sinkcore.transport.landscape import Landscape
from sinkui.live.runs.run import Run
from sinkui.live.runs.track import Track

MODES = "mode 1", "mode 2", "mode 3"  # the columns of their errors' sizes
LEAST_ERROR = 1e-15  # of the costs: below it, an error is rounding


def measured(landscape: Landscape, prices: Array) -> dict[str, Array]:
    """For each row of `prices`, its place, the error in the slowest modes, and one more column.

    That is `height` if the picture is exact, and otherwise the `share` of the squared error shown.
    """
    places, errors = landscape.places(prices), abs(landscape.errors(prices))
    columns = {"x": places[:, 0], "y": places[:, 1]}
    noise = LEAST_ERROR * abs(prices).max(axis=1, keepdims=True)
    columns |= dict(zip(MODES, np.where(errors > noise, errors, np.nan).T, strict=False))
    if landscape.axes:
        return columns | {"height": landscape.heights(places)}
    squares = (errors / np.maximum(errors.max(axis=1, keepdims=True), 1e-300)) ** 2 + 1e-300
    return columns | {"share": squares[:, :2].sum(axis=1) / squares.sum(axis=1)}


class Paths:
    """The columns of `measured` for each track, as far as its trail has come."""

    def __init__(self, landscape: Landscape, run: Run) -> None:
        self._landscape, self._tracks = landscape, run.tracks
        self._at_kept_rows = [dict[str, Array]() for _ in run.tracks]
        self._at_all_rows = [dict[str, Array]() for _ in run.tracks]

    def columns(self, track: int) -> dict[str, Array]:
        """A track's columns. Between the rows that its trail has kept, they go straight."""
        trail, kept = self._tracks[track].trail, self._at_kept_rows[track]
        if trail and (known := len(kept.get("x", ()))) < len(trail.rows):
            for name, values in measured(self._landscape, trail.prices(known)).items():
                kept[name] = np.r_[kept.get(name, ()), values]
            rows = np.arange(trail.rows[-1] + 1)
            self._at_all_rows[track] = {n: np.interp(rows, trail.rows, v) for n, v in kept.items()}
        return self._at_all_rows[track]


def table(landscape: Landscape, track: Track, unit: float) -> pd.DataFrame:
    """The kept rows of a track: their places, the run's duality gap, and the ground's height.

    On axes that are prices, places are in the user's costs, of which one of ours is `unit`.
    """
    assert track.trail is not None
    rows, places = track.trail.rows, landscape.places(track.trail.prices())
    iterations = np.array(track.trail.iterations, float if track.half_steps else int)
    gaps = pd.Series(track.columns["duality_gap"], dtype=float).reindex(rows).to_numpy()
    x, y = places.T * (unit if landscape.axes else 1)
    path = {"iteration": iterations, "x": x, "y": y, "gap": gaps}
    return pd.DataFrame(path | {"height": landscape.heights(places)})[iterations > 0]
