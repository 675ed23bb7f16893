"""Choosing a Playground problem: one of the examples, or the user's own."""

from collections.abc import Mapping
from dataclasses import replace
from typing import cast

from sinkcore import examples
from sinkcore.io.problems.costs import swamped
from sinkcore.io.problems.headings import suggests_assignment, suggests_profit
from sinkcore.transport.named import UNMET, UNUSED, NamedProblem, Totals
from sinkui import samples
from sinkui.features.transport import goals, uploaded_clouds, uploaded_costs
from sinkui.features.transport.chosen import FOLDED, SIZES, Chosen
from sinkui.features.transport.drawing import Drawing, DrawingControl
from sinkui.features.transport.typed_table import BAKERIES, CELLS, NUMBERED, TABLE, TypedTable
from sinkui.features.transport.views import units
from sinkui.live.building.notices import Notice
from sinkui.live.building.settings import CUSTOM, GUESSED, PLAYER, Settings
from sinkui.live.runs.keys import Source

POWERS = {"2": "|x − y|²", "1": "|x − y|"}
STARTS = {"Start with points": ("moons", 7), "Start with histograms": ("bumps", 32)}
PROBLEMS = {
    "bumps": "Histograms: two bumps",
    "mixtures": "Histograms: mixtures",
    "outlier": "Histograms: an outlier",
    "moons": "Clouds: two moons",
    "ring": "Clouds: blob to ring",
    "blobs": "Clouds: two blobs to three",
    "spiral": "Clouds: square to spiral",
    "stray": "Clouds: an outlier",
    "batches": "Labelled cells, in two batches",
    "italy": "Italy's towns, in six districts",
    "4x4": "4×4, with the numbers",
    "table": "A table to edit",
    "draw": "Draw your own",
    "points": "Your two point clouds",
    "cost": "Your cost table",
}
TOTALS: dict[Totals, str] = {
    "spare": "Leave the difference over",
    "scale": "Scale the larger side down",
    "keep": "Keep both, and relax the problem",
}
# The settings that say what the problem is, and the pickers. Each picker has settings of its own.
SETTINGS = {"problem", "power", "size", "seed", "points", "drawing", "table", "cells", "totals"}
SETTINGS |= {GUESSED, goals.GOAL, "standardize"}

OF_PROBLEM = "totals", "all_rows", goals.GOAL  # forgotten when another problem is chosen
PICKERS = "matrix", "source", "target"
PLAYGROUND = "playground"  # the page; and in another page's menu, its problem
OWN_LABEL = "The Playground's problem"


def settings_among(texts: Mapping[str, str]) -> dict[str, str]:
    """The part of a link that says what the problem is."""
    return {n: text for n, text in texts.items() if n in SETTINGS or n.split("_")[0] in PICKERS}


def choose(settings: Settings, name: str, *, in_playground: bool = True) -> Chosen:
    """Read the controls and the files that the problem of this name needs."""
    if name == "cost":
        given = uploaded_costs.cost_table(settings, can_mark=in_playground)
    else:
        given = _as_given(settings, name)
    return with_totals(settings, given, can_relax=in_playground)


def from_the_playground(settings: Settings) -> Chosen:
    """Read a Playground problem on another page, which needs equal totals on both sides."""
    help = "At first, the one that you last had in the Playground."
    label = "From the Playground"
    name = settings.choice("problem", label, PROBLEMS, help=help, resets=OF_PROBLEM)
    chosen = choose(settings, name, in_playground=False)
    if chosen.credit:
        settings.caption(chosen.credit)
    return chosen


def _as_given(settings: Settings, name: str) -> Chosen:
    if name == "table":
        return typed(settings, PLAYER)
    help = "The price of moving a unit of mass from x to y, before it is scaled to at most 1."
    if name in ("points", "batches"):
        choose = uploaded_clouds.two_clouds_of if name == "points" else uploaded_clouds.batches
        return choose(settings, uploaded_clouds.choose_cost(settings, POWERS, help))
    with settings.group(FOLDED):
        power = int(
            settings.choice("power", "Cost", POWERS, help=help, buttons=True, resets=("cells",))
        )
    keyword = "" if power == 2 else f", power={power}"
    if name == "draw":
        return _drawn(settings, power)
    if name == "italy":
        return _italy(power)
    if name == "4x4":
        return _four_by_four(settings, power, keyword)
    with settings.group(FOLDED):
        size = settings.size("size", "Size", SIZES, 64, "Points or bins on each side.")
        seed = settings.seed()
    code = f'example = sc.examples.make("{name}", size={size}, seed={seed}{keyword})'
    example = examples.make(name, size, seed, power=power)
    return Chosen(Source((name, size, seed, power), example), code, editable=Drawing.of(example))


def start_with(label: str) -> Drawing:
    """The drawing that one of the `STARTS` begins with."""
    drawing = Drawing.of(examples.make(*STARTS[label]))
    assert drawing is not None
    return drawing


def _drawn(settings: Settings, power: int) -> Chosen:
    control = DrawingControl("drawing", "Drawing", "", ("points", "bars"))
    drawing = settings.read(control, start_with("Start with points"), PLAYER)
    return Chosen(drawing.source(power), drawing.code(power), drawing)


def typed(settings: Settings, group: str) -> Chosen:
    """The table in the link. The player can edit it if `group` is its own."""
    table = settings.read(TABLE, BAKERIES, group)
    titles = table.labels.source, table.labels.target, table.labels.cost_unit
    assignment = suggests_assignment(titles, table.sources, table.targets)
    # Its amounts were typed, so they stand unless the heading is plain.
    if not (assignment and assignment.clear) or {*table.supply, *table.demand} == {1}:
        assignment = None
    goal = goals.choose(settings, suggests_profit(titles), assignment, guess=False)
    table = replace(table, profit=goal.profit, one_each=goal.one_each)
    settings.warnings += swamped(problem := table.problem())
    return Chosen(Source(table, problem), table.code(), table)


def _italy(power: int) -> Chosen:
    code = f"from sinkcore.io.problems import italy\n\nexample = italy(power={power})"
    return Chosen(Source(("italy", power), samples.italy(power)), code, credit=samples.ITALY_CREDIT)


def _four_by_four(settings: Settings, power: int, keyword: str) -> Chosen:
    if (table := settings.linked(CELLS)) is not None:
        settings.read(CELLS, table, CUSTOM)
        # In these links ε is in the costs' own units, and each side's masses are shares.
        example = Source[examples.Example]((table, "unscaled"), table.problem(scale=1.0))
        return Chosen(example, table.code(scale=1.0), editable=table, totals="scale")
    made = examples.make("4x4", power=power)
    in_whole_numbers = 10 * made.a, 10 * made.b, 3**power * made.cost.ravel()
    lists = ("_".join(f"{value:.0f}" for value in each) for each in in_whole_numbers)
    table = TypedTable.read("~".join([NUMBERED, *lists]))
    code = f'example = sc.examples.make("4x4"{keyword})'
    return Chosen(Source(("4x4", power), made), code, editable=table)


def with_totals(settings: Settings, chosen: Chosen, *, can_relax: bool) -> Chosen:
    """Treat unequal totals of supply and demand as the link says, and warn of them."""
    given = chosen.example.value
    if not isinstance(given, NamedProblem) or not given.surplus:
        return chosen
    offered = {"spare": given.x is None, "scale": True, "keep": can_relax}
    options: dict[str, str] = {rule: label for rule, label in TOTALS.items() if offered[rule]}
    help, label = "A plan with exact sums needs equal totals.", "Unequal totals"
    # The usual problem type follows from the rule; one that the user has relaxed suits every rule.
    by_hand = settings.texts.get("kind", "balanced") != "balanced"
    by_hand &= settings.texts.get("totals", chosen.totals) != "keep"
    resets = () if by_hand else ("kind",)
    picked = settings.choice("totals", label, options, chosen.totals, help=help, resets=resets)
    rule, offer = cast(Totals, picked), "Keep the totals" if by_hand else "Relax the problem"
    words, relax = _difference(given, rule), (offer, {"totals": "keep"}, resets)
    settings.warnings.append(Notice(words, *relax) if can_relax and rule != "keep" else words)
    return replace(
        chosen,
        example=Source((chosen.example.key, rule), given.with_totals(rule)),
        code=f"{chosen.code}\nexample = example.with_totals({rule!r})",
        totals=rule,
    )


def _difference(problem: NamedProblem, rule: Totals) -> str:
    totals, extra = (problem.supply.sum(), problem.demand.sum()), problem.surplus > 0
    has, needs = units.amount(problem, totals[0], 10), units.plain(totals[1], 10)
    treatments = {
        "spare": f"That much stays {UNUSED if extra else UNMET}, at no {problem.noun}.",
        "scale": f"Each {'supply' if extra else 'demand'} is scaled to "
        f"{min(totals) / max(totals):.2%} of itself.",
        "keep": "The relaxed problem lets the sums miss them, at the price τ.",
    }
    return (
        f"Supplies total {has} and demands {needs}: {units.plain(abs(problem.surplus), 6)} "
        f"{'too many' if extra else 'short'}. {treatments[rule]}"
    )
