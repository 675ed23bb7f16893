"""Keeping a plan by hand while its table changes.

The link's `plan_lines` has a short checksum of each source's and target's name, from when the
plan was last read.
"""

import zlib

import numpy as np

from sinkcore.transport.named import NamedProblem
from sinkui.features.playground.by_hand import PLAN, PlanControl
from sinkui.live.building.settings import Settings

LINES = "plan_lines"
_SPARE = "s"  # in place of a checksum, for the line that takes up a difference of the totals


def follow_table(settings: Settings, problem: NamedProblem) -> None:
    """Move the link's plan onto the edited table, before it is read. Amounts stay if they fit."""
    now = [[f"{zlib.crc32(name.encode()) % 16**4:x}" for name in side] for side in problem.names()]
    if problem.spare:
        now[problem.spare == "column"][-1] = _SPARE
    before = [side.split("_") for side in settings.texts.get(LINES, "").split("~")]
    settings.texts[LINES] = "~".join("_".join(side) for side in now)
    if len(before) != len(now):
        return
    unlimited = PlanControl(PLAN, "", "", (np.inf,) * (len(before[0]) * len(before[1])))
    if (amounts := unlimited.read(settings.texts.get(PLAN, ""))) is None:
        return
    old = np.pad(np.reshape(amounts, [len(side) for side in before]), (0, 1))  # zeros, at −1
    control = PlanControl.of(problem)
    kept = old[np.ix_(*map(_earlier_places, before, now))].ravel()
    settings.texts[PLAN] = control.write(np.minimum(kept, control.limits).tolist())


def _earlier_places(before: list[str], now: list[str]) -> list[int]:
    """Each line's earlier index, or −1. A new name where an old one is gone is a renaming."""
    places = []
    for k, name in enumerate(now):
        old = before[k] if k < len(before) else _SPARE
        renamed = name not in before and old not in now and _SPARE not in (name, old)
        moved = before.index(name) if name in before else -1
        places.append(k if renamed or before[k : k + 1] == [name] else moved)
    return places
