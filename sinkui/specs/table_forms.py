"""The table in the link, with no solver's run: a plan to fill in by hand, or the table to edit."""

from dataclasses import dataclass
from typing import Self

from sinkcore import InputError
from sinkcore.examples import Example
from sinkcore.transport.exact import exact_plan
from sinkcore.transport.named import named
from sinkui.live.grid import ONE, Grid
from sinkui.live.keys import Source
from sinkui.live.scene import Scene
from sinkui.live.settings import CUSTOM, PLAYER, Settings
from sinkui.live.spec import Form, Work
from sinkui.specs import problems
from sinkui.typed_table import BAKERIES, TABLE, TypedTable
from sinkui.views import by_hand
from sinkui.views.table import table_view


class InfeasibleTable(InputError):
    """No plan can avoid the table's forbidden routes. Its editor must stay, to mend that."""


def require_a_plan(example: Example, **options: float) -> None:
    """`options` are those of its `Transport`."""
    try:
        named(example).transport(**options)
    except InputError as refusal:
        raise InfeasibleTable(str(refusal)) from None


@dataclass(frozen=True)
class TableToEdit(Form):
    table: TypedTable

    @classmethod
    def from_settings(cls, settings: Settings) -> Self:
        return cls(settings.read(TABLE, BAKERIES, PLAYER))

    def compute(self, work: Work) -> Scene:
        return Scene([[table_view(self.table)]], ONE)


@dataclass(frozen=True)
class PlanByHand(Form):
    """The plan itself is a control: the browser adds it up, and compares it with the best one."""

    example: Source[Example]

    @classmethod
    def from_settings(cls, settings: Settings) -> Self:
        chosen = problems.with_totals(settings, problems.typed(settings, CUSTOM), can_relax=False)
        require_a_plan(problem := named(chosen.example.value), eps=1.0)
        settings.read(by_hand.PlanControl.of(problem), (0.0,) * problem.cost.size, PLAYER)
        return cls(chosen.example)

    def compute(self, work: Work) -> Scene:
        problem = named(self.example.value)
        views = by_hand.table(problem, exact_plan(problem.transport(1.0))), by_hand.routes(problem)
        wide = problem.cost.shape[1] > by_hand.STEPPERS_UP_TO
        grid = Grid('"a" "b"', rows="auto 24rem") if wide else Grid('"a b"', "2fr 1fr")
        return Scene([[view] for view in views], grid)


def by_hand_or_edited(settings: Settings) -> PlanByHand | TableToEdit:
    help = "Change the names, costs, supplies and demands, without seeing the best plan."
    editing = settings.switch("edit", "Edit the table", False, help)
    return (TableToEdit if editing else PlanByHand).from_settings(settings)
