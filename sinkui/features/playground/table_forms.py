"""A table with no solver's run: a plan to fill in by hand, a table to edit, or cells to mark."""

from dataclasses import dataclass
from typing import Self

from sinkcore import InputError
from sinkcore.examples import Example
from sinkcore.io.problems.sheet import Sheet
from sinkcore.transport.exact import exact_plan
from sinkcore.transport.named import named
from sinkui.features.playground import by_hand, hand_plan
from sinkui.features.playground.sheet import sheet_view
from sinkui.features.transport import problems
from sinkui.features.transport.chosen import Chosen
from sinkui.features.transport.typed_table import BAKERIES, TABLE, TypedTable
from sinkui.features.transport.uploaded_costs import MARKS, Unmarked
from sinkui.features.transport.views.table import table_view
from sinkui.live.building.settings import CUSTOM, PLAYER, Settings
from sinkui.live.runs.grid import ONE, PanelGrid
from sinkui.live.runs.keys import Source
from sinkui.live.runs.scene import Scene
from sinkui.live.runs.spec import FormSpec, Work


class InfeasibleTable(InputError):
    """A table whose forbidden routes no plan can avoid. Its editor stays, to mend that."""

    def __init__(self, message: str, table: TypedTable) -> None:
        super().__init__(message)
        self.table = table


def require_a_plan(chosen: Chosen, **options: float) -> None:
    """Check the table in the link. `options` are those of its `Transport`."""
    assert isinstance(chosen.edited, TypedTable)
    try:
        named(chosen.example.value).transport(**options)
    except InputError as refusal:
        raise InfeasibleTable(str(refusal), chosen.edited) from None


@dataclass(frozen=True)
class TableToEdit(FormSpec):
    table: TypedTable

    @classmethod
    def from_settings(cls, settings: Settings) -> Self:
        table = problems.typed(settings, PLAYER).edited
        assert isinstance(table, TypedTable)
        return cls(table)

    @classmethod
    def after(cls, refusal: InfeasibleTable, settings: Settings) -> Self:
        settings.read(TABLE, BAKERIES, PLAYER)
        return cls(refusal.table)

    def compute(self, work: Work) -> Scene:
        return Scene([[table_view(self.table)]], ONE)


@dataclass(frozen=True)
class CellsToMark(FormSpec):
    sheet: Source[Sheet]

    @classmethod
    def after(cls, question: Unmarked, settings: Settings) -> Self:
        settings.read(MARKS, None, PLAYER)
        return cls(question.sheet)

    def compute(self, work: Work) -> Scene:
        return Scene([[sheet_view(self.sheet.value, MARKS.name)]], ONE)


@dataclass(frozen=True)
class PlanByHand(FormSpec):
    """A plan to fill in. It is a control: the browser adds it up and compares it with the best."""

    example: Source[Example]

    @classmethod
    def from_settings(cls, settings: Settings) -> Self:
        chosen = problems.with_totals(settings, problems.typed(settings, CUSTOM), can_relax=False)
        require_a_plan(chosen, eps=1.0)
        problem = named(chosen.example.value)
        hand_plan.follow_table(settings, problem)
        settings.read(by_hand.PlanControl.of(problem), (0.0,) * problem.cost.size, PLAYER)
        return cls(chosen.example)

    def compute(self, work: Work) -> Scene:
        problem = named(self.example.value)
        views = by_hand.table(problem, exact_plan(problem.transport(1.0))), by_hand.routes(problem)
        wide = problem.cost.shape[1] > by_hand.STEPPERS_UP_TO
        grid = PanelGrid('"a" "b"', rows="auto 24rem") if wide else PanelGrid('"a b"', "2fr 1fr")
        return Scene([[view] for view in views], grid)


def by_hand_or_edited(settings: Settings) -> PlanByHand | TableToEdit:
    help = "Change the names, costs, supplies and demands, without seeing the best plan."
    editing = settings.switch("edit", "Edit the table", False, help)
    return (TableToEdit if editing else PlanByHand).from_settings(settings)
