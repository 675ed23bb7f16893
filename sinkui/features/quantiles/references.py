"""The Quantiles page's choice of the value with which a category's others are compared."""

from collections.abc import Sequence

from sinkcore.quantiles.covariates import Category
from sinkcore.quantiles.groups import RARE
from sinkcore.quantiles.study import Study
from sinkui.live.building.controls import join_list, split_list
from sinkui.live.building.settings import Settings

SETTING = "reference"  # a list such as site:north,sex:f


def linked(settings: Settings, covariates: Sequence[str]) -> tuple[tuple[str, str], ...]:
    """The link's value for each covariate; of two, the one that was chosen last.

    It is read before its control can be offered, since the study finds the categories.
    """
    chosen = {}
    for key in split_list(settings.texts.get(SETTING, "")):
        if names := [name for name in covariates if key.startswith(f"{name}:")]:
            name = max(names, key=len)
            chosen[name] = key.removeprefix(f"{name}:")
    return tuple(chosen.items())


def rare(study: Study) -> list[str]:
    """A notice for each reference that has so few rows that no comparison with it is firm."""
    design = study.design
    return [
        f"Every other “{term.name}” is compared with {term.spell(0)}. Choose a commoner value "
        "under Reference categories."
        for term, column in zip(design.terms.values(), design.places.T, strict=True)
        if isinstance(term, Category) and len(term.values) > 2 and (column == 0).sum() <= RARE
    ]


def offer(settings: Settings, study: Study) -> None:
    """Declare the control, with those of the link's values that the table has."""
    options = {
        f"{name}:{value}": f"{name}: {value}"
        for name, group in study.groups.items()
        for value in group.values
    }
    keys = [f"{name}:{value}" for name, value in linked(settings, study.covariates)]
    if options:
        settings.texts[SETTING] = join_list([key for key in keys if key in options])
        help = "The value with which a category's others are compared. With none, it is the first."
        settings.several(SETTING, "Reference categories", options, [], help)
