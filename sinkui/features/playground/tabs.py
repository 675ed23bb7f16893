"""The tabs of the Playground's main panel. `TABS` lists them."""

import numpy as np

from sinkui.common import figures as fig
from sinkui.common.figures import View
from sinkui.features.playground import landscape
from sinkui.features.playground.prices import prices_tab
from sinkui.features.playground.steps import steps_tab
from sinkui.features.transport.drawing import Drawing
from sinkui.features.transport.typed_table import TypedTable
from sinkui.features.transport.views.matrix import named_axes
from sinkui.features.transport.views.plan import PlanViews, Tab, labels_tab, move_tab, plan_tab
from sinkui.features.transport.views.table import is_table
from sinkui.live.building.settings import Settings
from sinkui.live.runs.grid import PanelGrid
from sinkui.live.runs.scene import Scene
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


def _plan(plans: PlanViews) -> Tab:
    stepped = plans.run.tracks[0].half_steps and is_table(plans.example)
    drawn = plans.clouds or isinstance(plans.edited, Drawing)
    return steps_tab(plans) if stepped and not drawn else plan_tab(plans)


# By their names in links.
TABS = {
    "plan": _plan,
    "labels": labels_tab,
    "move": move_tab,
    "matrix": _matrix,
    "cost": _cost,
    "exact": _exact,
    "potentials": prices_tab,
}


def declare(settings: Settings) -> bool:
    """Keep in the link which tab is open, and its switches. Returns whether that is Landscape."""
    tab = settings.player_choice("tab", [*TABS, landscape.TAB])
    settings.player_choice("fade", ["0", "1"])
    settings.player_choice("follow", ["1", "0"])
    return tab == landscape.TAB


def scene(plans: PlanViews, duality: View, margins: list[View], grid: PanelGrid) -> Scene:
    """The tabs beside two panels of gaps, in a `grid` of those three.

    A tab with a panel beneath it has no others.
    """
    under = PanelGrid('"a" "d"', rows="1fr 5.6rem")
    panels = [plans.views, [duality], margins, *([view] for view in plans.beneath.values())]
    return Scene(panels, grid, plans.draw, False, plans.probe, dict.fromkeys(plans.beneath, under))
