"""Long tails, ties and wild values, with default settings."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import sinkcore as sc
from sinkcore.quantiles.checks import region_size

LEVELS = np.arange(1, 10) / 10
LAWS = {
    "log-normal": lambda rng, n: rng.lognormal(2, 2.5, n),
    "pareto": lambda rng, n: 1 + rng.pareto(0.8, n),
    "counts": lambda rng, n: rng.poisson(1.5, n),
    "mostly zero": lambda rng, n: (rng.random(n) < 0.3) * rng.lognormal(3, 1.5, n),
}


@pytest.mark.parametrize("rows", [50, 1_000])
@pytest.mark.parametrize("law", LAWS)
def test_one_column_has_the_samples_own_quantiles(law, rows):
    y = LAWS[law](np.random.default_rng(rows), rows)
    model = sc.fit_quantiles(None, y)
    found = np.concatenate([model.quantile(p) for p in LEVELS])
    assert (np.quantile(y, LEVELS - 0.05) <= found).all()
    assert (found <= np.quantile(y, LEVELS + 0.05)).all()


@pytest.mark.filterwarnings("ignore::statsmodels.tools.sm_exceptions.IterationLimitWarning")
@pytest.mark.parametrize("law", LAWS)
@pytest.mark.slow
def test_with_a_covariate_it_is_as_good_as_statsmodels_and_never_negative(law):
    rng = np.random.default_rng(3)
    x = rng.random((20_500, 1))
    y = LAWS[law](rng, len(x)) * x[:, 0]
    model = sc.fit_quantiles(x[:500], y[:500])
    inside = np.clip(x, x[:500].min(), x[:500].max())

    def loss(quantiles, p):
        return np.mean((np.minimum(y, np.quantile(y, 0.99)) - quantiles) * (p - (y < quantiles)))

    for p in LEVELS:
        theirs = sm.QuantReg(y[:500], sm.add_constant(x[:500])).fit(q=p)
        assert loss(model.quantile(p, x), p) <= 1.01 * loss(theirs.predict(sm.add_constant(x)), p)
        assert model.quantile(p, inside).min() >= 0


def test_a_trend_may_still_cross_zero_beyond_the_data():
    x = np.linspace(0, 8, 200)
    y = 10 - x + np.random.default_rng(0).uniform(-1, 1, 200)
    assert sc.fit_quantiles(x, y).quantile(0.5, [15])[0] == pytest.approx(-5, abs=0.7)


def test_an_interval_holds_the_ties_at_its_ends():
    y = LAWS["mostly zero"](np.random.default_rng(0), 300)
    model = sc.fit_quantiles(None, y)
    for level in 0.2, 0.5, 0.9:
        low, high = model.contour(level)[:, 0]
        assert low == 0
        np.testing.assert_array_equal(model.contains(level, None, y), y <= high)


@pytest.mark.parametrize("responses", [2, 3])
@pytest.mark.slow
def test_skewed_responses_are_covered_and_stay_positive(responses):
    rng = np.random.default_rng(responses)
    x = rng.random((9_000, 1))
    y = np.exp(x + 1.5 * rng.normal(size=(9_000, responses)) + rng.normal(size=(9_000, 1)))
    model = sc.fit_quantiles(x[:1_500], y[:1_500])
    assert sum("logarithmic" in note for note in model.notes) == responses
    for level in 0.5, 0.8, 0.9:
        assert model.contains(level, x[1_500:], y[1_500:]).mean() == pytest.approx(level, abs=0.04)
        assert model.contour(level, [0.5]).min() > 0
    assert model.contains(0.1, [0.5], np.full((1, responses), np.exp(0.5)))  # the true center


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("law", ["normal", "lognormal"])
@pytest.mark.slow
def test_one_wild_value_hardly_changes_an_area(law, sign):
    rng = np.random.default_rng(0)
    x = rng.random((300, 1))
    y = (1 + x) * getattr(rng, law)(size=(300, 2))
    wild = y.copy()
    wild[7, 0] += sign * 1e4 * y[:, 0].std()
    before, after = sc.fit_quantiles(x, y), sc.fit_quantiles(x, wild)
    for level in 0.5, 0.8, 0.9:
        area = region_size(before, level, [0.5])
        assert region_size(after, level, [0.5]) == pytest.approx(area, rel=0.25)
    assert after.level(x, wild)[7] > 0.99


def test_a_narrow_group_is_covered_like_a_wide_one():
    rng = np.random.default_rng(0)
    group = rng.integers(0, 3, 10_000)
    y = rng.normal(size=(10_000, 2)) * np.array([0.1, 0.4, 1.5])[group, None]
    x = pd.DataFrame({"group": group.astype(str)})
    inside = sc.fit_quantiles(x[:1_500], y[:1_500]).contains(0.9, x, y)
    np.testing.assert_allclose(pd.Series(inside).groupby(group).mean(), 0.9, atol=0.04)


def test_a_logarithmic_response_is_straight_in_its_logarithm():
    rng = np.random.default_rng(0)
    x = rng.uniform(0, 4, 800)
    y = pd.Series(np.exp(x + 0.3 * rng.normal(size=800)), name="income")
    model = sc.fit_quantiles(x, y, log="income")
    np.testing.assert_allclose(np.log(model.quantile(0.5, [0, 2, 4])), [0, 2, 4], atol=0.07)
    assert "“income” is fitted on a logarithmic scale." in model.notes
    assert model.level([1], [0.0]) == 0
    with_zeros = sc.fit_quantiles(x, y.where(x > 1, 0), log=True)
    assert "asinh" in with_zeros.notes[-1] and with_zeros.quantile(0.1, [0.2]) == 0
