"""Coverage along each covariate as small charts, and overall as a table."""

import numpy as np
import pandas as pd

from sinkcore.quantiles.checks import Profile, Report, region_size
from sinkcore.quantiles.covariates import Category
from sinkcore.quantiles.model import QuantileModel
from sinkcore.quantiles.study import Study
from sinkui.common import figures as fig
from sinkui.common import text
from sinkui.common.figures import Json, View
from sinkui.features.quantiles.views.axes import covariate_axis
from sinkui.features.quantiles.views.drawing import ContourChoices

LEVEL_COLORS = fig.BLUE, fig.GREEN, fig.ORANGE, fig.PINK, fig.OLIVE
_SIZES = {1: "Width", 2: "Area", 3: "Volume"}


def chart(report: Report, profile: Profile) -> View:
    """A dot for each bin and level, in the band where chance alone would keep it."""
    term, shares = profile.term, profile.shares
    across = covariate_axis(term, profile.part, profile.spans)
    middles = profile.spans[:, 1]
    # Each bin's band reaches halfway to the next one's rows.
    between = (profile.spans[1:, 0] + profile.spans[:-1, 2]) / 2
    steps = np.repeat(np.r_[across.ends[0], between, across.ends[1]], 2)[1:-1]
    data = []
    for k, (level, color) in enumerate(zip(report.levels, LEVEL_COLORS, strict=False)):
        outline = np.r_[np.repeat(shares.low[k], 2), np.repeat(shares.high[k], 2)[::-1]]
        fill: Json = {"fill": "toself", "fillcolor": fig.faded(color, 0.13), "width": 0}
        band = fig.line([], outline, "", color, **fill)
        aim = fig.line([], [level, level], "", color, "dot", width=1.2)
        dots = fig.marked_line([], shares.found[k], f"{level:.0%}", color)
        dots |= {"mode": "markers"} if isinstance(term, Category) else {}
        dots["customdata"] = profile.counts.tolist()
        dots["hovertemplate"] = "%{y:.0%} of %{customdata:,} rows<extra></extra>"
        data += [
            band | {"x": across.write(np.r_[steps, steps[::-1]])},
            aim | {"x": across.write(np.array(across.ends))},
            dots | {"x": across.write(middles)},
        ]
    if (off := shares.too_few | shares.too_many).any():
        ring = {"color": fig.VERMILION, "size": 13, "symbol": "circle-open", "line": {"width": 2}}
        rings = fig.points([], shares.found[off], "Beyond chance", **ring)
        data.append(rings | {"x": across.write(middles[np.nonzero(off)[1]])})
    lowest = min(shares.found.min(), shares.low.min())
    up = fig.axis("Rows inside", tickformat=".0%", range=[max(lowest - 0.08, -0.03), 1.03])
    name = " ".join(str(term.name).split())[:40]
    title = f"Coverage by {name}" + ("" if profile.part == "trend" else f", time of {profile.part}")
    return fig.chart(f"coverage-{name}-{profile.part}", title, data, across.layout, up)


def table(
    study: Study, model: QuantileModel, drawing: ContourChoices, coverage: pd.DataFrame
) -> pd.DataFrame:
    names = {"nominal": "Level", "held_out": "Held-out rows inside", "error": "Its standard error"}
    names["fitted"] = "Fitted rows inside"
    shown = coverage[list(names)].rename(columns=names)
    shown = shown.map(lambda share: "–" if pd.isna(share) else f"{share:.1%}")
    for place in drawing.places:
        where = f", {place.label(study)}" if study.covariates else ""
        sizes = [region_size(model, p, place.x) for p in drawing.levels]
        shown[_SIZES[model.dimension] + where] = [text.number(size) for size in sizes]
        if model.dimension == 1:
            ends = np.hstack([model.contour(p, place.x) for p in drawing.levels])
            # Enough digits to tell the ends apart, however far from zero they lie.
            digits = 3 + int(np.log10(1 + abs(ends).max() / (max(sizes) or np.inf)))
            median = np.full(len(sizes), model.quantile(0.5, place.x)[0])
            note = " (widened)" if drawing.widened else ""
            for title, values in (
                (f"From{note}", ends[0]),
                ("Median", median),
                (f"To{note}", ends[1]),
            ):
                shown[title] = [text.number(value, digits) for value in values]
    return shown
