"""Warnings for where the evidence is too thin for what is asked of it."""

from collections.abc import Iterator

import numpy as np
from scipy.special import ndtri

from sinkcore.arrays import Array
from sinkcore.quantiles import spreads
from sinkcore.quantiles.clusters import design_effect
from sinkcore.quantiles.design import ROWS_PER_COLUMN, Design
from sinkcore.quantiles.effects import spell
from sinkcore.quantiles.groups import RARE

FREQUENT = 0.06  # the share of rows from which one value of a response upsets quantiles
LEAST_BEYOND = 5  # rows
ENOUGH_CLUSTERS = 30
FIRM = 1.8  # deviations of all the rows' pull on a line that the quiet rows can withstand
MOST_NAMED = 8  # groups in one warning


def few_rows(design: Design) -> str | None:
    """A warning, if the table is short for its number of coefficients."""
    rows, size = len(design.y), 1 + design.x.shape[1]
    if rows >= ROWS_PER_COLUMN * (1 + size):
        return None
    fitted = "a quantile" if size == 1 else f"{size} coefficients"
    words = f"{rows} rows are few for {fitted}, so the results are rough, above all in the tails."
    if design.weights.whole and not design.weights.even:
        words += " Weights add no evidence: if they are counts, repeat each row that often."
    return words


def doubts(design: Design, levels: Array) -> list[str]:
    """Warnings for the cases in which the theory of the effects' intervals does not hold."""
    uneven = _few_quiet_rows(design, levels) if levels.ndim == 1 else _one_scale(design)
    return [*_ties(design), *few_units(design), *_thin_tails(design, levels), *uneven]


def _ties(design: Design) -> Iterator[str]:
    for name, values in zip(design.responses, design.values.T, strict=True):
        if np.unique(values, return_counts=True)[1].max() >= max(5, FREQUENT * len(values)):
            yield (
                f"Many rows share one value of “{name}”, so its quantiles move in jumps, and the "
                "intervals are rough."
            )


def few_units(design: Design) -> Iterator[str]:
    """Warn of too few clusters in all, and of groups with too few rows or clusters."""
    units, unit = design.clusters, "cluster"
    if units is None:
        units, unit = np.arange(len(design.y)), "row"
    elif (count := units.max() + 1) < ENOUGH_CLUSTERS:
        yield (
            f"There are only {count} clusters. With fewer than {ENOUGH_CLUSTERS}, the intervals "
            "may be too narrow."
        )
    counts = ((group.label, len(np.unique(units[group.rows]))) for group in design.groups())
    if rare := [f"{label} ({n} {unit}{'s' * (n > 1)})" for label, n in counts if n <= RARE]:
        which = "that group" if len(rare) == 1 else "those groups"
        yield (
            f"Too few {unit}s have {_listed(rare)}, so the intervals of the effects that involve "
            f"{which} are not to be trusted."
        )


def _thin_tails(design: Design, levels: Array) -> Iterator[str]:
    """Warn of levels with too few rows beyond them, naming each for its gravest shortage."""
    beyond = (
        np.minimum(levels, 1 - levels) if levels.ndim == 1 else 1 - np.linalg.norm(levels, axis=1)
    )
    beyond, rows = beyond + 1e-12, design.weights.effective_rows
    # Fewer rows beyond a line than it takes to fix one, twice over.
    needed = max(LEAST_BEYOND, 2 * (1 + design.x.shape[1]))
    if (thin := beyond * rows < needed).any():
        yield _too_narrow(f"Fewer than {needed} rows lie beyond", levels[thin])
    independent = rows / design_effect(design.clusters, design.y)
    if (alike := ~thin & (beyond * independent < LEAST_BEYOND)).any():
        yield _too_narrow("Rows of only a few clusters lie beyond", levels[alike])
    left = ~thin & ~alike
    least = beyond[left].min(initial=1)
    if small := [g for g in design.groups() if RARE < len(g.rows) < 1 / least]:
        empty = left & (beyond * min(len(g.rows) for g in small) < 1)
        named = _listed([f"{g.label} ({len(g.rows)} rows)" for g in small])
        yield _too_narrow(f"With {named}, hardly a row lies beyond", levels[empty])


def _few_quiet_rows(design: Design, levels: Array) -> Iterator[str]:
    """Warn if a low-variance group is too small to fix the coefficients that groups share."""
    values, weights = design.scaled(design.values), design.weights.relative
    groups = design.groups() if len(design.terms) > 1 else []
    if not (groups := spreads.far_apart(groups, design.x, values[:, 0], weights)):
        return
    densities = 1 / spreads.GroupScales.fit([groups], design.x, values, weights).spread(design.x)
    quiet = densities.sum() ** 2 / (densities**2).sum()
    hold = quiet * np.exp(-(ndtri(levels) ** 2) / 2) / np.sqrt(2 * np.pi)
    if (loose := hold < FIRM * np.sqrt(len(values) * levels * (1 - levels))).any():
        cause = f"The rows with {groups[0].label} vary far less than the rest, and are too few to"
        yield _too_narrow(f"{cause} fix the other covariates' effects at", levels[loose])


def _too_narrow(cause: str, levels: Array) -> str:
    which = "level" if len(levels) == 1 else "each of the levels"
    listed = ", ".join(spell(level) for level in levels)
    return f"{cause} {which} {listed}, so intervals there may be too narrow."


def _one_scale(design: Design) -> Iterator[str]:
    for name, groups in zip(design.responses, design.far_apart, strict=True):
        if groups and design.legacy:
            yield (
                f"“{name}” varies far more with {groups[-1].label} than with {groups[0].label}, "
                "and this older link gives them one scale, so the effects are not to be trusted. "
                "Under More settings, switch off “Fit as older links do”."
            )


def _listed(names: list[str]) -> str:
    more = len(names) - MOST_NAMED
    return " or ".join(names[:MOST_NAMED]) + f" or any of {more} more" * (more > 0)
