"""Two clouds of points as jobs: their rows, their problem, and the Python that makes it."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import pandas as pd

from sinkcore.io.problems import clouds, two_batches
from sinkcore.io.problems.clouds import Cloud, Places
from sinkcore.io.problems.roles import Roles
from sinkcore.transport.named import NamedProblem
from sinkui.features.transport.cloud_roles import SIDES, runs
from sinkui.live.runs.keys import Source
from sinkui.live.runs.spec import Job, Work
from sinkui.specs.snippets import keywords
from sinkui.specs.tables import UserTable


class CloudCost(NamedTuple):
    """The last arguments of `two_clouds`."""

    power: int
    cosine: bool
    standardize: bool


@dataclass(frozen=True)
class Rows:
    """The rows of an uploaded table: all, or a sample of at `most` so many."""

    user: Source[UserTable]
    roles: Roles
    most: int | None
    seed: int

    def cloud(self) -> Cloud:
        user = self.user.value
        return clouds.cloud_from(user.table, user.name, self.roles, self.most, self.seed, True)

    def table(self, cloud: Cloud) -> pd.DataFrame:
        """The rows of the file that are in the cloud, after their numbers in it."""
        rows = self.user.value.table.frame.iloc[cloud.rows].reset_index(drop=True)
        return pd.concat([pd.Series(cloud.rows + 1, name="Row"), rows], axis=1)

    def code(self) -> str:
        user, roles = self.user.value, self.roles
        options = {name: value for name in _SINGLE if (value := getattr(roles, name))}
        if self.most and len(user.table.frame) > self.most:
            options |= {"most": self.most, "seed": self.seed}
            options |= {"scale_up": True} if roles.amounts else {}
        columns = (
            repr(run[0]) if len(run) == 1 else f"slice({run[0]!r}, {run[-1]!r})"
            for run in runs(roles.coordinates, list(user.table.frame.columns))
        )
        return (
            f"read_cloud({user.name!r}, [{', '.join(columns)}]{keywords(options | user.options)})"
        )


_SINGLE = "amounts", "names", "labels"


@dataclass(frozen=True)
class Batch:
    """One side of the labelled sample."""

    side: int
    seed: int

    def cloud(self) -> Cloud:
        return two_batches(self.seed)[self.side]

    def table(self, cloud: Cloud) -> pd.DataFrame:
        places = pd.DataFrame(cloud.points, columns=list(cloud.roles.coordinates))
        return places.assign(**{cloud.roles.labels: list(cloud.labels)})

    def code(self) -> str:
        return f"two_batches(seed={self.seed})[{self.side}]"


@dataclass(frozen=True)
class Points(Job[tuple[NamedProblem, tuple[Cloud, Cloud]]]):
    """The problem between two clouds, and those clouds."""

    label = "Measuring the costs…"

    source: Rows | Batch
    target: Rows | Batch
    cost: CloudCost

    def clouds(self) -> tuple[Cloud, Cloud]:
        return self.source.cloud(), self.target.cloud()

    def compute(self, work: Work) -> tuple[NamedProblem, tuple[Cloud, Cloud]]:
        sides, (power, cosine, standardize) = self.clouds(), self.cost
        return clouds.two_clouds(*sides, power, cosine=cosine, standardize=standardize), sides

    def places(self, sides: tuple[Cloud, Cloud]) -> Places:
        return clouds.places_of(sides[0], sides[1], *self.cost)

    def with_all_rows(self) -> Self:
        sides = (replace(s, most=None, seed=0) if isinstance(s, Rows) else s for s in self.sides)
        return replace(self, source=next(sides), target=next(sides))

    @property
    def sides(self) -> tuple[Rows | Batch, Rows | Batch]:
        return self.source, self.target

    @property
    def has_labels(self) -> bool:
        """Whether the source has labels, which a plan can then carry to the target."""
        return isinstance(self.source, Batch) or bool(self.source.roles.labels)

    def code(self, **more: float) -> str:
        """Python that sets `example`. `more` goes to `two_clouds`."""
        reader = "read_cloud" if isinstance(self.source, Rows) else "two_batches"
        given = self.cost._asdict() | ({"power": 0} if self.cost.cosine else {}) | more
        options = keywords({name: value for name, value in given.items() if value})
        lines = [f"{name} = {side.code()}" for name, side in zip(SIDES, self.sides, strict=True)]
        imports = ", ".join(sorted([reader, "two_clouds"]))
        return "\n".join(
            [
                f"from sinkcore.io.problems import {imports}\n",
                *lines,
                f"example = two_clouds(source, target{options})",
            ]
        )
