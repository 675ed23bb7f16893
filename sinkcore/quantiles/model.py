"""A fitted quantile model, in the data's own units."""

import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from sinkcore import validation
from sinkcore.arrays import Array, Mask
from sinkcore.driver import Solution
from sinkcore.errors import InputError
from sinkcore.lazy import cached_property
from sinkcore.progress import Progress, quietly
from sinkcore.quantiles import bootstrap, effects, evidence, sandwich
from sinkcore.quantiles.calibration import too_few_rows
from sinkcore.quantiles.columns import in_order_of
from sinkcore.quantiles.contrasts import contrasts, interaction_labels
from sinkcore.quantiles.design import Design
from sinkcore.quantiles.lines import Lines
from sinkcore.quantiles.programs import Programs
from sinkcore.quantiles.regions import Regions
from sinkcore.quantiles.state import QuantileState

FAR_TAIL = 0.001
SUMMARY_LEVELS = 0.1, 0.25, 0.5, 0.75, 0.9


class QuantileModel:
    """Conditional quantiles, effects, contours, ranks and samples, as `fit_quantiles` returns them.

    Rows of `x` and `y` are given by name (a DataFrame, a row of one, or a dictionary) or by
    position. `x` is None if there are no covariates. Every method raises InputError for a missing
    column or value, an unknown category, or a level out of range.

    Attributes:
        dimension: The number of responses.
        notes: Sentences on how each covariate enters, on interactions, and on any response's scale.
        solution: The solver's run.
    """

    solution: Solution  # set by fit_quantiles

    def __init__(
        self,
        design: Design,
        state: QuantileState,
        margins: Callable[[], Array] | None = None,
        warn: bool = True,
    ) -> None:
        """Wrap a state. `margins` computes the calibration when that is first needed.

        A caller that shows the doubts in its own way turns `warn` off.
        """
        self._warns = warn
        self._design, self._state, self._calibrate = design, state, margins
        self.dimension = len(design.responses)

    @property
    def notes(self) -> list[str]:
        return self._design.notes()

    def quantile(self, level: Any, x: Any = None) -> Array:
        """The quantile of y at each row of x. Those of different levels never cross.

        With one response, lines that cross are sorted, and a share is kept between 0 and 1. The
        model's printed summary says how often that happens.

        Args:
            level: A number between 0 and 1. With several responses, a point u of the unit
                ball: its length is the level of the contour, and its direction a place on it.
                Or a list of such levels.
            x: Rows of covariates.

        Returns:
            One number for each row of x, or with several responses one point. For a list of
            levels, each row of x has one for each level: the levels are the second axis.
        """
        levels, single = self._levels(level, "level")
        values = self._map.quantiles(levels, self._design.read_x(x))
        if isinstance(self._map, Lines):
            tail, outermost = np.minimum(levels, 1 - levels), self._map.outermost
            if (far := tail < min(outermost, FAR_TAIL) - 1e-12).any():
                self._warn(
                    f"This fit cannot tell levels beyond {outermost:.2g} and {1 - outermost:.6g} "
                    f"apart, so level {levels[far][0]:.12g} gets its outermost line."
                )
        else:
            self._check_share(float(np.linalg.norm(levels, axis=1).max()))
        return values[:, 0] if single else values

    def effects(
        self,
        levels: Any = None,
        at: Any = None,
        confidence: float = 0.95,
        seed: int = 0,
        *,
        interactions: bool = False,
        progress: Progress = quietly,
    ) -> pd.DataFrame:
        """Each covariate's effect on each quantile, in the data's units.

        A number's effect is the quantile's slope, for a date by the day. A category's is the
        difference from its first value. With one response these are classical quantile
        regression's, with sandwich standard errors. With more they come from 100 refits. Both
        allow for the fit's `clusters`.

        Args:
            levels: A level as for `quantile`, or a list. By default 0.05, 0.1, … 0.95; with several
                responses, the ball's center and ±0.5 and ±0.9 along each response's axis.
            at: The x at which to take an effect that curves, interactions or a logarithmic scale
                make vary: one row of covariates, or a dictionary of some of them. Over those
                that are not given, it is averaged across the fitted rows.
            confidence: The level of each interval, between 0 and 1.
            seed: The seed of the refits.
            interactions: Add rows such as "dose × (sex: m vs f)" for each interaction: how much
                the first effect changes with a step in the second covariate.
            progress: A function that is called often with the share of the work that is done.

        Returns:
            A row for each covariate, response and level, with the columns covariate, response,
            level, effect, std_error, low and high. A category's rows are named like
            "site: north vs east". Ties, few rows beyond a level, a rare group and few clusters
            each give a warning.
        """
        design, usual = self._design, effects.usual_levels(self.dimension)
        levels = usual if levels is None else self._levels(levels, "levels")[0]
        confidence = validation.number("confidence", confidence, 0, 1)
        seed, wanted = validation.count("seed", seed, 0), contrasts(design, at)
        for doubt in evidence.doubts(design, levels):
            self._warn(doubt)
        unwanted = [] if interactions else interaction_labels(design)
        if self.dimension == 1:
            wanted = [contrast for contrast in wanted if contrast.name not in unwanted]
            found = sandwich.estimate(Programs(design), wanted, levels, progress)
        else:
            assert isinstance(self._map, Regions)
            found = bootstrap.estimate(
                design, self._map, self._state.eps, at, levels, seed, progress
            )
        names = [contrast.name for contrast in wanted]
        table = effects.table(names, design.responses, levels, found.effects)
        table = effects.with_intervals(table, found, confidence)
        return table[~table.covariate.isin(unwanted)]

    def contour(self, level: float, x: Any = None, *, points: int | None = None) -> Array:
        """The boundary of the central region that `contains` tests. Regions are nested.

        It is made to hold its share of new rows, so on a small table an interval is wider than the
        two quantiles around it. If the rows are too few for that share, there is a warning.

        Args:
            level: The share of y that the region should hold, between 0 and 1.
            x: One row of covariates.
            points: The number of points; by default 72 on a curve and 240 on a surface.

        Returns:
            One point a row. One response: an interval's two ends. Two: a closed curve, whose
            first point is repeated at its end. Three: points of a surface.
        """
        level = validation.number("level", level, 0, 1)
        points = None if points is None else validation.count("points", points, 8, 100_000)
        self._check_share(level)
        return self._map.contour(level, self._one_row(x), points)

    def level(self, x: Any, y: Any) -> Array:
        """Each row's quantile level, which says how far out its y lies given its x.

        Args:
            x: A row of covariates for each row of y, or one for all.
            y: Rows of responses.

        Returns:
            For each row, the level of the contour through y, which is near 1 for an outlier. With
            one response, the level of its quantile, near 0 or 1 for an outlier; a value that many
            quantiles share, such as a frequent zero, gets the most central of their levels.
        """
        return self._map.level(*self._rows(in_order_of(y, x), y))

    def rank(self, x: Any, y: Any) -> Array:
        """Each row's vector rank, the inverse of `quantile`: which way and how far it is extreme.

        Args:
            x: A row of covariates for each row of y, or one for all.
            y: Rows of responses.

        Returns:
            For each row, a point of the unit ball with a coordinate for each response. Its length
            is the row's `level`, and a coordinate near 1 or −1 says that this response is high or
            low for its x. With one response, the row's level.
        """
        return self._map.rank(*self._rows(in_order_of(y, x), y))

    def contains(self, level: float, x: Any, y: Any) -> Mask:
        """Test which rows lie in a central region, or on its boundary.

        Args:
            level: The share of y that the region should hold, between 0 and 1.
            x: A row of covariates for each row of y, or one for all.
            y: Rows of responses.

        Returns:
            True or False for each row of y.
        """
        level = validation.number("level", level, 0, 1)
        self._check_share(level)
        return self._map.contains(level, *self._rows(in_order_of(y, x), y))

    def sample(self, size: int, x: Any = None, *, seed: int | None = None) -> Array:
        """Random draws of y: the quantiles of random reference points.

        Args:
            size: The number of draws.
            x: One row of covariates.
            seed: A seed, to make the draws repeatable.

        Returns:
            One draw a row, with a column for each response.
        """
        size, row = validation.count("size", size), self._one_row(x)
        return self._map.sample(size, row, np.random.default_rng(seed))

    def __repr__(self) -> str:
        """A summary. With one response it has the effects at five levels."""
        design = self._design
        given = f" given {', '.join(map(str, design.covariates))}" if design.covariates else ""
        rows = f"{len(design.y):,} {'' if design.weights.even else 'weighted '}rows"
        if design.clusters is not None:
            rows += f" in {design.clusters.max() + 1:,} clusters"
        lines = [f"Quantiles of {', '.join(map(str, design.responses))}{given}, from {rows}"]
        lines += [*self.notes, self._state.message]
        quiet = QuantileModel(design, self._state, self._calibrate, warn=False)
        if self.dimension == 1 and design.covariates:
            found = quiet.effects(SUMMARY_LEVELS, interactions=True)
            cells = [
                f"{e:z.4g} ({s:.2g})" for e, s in zip(found.effect, found.std_error, strict=True)
            ]
            names = found.covariate[:: len(SUMMARY_LEVELS)].tolist()
            shown = pd.DataFrame(np.reshape(cells, (len(names), -1)), names, list(SUMMARY_LEVELS))
            errors = "standard errors" if design.clusters is None else "clustered standard errors"
            lines += [
                "",
                f"Effects by level, averaged over the rows ({errors}):",
                shown.to_string(),
            ]
            lines += evidence.doubts(design, np.array(SUMMARY_LEVELS))
            assert isinstance(self._map, Lines)
            lines += self._map.corrections(np.array(SUMMARY_LEVELS), design.places, "fitted rows")
        elif self.dimension == 1:
            values = zip(SUMMARY_LEVELS, quiet.quantile(SUMMARY_LEVELS)[0], strict=True)
            lines.append(", ".join(f"{level:g}: {value:z.6g}" for level, value in values))
        elif design.covariates:
            lines.append("effects() gives each covariate's effect, with bootstrap intervals.")
        return "\n".join(lines)

    # The next five serve the page, and are no part of the public API.

    def _effect_alone(self, name: str, at: Any, progress: Progress) -> pd.DataFrame:
        """Several responses: one effect at the usual levels, without the refits for its errors."""
        assert isinstance(self._map, Regions)
        wanted = [each for each in contrasts(self._design, at, bootstrap.ROWS) if each.name == name]
        levels = effects.usual_levels(self.dimension)
        found = bootstrap.point_effects(self._map, wanted, levels, progress)
        return effects.table([name], self._design.responses, levels, found)

    def _corrections(self, levels: Sequence[float], x: Any, where: str) -> list[str]:
        """One response: sentences on where these quantiles are not the fitted lines."""
        assert isinstance(self._map, Lines)
        return self._map.corrections(np.array(levels), self._design.read_x(x), where)

    def _intervals(self, level: float, x: Any) -> Array:
        """One response: the two ends of `contour` at each row of x."""
        assert isinstance(self._map, Lines)
        return self._map.intervals(level, self._design.read_x(x))

    def _covariate_means(self) -> tuple[Array, Array]:
        """The reference points, and the mean whitened x of each one's rows: 0 once it is solved."""
        return self._state.rows.u, self._state.covariate_means

    def _radius(self, x: Any, y: Any) -> Array:
        """The level of the smallest central region that holds each row."""
        return self._map.radius(*self._rows(x, y))

    def _levels(self, given: Any, name: str) -> tuple[Array, bool]:
        """Check the levels; return them one a row, and whether a single one was given."""
        levels = validation.real_array(name, given)
        if self.dimension == 1:
            if levels.ndim == 0:
                return np.array([validation.number(name, given, 0, 1)]), True
            if levels.ndim != 1 or not len(levels):
                raise InputError(f"{name} must be a number between 0 and 1, or a list of them.")
            return np.array([validation.number(name, p, 0, 1) for p in levels.tolist()]), False
        shaped = levels.ndim in (1, 2) and levels.shape[-1] == self.dimension and levels.size
        if not shaped or not (np.linalg.norm(levels, axis=-1) <= 1).all():
            raise InputError(
                f"With {self.dimension} responses a level is a point of the unit ball, with "
                f"{self.dimension} coordinates. For a region of given mass, use contour()."
            )
        return np.atleast_2d(levels), levels.ndim == 1

    def _rows(self, x: Any, y: Any) -> tuple[Array, Array]:
        places = self._design.read_x(x)
        return places, self._design.read_y(y, len(places))

    def _check_share(self, level: float) -> None:
        if doubt := too_few_rows(self._design, level):
            self._warn(doubt, stacklevel=4)

    def _warn(self, message: str, stacklevel: int = 3) -> None:
        if self._warns:
            warnings.warn(message, stacklevel=stacklevel)

    def _one_row(self, x: Any) -> Array:
        row = self._design.read_x(x)
        if len(row) != 1:
            raise InputError(f"x must be one row of covariates here, not {len(row)}.")
        return row

    @cached_property
    def _map(self) -> Lines | Regions:
        calibration = self._calibrate() if self._calibrate else None
        return (Lines if self.dimension == 1 else Regions)(self._design, self._state, calibration)
