"""The convergence charts that every live page shows."""

from collections.abc import Sequence

from sinkui.common import figures as fig
from sinkui.common.figures import Json, View
from sinkui.live.runs.run import Run


def curves(run: Run, column: str) -> list[Json]:
    """A curve for each track. The player lists the tracks itself, so they need no legend."""
    return [
        fig.curve(column, track.label, track.color, track.dash, track=index, showlegend=False)
        for index, track in enumerate(run.tracks)
    ]


def duality_gap(run: Run, more: Sequence[Json] = ()) -> View:
    track = run.tracks[0]
    data = [*more, *curves(run, "duality_gap")]
    # By Pinsker's inequality a residual r leaves a gap of about εr²/2 or more.
    floor = max(track.eps * track.tol**2 / 10, 1e-16)
    view = fig.curve_chart("duality-gap", "Duality gap", data, fig.axis("D* − D", log=True), floor)
    return view | {"gap": True, "pending": "Finding the optimum to measure against…"}


def marginal_gap(
    run: Run, relaxed: bool = False, more: Sequence[Json] = (), *, debiased: bool = False
) -> View:
    track = run.tracks[0]
    data = [*more, *curves(run, "marginal_gap")]
    if relaxed:
        data[-1] |= {"name": "Gap (levels off)", "showlegend": True}
        data.append(fig.curve("residual", "Residual (goes to 0)", track.color, "dot"))
    if debiased:
        data[-1] |= {"name": "The shapes' plans", "showlegend": True}
        data.append(fig.curve("self_gap", "From q to itself", track.color, "dot"))
    y = fig.axis("L1 error", log=True)
    view = fig.curve_chart("marginal-gap", "Marginal gap", data, y, track.tol / 2)
    return view | {"gap": True, "leads": True}


def residual(run: Run) -> View:
    y, floor = fig.axis("L1 error", log=True), run.tracks[0].tol / 2
    return fig.curve_chart("residual", "Residual", curves(run, "residual"), y, floor)
