"""A problem in its owner's names and units, and its solution in the same."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from sinkcore import examples
from sinkcore.arrays import Array, Mask
from sinkcore.errors import InputError, listed
from sinkcore.examples import Example
from sinkcore.lazy import cached_property
from sinkcore.transport import forbidden
from sinkcore.transport.classes import Classes
from sinkcore.transport.distances import Plane, distances, principal_plane
from sinkcore.transport.problem import Transport

# What to do if the supplies and demands differ in total.
Totals = Literal["spare", "scale", "keep"]
UNUSED, UNMET = "(unused)", "(unmet)"
SAME_TOTAL = 1e-9
# A route is listed if it carries this share of what its source has or its target needs.
LISTED = 1e-6
_DIGITS = 10  # of the total, in a table of amounts


@dataclass(frozen=True)
class Labels:
    """The names of a problem's two sides, of its units, and of its points' coordinates.

    Args:
        source: What the sources are called, such as "Bakery".
        target: What the targets are called.
        cost_unit: The unit of the costs, such as "€".
        amount_unit: The unit of the amounts, such as "crates".
        axes: The names of the coordinates.
    """

    source: str = "Source"
    target: str = "Target"
    cost_unit: str = ""
    amount_unit: str = ""
    axes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False, kw_only=True)
class NamedProblem(Example):
    """An `Example`, which is scaled for the solver, with what is needed to undo that.

    Attributes:
        sources, targets: The names, in the file's order. Empty if there are none.
        unit_costs: The costs or profits as given, which are `cost` times `signed_scale`. Either
            is infinite on a forbidden route.
        supply, demand: The amounts as given, or equal shares.
        scale: The cost that ε and τ are shares of.
        mass: The amount that a mass of 1 stands for.
        labels: The sides' names and the units.
        spare: "row" or "column" if the last one was added to take up a difference in the totals.
        profit: Whether the numbers are profits, of which the most is wanted.
        classes: None, unless points have labels. `classes.scores(plan)` has `flows`, the mass from
            each of `classes.names` to each; `within`, the share of it that keeps its label; and
            `right`, the share of the targets that get most of their mass from their own.
    """

    sources: tuple[str, ...] = ()
    targets: tuple[str, ...] = ()
    unit_costs: Array
    supply: Array
    demand: Array
    scale: float = 1.0
    mass: float = 1.0
    labels: Labels = Labels()
    spare: Literal["", "row", "column"] = ""
    profit: bool = False
    classes: Classes | None = None

    @cached_property
    def plane(self) -> Plane | None:
        """The points in their principal plane, if they have over two coordinates."""
        if self.x is None or self.y is None or self.x.shape[1] <= 2:
            return None
        return principal_plane(self.x, self.y)

    @property
    def signed_scale(self) -> float:
        """The owner's cost or profit for which a `cost` of 1 stands."""
        return -self.scale if self.profit else self.scale

    @property
    def noun(self) -> str:
        """The word for the numbers on the routes: "cost" or "profit"."""
        return "profit" if self.profit else "cost"

    def source_name(self, row: int) -> str:
        return self.sources[row] if self.sources else f"source {row + 1}"

    def target_name(self, column: int) -> str:
        return self.targets[column] if self.targets else f"target {column + 1}"

    def names(self) -> tuple[list[str], list[str]]:
        """The names of all sources and of all targets, numbered where they have none."""
        rows, columns = map(range, self.cost.shape)
        return list(map(self.source_name, rows)), list(map(self.target_name, columns))

    @property
    def surplus(self) -> float:
        """The total supply less the total demand; 0 if they differ by rounding alone."""
        has, needs = float(self.supply.sum()), float(self.demand.sum())
        return 0.0 if math.isclose(has, needs, rel_tol=SAME_TOTAL) else has - needs

    def with_totals(self, rule: Totals) -> "NamedProblem":
        """The problem to solve, if the supplies and demands differ in total.

        Args:
            rule: "spare" adds a target or a source that takes up the difference at no cost, so no
                amount changes; it needs a problem without points. "scale" shrinks the larger side
                in proportion. "keep" leaves them unequal, for a relaxed problem.
        """
        if not self.surplus or rule == "scale":
            return self
        if rule == "keep":
            return replace(self, a=self.supply / self.mass, b=self.demand / self.mass)
        if self.x is not None:
            raise InputError("A spare source or target has no place among points.")
        (sources, targets), supply, demand = self.names(), self.supply, self.demand
        if too_much := self.surplus > 0:
            targets, demand = [*targets, UNUSED], np.r_[demand, self.surplus]
        else:
            sources, supply = [*sources, UNMET], np.r_[supply, -self.surplus]
        costs = np.pad(self.unit_costs, ((0, int(not too_much)), (0, int(too_much))))
        given = costs, supply, demand, sources, targets, self.labels, self.scale
        padded = from_costs(*given, profit=self.profit)
        return replace(padded, spare="column" if too_much else "row")

    def transport(
        self, eps: float, tau_a: float | None = None, tau_b: float | None = None
    ) -> Transport:
        """The scaled `Transport`, whose errors name the places.

        Args:
            eps: The weight ε of the entropy, as a share of `scale`.
            tau_a: The price τ of missing the supplies, also as a share; None if they must be met.
            tau_b: The price of missing the demands.
        """
        try:
            return Transport(self.cost, self.a, self.b, eps, tau_a=tau_a, tau_b=tau_b)
        except forbidden.Infeasible as error:
            raise InputError(self._why_infeasible(error)) from None

    def _why_infeasible(self, error: forbidden.Infeasible) -> str:
        sources = listed([self.source_name(i) for i in error.rows])
        targets = listed([self.target_name(j) for j in error.columns])
        cause = f"every route {f'from {sources}' if sources else f'to {targets}'} is forbidden"
        if sources and targets:
            has, needs = self.a[error.rows].sum(), self.b[error.columns].sum()
            cause = (
                f"{sources} must send {has * self.mass:,.7g}, but may send only to {targets}, "
                f"with room for {needs * self.mass:,.7g}"
            )
        return f"No plan is feasible: {cause}. Allow more routes, or relax the problem."

    def plan_table(self, plan: Array) -> pd.DataFrame:
        """The amount on each route, after a column of the sources' names.

        Args:
            plan: A plan of `transport`'s problem.
        """
        sources, targets = self.names()
        table = pd.DataFrame(self.amounts(plan), columns=targets)
        table.insert(0, self.labels.source, sources, allow_duplicates=True)
        return table

    def routes(self, plan: Array) -> pd.DataFrame:
        """A row for each route in use: its amount, unit cost and whole cost.

        Args:
            plan: A plan of `transport`'s problem.
        """
        i, j = np.nonzero(plan > LISTED * np.minimum.outer(self.a, self.b))
        (sources, targets), labels = self.names(), self.labels
        amounts, costs = self.amounts(plan)[i, j], self.unit_costs[i, j]
        totals = [float(f"{x:.12g}") for x in amounts * costs]
        columns = [
            pd.Series(np.array(sources, object)[i], name=labels.source),
            pd.Series(np.array(targets, object)[j], name=labels.target),
            pd.Series(amounts, name=with_unit("Amount", labels.amount_unit)),
            pd.Series(costs, name=with_unit(f"Unit {self.noun}", labels.cost_unit)),
            pd.Series(totals, name=f"Amount × unit {self.noun}"),
        ]
        return pd.concat(columns, axis=1)

    def prices(self, f: Array, g: Array) -> pd.DataFrame:
        """The potentials f and g of the scaled problem, in the cost's units and by name.

        On a route in use, the two ends' prices add up to its cost or profit, within ε's blur.

        Args:
            f: The sources' potential, from a solution of `transport`'s problem.
            g: The targets' potential.
        """
        (sources, targets), labels = self.names(), self.labels
        priced = np.concatenate(self.priced())
        price = np.where(priced, np.r_[f, g], np.nan) * self.signed_scale
        return pd.DataFrame(
            {
                "Side": [labels.source] * len(sources) + [labels.target] * len(targets),
                "Name": sources + targets,
                with_unit("Amount", labels.amount_unit): np.r_[self.supply, self.demand],
                with_unit("Price", labels.cost_unit): price,
            }
        )

    def priced(self) -> tuple[Mask, Mask]:
        """Masks of the sources and targets whose price means something: with mass and a route."""
        allowed = np.isfinite(self.cost)
        return (self.a > 0) & allowed.any(axis=1), (self.b > 0) & allowed.any(axis=0)

    def amounts(self, plan: Array) -> Array:
        """A plan in the owner's amounts, rounded so that an unused route does not read 3e-44."""
        if self.mass == 1:  # shares are not rounded
            return plan
        with np.errstate(over="ignore"):  # a diverged plan
            return np.round(plan * self.mass, _DIGITS - math.ceil(math.log10(self.mass)))


def named(example: Example) -> NamedProblem:
    """The example itself if it is named, or else the same numbers with no names or units."""
    if isinstance(example, NamedProblem):
        return example
    given = example.cost, example.a, example.b
    return NamedProblem(
        *given, example.x, example.y, unit_costs=given[0], supply=given[1], demand=given[2]
    )


def from_costs(
    costs: Array | Sequence[Sequence[float]],
    supply: Array | Sequence[float] | None = None,
    demand: Array | Sequence[float] | None = None,
    sources: Sequence[str] = (),
    targets: Sequence[str] = (),
    labels: Labels | None = None,
    scale: float | None = None,
    *,
    profit: bool = False,
) -> NamedProblem:
    """Make a problem from a cost table. Unequal totals shrink to the smaller until `with_totals`.

    Args:
        costs: One row a source and one column a target. Infinity forbids a route.
        supply: The sources' amounts; by default equal shares of the demand, or of 1.
        demand: The targets' amounts; by default equal shares of the supply, or of 1.
        sources: The names of the rows.
        targets: The names of the columns.
        labels: The sides' names and the units.
        scale: The cost that ε is a share of; by default the largest that does not stand for ∞.
        profit: The numbers are profits, and the plan with the largest total is wanted.

    Returns:
        A `NamedProblem`.
    """
    given = matrix = np.asarray(costs, float)
    if profit:
        given, matrix = (np.where(np.isinf(given), np.inf, each) for each in (given, 0.0 - given))
    if scale is None:
        unit = examples.from_cost(matrix, supply, demand, scale=1.0)
        scale = forbidden.ordinary_size(matrix, unit.a, unit.b) or 1.0
    with np.errstate(over="ignore"):  # a cost too large to scale is as good as forbidden
        example = examples.from_cost(matrix, supply, demand, scale=scale)
    problem = _name(example, given, scale, (supply, demand), (sources, targets), labels)
    return replace(problem, profit=profit)


def from_places(
    x: Array,
    y: Array,
    supply: Array | None = None,
    demand: Array | None = None,
    sources: Sequence[str] = (),
    targets: Sequence[str] = (),
    labels: Labels | None = None,
    power: float = 2,
    scale: float | None = None,
) -> NamedProblem:
    """Make a problem from two point clouds, at the cost of a power of the distance.

    Args:
        x, y: The sources' and the targets' points, one a row.
        supply, demand, sources, targets, labels: The amounts and names, as in `from_costs`.
        power: 2 for the cost |x − y|², and 1 for |x − y|.
        scale: The cost that ε is a share of; by default the largest.
    """
    costs = distances(x, y, power)
    if not (largest := float(costs.max())) < math.inf:
        raise InputError("The points are too far apart: their squared distances overflow.")
    scale = scale or largest or 1.0
    example = replace(examples.from_cost(costs, supply, demand, scale=scale), x=x, y=y)
    return _name(example, costs, scale, (supply, demand), (sources, targets), labels)


def _name(
    example: Example,
    costs: Array,
    scale: float,
    amounts: tuple[Array | Sequence[float] | None, ...],
    names: tuple[Sequence[str], Sequence[str]],
    labels: Labels | None,
) -> NamedProblem:
    mass = min((math.fsum(each) for each in amounts if each is not None), default=1.0)
    supply, demand = (
        mass * shares if each is None else np.asarray(each, float)
        for each, shares in zip(amounts, (example.a, example.b), strict=True)
    )
    return replace(
        named(example),
        sources=tuple(names[0]),
        targets=tuple(names[1]),
        unit_costs=costs,
        supply=supply,
        demand=demand,
        scale=scale,
        mass=mass,
        labels=labels or Labels(),
    )


def with_unit(title: str, unit: str) -> str:
    return f"{title} ({unit})" if unit else title
