"""Quantile contours over the data; for one response, a fan of quantile curves."""

import pandas as pd

from sinkcore.quantiles.model import QuantileModel
from sinkcore.quantiles.study import Study
from sinkui import figures as fig
from sinkui.live.grid import Grid
from sinkui.live.run import Run
from sinkui.live.scene import Scene
from sinkui.views import gaps
from sinkui.views.quantiles.contours import Contours, Truth
from sinkui.views.quantiles.drawing import Drawing
from sinkui.views.quantiles.fan import Fan

__all__ = ["Fan", "contour_table", "scene"]

GRID = Grid('"a b" "a c"', "13fr 7fr", "1fr 1fr")


def scene(run: Run, study: Study, drawing: Drawing, truth: Truth | None) -> Scene:
    picture = Fan(study, drawing) if len(study.responses) == 1 else Contours(study, drawing, truth)
    track = run.tracks[0]
    margins = gaps.marginal_gap(run)
    if study.covariates:
        margins["title"] = "Constraint gaps"
        margins["data"][-1] |= {"name": "Marginal", "showlegend": True}
        margins["data"].append(
            fig.curve("independence_gap", "Mean independence", track.color, "dot")
        )
    return Scene([[picture.view], [gaps.duality_gap(run)], [margins]], GRID, picture.draw)


def contour_table(study: Study, model: QuantileModel, drawing: Drawing) -> pd.DataFrame:
    """Every point of every contour, beside its level and its covariates."""
    tables = []
    for place in drawing.places:
        for level in drawing.levels:
            table = pd.DataFrame(model.contour(level, place.x), columns=study.responses)
            for position, (name, value) in enumerate([("contour level", level), *place.values]):
                table.insert(position, name, value, allow_duplicates=True)
            tables.append(table)
    return pd.concat(tables, ignore_index=True)
