"""One response: effects, with standard errors that allow the spread to change with x.

This is the sandwich of Hendricks and Koenker, which R's quantreg calls "nid": a row's density at
the quantile comes from the distance between the lines of two nearby levels. That distance rests on
few rows, so the intervals use Student's t with about as many degrees of freedom.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from sinkcore.arrays import Array
from sinkcore.progress import Progress, parts
from sinkcore.quantiles import groups
from sinkcore.quantiles.classical import with_one
from sinkcore.quantiles.clusters import Clusters
from sinkcore.quantiles.contrasts import Contrast
from sinkcore.quantiles.design import Design
from sinkcore.quantiles.programs import Programs

WIDEST = 0.5  # of the distance to level 0 or 1; a wider window overstates a long tail
NARROWEST = 0.2  # of the mean distance between two lines, which can cross
ROUNDING = 1e-6
TRUSTED_ROWS = 10
LEAST_FREEDOM = 2.0


@dataclass(frozen=True)
class Estimates:
    """Each array has an axis for the contrasts, one for the responses, and one for the levels."""

    effects: Array
    errors: Array
    freedoms: Array  # of the t law that the intervals use


def estimate(
    programs: Programs, contrasts: list[Contrast], levels: Array, progress: Progress
) -> Estimates:
    design = programs.design
    basis, y = with_one(design.x), design.untamed_y[:, 0]
    weights, widths = design.weights.relative, _half_widths(levels, design)
    (_, solving), (_, summing) = parts(range(2), progress)
    wanted = np.r_[levels, levels - widths, levels + widths, 0.5]
    lines = programs.lines(wanted, solving)[: len(levels)]
    effects, gradients = _effects(design, contrasts, lines)
    errors, freedoms = np.empty_like(effects), np.empty_like(effects)
    measure = _Densities(programs, basis)
    clusters = None if design.clusters is None else Clusters(design.clusters)
    for k, share in parts(range(len(levels)), summing):
        share(0.0)
        level, residuals = levels[k], y - basis @ lines[k]
        densities, shares, most = measure.at(level, widths[k])
        # In these coordinates the Hessian is the identity.
        roots = np.sqrt(weights * densities)[:, None]
        orthonormal, triangle = np.linalg.qr(basis * roots)
        directions = np.linalg.solve(triangle.T, gradients[:, k].T)
        pulls = orthonormal / roots * weights[:, None]
        influences = (pulls @ directions).T
        scores = np.where(abs(residuals) < ROUNDING, 0, level - (residuals < 0))
        freedom = np.minimum(count_of(influences**2 * densities, shares), most)
        if clusters:
            sums = clusters.restored(clusters.sums(pulls * scores[:, None]), orthonormal)
            errors[:, k] = np.linalg.norm(sums @ directions, axis=0)
            count = count_of(clusters.variances(influences, clusters.correlation(scores)))
            freedom = 1 / (1 / freedom + 1 / count)
        else:
            squares = np.full(len(basis), level * (1 - level))
            if np.ptp(weights):  # a weight may depend on the response, so each row's side matters
                squares = np.where(scores, scores**2, squares)
            errors[:, k] = np.sqrt(influences**2 @ squares)
        freedoms[:, k] = np.maximum(freedom, LEAST_FREEDOM)
    return Estimates(effects[:, None], errors[:, None], freedoms[:, None])


def least_squares(design: Design, contrasts: list[Contrast]) -> Array:
    """Each contrast's effect on each response by least squares, on the scales of the fit."""
    basis, scaled = with_one(design.x), design.scaled(design.values)
    line = (basis.T * design.weights.relative) @ scaled / len(basis)  # the basis is orthonormal

    def mean(places: Array) -> Array:
        return design.unscaled(with_one(design.whiten_x(places)) @ line)

    return np.array([each.factors @ (mean(each.after) - mean(each.before)) for each in contrasts])


def _half_widths(levels: Array, design: Design) -> Array:
    """Hall and Sheather's bandwidth; narrower in a tail, down to three rows a coefficient."""
    z, rows, tails = ndtri(levels), design.weights.effective_rows, np.minimum(levels, 1 - levels)
    shape = 1.5 * np.exp(-(z**2)) / (2 * np.pi) / (2 * z**2 + 1)
    widest = np.clip(1.5 * (1 + design.x.shape[1]) / rows, WIDEST * tails, tails)
    widths: Array = np.minimum(np.cbrt(1.96**2 * shape / rows), widest)
    return widths


class _Densities:
    """Each row's density at a quantile, from the distance between two lines around it.

    Where few rows lie between them, that distance is mostly chance. It is then drawn toward the
    usual one for a row of that spread, so no group is ever judged by the spread of another.
    """

    def __init__(self, programs: Programs, basis: Array) -> None:
        design = programs.design
        self._programs, self._basis = programs, basis
        found = groups.groups_of(list(design.terms.values()), design.places, design.pairs)
        sizes = abs(design.untamed_y[:, 0] - basis @ programs.lines(np.array([0.5]))[0])
        self._spreads = groups.spreads(found, np.where(sizes > ROUNDING, sizes, 0))
        self._peers = groups.smallest_sizes(found, len(basis))

    def at(self, level: float, width: float) -> tuple[Array, Array, float]:
        """The densities; what each row adds to their degrees of freedom; and the most of those."""
        while True:
            ends = np.clip([level - width, level + width], 0, 1)
            low, high = self._programs.lines(ends)
            distances, window = self._basis @ (high - low), float(np.ptp(ends))
            if distances.mean() > ROUNDING or window == 1:
                break
            width *= 2  # ties, or few rows, gave both levels one line
        apart = abs(distances) > ROUNDING
        usual = (
            self._spreads
            * groups.typical(apart * abs(distances) / self._spreads)
            * max(apart.mean(), 1e-3)
        )
        rows = len(usual)
        peers = np.minimum(self._peers, rows / self._basis.shape[1])
        trust = np.minimum(window * peers / TRUSTED_ROWS, 1)
        distances = np.maximum(trust * distances + (1 - trust) * usual, NARROWEST * usual)
        shares = np.maximum(window, np.minimum(0.5, TRUSTED_ROWS / self._peers))
        return window / distances, shares, window * rows


def _effects(design: Design, contrasts: list[Contrast], lines: Array) -> tuple[Array, Array]:
    """Each contrast's effect at each level, and its gradient in that level's line."""
    effects, gradients = (
        np.zeros((len(contrasts), len(lines))),
        np.zeros((len(contrasts), *lines.shape)),
    )
    unit, origin = 1 / design.y_whitener.item(), np.median(design.values)
    for k, contrast in enumerate(contrasts):
        for sign, places in (1, contrast.after), (-1, contrast.before):
            x = design.whiten_x(places)
            values = design.restore_y((with_one(x) @ lines.T)[:, :, None], x[:, None])[:, :, 0]
            stretch = unit / design.scales[0].slope(values)
            # Measured from a common origin, so that a large response loses no digits in the sum.
            effects[k] += sign * contrast.factors @ (values - origin)
            gradients[k] += sign * (stretch.T * contrast.factors) @ with_one(x)
    return effects, gradients


def count_of(parts: Array, worth: Array | float = 1.0) -> Array:
    """Satterthwaite's count, from each row's or cluster's part in the variance of each effect."""
    shares = parts / np.maximum(parts.sum(axis=1, keepdims=True), 1e-300)
    count: Array = 1 / np.maximum((shares**2 / worth).sum(axis=1), 1 / parts.shape[1])
    return count
