"""What every page has in the same place and words, and what it folds away."""

import pytest

from sinkui.features import PAGES
from sinkui.features.race.spec import VIEWS as RACES
from sinkui.features.relaxation.spec import VIEWS as RELAXATIONS
from sinkui.specs import links, solver
from tests.sinkui.app import said, visit

QUICK = {"size": "5", "samples": "50", "rows": "200", "count": "20", "max_iter": "10"}
VIEWS = [(page, {}) for page in PAGES[1:]] + [("shapes", {"view": "flow", "points": "25"})]
VIEWS += [("race", {"view": view, "eps": "1e-4"}) for view in RACES if view != "race"]
VIEWS += [("relaxation", {"view": view}) for view in list(RELAXATIONS)[1:]]


def controls_in_sight(block):
    for child in block.children.values():
        if child.type == "expander":
            continue
        if hasattr(child, "children"):
            yield from controls_in_sight(child)
        elif getattr(child, "label", None):
            yield child.label


@pytest.mark.parametrize(("page", "link"), VIEWS, ids=str)
def test_a_sidebar_starts_with_the_algorithm_and_is_never_only_folded(page, link):
    app = visit(page, **QUICK | link)
    first, *_ = controls_in_sight(app.sidebar)
    menus = [*app.selectbox, *app.multiselect]
    assert first.startswith("Algorithm") == any(m.label.startswith("Algorithm") for m in menus)


@pytest.mark.parametrize(
    "link",
    [
        "/playground?kind=unbalanced&method=acc-sinkhorn",
        "/color?samples=50",
        "/quantiles?method=modified&rows=200",
        "/race?view=inside",
        "/relaxation?view=accelerated",
        "/shapes?view=flow",
        "/words?count=20",
    ],
)
def test_a_parameter_has_one_label(link):
    declared = links.set_up(link).declared
    labels = {name: declared[name].control.label for name in solver.PARAMETERS if name in declared}
    words = {"eps": "Blur ε", "tau": "Penalty τ", "mu0": "Friction μ₀", "eta": "Step η"}
    assert len(labels) > 1 and labels.items() <= words.items()


@pytest.mark.parametrize(
    ("link", "offered"),
    [
        ("/playground?v=4", ["tau", "mu0"]),
        ("/playground?v=4&method=greenkhorn&problem=table", ["tau", "mu0"]),
        ("/playground?v=4&kind=unbalanced&method=acc-sinkhorn", []),
        ("/color?v=4&look=full&method=auto&samples=50", ["tau", "mu0"]),
        ("/quantiles?v=4&rows=200", ["eta"]),
    ],
)
def test_an_offer_leads_to_its_parameter(link, offered):
    offers = links.set_up(link).offers
    assert [offer.name for offer in offers] == offered
    for offer in offers:
        changed = link + "".join(f"&{name}={text}" for name, text in offer.changes.items())
        assert offer.name in links.set_up(changed).declared


def test_the_usual_algorithms_come_first():
    assert list(solver.labels_for("balanced"))[:3] == ["sinkhorn", "acc-sinkhorn", "auto"]
    assert list(solver.labels_for("quantile"))[:3] == ["sinkhorn", "acc-sinkhorn", "modified"]


def test_remarks_fold_into_one_line_and_a_doubt_stays_in_sight():
    app = visit("relaxation", view="bounds", size="5", mass="2", hide="nothing", seed="many")
    [fold] = [each for each in app.expander if " notes: " in each.label.replace("\\", "")]
    assert len(fold.warning) >= 2 and "is not drawn" in said(fold.warning)
    assert "seed=many" in said(app.warning) and "seed=many" not in said(fold.warning)
    alone = visit("playground", hide="nothing")
    assert "nothing" in said(alone.warning) and not any(each.warning for each in alone.expander)
