"""The slowest modes: the error in each against the iteration, and each one's shape."""

import math
from typing import TypedDict

import numpy as np

import sinkcore as sc
from sinkcore.arrays import Array, Indices
from sinkcore.interfaces import Method
from sinkcore.methods.plain import PlainScaling
from sinkcore.transport.modes import FLAT, Modes, birkhoff_rate
from sinkcore.transport.named import NamedProblem
from sinkui.common import figures as fig
from sinkui.common.figures import Json, View
from sinkui.common.text import number
from sinkui.features.playground.landscape.paths import MODES
from sinkui.live.runs.run import Run

COLORS = fig.GREEN, fig.WINE, fig.OLIVE  # no common algorithm has these
MOST_NAMES = 6  # of a side: those that a mode moves furthest
MOST_POINTS = 250


class Side(TypedDict, total=False):
    title: str
    masses: Json
    places: Json  # within a unit square, or a unit interval


class Shape(TypedDict, total=False):
    title: str
    rate: str
    color: str
    values: list[Json]  # on the sources, and on the targets; or on the `names`
    names: list[str]


class ShapesView(View, total=False):
    modes: list[Shape]
    sides: list[Side]
    dimension: int  # of the places; 0 if there are none


def spell(rate: float) -> str:
    """A rate as text. Near 1, its distance from 1 is written."""
    if 1 - rate < FLAT:
        return "1, to rounding"
    if rate > 0.9999:
        return f"(1 − {number(1 - rate, 2)})"
    return f"{rate:.4f}" if rate > 0.99 else number(rate if rate > FLAT else 0)


def mark(modes: Modes) -> dict[str, tuple[float, str]]:
    """The fixed μ₀ that the slowest mode calls for, as a mark on its slider."""
    mu = modes.critical_mu
    return {"mu0": (float(f"{mu:.2g}"), "swings below")} if mu > FLAT else {}


def errors(modes: Modes, problem: sc.Transport, method: Method, run: Run) -> View:
    """The chart of the errors, with the slope that theory gives Sinkhorn's slowest."""
    track, data = run.tracks[0], list[Json]()
    floor = track.eps * track.tol / problem.mass

    def falling(name: str, first: float, rate: float, dash: str) -> None:
        if first > floor and FLAT < rate < 1 - FLAT:
            end = min(1 + math.log(floor / first) / math.log(rate), track.max_iter)
            x = np.union1d(np.linspace(1, end, 40), np.geomspace(1, end, 40))
            data.append(fig.line(x, first * rate ** (x - 1), name, fig.GREY, dash, width=1.5))

    if len(modes.rates):
        slowest = float(modes.rates[0])
        start = abs(float(modes.errors(np.zeros(len(modes.lines)))[0]))
        falling(f"Sinkhorn's rate: {spell(slowest)}", start * slowest, slowest, "dash")
    # No mode's error is above half the spread of g − g*, which falls at least at Birkhoff's rate.
    if (
        isinstance(method, sc.Sinkhorn | PlainScaling)
        and (bound := birkhoff_rate(problem)) < 0.9999
    ):
        spread = float(np.ptp(modes.best_others if modes.of_rows else modes.best))
        falling(f"Birkhoff's bound: {spell(bound)}", spread / 2, bound, "dot")
    for k in range(min(len(MODES), len(modes.rates))):
        data.append(curve := fig.curve(MODES[k], f"Mode {k + 1}", COLORS[k], showlegend=False))
        curve["meta"]["label"] = f" {k + 1}"
    y = fig.axis("Error in the prices", log=True)
    return fig.curve_chart("modes", "Error by mode", data, y, floor)


def shapes(modes: Modes, example: NamedProblem) -> ShapesView:
    """Each mode on the problem's points, or beside its names."""
    view = ShapesView(id="mode-shapes", kind="modes", title="Sinkhorn's slowest modes", modes=[])
    view["note"] = "colored and gray trade mass slowly"
    lines = (modes.lines, modes.others) if modes.of_rows else (modes.others, modes.lines)
    masses = example.a[lines[0]], example.b[lines[1]]
    shown = [np.sort(np.argsort(-each, kind="stable")[:MOST_POINTS]) for each in masses]
    view["dimension"], view["sides"] = _sides(example, [lines[0][shown[0]], lines[1][shown[1]]])
    for k, (rate, color) in enumerate(zip(modes.rates, COLORS, strict=False)):
        both = [modes.shape_on_others(k), modes.shapes[k]][:: -1 if modes.of_rows else 1]
        title = f"Mode {k + 1}"
        if np.ptp(modes.shapes[k]) < 1e-9:
            title, both = f"{title}: all prices", [abs(values) for values in both]
        shape = Shape(title=title, rate=f"× {spell(rate)} a step", color=color)
        if view["dimension"]:
            shape["values"] = [fig.packed(v[s]) for v, s in zip(both, shown, strict=True)]
        else:
            shape |= _by_name(example, modes, modes.shapes[k])
        view["modes"].append(shape)
    return view


def _sides(example: NamedProblem, lines: list[Indices]) -> tuple[int, list[Side]]:
    if example.x is None or example.y is None:
        return 0, []
    places = example.x[lines[0], :2], example.y[lines[1], :2]
    low, size = np.vstack(places).min(axis=0), np.ptp(np.vstack(places), axis=0).max() or 1.0
    titles, masses = (example.labels.source, example.labels.target), (example.a, example.b)
    return len(low), [
        Side(title=title, masses=fig.packed(mass[kept]), places=fig.packed((place - low) / size))
        for title, mass, kept, place in zip(titles, masses, lines, places, strict=True)
    ]


def _by_name(example: NamedProblem, modes: Modes, values: Array) -> Shape:
    name = example.source_name if modes.of_rows else example.target_name
    furthest = np.argsort(-abs(values) * np.sqrt(modes.sums), kind="stable")[:MOST_NAMES]
    order = furthest[np.argsort(-values[furthest], kind="stable")]
    return {
        "names": [name(int(k)) for k in modes.lines[order]],
        "values": [fig.packed(values[order])],
    }
