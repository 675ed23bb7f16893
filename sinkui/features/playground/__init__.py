"""The Playground: one algorithm on one small problem."""

import pandas as pd

from sinkui.features import Feature
from sinkui.features.playground import by_hand, hand_plan, scanned, spec, watched
from sinkui.features.transport.old_links import migrate_problem
from sinkui.features.transport.uploaded_costs import FIRST_COLUMN, LAYOUT
from sinkui.specs.watched import TransportCall


def migrate_link(link: dict[str, str]) -> None:
    migrate_problem(link)
    # Up to version 3, a switch drew the rates that the Landscape tab has.
    if link.pop("rates", "0") == "1" and link.get("tab", "plan") == "plan":
        link["tab"] = "landscape"


FEATURE = Feature(
    spec.build,
    migrate_link,
    other_settings=(by_hand.PLAN, hand_plan.LINES, LAYOUT, FIRST_COLUMN, "rates"),
    watches={TransportCall: watched.builder, pd.DataFrame: scanned.builder},
    unsaved=(by_hand.PLAN, hand_plan.LINES, "edit"),
    in_a_site={"edit": "0"},  # or a plan by hand could not be filled in
    only_in_the_app="draw a problem or upload one",
)
