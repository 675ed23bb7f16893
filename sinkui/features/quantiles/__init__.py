"""The Quantiles page: vector quantile regression on a table."""

from sinkcore.quantiles.model import QuantileModel
from sinkui import samples
from sinkui.features import Feature
from sinkui.features.quantiles import watched
from sinkui.features.quantiles.regression import Regression


def migrate_link(link: dict[str, str]) -> None:
    """A link that lists its settings keeps its run, though it cannot name those added since."""
    listed = {"eps", "tol", "max_iter", "seed"} <= link.keys()
    complete = listed and "rows" in link  # which is absent while all rows are fitted
    if listed:  # up to version 3, rows are drawn by their position
        link.setdefault("legacy", "1")
    if complete and "hold_out" not in link:  # up to version 2
        link["hold_out"] = "1"
        link.setdefault("interactions", "[]")
    if "curves" in link:
        return
    # Version 1 takes for granted the penguins, by body mass, in straight lines.
    if complete:
        link["curves"] = "straight"
    named = " ".join(f"{name}={value}" for name, value in link.items())
    if any(column in named for column in samples.table("penguins").columns):
        link.setdefault("data", "penguins")
    if link.get("data") == "penguins" and (complete or "at.body_mass_g" in link):
        link.setdefault("covariates", "body_mass_g")


FEATURE = Feature(
    Regression.from_settings,
    migrate_link,
    watches={QuantileModel: watched.builder},
    only_in_the_app="fit your own table",
    published_as="the headings of the columns in use, and each row's values in them",
)
