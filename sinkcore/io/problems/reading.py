"""A problem that was read from a table of costs, with an account of how."""

from dataclasses import dataclass, field, replace

import numpy as np

from sinkcore.io.problems.headings import Hint, suggests_assignment, suggests_profit
from sinkcore.transport.named import NamedProblem, from_costs


@dataclass(frozen=True)
class Reading:
    """A problem, and how it was read.

    Attributes:
        problem: The problem that was read.
        layout: A sentence or two on which cells are what.
        given: Whether the file has the supplies, and whether it has the demands.
        titles: The headings that say what the costs are.
        doubts: Warnings for the user to check.
        options: The reader's options, as they were given or detected.
        layout_doubt: The doubt that marking the cells would settle, if any.
        guessed: Whether that doubt leaves the layout a mere guess.
        one_each: Whether amounts that are not given are 1, and not equal shares.
    """

    problem: NamedProblem
    layout: str
    given: tuple[bool, bool]
    titles: tuple[str, ...]
    doubts: list[str] = field(default_factory=list)
    options: dict[str, object] = field(default_factory=dict)
    layout_doubt: str = ""
    guessed: bool = False
    one_each: bool = False

    @property
    def account(self) -> str:
        """The layout, and what stands in for amounts that were not given."""
        if all(self.given):
            return self.layout
        if not any(self.given):
            each = "each is 1" if self.one_each else "each side has equal shares of a total of 1"
            return f"{self.layout} No amounts are given, so {each}."
        absent, given = ("demands", "supply") if self.given[0] else ("supplies", "demand")
        each = "each is 1" if self.one_each else f"they are equal shares of the total {given}"
        return f"{self.layout} No {absent} are given, so {each}."

    @property
    def profit_hint(self) -> Hint | None:
        return suggests_profit(self.titles)

    @property
    def assignment_hint(self) -> Hint | None:
        sides = self.problem.sources, self.problem.targets
        return None if all(self.given) else suggests_assignment(self.titles, *sides)

    def as_variant(self, *, profit: bool, one_each: bool) -> "Reading":
        """The same table as one of profits, or with 1 for each amount that it does not give."""
        if not (profit or one_each):
            return self
        old = self.problem
        supply, demand = (
            amounts if given else np.ones(len(amounts)) if one_each else None
            for amounts, given in zip((old.supply, old.demand), self.given, strict=True)
        )
        names = old.sources, old.targets, old.labels
        problem = from_costs(old.unit_costs, supply, demand, *names, profit=profit)
        return replace(self, problem=problem, one_each=one_each)
