"""The problem that a link's settings and files make, and what follows from it alone."""

import math
from dataclasses import dataclass

import sinkcore as sc
from sinkcore.arrays import Array
from sinkcore.examples import Example
from sinkcore.transport.named import NamedProblem, Totals
from sinkui.features.transport.drawing import Drawing
from sinkui.features.transport.points import Points
from sinkui.features.transport.typed_table import TypedTable
from sinkui.features.transport.views import units
from sinkui.live.maps.plan import PROFIT
from sinkui.live.runs.keys import Source
from sinkui.live.runs.spec import Job, Work

FOLDED = "more.data"  # the group of the controls that are seldom changed
MAX_SIZE = 500
SIZES = 4, 8, 16, 32, 64, 100, 150, 200, 300, MAX_SIZE


@dataclass(frozen=True)
class Chosen:
    example: Source[Example]
    code: str  # Python that sets `example`
    edited: Drawing | TypedTable | None = None  # if it is being edited
    editable: Drawing | TypedTable | None = None  # if it could be
    credit: str = ""
    totals: Totals | None = None  # how unequal totals are treated
    points: Points | None = None  # if it is between two tables of points
    sizes: tuple[int, int] = (0, 0)  # the rows of those, of which the example may be a sample

    @property
    def own_units(self) -> tuple[float, str] | None:
        """For clouds: what a share of 1 is in the cost's own units, and the name of those."""
        if not (self.points and isinstance(problem := self.example.value, NamedProblem)):
            return None
        return problem.scale, problem.labels.cost_unit or "in cost"

    @property
    def eps_note(self) -> str:
        """The end of ε's help text, which says what ε is in the problem's own units."""
        if not isinstance(problem := self.example.value, NamedProblem):
            return "; the largest cost is 1"
        one, hundredth = (units.cost(problem, share * problem.scale) for share in (1, 0.01))
        scale = f"the {problem.noun}s' scale"
        return f". It is a share of {scale}: 1 stands for {one}, and 0.01 for {hundredth}"


@dataclass(frozen=True)
class ExactPlans(Job[list[Array]]):
    """The one exact plan; or none, if forbidden pairs or unequal totals leave no such plan."""

    example: Source[Example]

    def compute(self, work: Work) -> list[Array]:
        example = self.example.value
        try:
            return [sc.exact_plan(sc.Transport(example.cost, example.a, example.b))]
        except sc.InputError:
            return []


def units_of(problem: NamedProblem) -> dict[str, float]:
    """The `Mappable.map_units` of a view of this problem."""
    total = float(problem.scale * problem.mass)
    factors = {PROFIT: -total} if problem.profit else {"cost": total}
    factors |= {"cost_gap": total, "mass": float(problem.mass)}
    return {name: factor for name, factor in factors.items() if not math.isclose(factor, 1)}
