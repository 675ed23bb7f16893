"""Curves in the covariates, and contours that never cross."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import sinkcore as sc
from benchmarks.quantiles import cross_validated, miss
from sinkcore.quantiles import synthetic
from sinkcore.quantiles.checks import region_size
from sinkcore.quantiles.polygons import cut_off
from sinkui import samples

PENGUINS = samples.table("penguins").dropna()


def fit(table, **options):
    return sc.fit_quantiles(table[["x"]], table.drop(columns="x"), **options)


def miss_on(table, model):
    return miss(table.x, model.contains(0.5, table[["x"]], table.drop(columns="x")))


@pytest.mark.parametrize(
    ("make", "most"), [(synthetic.arcs, 0.05), (synthetic.glasses, 0.08), (synthetic.growth, 0.05)]
)
@pytest.mark.slow
def test_curves_cover_each_part_of_x_where_lines_do_not(make, most):
    table, fresh = make(1_000, seed=101), make(8_000, seed=102)
    assert miss_on(fresh, fit(table, curves="auto")) <= most < miss_on(fresh, fit(table))


@pytest.mark.slow
def test_the_weather_through_the_year():
    weather = samples.table("weather")
    inside = cross_validated(weather[["date"]], weather[["temp_max", "wind"]], curves="auto")
    assert miss(pd.to_datetime(weather.date).dt.day_of_year, inside) <= 0.05


@pytest.mark.parametrize("rows", [200, 1_000])
def test_linear_data_stay_straight(rows):
    table = synthetic.gaussian(rows, seed=103)
    model = fit(table, curves="auto")
    assert model.notes == ["“x” enters as a straight line."]
    assert region_size(model, 0.9, [0.3]) == pytest.approx(region_size(fit(table), 0.9, [0.3]))


def test_a_newborn_is_about_50_centimeters():
    low, high = fit(synthetic.growth(2_000, seed=104), curves="auto").contour(0.9, [0])[:, 0]
    assert 44 < low < 49 and 52 < high < 57  # the truth is 46.7 to 53.3


def test_the_default_is_straight_and_a_number_gives_that_spline():
    table = synthetic.growth(600)
    assert np.diff(fit(table).quantile(0.5, [4, 8, 12]), 2) == pytest.approx(0, abs=0.2)
    model, at = fit(table, curves=5), np.array([1.0, 5, 9, 13, 17])
    assert model.notes == ["“x” enters as a curve (5 degrees of freedom)."]
    knots = list(model._design.terms["x"]._knots(5))
    spline = f"cr(x, knots={knots[1:-1]}, lower_bound={knots[0]}, upper_bound={knots[-1]}) - 1"
    theirs = sm.QuantReg.from_formula(f"y1 ~ {spline}", table).fit(q=0.5)
    np.testing.assert_allclose(
        model.quantile(0.5, at), theirs.predict(pd.DataFrame({"x": at})), atol=0.05
    )


def test_only_the_covariate_that_bends_gets_a_curve():
    rng = np.random.default_rng(0)
    x = pd.DataFrame(rng.normal(size=(800, 3)), columns=list("abc"))
    x["level"], x["flag"] = rng.integers(0, 3, 800), rng.integers(0, 2, 800)
    y = x.a + np.sin(2 * x.b) + (x.level == 1) + 0.3 * rng.normal(size=800)
    notes = sc.fit_quantiles(x, y, curves="auto").notes
    assert ["curve" in note for note in notes] == [False, True, False, True, False]


def any_cross(curves):
    """Whether two segments of these closed curves properly intersect."""
    unit = curves[-1].std(axis=0)
    starts, ends = (
        np.vstack([c[part] for c in curves]) / unit @ [1, 1j] for part in np.s_[:-1, 1:]
    )
    along = (ends - starts).conj()[:, None]
    sides = (along * (starts - starts[:, None])).imag * (along * (ends - starts[:, None])).imag
    return ((sides < -1e-30) & (sides.T < -1e-30)).any()


def test_a_contour_is_cut_where_it_leaves_its_bounds():
    slanted = np.array([[0, 0], [2, 4], [4, 6], [4, 7], [0, 1.0]])
    found = cut_off(slanted, np.array([[-np.inf] * 2]), np.array([[1, np.inf]]))
    np.testing.assert_allclose(found, [[0, 0], [1, 2], [1, 2.25], [1, 2.5], [0, 1]])


def test_the_check_for_crossings_sees_one():
    square = np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]])
    assert any_cross([square[[0, 2, 1, 3, 0]]]) and any_cross([square, square + 0.5])
    assert not any_cross([square, 3 * square - 1])


@pytest.mark.filterwarnings("ignore:Out of iterations")
@pytest.mark.parametrize(
    "options",
    [{}, {"curves": 12}, {"calibrate": False, "eps": 0.002}, {"grid": 25}, {"max_iter": 2}],
    ids=str,
)
@pytest.mark.slow
def test_contours_never_cross_and_hold_what_contains_says(options):
    bills = PENGUINS[["bill_length_mm", "bill_depth_mm"]].to_numpy()
    model = sc.fit_quantiles(PENGUINS[["body_mass_g"]], bills, **options)
    for mass in np.linspace(2_700, 6_300, 13):
        curves = {p: model.contour(p, [mass]) for p in (0.1, 0.5, 0.8, 0.9, 0.95)}
        assert not any_cross(list(curves.values()))
        for level, curve in curves.items():
            spokes = (curve[None] - bills[:, None]) @ [1, 1j]
            inside = abs(np.angle(spokes[:, 1:] / spokes[:, :-1]).sum(axis=1)) > np.pi
            assert (inside == model.contains(level, [mass], bills)).mean() >= 0.98


@pytest.mark.parametrize("calibrate", [True, False])
def test_quantile_curves_never_cross(calibrate):
    model = fit(synthetic.glasses(200), curves=10, calibrate=calibrate)
    curves = [model.quantile(p, np.linspace(-0.2, 1.2, 200)) for p in np.linspace(0.01, 0.99, 70)]
    assert (np.diff(curves, axis=0) >= 0).all()


@pytest.mark.filterwarnings("ignore:Out of iterations", "ignore:Diverged")
@pytest.mark.parametrize("responses", [["y2"], ["y1", "y2"]])
@pytest.mark.slow
def test_the_contours_settle_and_a_long_step_fails_in_sight(responses):
    table = synthetic.banana(500)[["x", *responses]]

    def contour(**options):
        return fit(table, eps=0.1, **options).contour(0.8, [0.9])

    final = contour()
    errors = [abs(contour(method=sc.Sinkhorn(), max_iter=k) - final).max() for k in (1, 4, 99)]
    assert errors[0] > errors[1] > errors[2] and errors[0] > 0.1 > 50 * errors[2]
    assert abs(contour(method=sc.ModifiedSinkhorn(3)) - final).max() > 0.1


def test_sizes_of_a_normal_law():
    y = np.random.default_rng(0).normal(size=(3_000, 3))
    # The interval, disc and ball that hold half of a standard normal law.
    for responses, size in (1, 1.349), (2, 4.355), (3, 15.24):
        model = sc.fit_quantiles(None, y[:, :responses])
        assert region_size(model, 0.5, None) == pytest.approx(size, rel=0.07)


@pytest.mark.parametrize("groups", [["F", "M"], [0, 1]])
@pytest.mark.slow
def test_groups_that_grow_differently_get_their_own_curves(groups):
    table = synthetic.growth(1_500, seed=105)
    second = np.arange(1_500) % 2
    x = pd.DataFrame({"age": table.x, "sex": np.array(groups)[second]})
    model = sc.fit_quantiles(x, table.y1 + second * 3 * np.maximum(table.x - 13, 0), curves="auto")
    assert "one for each “sex”" in model.notes[0]
    medians = model.quantile(0.5, {"age": [8, 8, 17, 17], "sex": groups * 2})
    np.testing.assert_allclose(np.diff(medians)[::2], [0, 12], atol=3)
    shifted = sc.fit_quantiles(x, table.y1 + 5 * second, curves="auto")
    assert "one for each" not in shifted.notes[0]
