"""What a plan between two tables of points makes of their rows, as downloads."""

from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd

from sinkcore.arrays import Array
from sinkcore.io.problems import clouds
from sinkcore.transport.classes import NO_MASS
from sinkui.features.transport.points import Points
from sinkui.live.runs.spec import Download, Shown

# A plan, a block of rows at a time.
Blocks = Callable[[Shown], Iterable[tuple[slice, Array]]]


def downloads(points: Points, blocks: Blocks, of_sample: bool) -> list[Download]:
    def labelled(shown: Shown) -> pd.DataFrame:
        source, target = points.clouds()
        classes = clouds.classes_of(source, target)
        assert classes is not None
        parts = [(classes.received(block, k), block.sum(axis=0)) for k, block in blocks(shown)]
        received, from_all = (np.sum(each, axis=0) for each in zip(*parts, strict=True))
        best = classes.predicted(received)
        share = received.max(axis=0) / np.maximum(from_all, NO_MASS)  # rows with no label count too
        found = {
            "Predicted label": np.array([*classes.names, ""], object)[best],
            "Its share of the mass": np.where(best >= 0, share, np.nan),
        }
        return pd.concat([points.target.table(target), pd.DataFrame(found)], axis=1)

    def carried(shown: Shown) -> pd.DataFrame:
        source, target = points.clouds()
        y = clouds.aligned_points(source, target)
        sent, places = np.empty(len(source.points)), np.empty(source.points.shape)
        for rows, block in blocks(shown):
            sent[rows], places[rows] = block.sum(axis=1), block @ y
        places /= np.where(sent > NO_MASS, sent, np.nan)[:, None]
        table, columns = points.source.table(source), list(source.roles.coordinates)
        moved = pd.DataFrame(places, columns=columns)
        parts = (moved.get(name, column) for name, column in table.items())
        return pd.concat([*parts, pd.Series(sent, name="Share of the mass sent")], axis=1)

    only, ending = " Only the sample's rows." * of_sample, "-sample" * of_sample + ".csv"
    note = " (sample)" * of_sample
    help = f"The target's rows, each with the label that sends it the most mass.{only}"
    found = [
        Download(f"Target with predicted labels{note}", f"labels{ending}", labelled, help, True)
    ]
    help = f"The source's rows, each moved to the mean of the points that it is sent to.{only}"
    found.append(
        Download(f"Source carried onto the target{note}", f"carried{ending}", carried, help, True)
    )
    return found if points.has_labels else found[1:]
