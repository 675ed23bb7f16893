"""A spread for each group, so that a noisy one does not set the scale for the quiet ones."""

from dataclasses import dataclass

import numpy as np

from sinkcore.arrays import Array
from sinkcore.quantiles.classical import with_one
from sinkcore.quantiles.groups import RARE, Group

PASSES = 4  # over the groups, of which each row may be in several
WILD = 5.0  # medians
REWEIGHTINGS = 6
FAR_APART = 8.0  # the ratio of two groups' spreads from which one scale no longer serves both
TIED = 0.25  # a group with so large a share at one value has no spread to speak of


def of_rows(groups: list[Group], sizes: Array, weights: Array | None = None) -> Array:
    """Each row's typical size of residual, as a product of one factor for each of its groups.

    A size of zero says nothing: a line went through that row.
    """
    weights = np.ones(len(sizes)) if weights is None else weights
    found = np.full(len(sizes), typical(sizes, weights))
    for rows in [group.rows for group in groups] * PASSES:
        found[rows] *= typical(sizes[rows] / found[rows], weights[rows])
    return found


def typical(sizes: Array, weights: Array | None = None) -> float:
    """The mean of the positive sizes, with the wild ones pulled in; 1 if there are none."""
    if not (positive := sizes > 0).any():
        return 1.0
    calm = np.minimum(sizes[positive], WILD * np.median(sizes[positive]))
    return float(np.average(calm, weights=None if weights is None else weights[positive]))


@dataclass(frozen=True)
class GroupScales:
    """Each response's trend and the logarithm of its spread, as an intercept and slopes in x."""

    trends: Array
    log_spreads: Array

    @classmethod
    def fit(
        cls, groups: list[list[Group]], x: Array, values: Array, weights: Array
    ) -> "GroupScales":
        """Fit each response's trend and spread on its list of `groups`; none if that is empty."""
        basis = with_one(x)
        trends, log_spreads = np.zeros((2, basis.shape[1], len(groups)))
        for k, own in enumerate(groups):
            if own:
                trends[:, k], spread = _regress(own, basis, values[:, k], weights)
                log_spreads[:, k] = np.linalg.lstsq(basis, np.log(spread / spread.mean()))[0]
        return cls(trends, log_spreads)

    def trend(self, x: Array) -> Array:
        trend: Array = self.trends[0] + x @ self.trends[1:]
        return trend

    def spread(self, x: Array) -> Array:
        spread: Array = np.exp((self.log_spreads[0] + x @ self.log_spreads[1:]).clip(-50, 50))
        return spread


def far_apart(groups: list[Group], x: Array, values: Array, weights: Array) -> list[Group]:
    """The groups from the quietest to the noisiest, if those two are far apart; otherwise none."""
    groups = [
        group
        for group in groups
        if len(group.rows) > RARE
        and np.unique(values[group.rows], return_counts=True)[1].max() <= TIED * len(group.rows)
    ]
    if len(groups) < 2:
        return []
    spread = _regress(groups, with_one(x), values, weights)[1]
    own = np.array([np.median(spread[group.rows]) for group in groups])
    return [groups[k] for k in np.argsort(own)] if own.max() > FAR_APART * own.min() else []


def log_likelihood(groups: list[Group], x: Array, values: Array, weights: Array) -> float:
    """The mean log-likelihood, up to a constant, of a regression with a spread for each group."""
    spread = _regress(groups, with_one(x), values, weights)[1]
    return -float(np.average(np.log(spread), weights=weights))


def _regress(
    groups: list[Group], basis: Array, values: Array, weights: Array
) -> tuple[Array, Array]:
    """Huber's regression with a spread for each group: its coefficients, and each row's spread."""
    residuals = values - np.median(values)
    for group in groups:
        residuals[group.rows] -= np.median(residuals[group.rows])
    for _ in range(REWEIGHTINGS):
        sizes = abs(residuals)
        spread = of_rows(groups, np.where(sizes > 1e-12 * abs(values), sizes, 0), weights)
        roots = np.sqrt(weights / spread / np.maximum(spread, sizes / 2))
        line: Array = np.linalg.lstsq(basis * roots[:, None], values * roots)[0]
        residuals = values - basis @ line
    return line, spread
