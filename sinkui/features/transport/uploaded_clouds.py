"""A problem from the user's two tables of points: which columns are what."""

import numpy as np

from sinkcore import InputError
from sinkcore.io.problems import clouds, costs
from sinkcore.io.problems.clouds import Roles
from sinkcore.io.problems.headings import names_a_side
from sinkui.features.transport.chosen import FOLDED, MAX_SIZE, SIZES, Chosen, keywords
from sinkui.features.transport.typed_table import TypedTable
from sinkui.live.building.files import ExampleFile
from sinkui.live.building.notices import Notice
from sinkui.live.building.settings import Settings
from sinkui.live.runs.keys import Source
from sinkui.specs.replacement import Dependents
from sinkui.specs.tables import UserTable, require, upload

SIDES = "source", "target"
TOTALS = ("totals",)  # whose treatment follows from how a file is read
# A column's role is guessed from both files, so a new one changes the guesses of both.
_DEPENDENTS = Dependents(
    TOTALS, [f"{side}_{role}" for side in SIDES for role in ("weight", "columns", "names")]
)


def _table(settings: Settings, side: str, radius: float) -> UserTable | None:
    """Read one side's upload. Its example is an ellipse of this width."""
    turns = np.linspace(0, 2 * np.pi, 40, endpoint=False)
    rows = (f"{radius * np.cos(turn):.2f},{np.sin(turn) / radius:.2f}\n" for turn in turns)
    shape = "One point a row, one coordinate a column. Columns of names and amounts are optional."
    example = ExampleFile(shape, f"{side}.csv", "x,y\n" + "".join(rows))
    file = upload(settings, side, f"{side.title()} points", example, _DEPENDENTS)
    return file.table() if file else None


def two_clouds_of(settings: Settings, power: int) -> Chosen:
    uploads = _table(settings, "source", 1.5), _table(settings, "target", 0.7)
    users = [require(user, "two tables of points, one point a row,") for user in uploads]
    with settings.group(FOLDED):
        help = "Longer tables are subsampled."
        size = settings.size("points", "Most points", SIZES, MAX_SIZE, help)
        seed = settings.seed("Which rows a subsample takes.")
    roles = [_roles(settings, side, users[k], users[1 - k]) for k, side in enumerate(SIDES)]

    found, code = [], ["from sinkcore.io.problems import read_cloud, two_clouds\n"]
    for side, user, role in zip(SIDES, users, roles, strict=True):
        found.append(clouds.cloud_from(user.table, user.name, role, size, seed, scale_up=True))
        settings.warnings += user.doubts(settings) + found[-1].doubts
        options = {"amounts": role.amounts, "names": role.names, "most": size, "seed": seed}
        options |= {"scale_up": True} if role.amounts and len(user.table.frame) > size else {}
        arguments = f"{user.name!r}, {list(role.coordinates)!r}{keywords(options | user.options)}"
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
    guess, title = clouds.guess_roles(user.table, other.table, SIDES.index(side)), side.title()
    menu = {"": "None: equal amounts"} | {name: name for name in numeric}
    help, label = "A column that holds each point's mass.", f"{title} amounts"
    amounts = settings.choice(
        f"{side}_weight", label, menu, guess.amounts, help=help, resets=TOTALS
    )
    # A column that both files have is a coordinate if it is not their amounts.
    shared = guess.amounts in other.table.frame
    settings.warnings += _doubt_amounts(side, user, guess, amounts, other)
    menu = {name: name for name in numeric if name != amounts}
    usual = [name for name in menu if name in (*guess.coordinates, *[guess.amounts] * shared)]
    help = "The cost uses them all; the picture shows the first two."
    settings.drop_from(f"{side}_columns", [amounts])
    columns = settings.several(f"{side}_columns", f"{title} coordinates", menu, usual, help)
    with settings.group(FOLDED):
        menu = {"": "None: the rows' numbers"} | {str(n): str(n) for n in user.table.frame.columns}
        usual_names = "" if guess.names in columns and len(columns) > 1 else guess.names
        names = settings.choice(f"{side}_names", f"{title} names", menu, usual_names)
    return Roles(tuple(columns), amounts, names)


def _doubt_amounts(
    side: str, user: UserTable, guess: Roles, amounts: str, other: UserTable
) -> list[Notice]:
    """Notices on a side's amounts. A button changes a shared column's role in both files."""
    shared = guess.amounts in other.table.frame
    sides, column = SIDES if shared else [side], f"{user.name}: “{guess.amounts}”"
    resets = *TOTALS, *(f"{each}_{role}" for each in sides for role in ("columns", "names"))
    weights = [f"{each}_weight" for each in sides]
    if not amounts and names_a_side(guess.amounts):
        words = f"{column} is not used as the amounts, so those are equal."
        return [Notice(words, "Use it", {f"{side}_weight": guess.amounts}, (*resets, *weights))]
    doubt = clouds.role_doubt(user.table, guess, SIDES.index(side), other.name)
    if amounts != guess.amounts or not doubt:
        return []
    label = "Make it a coordinate" if shared else "Use equal amounts"
    return [Notice(f"{column} {doubt}.", label, dict.fromkeys(weights, ""), resets)]
