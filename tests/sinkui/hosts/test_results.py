"""`watch` of a fitted model, a recolored photo and a barycenter plays the run that made it."""

import io

import numpy as np
import pandas as pd
import pytest
from PIL import Image

import sinkcore as sc
from sinkui import samples, watch
from tests.sinkui.hosts.front_end import FrontEnd

RNG = np.random.default_rng(0)
X = pd.DataFrame(
    {
        "dose": RNG.uniform(1, 5, 150),
        "group": RNG.choice(["b", "a"], 150),
        "day": pd.Timestamp("2024-01-01") + pd.to_timedelta(RNG.integers(0, 700, 150), "D"),
    }
)
Y = pd.DataFrame(np.exp(RNG.normal(size=(150, 2)) / 3) * X[["dose"]].to_numpy(), columns=["u", "v"])
FITS = {
    "arrays": (X.dose.to_numpy(), Y.u.to_numpy(), {}),
    "no covariates": (None, Y, {"calibrate": False}),
    "numbered columns": (X[["dose"]].set_axis([7], axis=1), Y.set_axis([0, 1], axis=1), {}),
    "the same name twice": (pd.DataFrame({"u": X.dose}), Y.u, {}),
    "coded groups": (pd.DataFrame({"k": pd.Categorical(X.day.dt.quarter)}), Y, {}),
    "all options": (
        X,
        Y.u,
        {"curves": 3, "log": True, "weights": RNG.integers(0, 4, 150), "eps": 0.07}
        | {"interactions": [("dose", "group")], "method": sc.AccSinkhorn()},
    ),
}


def ends_as(watched, solution):
    assert watched._still(None)["text/html"].count("base64") == 1
    FrontEnd(watched).finish()
    history = watched._handle.run.tracks[0].history()
    np.testing.assert_allclose(history.residual, solution.history.residual, rtol=1e-6)


@pytest.mark.parametrize("name", FITS)
def test_a_model_is_drawn_as_it_was_fitted(name):
    x, y, options = FITS[name]
    model = sc.fit_quantiles(x, y, grid=25, **options)
    watched = watch(model)
    ends_as(watched, model.solution)
    drawn = watched._handle.run.last_snapshot()
    level = 0.3 if model.dimension == 1 else [0.3, 0.2]
    rows = None if x is None else pd.DataFrame(x).to_numpy()  # by position
    np.testing.assert_allclose(drawn.quantile(level, rows), model.quantile(level, x))


@pytest.mark.filterwarnings("ignore:Fewer than")
def test_a_models_effects_are_its_own():
    x, y, options = FITS["all options"]
    model = sc.fit_quantiles(x, y, grid=25, **options)
    cell = FrontEnd(watch(model))
    assert cell.commit(tab="effects") == {}
    expected = model.effects(interactions=True).effect
    np.testing.assert_allclose(cell.table("effects.csv").effect, expected, rtol=1e-4)


@pytest.mark.parametrize("options", [{}, {"tau": 0.3, "space": "lab", "strength": 0.5, "seed": 3}])
def test_a_photo_is_recolored_as_it_was(options):
    content, palette = (samples.photo(name).resize((90, 60)) for name in ("sunset", "brushes"))
    result = sc.transfer_colors(content, palette, samples=80, **options)
    watched = watch(result)
    ends_as(watched, result.solution)
    saved = Image.open(io.BytesIO(FrontEnd(watched).download("recolored.png")))
    assert abs(np.array(saved).astype(int) - np.array(result.image)).max() <= 1


@pytest.mark.parametrize("shape", [(2, 40), (3, 12, 20), (4, 9, 9), (6, 30), (5, 8, 8), (1, 10)])
def test_a_barycenter_keeps_its_weights(shape):
    rng = np.random.default_rng(1)
    result = sc.barycenter(rng.random(shape) ** 4, rng.random(shape[0]), 0.01)
    watched = watch(result)
    ends_as(watched, result.solution)
    np.testing.assert_allclose(watched._handle.run.last_snapshot(), result.density, rtol=1e-6)


def test_a_result_comes_alone():
    with pytest.raises(sc.InputError, match="pass it alone"):
        watch(sc.barycenter(np.eye(3)[:2], None, 0.1), sc.Sinkhorn())


@pytest.mark.slow
def test_a_results_own_map_opens_and_is_saved(tmp_path):
    photos = (samples.photo(name).resize((30, 20)) for name in ("sunset", "brushes"))
    cell = FrontEnd(watched := watch(sc.transfer_colors(*photos, samples=20)))
    assert cell.commit(scan="eps") == {}
    while not (found := cell.ask(type="map"))["complete"]:
        pass
    assert {each["status"] for each in found["cells"]} == {"converged"}
    assert '"fixed": true' in watched.save(tmp_path / "map.html").read_text("utf-8")
