"""A problem from the user's table of costs: how it was read, or which of its cells were marked."""

from dataclasses import dataclass
from typing import Any

from sinkcore import InputError
from sinkcore.io.problems import costs
from sinkcore.io.problems.cells import Cells
from sinkcore.io.problems.marked import Marks, marked_from
from sinkcore.io.problems.reading import Reading
from sinkcore.io.problems.routes import looks_like_routes
from sinkcore.io.problems.sheet import Sheet, inspect_sheet
from sinkcore.io.tables import TableError
from sinkcore.io.tables.numbers import is_word
from sinkcore.io.tables.reader import is_text
from sinkui.features.transport import goals
from sinkui.features.transport.chosen import MAX_SIZE, Chosen
from sinkui.features.transport.typed_table import TypedTable
from sinkui.live.building.controls import Control, Text
from sinkui.live.building.files import ExampleFile, File
from sinkui.live.building.notices import Notice
from sinkui.live.building.settings import CUSTOM, Settings
from sinkui.live.runs.keys import Private, Source
from sinkui.live.runs.spec import Job, Work
from sinkui.specs.replacement import Dependents
from sinkui.specs.snippets import keywords
from sinkui.specs.tables import Upload, UserTable, require, upload

MARKING = "matrix_marking"  # in the link while the user has asked to mark the cells
UNITS = {"cost_unit": ("Unit of the costs", "€"), "amount_unit": ("Unit of the amounts", "crates")}
# No control sets these. Links up to version 3 list them, and keep what they read.
LAYOUT, FIRST_COLUMN = "matrix_layout", "matrix_names"
_DEPENDENTS = Dependents(
    resets=("totals", goals.GOAL, MARKING, LAYOUT, FIRST_COLUMN, *(f"matrix_{u}" for u in UNITS)),
    guesses=(goals.GOAL,),
)
_EXAMPLE = ExampleFile(
    "One source a row and one target a column, with the supplies in a last column and the demands "
    "in a last row. Names and amounts are optional, and inf forbids a route. A list of routes "
    "works too: from, to, cost. In any other layout, you mark the cells.",
    "costs.csv",
    "Depot \\ Site (€),School,Clinic,Market,Station,Supply (tonnes)\n"
    "North,2,7,5,9,35\nEast,6,1,4,inf,20\nSouth,8,5,2,3,45\nDemand,22,31,28,19,100\n",
)
_MOST_LINES = (MAX_SIZE + 5) ** 2  # with room for lines of amounts and totals
_OUTLINED = 100  # rows and columns whose words tell one table from another


@dataclass(frozen=True)
class MarksControl(Control):
    """Marked cells: the ranges of the costs, supplies and demands, with commas between."""

    def read(self, text: str) -> Marks | None:
        ranges = text.split(",")
        try:
            return Marks.read(*ranges) if len(ranges) <= len(Marks._fields) else None
        except InputError:
            return None

    @property
    def allowed(self) -> str:
        return "the ranges of the costs, the supplies and the demands, as in B2:D4,E2:E4,B5:D5"

    def write(self, value: Marks | None) -> str:
        return ",".join(str(block or "") for block in value or ())


MARKS = MarksControl("matrix_cells", "Cells", "", resets=(MARKING, "totals"))


class Unmarked(InputError):
    """The file's cells must be marked. `refused` is whether it could not be read otherwise."""

    def __init__(self, message: str, sheet: Source[Sheet], *, refused: bool) -> None:
        super().__init__(message)
        self.sheet, self.refused = sheet, refused


@dataclass(frozen=True)
class _Costs(Job[Reading]):
    label = "Reading the costs…"

    user: Source[UserTable]
    options: tuple[tuple[str, Any], ...]

    def compute(self, work: Work) -> Reading:
        user = self.user.value
        return costs.costs_from(user.table, user.name, most=MAX_SIZE, **dict(self.options))


@dataclass(frozen=True)
class _MarkedCosts(Job[Reading]):
    label = "Reading the costs…"

    sheet: Source[Sheet]
    file_name: str
    marks: Marks

    def compute(self, work: Work) -> Reading:
        with costs.blamed_on(self.file_name):
            return marked_from(self.sheet.value, self.marks, MAX_SIZE)


@dataclass(frozen=True)
class _ListsRoutes(Job[bool]):
    label = "Reading the costs…"

    user: Source[UserTable]

    def compute(self, work: Work) -> bool:
        return looks_like_routes(Cells.of(self.user.value.table))


def cost_table(settings: Settings, *, can_mark: bool) -> Chosen:
    """Read the uploaded cost table. Raises Unmarked only if the page `can_mark`."""
    readers = costs.inspect_costs, _outline, _refuse_if_long
    given = upload(settings, "matrix", "Cost table", _EXAMPLE, _DEPENDENTS, *readers)
    file = require(given, "a table of costs, one row a source,")
    if can_mark and MARKING in settings.texts:
        raise Unmarked("", _sheet(file), refused=False)
    marks: Marks | None = settings.linked(MARKS)
    try:
        found, doubts = _marked(file, marks) if marks else _detected(file)
    except InputError as refusal:
        if not can_mark or isinstance(file.attempt(inspect_sheet, file.options), TableError):
            raise
        raise Unmarked(str(refusal), _sheet(file), refused=True) from None
    # A lesson's students cannot answer for its file.
    if (
        can_mark
        and found.guessed
        and LAYOUT not in settings.texts
        and isinstance(file.file.key, Private)
    ):
        words = f"{file.file.name}: no heading makes clear which cells are costs and which amounts."
        raise Unmarked(words, _sheet(file), refused=False)

    hints = found.profit_hint, found.assignment_hint
    goal = goals.choose(settings, *hints, guess=True, can_assign=not all(found.given))
    with settings.folded("Units"):
        units = [
            settings.read(
                Text(f"matrix_{name}", label, f"Such as {usual}. By default, the file's."), ""
            )
            for name, (label, usual) in UNITS.items()
        ]
    found = costs.with_units(found, units[0] or None, units[1] or None).as_variant(**goal._asdict())
    shares = not (any(found.given) or goal.one_each)
    settings.caption(f"Read as: {found.account}" + " For one each, change the goal." * shares)
    settings.warnings += doubts
    for doubt in found.doubts + costs.swamped(found.problem):
        words, markable = f"{file.file.name}: {doubt}", can_mark and doubt == found.layout_doubt
        settings.warnings.append(
            Notice(words, "Mark the cells", {MARKING: "1"}) if markable else words
        )

    variants = {
        name: wanted
        for (name, wanted), hint in zip(goal._asdict().items(), hints, strict=True)
        if wanted or hint
    }
    options = found.options | variants | file.options
    code = (
        "from sinkcore.io.problems import read_costs\n\n"
        f"example = read_costs({file.file.name!r}{keywords(options)})"
    )
    key = file.file.key, *options.items()
    return Chosen(Source(key, found.problem), code, editable=TypedTable.of(found.problem))


def _refuse_if_long(file: File) -> None:
    """Refuse a file of too many lines, whose reading would hold up all other uploads."""
    if not is_text(file.data) or max(map(file.data.count, b"\r\n")) <= _MOST_LINES:
        return
    lines = sum(bool(line.strip(b" \t,;\0")) for line in file.data.splitlines())
    if lines > _MOST_LINES:
        raise InputError(
            f"{file.name} has {lines:,} lines. The Playground takes up to {MAX_SIZE} sources and "
            f"{MAX_SIZE} targets, so {MAX_SIZE**2:,} routes; sinkcore itself solves larger ones."
        )


def _sheet(file: Upload) -> Source[Sheet]:
    if isinstance(sheet := file.attempt(inspect_sheet, file.options), TableError):
        raise InputError(str(sheet))
    return Source((file.file.key, *file.options.items()), sheet)


def _outline(file: Upload) -> object:
    """The file's shape and its words. Only its numbers may differ in a revised one."""
    if isinstance(sheet := file.attempt(inspect_sheet, file.options), TableError):
        return file.file.checksum
    corner = sheet.cells[:_OUTLINED, :_OUTLINED]
    words = [(k, cell) for k, cell in enumerate(corner.flat) if is_word(cell)]
    return (sheet.cells.shape, words) if words else file.file.checksum


def _marked(file: Upload, marks: Marks) -> tuple[Reading, list[str]]:
    file.settings.read(MARKS, marks, CUSTOM)
    return file.settings.compute(_MarkedCosts(_sheet(file), file.file.name, marks)), []


def _detected(file: Upload) -> tuple[Reading, list[str]]:
    """The problem in the file, and the doubts of the table that it is in."""
    settings, user, options = file.settings, file.table(), dict[str, Any]()
    source = Source(user.key, user)
    if (layout := settings.texts.get(LAYOUT)) in costs.LAYOUTS:
        options["layout"] = layout
    if layout == "routes" or (not options and settings.compute(_ListsRoutes(source))):
        menu = {"": "Detect"} | {str(name): str(name) for name in user.table.frame.columns}
        resets = "totals", goals.GOAL
        if column := settings.choice("matrix_costs", "Column of costs", menu, resets=resets):
            options["cost_column"] = column
    elif (first := settings.texts.get(FIRST_COLUMN)) in ("names", "costs"):
        options["names"] = first == "names"
    return settings.compute(_Costs(source, tuple(options.items()))), user.doubts(settings)
