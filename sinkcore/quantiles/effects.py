"""The table of effects."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from sinkcore.arrays import Array
from sinkcore.quantiles.programs import ROUND_LEVELS
from sinkcore.quantiles.sandwich import Estimates

RADII = 0.5, 0.9


def usual_levels(dimension: int) -> Array:
    """The default levels: 0.05 to 0.95, or the ball's center and two steps each way per axis."""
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


def spell(level: Any) -> str:
    """Format a level, or a point of the unit ball, as text."""
    if np.ndim(level):
        return f"({', '.join(f'{part:zg}' for part in level)})"
    return f"{level:g}"
