"""In numbers, where the mass of one row of a plan goes."""

from collections.abc import Callable

import numpy as np

from sinkcore.arrays import Array
from sinkui.common.text import number
from sinkui.live.protocol import Readout

LISTED, MARKED = 4, 12
SMALLEST_SHARE = 0.005


def destinations(
    heading: str,
    masses: Array,
    total: float,
    pointed: int,
    name: Callable[[int], str],
    amount: Callable[[float], str] = number,
) -> Readout:
    """A row's largest masses, after the column `pointed` at unless that is −1. NaN is unknown."""
    shares = np.nan_to_num(masses) / (total or 1.0)
    largest = [int(j) for j in np.argsort(-shares)[:MARKED] if shares[j] >= SMALLEST_SHARE]

    def line(j: int) -> str:
        if np.isnan(masses[j]):
            return f"too little to keep, to {name(j)}"
        mass = 0.0 if masses[j] < 1e-30 else masses[j]
        return f"{amount(mass)} ({shares[j]:.0%}) to {name(j)}"

    lines = [f"Here: {line(pointed)}"] if pointed >= 0 else []
    lines += [line(j) for j in largest[:LISTED] if j != pointed]
    return {"lines": [heading, *lines], "columns": largest, "shares": shares[largest].tolist()}
