"""The roles of two uploaded tables' columns: their settings, one table of menus, and doubts."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import groupby

from sinkcore import InputError
from sinkcore.io.problems import roles as guessing
from sinkcore.io.problems.headings import is_unnamed, names_a_side
from sinkcore.io.problems.roles import Roles
from sinkcore.io.tables import Table
from sinkui.live.building.controls import Choice, Several, join_list, split_list
from sinkui.live.building.notices import Notice
from sinkui.live.building.settings import CUSTOM, MenuRow, Settings
from sinkui.live.runs.keys import Source
from sinkui.live.runs.spec import Job, Work
from sinkui.specs.tables import UserTable

SIDES = "source", "target"
TOTALS = ("totals",)  # whose treatment follows from how a file is read
# By the field of `Roles`: the end of its setting's name, and its label in the menus.
SETTINGS = {"coordinates": "columns", "amounts": "weight", "names": "names", "labels": "labels"}
ROLES = {
    "coordinates": "Coordinate",
    "amounts": "Amounts",
    "names": "Name",
    "labels": "Label",
    "unused": "Unused",
}
LONG_RUN = 7  # so many neighboring columns of one role share a row, and an item of a link
_BETWEEN = ".."


def runs(names: Sequence[str], columns: Sequence[str]) -> Iterator[list[str]]:
    """The `names`, each alone, but for long runs of them that are neighbors among the `columns`."""
    place = {name: k for k, name in enumerate(columns)}
    for _, pairs in groupby(enumerate(names), lambda pair: place[pair[1]] - pair[0]):
        run = [name for _, name in pairs]
        yield from [run] if len(run) >= LONG_RUN else ([name] for name in run)


@dataclass(frozen=True)
class Columns(Several):
    """Some columns. In a link, `first..last` stands for those two and all between."""

    def read(self, text: str) -> list[str] | None:
        known, names = list(self.options), list[str]()
        for item in split_list(text):
            first, _, last = item.partition(_BETWEEN)
            is_run = item not in self.options and {first, last} <= self.options.keys()
            names += known[known.index(first) : known.index(last) + 1] if is_run else [item]
        return super().read(join_list(names))

    def write(self, value: Sequence[str]) -> str:
        items = []
        for run in runs(value, list(self.options)):
            is_short = len(run) == 1 or "." in run[0]
            items += run if is_short else [f"{run[0]}{_BETWEEN}{run[-1]}"]
        return join_list(items)


@dataclass(frozen=True)
class Guess(Job[Roles]):
    table: Source[Table]
    other: Source[Table]
    side: int

    def compute(self, work: Work) -> Roles:
        return guessing.guess_roles(self.table.value, self.other.value, self.side)


@dataclass(frozen=True)
class Side:
    """One file, its columns' guessed roles, and those that the settings give them."""

    name: str
    user: UserTable
    numeric: list[str]
    guess: Roles
    roles: Roles

    def role_of(self, column: str) -> str:
        if column in self.roles.coordinates:
            return "coordinates"
        return next((role for role in SETTINGS if getattr(self.roles, role) == column), "unused")

    def changes(self, columns: Sequence[str], role: str) -> dict[str, str]:
        """The settings that give these columns a role, which another column may thereby lose."""
        wanted = {*self.roles.coordinates} - {*columns}
        wanted |= {*columns} if role == "coordinates" else set()
        # In the file's order, which is how the columns of two files are matched if not by name.
        listed = [name for name in self.numeric if name in wanted]
        texts = {}  # only what changes, since the rest may be a guess that another file renews
        if wanted != {*self.roles.coordinates}:
            texts["coordinates"] = _columns(self.name, self.numeric).write(listed)
        for single in "amounts", "names", "labels":
            now = getattr(self.roles, single)
            if role == single or now in columns:
                texts[single] = columns[0] if role == single else ""
        return {f"{self.name}_{SETTINGS[each]}": text for each, text in texts.items()}


def choose(settings: Settings, users: Sequence[UserTable]) -> list[Roles]:
    """Read the roles in both files, and offer them as one table."""
    sides = [_read(settings, k, users[k], users[1 - k]) for k in (0, 1)]
    settings.menus("Each column's role", list(_rows(sides)))
    for side, other in zip(sides, sides[::-1], strict=True):
        settings.warnings += [*_doubt_amounts(side, other), *_doubt_labels(side, sides)]
        settings.warnings += [*_doubt_names(side, sides), *_doubt_chosen_labels(side, sides)]
    return [side.roles for side in sides]


def _columns(side: str, numeric: Sequence[str]) -> Columns:
    return Columns(f"{side}_columns", f"{side.title()} coordinates", "", {n: n for n in numeric})


def _read(settings: Settings, index: int, user: UserTable, other: UserTable) -> Side:
    if not (numeric := guessing.numeric_columns(user.table)):
        raise InputError(f"{user.name} has no column of numbers.")
    tables = Source(user.key, user.table), Source(other.key, other.table)
    side, guess = SIDES[index], settings.compute(Guess(*tables, index))

    def one(role: str, columns: Sequence[str], usual: str) -> str:
        options = {"": "None"} | {str(name): str(name) for name in columns}
        named = f"{side}_{SETTINGS[role]}", f"{side.title()} {role}", ""
        return settings.read(Choice(*named, options, resets=TOTALS), usual, CUSTOM)

    amounts, every = one("amounts", numeric, guess.amounts), list(user.table.frame.columns)
    # A column that both files have is a coordinate if it is not their amounts.
    wanted = {*guess.coordinates, *[guess.amounts] * (guess.amounts in other.table.frame)}
    usual = [name for name in numeric if name in wanted and name != amounts]
    settings.drop_from(f"{side}_columns", [amounts])
    columns = [n for n in settings.read(_columns(side, numeric), usual, CUSTOM) if n != amounts]
    names = one("names", every, "" if guess.names in columns and len(columns) > 1 else guess.names)
    labels = one("labels", every, "" if guess.labels in (*columns, amounts) else guess.labels)
    return Side(side, user, numeric, guess, Roles(tuple(columns), amounts, names, labels))


def _rows(sides: Sequence[Side]) -> Iterator[MenuRow]:
    """A row for each column or long run. One that is alike in both files stands for both."""
    owners: dict[tuple[tuple[str, ...], str, bool], list[Side]] = {}
    for side in sides:
        numeric, columns = set(side.numeric), list(side.user.table.frame.columns)
        kind = {name: (side.role_of(name), name in numeric) for name in columns}
        for (role, is_numeric), names in groupby(columns, kind.__getitem__):
            for run in runs(list(names), columns):
                owners.setdefault((tuple(run), role, is_numeric), []).append(side)
    hidden: dict[str, list[Side]] = {}
    for (run_of, role, is_numeric), own in owners.items():
        barred = {"coordinates", "amounts"} if not is_numeric else set()
        title = run_of[0]
        if len(run_of) > 1:
            barred |= {"amounts", "names", "labels"}
            title += f" … {run_of[-1]} ({len(run_of):,})"
            for name in run_of:
                hidden.setdefault(name, []).extend(own)
        title += f" ({own[0].name})" * (len(own) == 1)
        options = {name: words for name, words in ROLES.items() if name not in barred}
        yield MenuRow(title, options, role, partial(_changes, sides, own, run_of), TOTALS)
    if hidden:
        options = {"": "Choose…"} | {name: name for name in hidden}

        def set_apart(name: str) -> dict[str, str]:
            now = hidden[name][0].role_of(name) if name else ""
            role = "unused" if now != "unused" or name not in sides[0].numeric else "coordinates"
            return _changes(sides, hidden.get(name, []), [name], role)

        yield MenuRow("Take one out", options, "", set_apart, TOTALS)


def _changes(
    sides: Sequence[Side], having: Sequence[Side], columns: Sequence[str], role: str
) -> dict[str, str]:
    """The settings that give these columns a role, in the files `having` them."""
    changes = {}
    if role == "labels" and sides[0].roles.labels == sides[1].roles.labels != "":
        # Or one file's new labels would be scored against the other's old ones.
        changes = {f"{side.name}_labels": "" for side in sides}
    return changes | {n: text for side in having for n, text in side.changes(columns, role).items()}


def _to_role(words: str, label: str, sides: Sequence[Side], column: str, role: str) -> Notice:
    """A notice whose button changes a column's role in each file that has it."""
    having = [side for side in sides if column in side.user.table.frame]
    return Notice(words, label, _changes(sides, having, [column], role), TOTALS)


def _doubt_amounts(side: Side, other: Side) -> Iterator[Notice]:
    column, amounts = side.guess.amounts, side.roles.amounts
    named = f"{side.user.name}: “{column}”"
    if not amounts and names_a_side(column):
        words = f"{named} is not used as the amounts, so those are equal."
        yield _to_role(words, "Use it", [side, other], column, "amounts")
    doubt = guessing.role_doubt(
        side.user.table, side.guess, SIDES.index(side.name), other.user.name
    )
    if doubt and amounts == column:
        shared = column in other.numeric
        label, role = (
            ("Make it a coordinate", "coordinates") if shared else ("Use equal amounts", "unused")
        )
        if column == other.roles.amounts == other.guess.amounts:  # one notice for both files
            named = f"“{column}”"
        yield _to_role(f"{named} {doubt}.", label, [side, other], column, role)


def _doubt_names(side: Side, sides: Sequence[Side]) -> Iterator[str]:
    roles, column = side.roles, side.roles.names
    if not column or column in (*roles.coordinates, roles.labels):
        return
    names = side.user.table.frame[column].dropna()
    if (count := names.nunique()) < len(names):
        words = f"{side.user.name}: the names in “{column}” repeat, as {len(names):,} rows have "
        words += f"{count:,} different ones."
        could_be = count <= guessing.MOST_LABELS and not roles.labels
        yield _to_role(words, "Make it the label", sides, column, "labels") if could_be else words


def _doubt_chosen_labels(side: Side, sides: Sequence[Side]) -> Iterator[str]:
    table, column = side.user.table, side.roles.labels
    if not column:
        return
    others = [name for name in guessing.likely_labels(table) if side.role_of(name) == "unused"]
    if others and column == side.guess.labels:
        words = f"“{column}” is taken as the label, and “{others[0]}” is not used."
        yield _to_role(words, "Make that the label", sides, others[0], "labels")
    if column in side.numeric and (table.frame[column] == -1).any():
        yield f"In “{column}”, −1 counts as a label. A row with none needs an empty cell, or NaN."


def _doubt_labels(side: Side, sides: Sequence[Side]) -> Iterator[Notice]:
    """With no heading to go by: a first or last column of a few whole numbers, among others."""
    frame, axes = side.user.table.frame, side.roles.coordinates
    if side.roles.labels or len(axes) < 3:
        return
    for column, neighbor in axes[:2], axes[:-3:-1]:
        is_odd = is_unnamed(column) and guessing.has_few_values(frame[column])
        if is_odd and not guessing.has_few_values(frame[neighbor]):
            words = f"{side.user.name}: “{column}” holds a few whole numbers, and is in the cost."
            yield _to_role(words, "Make it the label", sides, column, "labels")
