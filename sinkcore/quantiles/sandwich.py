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
from sinkcore.quantiles.classical import with_one
from sinkcore.quantiles.contrasts import Contrast
from sinkcore.quantiles.design import Design
from sinkcore.quantiles.programs import Programs

WIDEST = 0.5  # of the distance to level 0 or 1; a wider window overstates a long tail
NARROWEST = 0.2  # of the mean distance between two lines, which can cross
ROUNDING = 1e-6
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
    basis = with_one(design.x)
    weights, widths = design.weights.relative, _half_widths(levels, design)
    (_, solving), (_, summing) = parts(range(2), progress)
    lines = programs.lines(np.r_[levels, levels - widths, levels + widths], solving)[: len(levels)]
    effects, gradients = _effects(design, contrasts, lines)
    errors, freedoms = np.empty_like(effects), np.empty_like(effects)
    for k, share in parts(range(len(levels)), summing):
        share(0.0)
        level = levels[k]
        densities, window = _densities(programs, basis, level, widths[k])
        hessian = (basis.T * (weights * densities)) @ basis
        squares = (np.linalg.solve(hessian, gradients[:, k].T).T @ basis.T * weights) ** 2
        scores = np.full(len(basis), level * (1 - level))
        if np.ptp(weights):  # a weight may depend on the response, so each row's side matters
            residuals = design.untamed_y[:, 0] - basis @ lines[k]
            scores = np.where(abs(residuals) < ROUNDING, scores, (level - (residuals < 0)) ** 2)
        errors[:, k] = np.sqrt(squares @ scores)
        freedoms[:, k] = np.maximum(window * rows_that_count(squares * densities), LEAST_FREEDOM)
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


def _densities(programs: Programs, basis: Array, level: float, width: float) -> tuple[Array, float]:
    """Each row's density at this quantile, and the share of the rows that it was measured on."""
    while True:
        ends = np.clip([level - width, level + width], 0, 1)
        low, high = programs.lines(ends)
        distances, window = basis @ (high - low), float(np.ptp(ends))
        if distances.mean() > ROUNDING or window == 1:
            return window / np.maximum(distances, NARROWEST * abs(distances).mean()), window
        width *= 2  # ties, or few rows, gave both levels one line


def _effects(design: Design, contrasts: list[Contrast], lines: Array) -> tuple[Array, Array]:
    """Each contrast's effect at each level, and its gradient in that level's line."""
    effects, gradients = (
        np.zeros((len(contrasts), len(lines))),
        np.zeros((len(contrasts), *lines.shape)),
    )
    unit = 1 / design.y_whitener.item()
    for k, contrast in enumerate(contrasts):
        for sign, places in (1, contrast.after), (-1, contrast.before):
            x = design.whiten_x(places)
            values = design.restore_y((with_one(x) @ lines.T)[:, :, None], x[:, None])[:, :, 0]
            stretch = unit / design.scales[0].slope(values)
            # Measured from a common origin, so that a large response loses no digits in the sum.
            effects[k] += sign * contrast.factors @ (values - design.values[0, 0])
            gradients[k] += sign * (stretch.T * contrast.factors) @ with_one(x)
    return effects, gradients


def rows_that_count(squares: Array) -> Array:
    """Satterthwaite's count, from each row's part in the precision of an effect."""
    shares = squares / np.maximum(squares.sum(axis=1, keepdims=True), 1e-300)
    count: Array = 1 / np.maximum((shares**2).sum(axis=1), 1 / squares.shape[1])
    return count
