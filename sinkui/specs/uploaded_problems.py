"""A problem from the user's files: how they were read, and the controls that change that."""

from dataclasses import dataclass
from typing import Any

from sinkcore import InputError
from sinkcore.io.problems import clouds, costs
from sinkcore.io.problems.cells import DEMAND, SUPPLY, Cells, Reading
from sinkcore.io.problems.clouds import Roles
from sinkcore.io.problems.routes import looks_like_routes
from sinkui.live.controls import Text
from sinkui.live.keys import Source
from sinkui.live.settings import Settings
from sinkui.live.spec import Job, Work
from sinkui.specs.chosen import FOLDED, MAX_SIZE, SIZES, Chosen
from sinkui.specs.replacement import Dependents
from sinkui.specs.tables import UserTable, require, upload, user_table
from sinkui.typed_table import TypedTable

LAYOUTS = {
    "auto": "Detect",
    "table": "Costs, supplies and demands",
    "supplies": "Costs and supplies",
    "demands": "Costs and demands",
    "matrix": "Costs alone",
    "routes": "Routes: from, to, cost",
}
FIRST_COLUMNS = {"auto": "Detect", "names": "Names", "costs": "Costs"}
UNITS = {"cost_unit": ("Unit of the costs", "€"), "amount_unit": ("Unit of the amounts", "crates")}
SIDES = "source", "target"
TOTALS = ("totals",)  # whose treatment follows from how a file is read
# A column's role is guessed from both files, so a new one resets those of both.
ROLES = [f"{side}_{role}" for side in SIDES for role in ("weight", "columns", "names")]


@dataclass(frozen=True)
class _Costs(Job[Reading]):
    label = "Reading the costs…"

    user: Source[UserTable]
    options: tuple[tuple[str, Any], ...]

    def compute(self, work: Work) -> Reading:
        user = self.user.value
        return costs.costs_from(user.table, user.name, most=MAX_SIZE, **dict(self.options))


@dataclass(frozen=True)
class _ListsRoutes(Job[bool]):
    label = "Reading the costs…"

    user: Source[UserTable]

    def compute(self, work: Work) -> bool:
        return looks_like_routes(Cells(self.user.value.table))


def cost_table(settings: Settings) -> Chosen:
    dependents = Dependents((*TOTALS, "matrix_"))
    file = upload(settings, "matrix", "Cost table", dependents, costs.inspect_costs)
    user = require(file, "a table of costs, one row a source,").table()
    options = _layout(settings, user)
    with settings.folded("Units"):
        for option, (label, usual) in UNITS.items():
            control = Text(f"matrix_{option}", label, f"Such as {usual}. By default, the file's.")
            options |= {option: unit} if (unit := settings.read(control, "")) else {}
    found = settings.compute(_Costs(Source(user.key, user), tuple(options.items())))
    settings.caption(f"Read as: {found.account}")

    # Here 9999 is a high price and no missing value, which a table of costs cannot have.
    codes = [code.doubt for code in user.table.codes]
    settings.warnings += [doubt for doubt in user.doubts() if not any(c in doubt for c in codes)]
    settings.warnings += [f"{user.name}: {doubt}" for doubt in found.doubts]
    code = (
        "from sinkcore.io.problems import read_costs\n\n"
        f"example = read_costs({user.name!r}{_keywords(found.options | user.options)})"
    )
    key = user.key, *options.items()
    return Chosen(Source(key, found.problem), code, editable=TypedTable.of(found.problem))


def _layout(settings: Settings, user: UserTable) -> dict[str, Any]:
    """The options of `costs_from` that the user has set. These come before any refusal."""
    help = "Supplies are a last column, and demands a last row."
    layout = settings.choice("matrix_layout", "Layout", LAYOUTS, help=help, resets=TOTALS)
    options: dict[str, Any] = {} if layout == "auto" else {"layout": layout}
    detected = layout == "auto" and settings.compute(_ListsRoutes(Source(user.key, user)))
    if layout == "routes" or detected:
        headings = {str(name): str(name) for name in user.table.frame.columns[2:]}
        menu, label = {"": "Detect"} | headings, "Column of costs"
        column = settings.choice("matrix_costs", label, menu, resets=TOTALS)
        return options | ({"cost_column": column} if column else {})
    first = settings.choice("matrix_names", "The first column holds", FIRST_COLUMNS, resets=TOTALS)
    return options | ({} if first == "auto" else {"names": first == "names"})


def two_clouds_of(settings: Settings, power: int) -> Chosen:
    roles_of = Dependents(TOTALS, ROLES)
    uploads = [user_table(settings, side, f"{side.title()} points", roles_of) for side in SIDES]
    users = [require(user, "two tables of points, one point a row,") for user in uploads]
    with settings.group(FOLDED):
        size = settings.count("points", "Most points", SIZES, 200, "Longer tables are subsampled.")
        seed = settings.seed("Which rows a subsample takes.")
    roles = [_roles(settings, side, users[k], users[1 - k]) for k, side in enumerate(SIDES)]

    found, code = [], ["from sinkcore.io.problems import read_cloud, two_clouds\n"]
    for side, user, role in zip(SIDES, users, roles, strict=True):
        found.append(clouds.cloud_from(user.table, user.name, role, size, seed))
        settings.warnings += user.doubts() + found[-1].doubts
        options = {"amounts": role.amounts, "names": role.names, "most": size, "seed": seed}
        arguments = f"{user.name!r}, {list(role.coordinates)!r}{_keywords(options | user.options)}"
        code.append(f"{side} = read_cloud({arguments})")
    settings.warnings += clouds.coordinate_doubts(*roles)
    problem = clouds.two_clouds(found[0], found[1], power)
    settings.warnings += costs.swamped(problem)
    code.append(f"example = two_clouds(source, target, power={power})")
    key = *(user.key for user in users), *roles, size, seed, power
    return Chosen(Source(key, problem), "\n".join(code), editable=TypedTable.of(problem))


def _roles(settings: Settings, side: str, user: UserTable, other: UserTable) -> Roles:
    if not (numeric := clouds.numeric_columns(user.table)):
        raise InputError(f"{user.name} has no column of numbers.")
    guess, title = clouds.guess_roles(user.table, other.table), side.title()
    menu = {"": "None: equal amounts"} | {name: name for name in numeric}
    help, label = "A column that holds each point's mass.", f"{title} amounts"
    amounts = settings.choice(
        f"{side}_weight", label, menu, guess.amounts, help=help, resets=TOTALS
    )
    if (
        amounts
        and amounts == guess.amounts
        and not (SUPPLY.search(amounts) or DEMAND.search(amounts))
    ):
        settings.warnings.append(
            f"{user.name}: “{amounts}” is not in {other.name}, so it is taken as the amounts. "
            f"Set “{label}” if that is wrong."
        )
    menu = {name: name for name in numeric if name != amounts}
    usual = [name for name in menu if name in (*guess.coordinates, guess.amounts)]
    help = "The cost uses them all; the picture shows the first two."
    settings.drop_from(f"{side}_columns", [amounts])
    columns = settings.several(f"{side}_columns", f"{title} coordinates", menu, usual, help)
    with settings.group(FOLDED):
        menu = {"": "None: the rows' numbers"} | {str(n): str(n) for n in user.table.frame.columns}
        names = settings.choice(f"{side}_names", f"{title} names", menu, guess.names)
    return Roles(tuple(columns), amounts, names)


def _keywords(options: dict[str, Any]) -> str:
    """Names go in as Python literals, so no name can become code."""
    return "".join(f", {name}={value!r}" for name, value in options.items())
