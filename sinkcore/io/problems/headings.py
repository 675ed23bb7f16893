"""Recognize the headings of a problem's table: supplies, demands, totals, costs and units."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![^\W_])({pattern})(?![^\W\d_])", re.I)


_SUPPLY = r"suppl(y|ies)|capacit(y|ies)|stocks?|availab\w+|angebot\w*|offres?|ofertas?"
_DEMAND = r"demand\w*|needs?|needed|require\w+|bedarf|nachfrage"
_EITHER = r"mass(es)?|weights?|amounts?|quantit(y|ies)|qty|probabilit(y|ies)|frequency|counts?"
_SUM = r"totals?|sum|summe|gesamt"

# These are searched for, anywhere in a heading.
SUPPLY = _words(_SUPPLY)
DEMAND = _words(_DEMAND)
# These match all of a heading but its unit, so that Stock Island stays a place.
AMOUNTS = re.compile(rf"((total|max\.?|maximum) )?({_SUPPLY}|{_DEMAND}|{_EITHER}):?", re.I)
TOTAL = re.compile(
    rf"((grand |sub-? ?|row |column )?({_SUM})( (costs?|{_SUPPLY}|{_DEMAND}))?|.+ (sub)?total):?",
    re.I,
)
FROM = re.compile(r"(from|source|origin|von)(?![a-z])", re.I)
TO = re.compile(r"(to|target|dest|destination|sink|nach)(?![a-z])", re.I)
IDENTIFIER = re.compile(r"(.*[ _])?(id|no\.?|nr\.?|name|code)|#", re.I)
_BRACKETED = re.compile(r"(.*?) ?[(\[]([^()\[\]]{1,20})[)\]]")

COST = _words(r"costs?|kosten|coûts?|costos?|costes?|loss|lost")
PROFIT = _words(r"profits?|gewinne?|bénéfices?|beneficios?|ganancias?|lucros?|maximi[sz]e")
_GAIN = _words(
    r"revenues?|sales|margins?|gains?|benefits?|earnings|income|scores?|ratings?|utility|payoffs?"
    r"|rewards?|returns?|preferences?|productivity|efficiency|similarity"
)
_MEASURE = re.compile(r"times?|hours|minutes|days|distances?|km|miles|prices?", re.I)
_TASK = _words(r"assign\w*|tasks?|jobs?|aufgaben?|tâches?|tareas?")
_WORKER = _words(
    r"workers?|employees?|persons?|operators?|machines?|swimmers?|contractors?|candidates?"
    r"|sales(man|men|person)|projects?"
)


class Hint(NamedTuple):
    """A heading that suggests a variant of the problem. Only a `clear` one is acted on unasked."""

    heading: str
    clear: bool


def split_heading(heading: str) -> tuple[str, str]:
    """The name and the unit of a heading such as "Supply (tonnes)"."""
    match = _BRACKETED.fullmatch(heading)
    return (match[1], match[2]) if match and not match[2].isdigit() else (heading, "")


def is_amounts(heading: str) -> bool:
    """Whether a heading is just a word such as Supply or Mass, perhaps with a unit."""
    return bool(AMOUNTS.fullmatch(split_heading(heading)[0].replace("_", " ")))


def names_a_side(heading: str) -> bool:
    """Whether a heading has a word for supplies or demands in it."""
    return bool(SUPPLY.search(heading) or DEMAND.search(heading))


def is_total(heading: str) -> bool:
    return bool(TOTAL.fullmatch(split_heading(heading)[0]))


def is_unnamed(heading: str) -> bool:
    """Whether the reader made this heading up."""
    return bool(re.fullmatch(r"row name|column \d+", heading))


def side_labels(corner: str) -> tuple[str, str]:
    """The names of the two sides, from a heading such as "Bakery" or "Bakery \\ Café"."""
    source, target, *_ = [part.strip() for part in re.split(r"[\\/|]", corner)] + [""]
    of_numbers = COST.search(source) or _MEASURE.fullmatch(source) or suggests_profit([source])
    if not source or is_unnamed(source) or of_numbers:
        return "Source", "Target"
    if TO.match(source) and FROM.match(target):
        return target, source
    return source, target or ("To" if source.lower() == "from" else "Target")


def suggests_profit(titles: Sequence[str]) -> Hint | None:
    """The first of a table's titles that calls its numbers something to maximize."""
    for title in filter(PROFIT.search, titles):
        return Hint(title, clear=not any(map(COST.search, titles)))
    gains = (title for title in titles if _GAIN.search(title) and not COST.search(title))
    return next((Hint(title, clear=False) for title in gains), None)


def suggests_assignment(titles: Sequence[str], *sides: Sequence[str]) -> Hint | None:
    """The first title that speaks of tasks or workers; or a side's name, if all of them do."""
    for words, clear in (_TASK, True), (_WORKER, False):
        alike = [names[0] for names in sides if names and all(map(words.search, names))]
        for heading in [*filter(words.search, titles), *alike]:
            return Hint(heading, clear)
    return None


def units_differ(units: Iterable[str]) -> bool:
    """Whether there are several units, counting "crate" and "crates" as one."""
    return len({unit.lower().removesuffix("s") for unit in units if unit}) > 1


def unit_doubts(*headings: str) -> list[str]:
    """A notice if headings that should share a unit name two."""
    if not units_differ(split_heading(heading)[1] for heading in headings):
        return []
    named = " and ".join(f"“{heading}”" for heading in headings)
    return [f"{named} were read as one unit. Nothing is converted: if they differ, convert one."]
