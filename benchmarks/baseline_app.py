"""Streamlit's own ways of drawing, for `benchmarks.browser` to compare the player with."""

import copy
import itertools
import time

import numpy as np
import plotly.graph_objects as go
import streamlit as st

import sinkcore as sc
from sinkui.features.transport.views import plan, snapshots
from sinkui.live.runs.run import Keep, Run
from sinkui.live.runs.track import Track
from sinkui.views import gaps


def playground_figures() -> list[list[go.Figure]]:
    """The Playground's three charts at each of its first iterations."""
    example = sc.examples.make("bumps")
    problem = sc.Transport(example.cost, example.a, example.b, 0.005)
    run = Run(
        [Track(problem, sc.Sinkhorn(), 1e-6, 60)], gap_of=problem, keep=Keep(snapshots.snapshot)
    )
    run.finish()
    plans = plan.PlanViews(example, run, {"plan": plan.plan_tab})
    columns, frames = run.tracks[0].columns, []
    for row, snapshot in run.snapshots:
        views = copy.deepcopy([plans.views[0], gaps.duality_gap(run), gaps.marginal_gap(run)])
        change = plans.draw(snapshot, False)["matrix"]
        assert not isinstance(change, str)
        views[0]["layout"]["images"][0]["source"] = change["image"]
        for index, trace in change["traces"].items():
            views[0]["data"][index] |= trace
        for view in views[1:]:
            values = columns[view["data"][0]["meta"]["column"]][: row + 1]
            view["data"][0] |= {"x": list(range(1, row + 2)), "y": list(values)}
        frames.append([go.Figure(view["data"], view["layout"]) for view in views])
    return frames


if pause := st.query_params.get("loop"):
    places = [column.empty() for column in st.columns(3)]
    for count, figures in enumerate(itertools.islice(itertools.cycle(playground_figures()), 2_000)):
        for index, (place, figure) in enumerate(zip(places, figures, strict=True)):
            place.plotly_chart(figure, key=f"{count} {index}")
        time.sleep(float(pause))
else:
    rate = st.sidebar.select_slider("Entropy weight ε", range(1, 17), 9)
    st.plotly_chart(go.Figure(go.Scatter(y=np.sin(np.linspace(0, rate, 100)))))
