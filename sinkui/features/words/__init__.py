"""The Words page: translation by transport."""

from sinkui.features import Feature
from sinkui.features.words.spec import Translation

FEATURE = Feature(
    Translation.from_settings,
    other_settings=["table"],
    only_in_the_app="align your own words",
    published_as="the words in use, and their places",
)
