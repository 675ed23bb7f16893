"""How each algorithm of a run ended, as a table."""

import numpy as np
import pandas as pd

from sinkui.common import text
from sinkui.live.runs.run import Run


def table(run: Run) -> pd.DataFrame:
    """Each track's ending, and its speed-up over the first track."""
    base, rows = run.tracks[0], []
    for track in run.tracks:
        row = {
            "Algorithm": track.label,
            "Status": track.status,
            "Residual": track.last("residual"),
            "Iterations": int(track.last("iteration")),
            "Work": track.last("work"),
            "Seconds": track.last("seconds"),
        }
        for name in "work", "seconds":
            ratio = text.number(base.last(name) / (track.last(name) or np.nan))
            known = "" if base.status == "converged" else "over "
            speed_up = f"{known}{ratio}×" if track.status == "converged" else "–"
            row[f"Speed-up on {base.label}, {name}"] = speed_up
        rows.append(row)
    return pd.DataFrame(rows)
