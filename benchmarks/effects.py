"""Quantile effects: how often their intervals hold the truth, and how they compare with others'.

`python -m benchmarks effects PART [TABLES [ROWS]]`, with a part of `PARTS`; or all of them.
"""

import io
import itertools
import shutil
import statistics
import subprocess
import time
import warnings
from collections.abc import Callable, Iterator, Sequence

import numpy as np
import pandas as pd
import statsmodels.api as sm  # type: ignore[import-untyped]
from scipy import stats
from threadpoolctl import threadpool_limits

import sinkcore as sc
from sinkcore.arrays import Array
from sinkui import samples

LEVELS = np.arange(1, 10) / 10
KINDS = "Equal spread", "Unequal spread", "Skew", "Weights", "Weights that follow y"
ROWS = 200, 2_000
SLOPES = np.array([2.0, -1.0])  # of a number, and of a group
_R = """
rows <- read.csv(file("stdin"))
for (tau in 1:9 / 10) {
  fit <- rq(y ~ . - w, tau, rows, weights = w)
  found <- summary(fit, se = "nid")$coef[-1, 1:2, drop = FALSE]
  loss <- with(rows, sum(w * (y - predict(fit, rows)) * (tau - (y < predict(fit, rows)))))
  write.table(cbind(found, loss), "", col.names = FALSE)
}
"""
_R_CLUSTERS = """
rows <- read.csv(file("stdin")); set.seed(1)
for (tau in 1:9 / 10) {
  found <- summary(rq(y ~ treated + x, tau, rows), se = "boot", cluster = rows$id, R = 2000)
  write(found$coef[-1, 2], "")
}
"""


def _table(
    rng: np.random.Generator, kind: str, rows: int, responses: int
) -> tuple[pd.DataFrame, Array, Array | None, Array]:
    """x, y and the weights; and how fast the noise's scale grows with each covariate."""
    size = 5 * rows
    x = np.c_[rng.uniform(0, 3, size), rng.random(size) < 0.35]
    noise = rng.normal(size=(size, responses))
    noise = np.exp(0.8 * noise) if kind == "Skew" else noise
    growth = np.array([0.0, 0.0] if kind in ("Equal spread", "Skew") else [0.6, 0.4])
    y = (x @ SLOPES)[:, None] + (1 + x @ growth)[:, None] * noise
    chance = np.ones(size)
    if kind == "Weights":
        chance = rng.uniform(0.15, 1, size)
    elif kind == "Weights that follow y":
        chance = 0.25 + 0.75 * stats.norm.cdf(noise[:, 0])
    kept = np.flatnonzero(rng.random(size) < chance)[:rows]
    frame = pd.DataFrame({"x": x[kept, 0], "group": np.where(x[kept, 1], "b", "a")})
    return frame, y[kept], 1 / chance[kept] if np.ptp(chance) else None, growth


def _report(kind: str, rows: int, held: list[Array]) -> None:
    """Each table has a cell for each effect and level."""
    cells = np.mean(held, axis=0)
    outside = int(((cells < 0.92 - 1e-9) | (cells > 0.98 + 1e-9)).sum())
    figures = f"{cells.mean():.1%} | {cells.min():.1%} | {cells.max():.1%}"
    print(f"| {kind} | {rows:,} | {figures} | {outside} of {cells.size} |", flush=True)


def _heading(tables: int) -> None:
    print(f"\n| {tables} tables | Rows | Mean | Lowest | Highest | Outside 92% to 98% |")
    print("|---" * 6 + "|")


def _cases(
    kinds: Sequence[str], seed: int, only_rows: int
) -> Iterator[tuple[str, int, np.random.Generator]]:
    for (k, kind), rows in itertools.product(enumerate(kinds), [only_rows] if only_rows else ROWS):
        yield kind, rows, np.random.default_rng(seed + 2 * k + (rows > ROWS[0]))


def one_response(tables: int = 300, only_rows: int = 0) -> None:
    _heading(tables)
    for kind, rows, rng in _cases(KINDS, 2_000, only_rows):
        held, z = [], stats.norm.ppf(LEVELS)
        for _ in range(tables):
            x, y, weights, growth = _table(rng, kind, rows, 1)
            # These effects do not depend on the transport, so it is made as cheap as it can be.
            found = sc.fit_quantiles(x, y, 1.0, grid=4, weights=weights).effects(LEVELS)
            truth = (SLOPES[:, None] + np.outer(growth, z)).ravel()
            held.append(((found.low <= truth) & (truth <= found.high)).to_numpy())
        _report(kind, rows, held)


def two_responses(tables: int = 20, only_rows: int = 0) -> None:
    """Normal noise is round, so its quantile at u is u's direction times a quantile of χ₂."""
    _heading(tables)
    u = np.array([[0, 0], [0.5, 0], [0, -0.5], [-0.8, 0], [0, 0.8]])
    radius = np.linalg.norm(u, axis=1, keepdims=True)
    noise = u / np.maximum(radius, 1e-9) * stats.chi.ppf(radius, 2)
    for kind, rows, rng in _cases(KINDS[:4], 5_000, only_rows):
        held = []
        for table in range(tables):
            x, y, weights, growth = _table(rng, kind, rows, 2)
            found = sc.fit_quantiles(x, y, 0.1, weights=weights).effects(u, seed=table)
            truth = (SLOPES[:, None, None] + growth[:, None, None] * noise.T).ravel()
            held.append(((found.low <= truth) & (truth <= found.high)).to_numpy())
        _report(kind, rows, held)


def speed(rounds: int = 5) -> None:
    """19 levels, 5,000 rows, five covariates and one thread. Both give standard errors."""
    levels, rng = np.arange(1, 20) / 20, np.random.default_rng(0)
    for law in "normal", "lognormal":
        times = []
        for _ in range(rounds):
            x = rng.random((5_000, 5))
            y = x.sum(axis=1) + (1 + x[:, 0]) * getattr(rng, law)(size=5_000)
            with threadpool_limits(1):
                marks = [time.perf_counter()]
                model = sc.fit_quantiles(x, y)
                marks.append(time.perf_counter())
                model.effects(levels)
                marks.append(time.perf_counter())
                rival = sm.QuantReg(y, sm.add_constant(x))
                for level in levels:
                    rival.fit(q=level).conf_int()
                times.append(np.diff([*marks, time.perf_counter()]))
        fit, ours, theirs = map(statistics.median, zip(*times, strict=True))
        print(
            f"{law} noise: effects {ours:.2f} s against QuantReg's {theirs:.2f} s; ratio "
            f"{ours / theirs:.2f} (target 1), or {(fit + ours) / theirs:.2f} with the fit."
        )


def against_r() -> None:
    """R's `rq`, with the standard errors that it calls "nid"."""
    if not shutil.which("Rscript"):
        return print("R is not installed; on Debian, install r-cran-quantreg.")
    rng, engel = np.random.default_rng(0), samples.table("engel")
    tables = {"Engel": engel.rename(columns={"foodexp": "y"}).assign(w=1.0)}
    for kind, rows in ("Unequal spread", 50), ("Skew", 20_000), ("Weights", 2_000):
        x, y, weights, _growth = _table(rng, kind, rows, 1)
        tables[kind] = x.assign(y=y[:, 0], w=1.0 if weights is None else weights)
    for name, response in ("stackloss", "stack.loss"), ("barro", "y.net"):
        text = _run_r(f'data({name}); write.csv({name}, "", row.names = FALSE)')
        tables[name] = pd.read_csv(text).rename(columns={response: "y"}).assign(w=1.0)
    print("\n| Table | Rows | Difference of effects | Of losses | Ratio of errors |")
    print("|---" * 5 + "|")
    for name, table in tables.items():
        theirs = pd.read_csv(_run_r(_R, table), sep=" ", header=None)
        x = table.drop(columns=["y", "w"])
        ours = sc.fit_quantiles(x, table.y, weights=table.w).effects(LEVELS)
        ours = ours.sort_values("level", kind="stable")
        # Where several lines are equally good, the effects can differ and the losses cannot.
        slopes = ours.effect.to_numpy().reshape(len(LEVELS), -1)
        rests = table.y.to_numpy() - slopes @ pd.get_dummies(x, drop_first=True).to_numpy(float).T
        losses = [_least_loss(r, table.w.to_numpy(), p) for r, p in zip(rests, LEVELS, strict=True)]
        excess = abs(np.repeat(losses, x.shape[1]) / theirs[3] - 1).max()
        gap = abs(ours.effect.to_numpy() - theirs[1]).max()
        ratios = ours.std_error.to_numpy() / theirs[2]
        errors = f"{np.median(ratios):.2f} ({ratios.min():.2f} to {ratios.max():.2f})"
        print(f"| {name} | {len(table):,} | {gap:.1g} | {excess:.1g} | {errors} |")
    _clusters_against_r(rng)


def _clusters_against_r(rng: np.random.Generator) -> None:
    """R's wild gradient bootstrap. Half the noise's variance is shared within a cluster."""
    print("\n| Clusters | Rows | Ratio of errors |\n|---|---|---|")
    for count, size in (30, 20), (100, 5), (300, 10):
        ids = np.repeat(np.arange(count), size)
        x = pd.DataFrame({"treated": ids % 2, "x": rng.normal(size=len(ids))})
        y = x.sum(axis=1) + rng.normal(size=count)[ids] + rng.normal(size=len(ids))
        theirs = np.loadtxt(_run_r(_R_CLUSTERS, x.assign(y=y, id=ids)))
        ours = sc.fit_quantiles(x, y, clusters=ids).effects(LEVELS)
        ratios = ours.std_error.to_numpy() / theirs.T.ravel()
        errors = f"{np.median(ratios):.2f} ({ratios.min():.2f} to {ratios.max():.2f})"
        print(f"| {count} | {len(ids):,} | {errors} |")


def _run_r(script: str, table: pd.DataFrame | None = None) -> io.StringIO:
    """What a script prints, given quantreg and a table as its input."""
    command = ["Rscript", "-e", f"suppressMessages(library(quantreg)); {script}"]
    text = "" if table is None else table.to_csv(index=False)
    run = subprocess.run(command, input=text, capture_output=True, text=True, check=True)
    return io.StringIO(run.stdout)


def _least_loss(y: Array, weights: Array, level: float) -> float:
    """The pinball loss around the best constant."""
    residuals = y - np.quantile(y, level, weights=weights, method="inverted_cdf")
    return float(weights @ (residuals * (level - (residuals < 0))))


PARTS: dict[str, Callable[..., None]] = {
    "one": one_response,
    "two": two_responses,
    "speed": speed,
    "r": against_r,
}


def main(part: str = "", *counts: str) -> None:
    with warnings.catch_warnings(action="ignore"):  # of thin tails, and of QuantReg's step limit
        for run in [PARTS[part]] if part else PARTS.values():
            run(*map(int, counts))
