"""The Quantiles page's choices of what to fit: the table, its columns, and the model's form."""

from collections.abc import Hashable
from dataclasses import dataclass
from itertools import combinations
from typing import cast

import pandas as pd

from sinkcore import InputError
from sinkcore.quantiles import dates, synthetic
from sinkcore.quantiles.columns import Column, is_numeric
from sinkcore.quantiles.covariates import MAX_CATEGORIES, Pair
from sinkcore.quantiles.curves import Curves, Dates
from sinkcore.quantiles.design import MAX_COVARIATES, MAX_COVARIATES_OF_SEVERAL, Form
from sinkcore.quantiles.guess import are_counts, guess_columns, guess_counts
from sinkui import samples
from sinkui.common.paths import ASSETS
from sinkui.live.building.controls import Role, split_list
from sinkui.live.building.files import ExampleFile, Waiting
from sinkui.live.building.settings import Settings
from sinkui.specs.replacement import Dependents
from sinkui.specs.tables import UserTable, require, upload

TABLES = {
    "weather": "Seattle's daily weather",
    "penguins": "Palmer penguins",
    "engel": "Engel's food budgets",
    "gaussian": "Gaussian, with true contours",
    "banana": "Banana",
    "own": "Your own table",
}
CREDITS = {
    "weather": "Seattle, 2012 to 2015, in °C and m/s: NOAA, through vega_datasets (public domain).",
    "penguins": "Palmer penguins: Gorman, Horst and Hill, Palmer Station LTER (CC0).",
    "engel": "Engel's budgets, from statsmodels (public domain).",
}
# Responses, then covariates.
_COLUMNS = {
    "weather": (["temp_max", "wind"], ["date"]),
    "penguins": (["bill_length_mm", "bill_depth_mm"], ["species"]),
    "engel": (["foodexp"], ["income"]),
    "gaussian": (["y1", "y2"], ["x"]),
    "banana": (["y1", "y2"], ["x"]),
}
_OF_RESPONSES = "axes", "grid"
_OF_COLUMNS = "responses", "covariates", "weights", "counts"
_OF_VALUES = "at.", "spread", "dates", "day_first", "all_rows", *_OF_RESPONSES
_NAME_COLUMNS = "along", "log", "clusters", "categories", "reference", "interactions", "effect"
OF_TABLE = *_OF_COLUMNS, *_OF_VALUES, *_NAME_COLUMNS
_DEPENDENTS = Dependents(resets=_OF_VALUES, guesses=_OF_COLUMNS)
_EXAMPLE = ExampleFile(
    "One observation a row, under a row of names. Responses are numbers; covariates may also be "
    "categories.",
    "penguins.csv",
    (ASSETS / "tables" / "penguins.csv").read_text(encoding="utf-8"),
)
FEW_CODES = 12
_CURVES: dict[str, tuple[str, Curves]] = {
    "auto": ("Automatic", "auto"),
    "straight": ("Straight lines", None),
} | {str(n): (f"{n} degrees of freedom", n) for n in (2, 3, 5, 8, 12)}
_DATES = {
    "auto": "Automatic",
    "trend": "A trend",
    "year": "The time of year",
    "day": "The time of day",
}


@dataclass(frozen=True)
class Data:
    name: str
    frame: pd.DataFrame
    key: Hashable
    code: str  # a Python expression for the frame
    user: UserTable | None = None


def choose_table(settings: Settings) -> Data:
    help = "A sample, or a file."
    name = settings.choice("data", "Table", TABLES, help=help, resets=OF_TABLE, role=Role.SUBJECT)
    if name == "own":
        file = upload(settings, "table", "Table file", _EXAMPLE, _DEPENDENTS)
        user = require(file, "a table, one row an observation,").table()
        return Data(name, user.table.frame, user.key, user.code, user)
    generate = {"gaussian": synthetic.gaussian, "banana": synthetic.banana}.get(name)
    return Data(
        name, generate() if generate else samples.table(name), name, f'sc.read_table("{name}.csv")'
    )


def choose_columns(settings: Settings, data: Data) -> tuple[list[str], list[str]]:
    numeric = [str(name) for name, column in data.frame.items() if is_numeric(column)]
    if not numeric:
        raise InputError(
            "The table has no column of numbers. Check how it is read, in the sidebar."
        )
    responses, covariates = _COLUMNS.get(data.name) or guess_columns(data.frame)
    help = "One to three numeric columns whose quantiles you want."
    options = {name: name for name in numeric}
    responses = settings.several(
        "responses", "Responses", options, responses, help, most=3, resets=_OF_RESPONSES
    )
    options = {str(name): str(name) for name in data.frame.columns if name not in responses}
    # A covariate that has just become a response leaves the others as they are.
    settings.drop_from("covariates", responses)
    help = (
        "Columns that the quantiles depend on: numbers, dates or categories. One response takes "
        f"up to {MAX_COVARIATES}, and several up to {MAX_COVARIATES_OF_SEVERAL}."
    )
    default = [name for name in covariates if name in options]
    covariates = settings.several(
        "covariates", "Covariates", options, default, help, most=MAX_COVARIATES
    )
    if not responses:
        raise Waiting("Choose at least one response.")
    return responses, covariates


def choose_weights(settings: Settings, data: Data, used: list[str]) -> tuple[str | None, bool]:
    """The column of weights, and whether they are counts of repeated rows."""
    spare = [str(n) for n, column in data.frame.items() if is_numeric(column) and n not in used]
    if not spare:
        return None, False
    help = "Survey weights, or frequencies: how many people or cases each row stands for."
    options = {"": "None"} | {name: name for name in spare}
    guess = None if settings.texts.get("legacy") == "1" else guess_counts(data.frame)
    with settings.group("form" if guess in spare else "more.form"):
        name = settings.choice("weights", "Weights", options, guess, help=help, resets=["counts"])
        if not name or not are_counts(data.frame[name]):
            return name or None, False
        help = (
            "On, a weight of 12 is twelve observations, as in a table of frequencies. Off, it is "
            "one that stands for twelve, as in a survey. Intervals depend on which."
        )
        return name, settings.switch("counts", "The weights are counts", name == guess, help)


def choose_clusters(settings: Settings, data: Data, responses: list[str]) -> str | None:
    spare = [str(n) for n, column in data.frame.items() if n not in responses and _varies(column)]
    help = (
        "A column of IDs, shared by rows that are not independent: the pupils of a school, or the "
        "visits of a patient. Only the effects' intervals change."
    )
    options = {"": "None"} | {name: name for name in spare}
    with settings.group("form" if settings.texts.get("tab") == "effects" else "more.form"):
        return settings.choice("clusters", "Clusters", options, help=help) or None


def _varies(column: Column) -> bool:
    """Whether a column has two values. The first rows usually tell, and quickly."""
    return column.head(100).nunique() > 1 or column.nunique() > 1


def choose_categories(settings: Settings, data: Data, covariates: list[str]) -> list[str]:
    """The covariates whose numbers are only codes."""
    counts = {n: data.frame[n].nunique() for n in covariates if is_numeric(data.frame[n])}
    codes = [n for n, count in counts.items() if count <= min(MAX_CATEGORIES, len(data.frame) / 2)]
    if not codes:
        return []
    settings.drop_from("categories", [str(name) for name in data.frame if name not in codes])
    help = "For a column coded 1, 2, 3: each value is then a group, compared with the first."
    likely = any(2 < counts[name] <= FEW_CODES for name in codes)
    with settings.group("form" if likely else "more.form"):
        options = {name: name for name in codes}
        return settings.several("categories", "Treat as categories", options, [], help)


def _choose_interactions(settings: Settings, covariates: list[str]) -> tuple[Pair, ...] | None:
    """The pairs of covariates that interact; None leaves them to the automatic curves."""
    pairs = {":".join(sorted(pair)): pair for pair in combinations(covariates, 2)}
    # Automatic and a list of pairs exclude each other: the one that was chosen last stays.
    listed = split_list(settings.texts.get("interactions", ""))
    kept = ["auto"] if listed[-1:] == ["auto"] else pairs
    settings.drop_from("interactions", [key for key in listed if key not in kept])
    options = {"auto": "Automatic"} | {key: " × ".join(pair) for key, pair in pairs.items()}
    help = (
        "Pairs of covariates of which each one's effect depends on the other. Automatic adds any "
        "clear one, as long as the curves are automatic too."
    )
    chosen = settings.several("interactions", "Interactions", options, ["auto"], help)
    return None if chosen == ["auto"] else tuple(pairs[key] for key in chosen)


def choose_form(
    settings: Settings,
    data: Data,
    responses: list[str],
    covariates: list[str],
    categories: list[str],
) -> Form:
    """Read the model's form, through only those controls that apply to these columns."""
    measured = [name for name in covariates if name not in categories]
    dated = [name for name in measured if dates.looks_like_dates(data.frame[name])]
    curves: Curves = None
    if can_bend := bool(dated) or any(is_numeric(data.frame[name]) for name in measured):
        help = "How far quantiles may bend along a covariate. Automatic bends only where that pays."
        labels = {key: label for key, (label, _) in _CURVES.items()}
        curves = _CURVES[settings.choice("curves", "Curves", labels, help=help)][1]

    role, order = "auto", "auto"
    with settings.group("more.form"):
        paired = len(covariates) > 1
        interactions = _choose_interactions(settings, covariates) if paired else None
        if dated:
            help = "The time of year and of day wrap around. Automatic curves choose among all."
            role = settings.choice("dates", "Dates stand for", _DATES, help=help)
        if any(dates.order_matters(data.frame[name]) for name in dated):
            orders = {"auto": "Detect", "1": "1 February", "0": "2 January"}
            order = settings.choice("day_first", "01/02/2024 means", orders)
        settings.drop_from("log", [str(name) for name in data.frame if name not in responses])
        help = "Fit and draw these responses by their logarithms: for incomes, sizes and counts."
        log = settings.several("log", "Logarithmic scale", {n: n for n in responses}, [], help)
    if paired and interactions is None and not can_bend:
        curves = "auto"  # only to look for interactions
    day_first = None if order == "auto" else order == "1"
    return Form(curves, cast(Dates, role), day_first, tuple(log), interactions)
