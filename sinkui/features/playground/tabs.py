"""The tabs of the Playground's main panel. `TABS` lists them."""

import numpy as np

from sinkcore.arrays import Array
from sinkcore.transport.named import with_unit
from sinkui.common import figures as fig
from sinkui.common import text
from sinkui.common.figures import ViewChange
from sinkui.features.transport.typed_table import TypedTable
from sinkui.features.transport.views.matrix import name_ticks, named_axes
from sinkui.features.transport.views.plan import PlanViews, Tab, move_tab, plan_tab
from sinkui.features.transport.views.snapshots import Reduced, Snapshot
from sinkui.live.building.settings import Settings
from sinkui.views import heat


def _matrix(plans: PlanViews) -> Tab | None:
    """The matrix, unless the first tab shows it already."""
    if not (plans.clouds or isinstance(plans.edited, TypedTable)):
        return None
    return Tab(plans.matrix.view("matrix", "Matrix"), lambda shot, plan: plans.matrix.draw(plan))


def _cost(plans: PlanViews) -> Tab:
    example = plans.example
    cost, axes, forbidden = example.cost, named_axes(example), np.isinf(example.cost)
    title, note = example.noun.title(), f"stronger color, higher {example.noun}"
    view = heat.chart("cost", title, cost.shape, [], *axes, note=note)
    finite = np.where(forbidden, 0.0, cost)
    above = -finite if example.profit else finite - finite.min()
    if example.profit:  # a prohibitive loss must not make all the others look alike
        above = (above - max(above.min(), -1)) / 2
    shades = heat.shades(np.clip(above, 0, 1) ** 2)  # huge costs as 1
    marked = heat.marked_cells(forbidden)
    view["layout"]["images"][0]["source"] = heat.picture(shades, marked, fig.OLIVE)
    return Tab(view)


def _exact(plans: PlanViews) -> Tab | None:
    if not plans.exact_plans:
        return None
    view = plans.still("exact", "Exact plan", plans.exact_plans[0])
    return Tab(view | {"note": "no entropy, no relaxation"})


def _potentials(plans: PlanViews) -> Tab:
    example, labels, run = plans.example, plans.example.labels, plans.run
    (rows, columns), scale = example.priced(), example.signed_scale

    def weighted(shot: Snapshot) -> tuple[Array, Array]:
        """The potentials of the rows and columns that have mass, in the cost's units."""
        return np.where(rows, shot.f * scale, np.nan), np.where(columns, shot.g * scale, np.nan)

    def draw(shot: Snapshot, plan: Reduced) -> ViewChange:
        return {"traces": {k: {"y": fig.packed(side)} for k, side in enumerate(weighted(shot))}}

    sides = [side for _, shot in run.snapshots for side in weighted(shot)]
    seen = np.concatenate(sides or [np.zeros(1)])
    seen = seen[np.isfinite(seen)]
    if not run.done:  # the largest cost bounds how far they can go
        seen = np.r_[seen, -example.scale, example.scale]
    n, m = example.cost.shape
    data = [
        fig.line(np.arange(1, n + 1), [], "f, of the rows", fig.SKY),
        fig.line(np.arange(1, m + 1), [], "g, of the columns", fig.ORANGE),
    ]
    x = fig.axis("Index i or j", range=[0.5, max(n, m) + 0.5])
    if example.sources or example.targets:  # names have no order for a line to follow
        sources, targets = example.names()
        for trace, names, start in zip(data, (sources, targets), (1, n + 1), strict=True):
            trace |= {
                "x": fig.packed(start + np.arange(len(names))),
                "mode": "markers",
                "marker": {"color": trace["line"]["color"], "size": 11 if n + m < 40 else 6},
                "hovertext": [text.plotly(name) for name in names],
                "hovertemplate": "%{hovertext}: %{y:,.4~r}<extra></extra>",
            }
        x = fig.axis("", range=[0.5, n + m + 0.5], **name_ticks(sources + targets))
    title = with_unit("Potential, or price", labels.cost_unit) if labels.cost_unit else "Potential"
    y = fig.axis(text.plotly(title), range=fig.padded(seen))
    return Tab(fig.chart("potentials", "Potentials", data, x, y), draw)


# By their names in links.
TABS = {
    "plan": plan_tab,
    "move": move_tab,
    "matrix": _matrix,
    "cost": _cost,
    "exact": _exact,
    "potentials": _potentials,
}


def declare(settings: Settings) -> None:
    """Keep in the link which tab is open, and whether Move shows its cross-fade."""
    settings.player_choice("tab", list(TABS))
    settings.player_choice("fade", ["0", "1"])
