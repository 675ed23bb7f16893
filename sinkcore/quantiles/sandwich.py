"""One response: effects, with standard errors that allow the spread to change with x.

This is the sandwich of Hendricks and Koenker, which R's quantreg calls "nid": a row's density at
the quantile comes from the distance between the lines of two nearby levels. That distance rests on
few rows, so the intervals use Student's t with about as many degrees of freedom. With clusters,
the middle of the sandwich sums the scores within each.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from sinkcore.arrays import Array
from sinkcore.progress import Progress, parts
from sinkcore.quantiles.classical import with_one
from sinkcore.quantiles.clusters import Clusters, design_effect
from sinkcore.quantiles.contrasts import Contrast
from sinkcore.quantiles.densities import ROUNDING, RowDensities
from sinkcore.quantiles.design import Design
from sinkcore.quantiles.programs import Programs

WIDEST = 0.5  # of the distance to level 0 or 1; a wider window overstates a long tail
LEAST_FREEDOM = 2.0


@dataclass(frozen=True)
class Estimates:
    """Effects with their errors and degrees of freedom, by contrast, response and level."""

    effects: Array
    errors: Array
    freedoms: Array  # of the t law that the intervals use


def estimate(
    programs: Programs, contrasts: list[Contrast], levels: Array, progress: Progress
) -> Estimates:
    design = programs.design
    basis, weights = with_one(design.x), design.weights.relative
    widths = _half_widths(levels, design)
    (_, solving), (_, summing) = parts(range(2), progress)
    lines = programs.lines(np.r_[levels, levels - widths, levels + widths, 0.5], solving)
    effects, gradients = _effects(design, contrasts, lines[: len(levels)])
    errors, freedoms = np.empty_like(effects), np.empty_like(effects)
    measure = RowDensities(programs)
    clusters = None if design.clusters is None else Clusters(design.clusters)
    for k, share in parts(range(len(levels)), summing):
        share(0.0)
        level, density = levels[k], measure.at(levels[k], widths[k])
        residuals = design.untamed_y[:, 0] - basis @ lines[k]
        scores = np.where(abs(residuals) < ROUNDING, 0, level - (residuals < 0))
        # In these coordinates the Hessian is the identity.
        roots = np.sqrt(weights * density.values)[:, None]
        orthonormal, triangle = np.linalg.qr(basis * roots)
        directions = np.linalg.solve(triangle.T, gradients[:, k].T)
        pulls = orthonormal * (weights[:, None] / roots)
        influences = (pulls @ directions).T
        freedom = count_of(influences**2 * density.values, density.worth)
        freedom = np.minimum(freedom, density.most_freedom)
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
    independent = rows / design_effect(design.clusters, design.y)
    widest = np.clip(1.5 * (1 + design.x.shape[1]) / independent, WIDEST * tails, tails)
    widths: Array = np.minimum(np.cbrt(1.96**2 * shape / rows), widest)
    return widths


def _effects(design: Design, contrasts: list[Contrast], lines: Array) -> tuple[Array, Array]:
    """Each contrast's effect at each level, and its gradient in that level's line."""
    effects = np.zeros((len(contrasts), len(lines)))
    gradients = np.zeros((len(contrasts), *lines.shape))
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
    """Satterthwaite's degrees of freedom, from each unit's part in each effect's variance."""
    shares = parts / np.maximum(parts.sum(axis=1, keepdims=True), 1e-300)
    count: Array = 1 / np.maximum((shares**2 / worth).sum(axis=1), 1 / parts.shape[1])
    return count
