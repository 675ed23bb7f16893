"""The table of effects, and the reasons to doubt it."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from sinkcore.arrays import Array
from sinkcore.quantiles.design import Design
from sinkcore.quantiles.programs import ROUND_LEVELS
from sinkcore.quantiles.sandwich import Estimates

RADII = 0.5, 0.9
FREQUENT = 0.06  # the share of rows from which one value of a response upsets quantiles


def usual_levels(dimension: int) -> Array:
    """With several responses, the center and two steps each way along each response's axis."""
    if dimension == 1:
        return ROUND_LEVELS
    steps = np.r_[-np.flip(RADII), RADII]
    points: Array = np.vstack([np.zeros(dimension), np.kron(np.eye(dimension), steps[:, None])])
    return points + 0.0  # never −0


def table(
    names: Sequence[Any], responses: Sequence[Any], levels: Array, effects: Array
) -> pd.DataFrame:
    shown = levels.tolist() if levels.ndim == 1 else list(map(tuple, levels.tolist()))
    keys = [(name, response, level) for name in names for response in responses for level in shown]
    frame = pd.DataFrame(keys, columns=["covariate", "response", "level"])
    return frame.assign(effect=effects.ravel())


def with_intervals(frame: pd.DataFrame, found: Estimates, confidence: float) -> pd.DataFrame:
    errors = found.errors.ravel()
    reach = errors * stdtrit(found.freedoms.ravel(), (1 + confidence) / 2)
    return frame.assign(std_error=errors, low=frame.effect - reach, high=frame.effect + reach)


def doubts(design: Design, levels: Array) -> list[str]:
    """Where the intervals' theory does not hold."""
    found = []
    for name, values in zip(design.responses, design.values.T, strict=True):
        if np.unique(values, return_counts=True)[1].max() >= max(5, FREQUENT * len(values)):
            found.append(
                f"Many rows share one value of “{name}”, so its quantiles move in jumps, and the "
                "intervals are rough."
            )
    beyond = (
        np.minimum(levels, 1 - levels) if levels.ndim == 1 else 1 - np.linalg.norm(levels, axis=1)
    )
    # Fewer rows beyond a line than it takes to fix one, twice over.
    needed, rows = max(5, 2 * (1 + design.x.shape[1])), design.weights.effective_rows
    if (thin := beyond * rows < needed - 1e-9).any():
        listed = ", ".join(spell(level) for level in levels[thin])
        which = "level" if thin.sum() == 1 else "each of the levels"
        found.append(
            f"Fewer than {needed} rows lie beyond {which} {listed}, so intervals there may be "
            "too narrow."
        )
    return found


def spell(level: Any) -> str:
    """A level, or a point of the unit ball."""
    if np.ndim(level):
        return f"({', '.join(f'{part:zg}' for part in level)})"
    return f"{level:g}"
