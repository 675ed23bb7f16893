"""A plan to fill in by hand: crates of bread, from three bakeries to three cafés."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sinkcore.transport import by_hand
from sinkcore.transport.by_hand import COST, DEMAND, SUPPLY, Verdict
from sinkui import figures as fig
from sinkui.figures import Json
from sinkui.live.controls import Control

BAKERIES = "Mill", "Oak", "Bridge"
CAFES = "Park", "Pier", "Station"
MOST_CRATES = int(SUPPLY.sum())  # on one route
EMPTY = (0,) * COST.size


@dataclass(frozen=True)
class CratesControl(Control):
    """Its text is the crates on each route, row by row, with _ between them."""

    def read(self, text: str) -> tuple[int, ...] | None:
        parts, allowed = text.split("_"), {str(count) for count in range(MOST_CRATES + 1)}
        sound = len(parts) == COST.size and set(parts) <= allowed
        return tuple(map(int, parts)) if sound else None

    def write(self, value: Sequence[int]) -> str:
        return "_".join(map(str, value))


CRATES = CratesControl("plan", "Plan", "")


def table(crates: Sequence[int]) -> Json:
    verdict = by_hand.judge(crates)
    rows = zip(BAKERIES, SUPPLY.tolist(), verdict.row_excess, strict=True)
    columns = zip(CAFES, DEMAND.tolist(), verdict.column_excess, strict=True)
    return {
        "id": "by-hand",
        "kind": "byHand",
        "title": "Your plan: crates on each route",
        "dial": CRATES.name,
        "crates": list(crates),
        "most": MOST_CRATES,
        "prices": [f"€{price} a crate" for price in COST.ravel()],
        "rows": [_side(f"{name} bakery", "has", "sends", *rest) for name, *rest in rows],
        "columns": [_side(f"{name} café", "needs", "gets", *rest) for name, *rest in columns],
        "cost": f"Cost €{verdict.cost}",
        "verdict": _say(verdict),
        "best": by_hand.best_plan().ravel().tolist(),
    }


def _side(name: str, holds: str, does: str, amount: int, excess: int) -> Json:
    miss = f"{abs(excess)} too {'many' if excess > 0 else 'few'}" if excess else "✓ right"
    return {
        "name": name,
        "asks": f"{holds} {amount}",
        "sum": f"{does} {amount + excess}",
        "miss": miss,
        "state": "over" if excess > 0 else "under" if excess else "right",
    }


def _say(verdict: Verdict) -> Json:
    if verdict.optimal:
        state, words = "optimal", "This is the best plan: every sum is right, and none is cheaper."
    elif not verdict.wrong_sums:
        state = "dearer"
        words = (
            f"Every sum is right, but the best plan costs €{verdict.cost - verdict.least_cost} "
            "less. Try swapping crates between bakeries."
        )
    else:
        state, count = "wrong", verdict.wrong_sums
        words = (
            f"{count} of the 6 sums {'is' if count == 1 else 'are'} wrong, so this plan does not "
            f"count yet. The best plan costs €{verdict.least_cost}."
        )
    return {"state": state, "words": words}


def routes(crates: Sequence[int]) -> Json:
    """The same plan as lines from the bakeries to the cafés."""
    data = [
        fig.line([0, 1], [i, j], "", fig.faded(fig.MASS, 0.6 if n else 0.25), width=4 * n or 0.6)
        for (i, j), n in np.ndenumerate(np.reshape(crates, COST.shape).astype(object))
    ]
    ends = (BAKERIES, "Bakeries", fig.SKY, "circle"), (CAFES, "Cafés", fig.ORANGE, "diamond")
    for x, (names, label, color, symbol) in enumerate(ends):
        places = fig.points(
            [x] * 3, range(3), label, color=color, symbol=symbol, size=26, opacity=1
        )
        side = "middle right" if x else "middle left"
        data.append(places | {"mode": "markers+text", "text": names, "textposition": side})
    hidden = {"visible": False, "fixedrange": True}
    return fig.chart(
        "routes",
        "The routes",
        data,
        hidden | {"range": [-0.42, 1.42]},
        hidden | {"range": [2.3, -0.3]},
        note="thicker, more crates",
        hovermode=False,
        margin={"l": 4, "r": 4, "b": 4},
    )
