"""How often the effects' 95% intervals hold the truth on hard tables.

`python -m benchmarks intervals PART [TABLES]`, with a part of `PARTS`; or all of them. A cell is
one effect at one level. Where a warning concerns a cell, it is counted apart.
"""

import warnings
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from scipy import stats

from sinkcore.arrays import Array, Indices
from sinkcore.quantiles import bootstrap, effects, evidence, sandwich
from sinkcore.quantiles.contrasts import contrasts
from sinkcore.quantiles.design import Design
from sinkcore.quantiles.fit import fit_quantiles
from sinkcore.quantiles.programs import Programs

LEVELS = np.array([0.1, 0.25, 0.5, 0.75, 0.9])
POINTS = np.array([[0, 0], [0.5, 0], [0, -0.5], [-0.8, 0], [0, 0.8]])
LAWS = {"normal": stats.norm(), "t₄": stats.t(4), "gamma": stats.gamma(3, -3)}


@dataclass(frozen=True)
class Table:
    """No covariate shifts the response, so an effect is `growth` times the noise's quantile."""

    x: pd.DataFrame
    y: Array
    growth: Array  # how the noise's scale changes with each effect's step
    law: str = "normal"
    clusters: Indices | None = None


Draw = Callable[[np.random.Generator, int], Table]  # given the number of responses


def _grouped(
    sizes: Sequence[int], spreads: Sequence[float], law: str, rng: np.random.Generator, width: int
) -> Table:
    """A category, and a number."""
    group = np.repeat(np.arange(len(sizes)), sizes)
    x = pd.DataFrame({"group": pd.Categorical(group), "dose": rng.uniform(0, 2, len(group))})
    noise = LAWS[law].rvs(size=(len(group), width), random_state=rng)
    growth = np.r_[np.subtract(spreads[1:], spreads[0]), 0]
    return Table(x, np.take(spreads, group)[:, None] * noise, growth, law)


def _wide(rows: int, columns: int, law: str, rng: np.random.Generator, width: int) -> Table:
    """Correlated numbers, of which the first widens the noise."""
    x = stats.norm.cdf((rng.normal(size=(rows, columns)) + rng.normal(size=(rows, 1))) / 2**0.5)
    noise = LAWS[law].rvs(size=(rows, width), random_state=rng)
    return Table(pd.DataFrame(x), (1 + x[:, :1]) * noise, np.eye(columns)[0], law)


def _clustered(
    count: int,
    sizes: tuple[int, int],
    correlation: float,
    law: str,
    rng: np.random.Generator,
    width: int,
) -> Table:
    """Two clusters in five are treated. Time runs within each, and each has its own trend."""
    lengths = rng.integers(*sizes, size=count, endpoint=True)
    ids = np.repeat(np.arange(count), lengths)
    time = np.concatenate([np.linspace(-1, 1, length) for length in lengths])
    level, trend = rng.normal(size=(2, count, width))[:, ids]
    turn = 0.5 * time[:, None]  # the shared part keeps a variance of 1
    shared = np.cos(turn) * level + np.sin(turn) * trend
    noise = correlation**0.5 * shared + (1 - correlation) ** 0.5 * rng.normal(size=shared.shape)
    x = pd.DataFrame({"treated": 1 * (ids < 0.4 * count), "time": time})
    y = (1 + 0.5 * x[["treated"]].to_numpy()) * LAWS[law].ppf(stats.norm.cdf(noise))
    return Table(x, y, np.array([0.5, 0]), law, ids)


GROUPS: dict[str, Draw] = {
    "Spreads 1, 1, 1,000; 80 rows each": partial(_grouped, [80] * 3, [1, 1, 1e3], "normal"),
    "Spreads 1, 30, 1,000; 150 rows each; t₄": partial(_grouped, [150] * 3, [1, 30, 1e3], "t₄"),
    "Spreads 1,000, 1, 3; 40, 200, 90 rows; gamma": partial(
        _grouped, [40, 200, 90], [1e3, 1, 3], "gamma"
    ),
    "Spreads 1,000, 1,000, 1; 150, 150, 50 rows": partial(
        _grouped, [150, 150, 50], [1e3, 1e3, 1], "normal"
    ),
    "Groups of 250, 7, 15 and 30 rows; t₄": partial(_grouped, [250, 7, 15, 30], [1, 1, 2, 1], "t₄"),
    "Groups of 120, 120, 1, 2 and 4 rows": partial(
        _grouped, [120, 120, 1, 2, 4], [1] * 5, "normal"
    ),
}
CLUSTERS: dict[str, Draw] = {
    "30 schools of 20; correlation 0.2": partial(_clustered, 30, (20, 20), 0.2, "normal"),
    "30 schools of 3 to 40; 0.35; gamma": partial(_clustered, 30, (3, 40), 0.35, "gamma"),
    "30 patients, 5 visits; 0.6": partial(_clustered, 30, (5, 5), 0.6, "normal"),
    "30 patients, 8 visits; 0.85; t₄": partial(_clustered, 30, (8, 8), 0.85, "t₄"),
    "80 patients, 2 to 6 visits; 0.5; gamma": partial(_clustered, 80, (2, 6), 0.5, "gamma"),
    "30 clusters of 8; 0": partial(_clustered, 30, (8, 8), 0.0, "normal"),
    "10 schools of 20; 0.2": partial(_clustered, 10, (20, 20), 0.2, "normal"),
}
SHORT: dict[str, Draw] = {
    "21 rows, 3 covariates; t₄": partial(_wide, 21, 3, "t₄"),
    "161 rows, 13 covariates; gamma": partial(_wide, 161, 13, "gamma"),
    "400 rows, 30 covariates": partial(_wide, 400, 30, "normal"),
}
TWO: dict[str, Draw] = {
    name: (GROUPS | CLUSTERS)[name]
    for name in (
        "30 schools of 20; correlation 0.2",
        "30 patients, 5 visits; 0.6",
        "Spreads 1, 1, 1,000; 80 rows each",
    )
}


def _one(table: Table) -> tuple[Design, pd.DataFrame, Array]:
    """As `model.effects` does it, without the transport, on which it does not depend."""
    design = Design(table.x, table.y, clusters=table.clusters)
    wanted = contrasts(design, None, 1)  # the lines are straight, so any row gives their slopes
    found = sandwich.estimate(Programs(design), wanted, LEVELS, lambda _: None)
    frame = effects.table([each.name for each in wanted], ["y"], LEVELS, found.effects)
    truth = np.outer(table.growth, LAWS[table.law].ppf(LEVELS))
    return design, effects.with_intervals(frame, found, 0.95), truth[:, None]


def _two(table: Table) -> tuple[Design, pd.DataFrame, Array]:
    """Normal noise is round, so its quantile at u is u's direction times a quantile of χ₂."""
    model = fit_quantiles(table.x, table.y, 0.1, clusters=table.clusters)
    radius = np.linalg.norm(POINTS, axis=1, keepdims=True)
    noise = POINTS / np.maximum(radius, 1e-9) * stats.chi.ppf(radius, 2)
    return model._design, model.effects(POINTS), table.growth[:, None, None] * noise.T


def _measure(draws: dict[str, Draw], width: int, tables: int) -> None:
    print(f"\n| {tables} tables | Mean | Lowest | Highest | Outside 92% to 98% | With a warning |")
    print("|---" * 6 + "|")
    fit, levels = (_one, LEVELS) if width == 1 else (_two, POINTS)
    for name, draw in draws.items():
        rng, held = np.random.default_rng(zlib.crc32(name.encode())), []
        warned: list[list[bool]] = []
        for _ in range(tables):
            design, found, truth = fit(draw(rng, width))
            inside = (found.low <= truth.ravel()) & (truth.ravel() <= found.high)
            held.append(inside.to_numpy().reshape(truth.shape))
            if len(warned) < 20:
                short = evidence.few_rows(design)
                warned.append([bool(short or evidence.doubts(design, p[None])) for p in levels])
        cells, doubted = np.mean(held, axis=0), np.mean(warned, axis=0) > 0.5
        plain, rest = cells[..., ~doubted], cells[..., doubted]
        row = ["", "", "", ""]
        if plain.size:
            outside = ((plain < 0.92 - 1e-9) | (plain > 0.98 + 1e-9)).sum()
            row = [f"{value:.1%}" for value in (plain.mean(), plain.min(), plain.max())]
            row.append(f"{outside} of {plain.size}")
        row.append(f"{rest.size} cells: {rest.min():.1%} to {rest.max():.1%}" if rest.size else "")
        print(f"| {name} | {' | '.join(row)} |", flush=True)


def two_responses(tables: int = 60, refits: int = bootstrap.REFITS) -> None:
    """Fewer refits are quicker, and the intervals' t law allows for them."""
    bootstrap.REFITS = refits
    _measure(TWO, 2, tables)


PARTS: dict[str, Callable[..., None]] = {
    "groups": lambda tables=600: _measure(GROUPS, 1, tables),
    "clusters": lambda tables=600: _measure(CLUSTERS, 1, tables),
    "short": lambda tables=300: _measure(SHORT, 1, tables),
    "two": two_responses,
}


def main(part: str = "", *counts: str) -> None:
    with warnings.catch_warnings(action="ignore"):
        for run in [PARTS[part]] if part else PARTS.values():
            run(*map(int, counts))
