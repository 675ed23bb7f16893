"""Several algorithms side by side, and the inside of Acc-Sinkhorn."""

from collections.abc import Mapping

import pandas as pd

from sinkcore import AnnealedSinkhorn
from sinkcore.experiments import printed
from sinkcore.interfaces import Method
from sinkui.common import figures as fig
from sinkui.common.figures import Json, View
from sinkui.live.runs.grid import FOUR, PAIR
from sinkui.live.runs.run import Run
from sinkui.live.runs.scene import Scene
from sinkui.views import gaps


def scene(run: Run, log_x: bool) -> Scene:
    # The paper's rates are for the objective. The marginal gap goes as its square root.
    guides = (
        _guides("duality_gap", {"1/k": 1, "1/k²": 2}),
        _guides("marginal_gap", {"1/√k": 0.5, "1/k": 1}),
    )
    panels = [[gaps.duality_gap(run, more=guides[0])], [gaps.marginal_gap(run, more=guides[1])]]
    return Scene(panels, PAIR, log_x=log_x)


def _guides(column: str, powers: Mapping[str, float]) -> list[Json]:
    """Two lines of given slopes. The player starts them from the first track's first point."""
    return [
        fig.line([], [], name, fig.GREY, dash, width=1.3, meta={"guide": power, "of": column})
        for (name, power), dash in zip(powers.items(), ("dash", "dot"), strict=True)
    ]


def papers_rate(method: Method) -> str:
    if isinstance(method, AnnealedSinkhorn) and method.debias:
        return "–"
    return printed.TABLE_1.get(method.name, "–")


def inside_scene(run: Run, envelopes: bool = True) -> Scene:
    track = run.tracks[0]
    color = track.color
    mu = [fig.curve("mu", "μ", color, shape="hv", showlegend=False)]
    energy = [fig.curve("lyapunov", "Lyapunov function", color, showlegend=False)]
    if envelopes:
        energy += [
            fig.curve("envelope 21", "Bound by μ (21)", fig.PINK, "dash", shape="hv"),
            fig.curve("envelope 22", "Bound by 1/k² (22)", fig.GREY, "dot"),
        ]
    marker = {
        "size": 7,
        "color": color,
        "symbol": "line-ns",
        "line": {"width": 1.5, "color": color},
    }
    steps = fig.curve("stable", "Each step", color, "dot", mode="markers", marker=marker)
    stable = [steps, fig.curve("stable_share", "Share so far", fig.GREY)]
    holds = fig.axis(
        "Conditions", range=[-0.12, 1.12], tickvals=[0, 0.5, 1], ticktext=["fail", "50%", "hold"]
    )
    steady = "is the step as tame as the proof needs?"
    # Stage lengths grow by √2 while μ halves, so μ falls like 1/k².
    lowest_mu = track.last("mu") * min(1.0, (len(track) / track.max_iter) ** 2)
    y, note = fig.axis("Energy", log=True), "error plus the momentum's distance"
    panels = [
        [fig.curve_chart("mu", "The μ staircase", mu, fig.axis("μ", log=True), lowest_mu)],
        [fig.curve_chart("lyapunov", "Lyapunov function (18)", energy, y, track.tol**2, note)],
        [fig.curve_chart("stable", "Stability conditions (35)", stable, holds, note=steady)],
        [gaps.marginal_gap(run), gaps.duality_gap(run)],
    ]
    return Scene(panels, FOUR)


def eps_sweep_chart(
    table: pd.DataFrame, methods: Mapping[str, Method], effort: str = "Iterations"
) -> View:
    data, column = [], effort.lower()
    for name, method in methods.items():
        rows, color = table[table.method == name], fig.method_color(method)
        done, cut = rows[rows.converged], rows[~rows.converged]
        data.append(fig.marked_line(done.eps, done[column], method.label_for("balanced"), color))
        data.append(
            fig.points(cut.eps, cut[column], "", color=color, size=11, symbol="triangle-up-open")
        )
    x, y = fig.axis("ε", log=True, autorange="reversed", dtick=1), fig.axis(effort, log=True)
    return fig.chart(
        "eps-sweep", f"{effort} against ε", data, x, y, note="△ stopped short: needs more"
    )
