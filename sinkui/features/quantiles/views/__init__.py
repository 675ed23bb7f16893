"""Quantile contours over the data; for one response, a fan of quantile curves."""

import pandas as pd

from sinkcore.quantiles import calibration
from sinkcore.quantiles.model import QuantileModel
from sinkcore.quantiles.study import Study
from sinkui.common import figures as fig
from sinkui.common.figures import View
from sinkui.features.quantiles.views import effects, ranks
from sinkui.features.quantiles.views.contours import Contours, Truth
from sinkui.features.quantiles.views.drawing import ContourChoices, as_written
from sinkui.features.quantiles.views.fan import Fan
from sinkui.live.runs.grid import MAIN_AND_TWO, PAIR, PanelGrid
from sinkui.live.runs.run import Run
from sinkui.live.runs.scene import Scene
from sinkui.views import gaps

__all__ = ["Fan", "contour_table", "scene"]

GRID = PanelGrid('"a b" "a c"', "13fr 7fr", "1fr 1fr")
RANKS_GRID = PanelGrid('"a b" "a c"', "2fr 1fr", "4fr 5fr")
# By the number of effects beside the picture.
EFFECT_GRIDS = {
    1: PAIR,
    2: MAIN_AND_TWO,
    3: PanelGrid('"a b" "c d"', "1fr 1fr", "1fr 1fr"),
    4: PanelGrid('"a b c" "a d e"', "4fr 3fr 3fr", "1fr 1fr"),
}


def scene(
    run: Run,
    study: Study,
    drawing: ContourChoices,
    truth: Truth | None,
    found: effects.Effects | None = None,
) -> Scene:
    """The contours or the fan, beside the run's gaps or else the effects that were `found`."""
    if drawing.ranks:
        return _ranks(run, study, drawing)
    picture = Fan(study, drawing) if len(study.responses) == 1 else Contours(study, drawing, truth)
    if found:
        dated, several = study.calendars, len(study.responses) > 1
        drawn = [study.responses[k] for k in drawing.axes] if several else study.responses
        charts = [
            [effects.chart(found, name, response, " a day" if name in dated else "")]
            for name in drawing.effects
            for response in drawn
        ]
        return Scene([[picture.view], *charts], EFFECT_GRIDS[len(charts)], picture.draw)
    panels = [[picture.view], [gaps.duality_gap(run)], [_constraint_gaps(run, study)]]
    return Scene(panels, GRID, picture.draw)


def _ranks(run: Run, study: Study, drawing: ContourChoices) -> Scene:
    picture = ranks.Ranks(study, drawing)
    duality, margins = gaps.duality_gap(run), _constraint_gaps(run, study)
    if not picture.dependence:
        return Scene([[picture.view], [duality], [margins]], RANKS_GRID, picture.draw)
    charts = [ranks.dependence_chart(run), duality, margins]
    return Scene([[picture.view], [picture.dependence], charts], RANKS_GRID, picture.draw)


def _constraint_gaps(run: Run, study: Study) -> View:
    track = run.tracks[0]
    margins = gaps.marginal_gap(run)
    if study.covariates:
        margins["title"] = "Constraint gaps"
        margins["data"][-1] |= {"name": "Marginal", "showlegend": True}
        margins["data"].append(
            fig.curve("independence_gap", "Mean independence", track.color, "dot")
        )
    return margins


def contour_table(study: Study, model: QuantileModel, drawing: ContourChoices) -> pd.DataFrame:
    """Every point of every contour, beside its level and its covariates."""
    tables = []
    for place in drawing.places:
        x = as_written(study, pd.DataFrame(place.x, index=[0])).to_dict("list")
        for level in drawing.levels:
            table = pd.DataFrame(model.contour(level, place.x), columns=study.responses)
            for position, (name, value) in enumerate(
                [("contour level", level), *((name, value) for name, (value,) in x.items())]
            ):
                table.insert(position, name, value, allow_duplicates=True)
            if short := calibration.too_few_rows(study.design, level):
                table.insert(table.shape[1], "warning", short, allow_duplicates=True)
            tables.append(table)
    return pd.concat(tables, ignore_index=True)
