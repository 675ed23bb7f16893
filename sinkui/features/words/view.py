"""Word alignment: the plan, the accuracy, and one word's candidates."""

from typing import Any

import numpy as np
import pandas as pd

import sinkcore as sc
from sinkcore.arrays import Array
from sinkcore.experiments.words import Alignment
from sinkui.common import figures as fig
from sinkui.common import text
from sinkui.common.figures import Frame, Json, View
from sinkui.live.protocol import Readout
from sinkui.live.runs.grid import MAIN_AND_TWO
from sinkui.live.runs.run import Run
from sinkui.live.runs.scene import Scene
from sinkui.views import gaps, heat
from sinkui.views.readout import destinations

NEIGHBORS = 20  # words in the close-up
CANDIDATES = 5
FEW = 0.2  # of the source words

Snapshot = tuple[Array, float]  # the column potential, and its ε: enough to rebuild any row


def snapshot(state: sc.State) -> Snapshot:
    return state.g, state.eps


class _Frames:
    def __init__(self, words: Alignment, row: int) -> None:
        self.words, self.row = words, row
        # Each word's translation in the same place along the other axis, so that right is diagonal.
        start = np.clip(np.searchsorted(words.scored, row) - NEIGHBORS // 2, 0, None)
        self.rows = words.scored[min(start, max(len(words.scored) - NEIGHBORS, 0)) :][:NEIGHBORS]
        self.columns = [words.translations(i) for i in self.rows]  # each holds all of a word's

    def probe(self, shot: Snapshot, view: str, row: int, column: int) -> Readout:
        words, close = self.words, view == "close-up"
        rows, columns = (self.rows, self.columns) if close else map(np.arange, words.cost.shape)
        if not (0 <= row < len(rows) and 0 <= column < len(columns)):
            return {}
        i, pointed = int(rows[row]), np.atleast_1d(columns[column])
        masses = words.shares(*shot, slice(i, i + 1))[0] / len(words.source)
        j = int(pointed[masses[pointed].argmax()])
        heading = f"“{words.source[i]}” sends {text.number(masses.sum())}"
        return destinations(heading, masses, masses.sum(), j, lambda k: f"“{words.target[k]}”")

    def draw(self, shot: Snapshot, last: bool) -> Frame:
        shares = self.words.shares(*shot)
        best = np.argsort(-shares[self.row])[:CANDIDATES]
        right = np.isin(best, self.words.translations(self.row))
        labels = [
            f"  {text.plotly(self.words.target[j], 24)}{' ✓' * bool(ok)}  {shares[self.row, j]:.1%}"
            for j, ok in zip(best, right, strict=True)
        ]
        marker = {"color": [fig.GREEN if ok else fig.GREY for ok in right]}
        dots = {"x": fig.packed(shares[self.row, best]), "text": labels, "marker": marker}
        stems = np.column_stack([0 * best, shares[self.row, best], np.full(len(best), np.nan)])
        close = np.column_stack([shares[np.ix_(self.rows, js)].sum(axis=1) for js in self.columns])
        return {
            "close-up": {"image": heat.picture(heat.shades(close))},
            "plan": {"image": heat.picture(heat.shades(shares))},
            "look-up": {"traces": {0: {"x": fig.packed(stems.ravel())}, 1: dots}},
        }


def scene(run: Run, words: Alignment, row: int, languages: tuple[str, str]) -> Scene:
    frames = _Frames(words, row)
    source, target = languages

    def labelled(title: str, labels: list[str], **more: Any) -> Json:
        ticks: Json = {
            "tickvals": list(range(1, len(labels) + 1)),
            "dtick": None,
            "tickmode": "array",
        }
        return fig.axis(
            title, ticktext=[text.plotly(w, 18) for w in labels], automargin=True, **ticks, **more
        )

    translations = ["/".join(words.target[j] for j in columns) for columns in frames.columns]
    x = labelled(target, translations, tickangle=-60)
    y = labelled(source, [words.source[i] for i in frames.rows])
    note = "an empty row's mass goes to other words"
    close_up = heat.chart(
        "close-up", "Plan, close up", (len(frames.rows),) * 2, [], x, y, note=note
    )
    x, y = fig.axis(f"{target} word"), fig.axis(f"{source} word")
    whole = heat.chart("plan", "Whole plan", words.cost.shape, [], x, y, note=heat.NOTE)

    ranks = np.arange(1, min(CANDIDATES, len(words.target)) + 1)
    stems = fig.line([], np.repeat(ranks, 3), "", fig.faded(fig.GREY, 0.6), width=3)
    dots = fig.points([], ranks, "", size=11) | {
        "mode": "markers+text",
        "textposition": "middle right",
    }
    dots |= {"textfont": {"size": 13}, "cliponaxis": False}
    x = fig.axis(
        "Share of the word's mass", range=[-0.03, 1.7], tickvals=[0, 0.5, 1], tickformat=".0%"
    )
    y = fig.axis("Rank", range=[CANDIDATES + 0.6, 0.4], dtick=1, showgrid=False)
    look_up = fig.chart("look-up", f"“{words.source[row][:24]}” goes to", [stems, dots], x, y)

    curves = [_accuracy(run, words), gaps.duality_gap(run), gaps.marginal_gap(run)]
    return Scene(
        [[close_up, whole], curves, [look_up]], MAIN_AND_TWO, frames.draw, probe=frames.probe
    )


def _accuracy(run: Run, words: Alignment) -> View:
    color, baseline = run.tracks[0].color, words.accuracy()
    data = []
    for name, dash in ("top-1", "solid"), ("top-5", "dot"):
        flat = [baseline[name]] * 2
        data += [
            fig.curve(name, name.title(), color, dash),
            fig.line([0.01, 1e6], flat, f"nearest neighbor, {name}", fig.GREY, dash, width=1.3),
        ]
    seen = [*run.tracks[0].columns["top-1"], baseline["top-1"]]
    y = fig.axis("Correct (%)", range=[max(min(seen) - 8, -2), 101])
    return fig.curve_chart("accuracy", "Accuracy", data, y)


def coverage(words: Alignment) -> str:
    return (
        f"The dictionary translates {words.listed:,} of the {len(words.source):,} source words. "
        f"For {len(words.scored):,} of them a translation is among the {len(words.target):,} "
        "target words, and only those are scored."
    )


def doubts(words: Alignment) -> list[str]:
    """A warning if so few pairs of the dictionary match that the score means little."""
    scored, total = len(words.scored), len(words.source)
    found = f"Only {scored:,} of the {total:,} source words can be scored"
    if words.scored_if_swapped > 2 * scored:
        return [
            f"{found}, but {words.scored_if_swapped:,} could with the source and target vectors "
            "exchanged. Are the files swapped, or the dictionary's columns?"
        ]
    if scored < FEW * total:
        return [
            f"{found}, so the accuracy says little. Check that the dictionary goes from the "
            "source's language to the target's, with the same spelling and capitals."
        ]
    return []


def score(words: Alignment, shot: Snapshot) -> str:
    ranks, nearest = words.ranks(shot[0]), words.accuracy()
    return (
        f"**Accuracy {(ranks < 1).mean():.1%}**: {(ranks < 1).sum():,} of {len(ranks):,} scored "
        f"words are right, and {(ranks < 5).mean():.1%} are in the top five. The nearest neighbor "
        f"gets {nearest['top-1']:.1f}% and {nearest['top-5']:.1f}%."
    )


def mistakes(words: Alignment, shot: Snapshot) -> pd.DataFrame:
    ranks, chosen = words.ranks(shot[0]), words.shares(*shot).argmax(axis=1)
    rows = [
        (
            words.source[i],
            words.target[chosen[i]],
            ", ".join(words.target[j] for j in words.translations(i)),
            int(rank) + 1,
        )
        for i, rank in zip(words.scored, ranks, strict=True)
        if rank
    ]
    return pd.DataFrame(rows, columns=["Word", "Sent to", "Dictionary", "Its rank"])
