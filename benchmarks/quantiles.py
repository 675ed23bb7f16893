"""How well quantile contours cover new rows: overall, and in each part of x.

`python -m benchmarks quantiles TABLE y1,y2 x1,x2` gives the coverage on a table of your own.
"""

import itertools
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import statsmodels.api as sm  # type: ignore[import-untyped]

import sinkcore as sc
from sinkcore.arrays import Array, Mask
from sinkcore.quantiles import synthetic
from sinkcore.quantiles.checks import check, region_size
from sinkcore.quantiles.design import Form
from sinkcore.quantiles.problem import SMOOTH_EPS
from sinkcore.quantiles.study import Study
from sinkui import samples
from sinkui.features.quantiles.views import verdict

LEVELS = 0.5, 0.8, 0.9
BINS, FOLDS = 8, 5
SEEDS = range(1_000, 1_010)
Make = Callable[[int, int], pd.DataFrame]


def miss(x: Any, inside: Mask) -> float:
    """The mean of |coverage − 0.5| over equal parts of x."""
    parts = np.array_split(np.argsort(np.asarray(x), kind="stable"), BINS)
    return float(np.mean([abs(inside[part].mean() - 0.5) for part in parts]))


def cross_validated(x: pd.DataFrame, y: pd.DataFrame, seed: int = 0, **options: Any) -> Mask:
    """Whether each row is inside the 50% contour of a fit that left it out."""
    folds, inside = np.random.default_rng(seed).permutation(len(y)) % FOLDS, np.zeros(len(y), bool)
    for out in (folds == k for k in range(FOLDS)):
        inside[out] = sc.fit_quantiles(x[~out], y[~out], **options).contains(0.5, x[out], y[out])
    return inside


def _size(x: pd.DataFrame, y: pd.DataFrame, **options: Any) -> float:
    """Of the 90% region, averaged over 20 rows."""
    model = sc.fit_quantiles(x, y, **options)
    rows = x.iloc[np.linspace(0, len(x) - 1, 20).astype(int)]
    return float(np.mean([region_size(model, 0.9, row) for _, row in rows.iterrows()]))  # type: ignore[arg-type]


def _statsmodels(table: pd.DataFrame, fresh: pd.DataFrame) -> tuple[float, float]:
    """Its miss and size with whichever natural spline misses least on the fresh rows."""
    results = []
    for term in "x", *(f"cr(x, df={n + 1}) - 1" for n in (3, 5, 8, 12, 16)):
        model = sm.QuantReg.from_formula(f"y1 ~ {term}", table)
        with warnings.catch_warnings(action="ignore"):  # of its iteration limit
            ends = [model.fit(q=p).predict(fresh) for p in (0.05, 0.25, 0.75, 0.95)]
        inside = fresh.y1.between(ends[1], ends[2]).to_numpy()
        results.append((miss(fresh.x, inside), float((ends[3] - ends[0]).mean())))
    return min(results)


def _row(name: str, rows: int, results: list[list[tuple[float, float]]]) -> None:
    """For each seed, the miss and size of each rival."""
    cells = [
        f"{misses.mean():.3f} / {misses.max():.3f} | {sizes.mean():.3g}"
        for misses, sizes in np.transpose(results, (1, 2, 0))
    ]
    print(f"| {name} | {rows:,} | {' | '.join(cells + [' | '] * (3 - len(cells)))} |", flush=True)


def by_x() -> None:
    print(
        "| Data | Rows | Straight | Size | Curves | Size | QuantReg | Size |\n" + "|---" * 8 + "|"
    )
    rivals: list[dict[str, Any]] = [{}, {"curves": "auto", "eps": SMOOTH_EPS}]
    weather, penguins = samples.table("weather"), samples.table("penguins").dropna()
    days = pd.to_datetime(weather.date).dt.day_of_year
    bills = penguins[["bill_length_mm", "bill_depth_mm"]]
    real = {
        "Weather": (weather[["date"]], weather[["temp_max", "wind"]], days),
        "Penguins": (penguins[["body_mass_g"]], bills, penguins.body_mass_g),
    }
    for name, (x, y, order) in real.items():
        sizes = [_size(x, y, **options) for options in rivals]
        misses = [[miss(order, cross_validated(x, y, s, **o)) for o in rivals] for s in SEEDS[:3]]
        _row(name, len(y), [list(zip(each, sizes, strict=True)) for each in misses])
    made: dict[str, Make] = {
        "Thin banana": synthetic.arcs,
        "Linear": synthetic.gaussian,
        "Glasses": synthetic.glasses,
        "Growth": synthetic.growth,
    }
    for (name, make), rows in itertools.product(made.items(), (1_000, 300)):
        results = []
        for seed in SEEDS:
            table, fresh = make(rows, seed), make(6_000, seed + len(SEEDS))
            found = []
            for options in rivals:
                model = sc.fit_quantiles(table[["x"]], table.drop(columns="x"), **options)
                inside = model.contains(0.5, fresh[["x"]], fresh.drop(columns="x"))
                places = fresh.x.quantile((np.arange(20) + 0.5) / 20)
                size = float(np.mean([region_size(model, 0.9, {"x": at}) for at in places]))
                found.append((miss(fresh.x, inside), size))
            results.append(found + ([] if "y2" in table else [_statsmodels(table, fresh)]))
        _row(name, rows, results)


def _linear(rng: np.random.Generator, noise: str, rows: int, d: int, k: int) -> pd.DataFrame:
    """d responses and then k covariates, named by their places."""
    x, errors = rng.normal(size=(rows, k)), getattr(rng, noise)(size=(rows, d))
    y: Array = x @ rng.normal(size=(k, d)) + errors @ rng.normal(size=(d, d))
    return pd.DataFrame(np.hstack([y, x])).rename(columns=str)


def false_alarms(tables: int = 200) -> None:
    rng, warned = np.random.default_rng(1), 0
    for _ in range(tables):
        d, k, rows = rng.integers(1, 4), rng.integers(0, 4), rng.choice([80, 300, 1_000, 7_000])
        table = _linear(
            rng, str(rng.choice(["normal", "lognormal", "uniform"])), rows, int(d), int(k)
        )
        study = Study(table, list(table.columns[:d]), list(table.columns[d:]), form=Form("auto"))
        model = sc.fit_quantiles(*study.split(study.fitted), SMOOTH_EPS, curves="auto")
        fit = verdict.Fit(SMOOTH_EPS, 1_000, calibrated=True)
        found = verdict.judge(
            study, fit, check(study, model, LEVELS), study.coverage(model, LEVELS)
        )
        warned += found.kind == "warning"
    print(f"\nThe page warns on {warned} of {tables} tables that its model suits.")


def _overall(name: str, table: pd.DataFrame, responses: list[str], covariates: list[str]) -> None:
    """Averaged over three random splits."""
    found: dict[bool, list[pd.Series]] = {True: [], False: []}
    for seed in range(3):
        study = Study(table, responses, covariates, 2_000, seed)
        for calibrate, splits in found.items():
            model = sc.fit_quantiles(*study.split(study.fitted), calibrate=calibrate)
            splits.append(study.coverage(model, LEVELS).held_out)
    means = (np.mean(splits, axis=0) for splits in found.values())
    shares = " | ".join(", ".join(f"{share:.3f}" for share in mean) for mean in means)
    print(f"| {name} | {len(responses)} | {len(covariates)} | {shares} |", flush=True)


def overall() -> None:
    print("\n| Noise | Responses | Covariates | Default | Not calibrated |\n|---|---|---|---|---|")
    rng = np.random.default_rng(0)
    for name, noise in ("Gaussian", "normal"), ("Log-normal", "lognormal"), ("Uniform", "uniform"):
        for d, k in itertools.product((1, 2, 3), (2, 10) if noise == "normal" else (10,)):
            table = _linear(rng, noise, 7_000, d, k)
            _overall(name, table, list(table.columns[:d]), list(table.columns[d:]))


def main(path: str = "", responses: str = "", covariates: str = "") -> None:
    if path:
        names = [name for name in covariates.split(",") if name]
        return _overall(path, sc.read_table(path), responses.split(","), names)
    by_x()
    overall()
    false_alarms()
