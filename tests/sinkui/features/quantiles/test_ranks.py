"""The Ranks tab, as the page sends it."""

import numpy as np
import pytest

from sinkcore.quantiles import scales, synthetic
from sinkui.features.quantiles.views.axes import _numeric
from sinkui.views.still import _numbers as unpacked
from tests.sinkui.app import handle_of, preview, run_of, visit


def ranks(**link):
    return visit("quantiles", **{"tab": "ranks", "data": "gaussian", "rows": "1000"} | link)


def last_frame(handle):
    list(handle.finishing())
    return handle.draw(len(handle.run.snapshots) - 1)


def quantiles(handle):
    """By ring, direction and response, in the table's units."""
    change, view = last_frame(handle)["ranks"], handle.scene.panels[0][0]
    values = unpacked(change["values"]).reshape(len(change["rings"]), -1, len(view["axes"]))
    return dict(zip(change["rings"], values + [axis["low"] for axis in view["axes"]], strict=True))


def test_the_rings_are_carried_to_the_true_contours_through_the_covariate():
    app = ranks()
    for x in 0.3, 0.7:
        ring = quantiles(preview(app, **{"at.x": str(x)}))[0.5]
        true = synthetic.gaussian_contour(0.5, x)
        misses = np.linalg.norm(ring[:, None] - true, axis=2).min(axis=1)
        assert misses.max() < 0.12 * np.ptp(true, axis=0).max()


def test_the_rows_fill_the_disc_evenly_and_each_is_the_image_of_its_rank():
    handle = handle_of(app := ranks())
    u = unpacked(last_frame(handle)["ranks"]["ranks"]).reshape(-1, 2)
    assert np.quantile(np.hypot(*u.T), [0.25, 0.5, 0.9]) == pytest.approx(
        [0.25, 0.5, 0.9], abs=0.04
    )
    model, view = run_of(app).last_snapshot(), handle.scene.panels[0][0]
    for k in np.flatnonzero(np.hypot(*u.T) < 0.9)[:5]:
        row = dict(line.split(": ") for line in view["names"][k][1:])
        found = model.quantile(u[k], {"x": float(row["x"])})[0]
        assert found == pytest.approx([float(row["y1"]), float(row["y2"])], abs=1e-3)


def test_one_response_carries_the_interval_to_the_samples_own_quantiles():
    handle = handle_of(ranks(data="penguins", responses="body_mass_g", covariates="[]"))
    masses, found = handle.spec.rows.table.value["body_mass_g"].dropna(), quantiles(handle)
    for level in 0.1, 0.5, 0.85:
        assert found[level].item() == pytest.approx(masses.quantile(level), abs=30)
    assert [views[0]["id"] for views in handle.scene.panels] == [
        "ranks",
        "duality-gap",
        "marginal-gap",
    ]


@pytest.mark.parametrize(("eta", "swings"), [("0.5", False), ("2.5", True)])
def test_the_dependence_fades_or_swings_with_eta(eta, swings):
    handle = handle_of(app := ranks(method="modified", eta=eta, rows="500"))
    signed = np.array(run_of(app).tracks[0].columns["dependence"])
    assert abs(signed) == pytest.approx(handle.run.tracks[0].columns["independence_gap"])
    assert (signed[8:20] * signed[9:21] < 0).tolist() == [swings] * 12
    leanings = [unpacked(handle.draw(k)["dependence"]["leaning"]) for k in (10, 11)]
    assert (np.vdot(*leanings) < 0) == swings
    assert (abs(unpacked(last_frame(handle)["dependence"]["leaning"])).max() > 0.01) == swings


def test_a_ranks_leaning_is_the_mean_covariate_of_its_rows_in_the_plan():
    handle = handle_of(app := ranks(rows="500", curves="straight"))
    model = run_of(app).snapshots[0][1]
    plan, x = model._state.build_plan(), model._design.places[:, 0]
    wanted = (plan @ x / plan.sum(axis=1) - x.mean()) / x.std()
    assert unpacked(handle.draw(0)["dependence"]["leaning"]) == pytest.approx(wanted, abs=1e-4)


@pytest.mark.parametrize(
    ("scale", "ends"),
    [
        (scales.LINEAR, (1.7e9, 1.7e9 + 3)),
        (scales.LINEAR, (1000.01, 1000.02)),
        (scales.LINEAR, (-3e-6, 2e-6)),
        (scales.Log(), (0.4, 3e5)),
        (scales.Log(), (30, 45)),
        (scales.Asinh(0.0, 2.0), (-40, 9e4)),
    ],
)
def test_each_tick_reads_as_the_value_at_its_place(scale, ends):
    axis = _numeric("", scale, *scale.forward(np.array(ends, float)))
    shares, words = zip(*axis.ticks(), strict=True)
    values = np.array([float(each.replace(",", "")) for each in words])
    assert 3 <= len(words) <= 10 and np.diff(shares).min() > 0.02
    assert axis.share(values) == pytest.approx(shares, abs=1e-3)
