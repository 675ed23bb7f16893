"""Effects against the level as charts, and as tables to read or to put in a paper."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from sinkcore.quantiles.effects import spell
from sinkui.common import figures as fig
from sinkui.common import text
from sinkui.common.figures import Json, View
from sinkui.features.quantiles.views import latex_table

REPORTED = 0.1, 0.25, 0.5, 0.75, 0.9  # the levels that fit across a page


@dataclass(frozen=True)
class Effects:
    table: pd.DataFrame  # as `model.effects` gives it; with no errors yet, only its effects
    least_squares: pd.DataFrame  # a row for each effect, and a column for each response
    confidence: float
    method: str  # what the numbers are; it ends on their standard errors
    doubts: tuple[str, ...] = ()
    source: Mapping[str, int | str] = field(default_factory=dict)  # rows and weights, by heading
    few_units: tuple[str, ...] = ()  # those of the doubts that hold at every level

    @property
    def several(self) -> bool:
        return len(self.least_squares.columns) > 1


def chart(effects: Effects, name: str, response: str, unit: str = "") -> View:
    """A chart of one effect on one response; with several, along that response's own axis."""
    table, index = effects.table, list(effects.least_squares.columns).index(response)
    rows = table[(table.covariate == name) & (table.response == response)]
    across = fig.axis("Quantile level", range=[0, 1])
    if effects.several:
        points = np.array(rows.level.tolist())
        on_axis = np.flatnonzero(~np.delete(points, index, axis=1).any(axis=1))
        rows = rows.assign(level=points[:, index]).iloc[on_axis].sort_values("level")
        across = fig.axis(f"Rank, from low to high {text.plotly(response, 24)}", range=[-1, 1])
    x, ends = rows.level.to_numpy(float), across["range"]
    mean = float(effects.least_squares[response][name])
    curve = fig.marked_line(x, rows.effect, "Quantile effect", fig.MASS)
    curve["hovertemplate"] = "%{y:.4~g} at %{x:.2~f}<extra></extra>"
    curve["showlegend"] = False  # the title names it, and a second line would cost the chart's room
    data, heights = [], np.r_[rows.effect, mean]
    if "low" in rows:
        fill: Json = {"fill": "toself", "fillcolor": fig.faded(fig.MASS, 0.2), "width": 0}
        outline = np.r_[rows.low, rows.high[::-1]]
        label = f"{effects.confidence:.0%} interval"
        band = fig.line(np.r_[x, x[::-1]], outline, label, fig.faded(fig.MASS, 0.35), **fill)
        band["marker"] = {"symbol": "square"}  # in the legend
        data.append(band | {"hoverinfo": "skip", "hovertemplate": None})
        curve["customdata"] = rows[["low", "high"]].to_numpy().tolist()
        curve["hovertemplate"] = (
            "%{y:.4~g} (%{customdata[0]:.4~g} to %{customdata[1]:.4~g}) at %{x:.2~f}<extra></extra>"
        )
        # A thin tail's interval can be so wide that it would flatten all the rest.
        reach = 3 * float((rows.high - rows.low).median())
        heights = np.r_[heights, np.clip(outline, heights.min() - reach, heights.max() + reach)]
    data += [
        fig.line(ends, [0, 0], "", fig.GREY, width=1),
        fig.line(ends, [mean, mean], "Least squares", fig.VERMILION, "dash", width=1.8),
        curve,
    ]
    change = f"Δ {text.plotly(response, 20)}{unit}"
    up = fig.axis(change, range=fig.padded(heights), automargin=True)
    short = " ".join(name.split())[:48]
    title = f"Effect of {short}" + (f" on {' '.join(response.split())[:24]}" * effects.several)
    number = list(effects.least_squares.index).index(name)
    return fig.chart(f"effect-{number}-{index}", title, data, across, up)


def summary(effects: Effects) -> pd.DataFrame:
    """A table to read: each effect with its interval, at the levels that papers report."""

    def cell(row: Any) -> str:
        effect, low, high = (_rounded(v, row.std_error) for v in (row.effect, row.low, row.high))
        return f"{effect} ({low}\xa0to\xa0{high})"

    effects = _rescaled(effects)
    wide = _wide(effects, [cell(row) for row in effects.table.itertuples()])
    wide = wide.map(lambda words: words.replace("-", "−"))
    return wide.reset_index(allow_duplicates=True)  # a response may be called Level


def csv_table(effects: Effects) -> pd.DataFrame:
    """The effects at every level, for a CSV file. A point of the ball takes several columns."""
    table, responses = effects.table, effects.least_squares.columns
    means = [
        effects.least_squares[r][c] for c, r in zip(table.covariate, table.response, strict=True)
    ]
    table = table.assign(confidence=effects.confidence, least_squares=means)
    table = table.assign(**effects.source, warnings=" ".join(effects.doubts) or "none")
    if not effects.several:
        return table
    points = pd.DataFrame(table.level.tolist(), columns=[f"level: {name}" for name in responses])
    return pd.concat([table.iloc[:, :2], points, table.iloc[:, 3:]], axis=1)


def latex(effects: Effects) -> str:
    """Effects with their standard errors, as a LaTeX file."""
    effects = _rescaled(effects)
    rows: list[Any] = list(effects.table.itertuples())
    starred = (_rounded(r.effect, r.std_error) + "*" * (r.low > 0 or r.high < 0) for r in rows)
    values = _wide(effects, list(starred))
    errors = _wide(effects, [f"({_rounded(row.std_error, row.std_error)})" for row in rows])
    blocks: dict[str, list[list[str]]] = {}
    for key, cells, spreads in zip(values.index, values.to_numpy(), errors.to_numpy(), strict=True):
        if effects.several:  # a line for each level, with each error beside its effect
            pairs = np.c_[cells, spreads].ravel()
            blocks.setdefault(key[0], []).append([key[1], *pairs])
        else:  # least squares, which comes last, has no error
            blocks[key] = [list(cells), [*spreads[:-1], ""]]
    if effects.several:
        heads = [("Level", 1), *((name, 2) for name in values.columns)]
    else:
        heads = [*((spell(level), 1) for level in REPORTED), ("Least squares", 1)]
    caption = (
        f"{effects.method} They are in parentheses. A star marks an effect whose "
        f"{effects.confidence:.0%} interval, by Student's t, leaves out zero."
    )
    caption = " ".join([caption, *effects.few_units])
    above = None if effects.several else ("Quantile level", len(REPORTED))
    return latex_table.write(caption, heads, blocks, above)


def _rescaled(effects: Effects) -> Effects:
    """The effects, with a tiny or huge one's power of ten moved from its cells to its name."""
    table = effects.table
    errors = table.groupby("covariate", sort=False).std_error.median()
    far = errors[(errors > 0) & ((errors < 1e-3) | (errors > 1e5)) & np.isfinite(errors)]
    powers = {name: int(np.floor(np.log10(error))) + 1 for name, error in far.items()}
    names = {name: f"{name} (in units of 1e{power})" for name, power in powers.items()}
    units = pd.Series({name: 10.0 ** powers.get(name, 0) for name in errors.index})
    numbers = {
        c: table[c] / table.covariate.map(units) for c in ("effect", "std_error", "low", "high")
    }
    table = table.assign(covariate=[names.get(name, name) for name in table.covariate], **numbers)
    means = effects.least_squares.div(units[effects.least_squares.index], axis=0)
    return replace(effects, table=table, least_squares=means.rename(index=names))


def _wide(effects: Effects, cells: list[str]) -> pd.DataFrame:
    """Lay cells out with a column for each level; or, with several responses, for each of those."""
    table = effects.table.assign(cell=cells)
    if effects.several:
        table = table.assign(Effect=table.covariate, Level=table.level.map(spell))
        wide = table.pivot(index=["Effect", "Level"], columns="response", values="cell")
        order = pd.MultiIndex.from_frame(table[["Effect", "Level"]].drop_duplicates())
        return wide.reindex(index=order, columns=effects.least_squares.columns)
    reported = table[table.level.isin(REPORTED)]
    wide = reported.pivot(index="covariate", columns="level", values="cell")
    wide = wide.reindex(effects.least_squares.index).rename(columns=lambda p: f"Level {p:g}")
    errors = reported.groupby("covariate").std_error.min().to_dict()
    means = effects.least_squares.iloc[:, 0]
    wide["Least squares"] = [_rounded(mean, errors[name]) for name, mean in means.items()]
    return wide.rename_axis(index="Effect")


def _rounded(value: float, error: float) -> str:
    """A value as text, to the place of its standard error's second digit."""
    if not 0 < error < np.inf:
        return f"{value:z.4g}"
    decimals = 1 - int(np.floor(np.log10(error)))
    if decimals > 6 or abs(value) >= 1e9:
        digits = int(np.floor(np.log10(max(abs(value), error)))) + decimals
        return f"{value:z.{min(digits, 12)}e}"
    return f"{value:z.{max(decimals, 0)}f}"
