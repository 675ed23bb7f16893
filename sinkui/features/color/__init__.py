"""The Color page: one photo takes the colors of another."""

from sinkcore.color.transfer import ColorTransfer
from sinkui.features import Feature
from sinkui.features.color import watched
from sinkui.features.color.spec import Transfer
from sinkui.live.maps.plan import AXES

_OF_VERSION_1 = {
    "relax",
    "eps",
    "method",
    "tol",
    "map",
    "strength",
    "smoothness",
    "brightness",
    "space",
}


def migrate_link(link: dict[str, str]) -> None:
    if _OF_VERSION_1 & link.keys():  # which had only the full palette
        link.setdefault("look", "full")
    if link.get("strip") == "1":  # before there were maps, it asked for a picture at each ε
        link.setdefault(AXES, "eps")


FEATURE = Feature(
    Transfer.from_settings,
    migrate_link,
    other_settings=["strip"],
    watches={ColorTransfer: watched.builder},
    only_in_the_app="recolor your own photo, with a brush for the parts to keep",
    published_as="as a picture, without its metadata",
)
