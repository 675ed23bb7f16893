"""The Quantiles page's choices of what to draw: the levels, and at which covariates."""

import math
from datetime import datetime
from itertools import combinations
from typing import Any

import numpy as np

from sinkcore.quantiles.contrasts import interaction_labels
from sinkcore.quantiles.covariates import CYCLE_START, Category, Covariate, Number, group_count
from sinkcore.quantiles.dates import as_datetime
from sinkcore.quantiles.lines import coverage_lost
from sinkcore.quantiles.study import Study
from sinkui.features.quantiles.date_slider import DateSlider
from sinkui.features.quantiles.views.drawing import COLORS, ContourChoices, Place
from sinkui.features.quantiles.views.steps import effects_of
from sinkui.live.building.controls import Choice, Role, Slider
from sinkui.live.building.files import Waiting
from sinkui.live.building.settings import PLAYER, Settings

_LEVELS = 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95
_OUTLIERS = {"none": "None"} | {f"{p:g}": f"Beyond {p:.0%}" for p in (0.9, 0.95, 0.99)}
# Days into each cycle: the middle of January, April and July; 3:00, 9:00 and 15:00.
_THROUGH = {"year": (14.0, 105.0, 196.0), "day": (0.125, 0.375, 0.625)}
_MINUTES_A_DAY = 24 * 60
MOST_EFFECTS = 4
MOST_SLIDERS = 10  # in the player; with more covariates, it has only the one that varies


def choose_drawing(settings: Settings, study: Study, calibrated: bool) -> ContourChoices:
    tabs = {"fit": "Fit", "ranks": "Ranks"} | ({"effects": "Effects"} if study.covariates else {})
    control = Choice("tab", "Tab", "", tabs, buttons=True, hide_label=True, role=Role.TAB)
    tab, axes = settings.read(control, "fit", "tabs"), (0, 1)
    effects, ranks = _choose_effects(settings, study) if tab == "effects" else (), tab == "ranks"
    with settings.group("where"):
        if len(study.responses) == 3:
            pairs = {f"{i}{j}": (i, j) for i, j in combinations(range(3), 2)}
            names = {key: " and ".join(study.responses[k] for k in p) for key, p in pairs.items()}
            help = (
                "The regions have three dimensions. This is the pair on which they are projected."
            )
            axes = pairs[settings.choice("axes", "Responses drawn", names, help=help)]
        along, places = _choose_places(settings, study, effects, ranks)
    labels = {f"{level:g}": f"{level:.0%}" for level in _LEVELS}
    help = "The share of the data that each contour should hold."
    chosen = settings.several(
        "levels", "Contour levels", labels, ["0.5", "0.8", "0.9"], help, most=5
    )
    if not chosen:
        raise Waiting("Choose at least one contour level, under More settings.")
    help = "Ring the rows outside this contour, each judged at its own covariates."
    outliers = settings.choice("outliers", "Mark outliers", _OUTLIERS, help=help)
    levels = tuple(sorted(map(float, chosen)))
    ringed = None if outliers == "none" else float(outliers)
    widened = calibrated and len(study.responses) == 1 and coverage_lost(study.design) > 0
    contrast = _contrast(study, along, places[0]) if ranks and along is not None else ()
    return ContourChoices(levels, places, axes, along, ringed, widened, effects, ranks, contrast)


def _contrast(study: Study, name: str, place: Place) -> tuple[Place, ...]:
    """The place at a low and a high value of one covariate, or at its first and last group."""
    term = (study.design.terms | study.groups)[name]
    first, *_, last = _several(term)
    if first == last and isinstance(term, Number):  # most rows have one value
        ends = term.seen[[0, -1]].tolist()
        first, last = map(as_datetime, ends) if term.calendar else ends
    return tuple(Place(tuple((place.x | {name: end}).items()), name) for end in (first, last))


def _choose_effects(settings: Settings, study: Study) -> tuple[str, ...]:
    """The names of the effects to draw."""
    crossed = interaction_labels(study.design) if len(study.responses) == 1 else []  # no arrows
    names = {name: name for name in [*effects_of(study.design), *crossed]}
    usual = list(names)[:MOST_EFFECTS]
    if len(names) == 1:
        return tuple(usual)
    with settings.group("where"):
        if len(study.responses) > 1:
            help = "The arrows and the charts show this one. The table has them all."
            return (settings.choice("effect", "Effect drawn", names, help=help),)
        help = "Up to four to chart. The table has them all."
        drawn = settings.several("effects", "Effects drawn", names, usual, help, most=MOST_EFFECTS)
    return tuple(drawn or usual[:1])


def _choose_places(
    settings: Settings, study: Study, effects: tuple[str, ...], ranks: bool
) -> tuple[str | None, tuple[Place, ...]]:
    """The covariate that varies in the picture, and where to draw."""
    terms, one = study.design.terms | study.groups, len(study.responses) == 1
    along, spread = next(iter(terms), None), False
    if along is not None:
        help = "Draw at three values of a covariate at once, or at each of its categories."
        few = len(terms) == 1 and len(study.design.categories.get(along, COLORS)) <= 3
        usual = few and f"at.{along}" not in settings.texts
        spread = not (one or effects or ranks) and settings.switch(
            "spread", "Compare several values", usual, help
        )
        if (one or spread or ranks) and len(terms) > 1:
            options = {name: name for name in terms}
            help = "The covariate that varies in the picture."
            along = settings.choice("along", "Covariate to vary", options, help=help)
    # Arrows between two groups set that covariate themselves.
    stepped = effects_of(study.design)[effects[0]] if effects and not one else None
    x = {
        name: _several(stepped)[0]
        if stepped and name == stepped.name and _grouped(term)
        else _value(settings, study, term, name == along or len(terms) <= MOST_SLIDERS)
        for name, term in terms.items()
        if not (spread and name == along)
    }
    if along is None or not spread:
        return along, (Place(tuple(x.items()), along if len(x) == 1 else None),)
    values = list(dict.fromkeys(_several(terms[along])))
    return along, tuple(Place((*x.items(), (along, value)), along) for value in values)


def _grouped(term: Covariate) -> bool:
    return isinstance(term, Category) or bool(group_count(term) and not term.calendar)


def _several(term: Covariate) -> list[Any]:
    if isinstance(term, Category):
        return term.values
    if term.period:
        return [as_datetime(CYCLE_START + days) for days in _THROUGH[term.longest_part]]
    values = np.quantile(term.seen, [0.1, 0.5, 0.9]).tolist()
    return [as_datetime(value) for value in values] if term.calendar else values


def _named(term: Covariate, **more: Any) -> dict[str, Any]:
    """The arguments that all controls of a covariate's value share."""
    words = {"label": term.name, "help": "Where to draw; this needs no new fit."}
    return {"name": f"at.{term.name}", **words, "role": Role.PLACE, "label_is_users": True, **more}


def _value(settings: Settings, study: Study, term: Covariate, in_player: bool) -> Any:
    if isinstance(term, Category):
        values = {str(value): value for value in term.values}
        usual = str(study.fitted[term.name].mode()[0])
        menu = Choice(**_named(term), options={key: key for key in values})
        return values[settings.read(menu, usual if usual in values else next(iter(values)))]
    if term.calendar:
        return _date(settings, term)
    return _number(settings, term, PLAYER if in_player else "more.drawing")


def _number(settings: Settings, term: Number, group: str) -> float:
    """Read a number's slider. It reaches a little beyond the data, to show the model there."""
    low, middle, high = map(float, np.quantile(term.seen, [0, 0.5, 1]))
    named, margin = _named(term, autoplay=(low, high)), 0.15 * (high - low)
    if term.spans_magnitudes:
        count, top = 40, high + 2 * margin
        stops = sorted({float(f"{low * (top / low) ** (k / count):.2g}") for k in range(count + 1)})
        slider = Slider(**named, low=stops[0], high=stops[-1], stops=tuple(stops))
        return settings.read(slider, float(f"{middle:.2g}"), group)
    step, first, last, decimals = _even_steps(low - margin, high + margin)
    slider = Slider(**named, low=first, high=last, step=step)
    return settings.read(slider, round(middle, decimals) + 0.0, group)


def _date(settings: Settings, term: Number) -> datetime:
    low, usual, high = map(float, np.quantile(term.seen, [0, 0.5, 1], method="lower"))
    shows = ["year", "day"] if term.dated else []
    if term.period:
        low, usual = CYCLE_START, CYCLE_START + _THROUGH[term.longest_part][-1]
        high, shows = (low + 365, ["day"]) if term.year else (low + 143 / 144, [])
    if term.timed or not shows:
        shows.append("time")
        step = (1 if high - low < 0.25 else 10 if high - low < 3 else 60) / _MINUTES_A_DAY
    else:
        low, usual, high, step = math.floor(low), math.floor(usual), math.ceil(high), 1
    named = _named(term, autoplay=(low, high), shows=tuple(shows))
    slider = DateSlider(**named, low=low, high=high, step=step, period=term.period)
    return settings.read(slider, as_datetime(usual), PLAYER)


def _even_steps(low: float, high: float) -> tuple[float, float, float, int]:
    """A round step, of which about a hundred fit; the ends, on such steps; and their decimals."""
    step = 10.0 ** math.floor(math.log10((high - low) / 30))
    low, high = step * math.floor(low / step + 1e-9), step * math.ceil(high / step - 1e-9)
    decimals = max(0, -round(math.log10(step)))
    return step, round(low, decimals), round(high, decimals), decimals
