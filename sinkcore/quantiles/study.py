"""A table made ready for fitting, and checks of the fit against it."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from sinkcore.arrays import Array, Mask
from sinkcore.errors import InputError
from sinkcore.quantiles.design import MAX_CATEGORIES, Design, is_numeric
from sinkcore.quantiles.model import QuantileModel
from sinkcore.quantiles.reference import directions

HOLD_OUT_FROM = 60  # rows; fewer are all needed for the fit
MAX_HELD_OUT = 5_000
SHRINKAGE = 0.04


class Study:
    """The complete rows, split at random into at most `limit` to fit and some held out."""

    def __init__(
        self,
        frame: pd.DataFrame,
        responses: Sequence[str],
        covariates: Sequence[str],
        limit: int = 2_000,
        seed: int = 0,
    ) -> None:
        self.frame, self.responses, self.covariates = frame, list(responses), list(covariates)
        self.seed = seed
        used = frame[self.responses + self.covariates]
        for name, column in used.items():
            if column.isna().all():
                raise InputError(f"“{name}” has no values; leave it out.")
            if is_numeric(column) and np.isinf(column).any():
                raise InputError(f"“{name}” holds an infinite value; correct it or leave it out.")
        self.missing = {str(name): int(n) for name, n in used.isna().sum().items() if n}
        self.complete = used.dropna()
        self.dropped = len(used) - len(self.complete)

        shuffled = self.complete.sample(frac=1, random_state=seed)
        # One row of each category goes first, so that the fit knows every category there is.
        first = np.zeros(len(shuffled), bool)
        for _, column in shuffled.items():
            if not is_numeric(column) and column.nunique() <= MAX_CATEGORIES + 1:
                first |= ~column.duplicated().to_numpy()
        shuffled = shuffled.iloc[np.argsort(~first, kind="stable")]
        n = len(shuffled)
        size = min(limit, n if n < HOLD_OUT_FROM else round(0.8 * n))
        self.fitted, self.held_out = shuffled.iloc[:size], shuffled.iloc[size : size + MAX_HELD_OUT]
        self.design = Design(*self.split(self.fitted))

    def split(self, rows: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
        return rows[self.covariates], rows[self.responses]

    def coverage(self, model: QuantileModel, levels: Sequence[float]) -> pd.DataFrame:
        """The share of rows inside each region, with the held-out share's standard error."""
        nominal = np.array(levels)
        table = {"nominal": nominal}
        for name, rows in ("fitted", self.fitted), ("held_out", self.held_out):
            table[name] = np.full(len(levels), np.nan)
            if len(rows):
                found = model.level(*self.split(rows))
                radius = abs(2 * found - 1) if model.dimension == 1 else found
                table[name] = (radius[:, None] <= nominal).mean(axis=0)
        table["error"] = np.sqrt(nominal * (1 - nominal) / (len(self.held_out) or np.nan))
        return pd.DataFrame(table)

    def rows_with_levels(self, model: QuantileModel) -> pd.DataFrame:
        """The whole table, with each row's level; blank where a value was missing."""
        result = self.frame.copy()
        name = "quantile level"
        while name in result:
            name += " (fitted)"
        result[name] = pd.Series(model.level(*self.split(self.complete)), self.complete.index)
        return result

    def near(self, x: Mapping[str, Any], share: float = 0.12) -> Mask:
        """The fitted rows of x's categories whose covariates are nearest to it."""
        if not self.covariates:
            return np.ones(len(self.fitted), bool)
        distance = np.linalg.norm(self.design.x - self.design.whiten_x(x), axis=1)
        same = np.ones(len(distance), bool)
        for name in self.covariates:
            if name in self.design.categories:
                same &= (self.fitted[name] == x[name]).to_numpy(bool)
        if not same.any():
            return same
        count = min(max(int(share * len(same)), 10), int(same.sum()))
        near: Mask = same & (distance <= np.sort(distance[same])[count - 1] + 1e-9)
        return near

    def outside(self, x: Mapping[str, Any]) -> str | None:
        """Why the data say little about this x, if so."""
        for name in self.covariates:
            column = self.fitted[name]
            if is_numeric(column) and not column.min() <= x[name] <= column.max():
                return f"“{name}” runs from {column.min():g} to {column.max():g} in the fitted rows"
        reach = np.linalg.norm(self.design.x, axis=1).max()
        if np.linalg.norm(self.design.whiten_x(x)) > reach + 1e-9 or not self.near(x).any():
            return "no row has a combination of covariates like this one"
        return None

    def crossing(self, model: QuantileModel, levels: Sequence[float], x: Mapping[str, Any]) -> bool:
        """Whether the contours at x cross each other or themselves."""
        row = self.design.whiten_x(x)
        shapes = [self.design.whiten_y(model.contour(p, x), row) for p in sorted(levels)]
        if model.dimension == 2:
            turned = any(_cross(shape[:-1], shape[1:]).sum() <= 0 for shape in shapes)
            return turned or _segments_meet(shapes)
        # From the center out, each point should move on along its own direction.
        outward = directions(3, len(shapes[0])) if model.dimension == 3 else np.array([[-1], [1]])
        steps = np.diff([np.broadcast_to(shapes[0].mean(axis=0), shapes[0].shape), *shapes], axis=0)
        return bool(((steps * outward).sum(axis=2) < 0).any())


def is_shrunk(coverage: pd.DataFrame) -> bool:
    """Judged on the fitted rows: there a shortfall is the entropy's doing, not chance."""
    return bool((coverage.nominal - coverage.fitted).max() > SHRINKAGE)


def is_overfitted(coverage: pd.DataFrame) -> bool:
    """Whether held-out rows fall short of both their level and the fitted rows, beyond chance."""
    shortfall = np.minimum(coverage.fitted, coverage.nominal) - coverage.held_out
    return bool((shortfall > np.maximum(SHRINKAGE, 2.5 * coverage.error)).any())


def _cross(p: Array, q: Array) -> Array:
    product: Array = p[..., 0] * q[..., 1] - p[..., 1] * q[..., 0]
    return product


def _segments_meet(curves: Sequence[Array]) -> bool:
    starts, ends = np.vstack([c[:-1] for c in curves]), np.vstack([c[1:] for c in curves])
    along = (ends - starts)[:, None]
    sides = _cross(along, starts - starts[:, None]) * _cross(along, ends - starts[:, None])
    straddles = sides < -1e-18
    return bool((straddles & straddles.T).any())
