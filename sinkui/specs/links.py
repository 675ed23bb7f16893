"""From a link to its spec, with no page."""

from collections.abc import Callable, Mapping
from typing import Any
from urllib.parse import parse_qsl, urlsplit

from sinkcore import InputError
from sinkui.features.color import spec as color
from sinkui.features.playground import spec as playground
from sinkui.features.quantiles import regression as quantiles
from sinkui.features.race import spec as race
from sinkui.features.relaxation import spec as relaxation
from sinkui.features.shapes import spec as shapes
from sinkui.features.words import spec as words
from sinkui.live.building.files import File
from sinkui.live.building.settings import Settings
from sinkui.live.building.setup import Setup
from sinkui.live.runs.spec import Job, Work

BUILDERS: dict[str, Callable[[Settings], Job[Any]]] = {
    "home": playground.Welcome.from_settings,
    "playground": playground.build,
    "race": race.build,
    "relaxation": relaxation.build,
    "shapes": shapes.build,
    "color": color.Transfer.from_settings,
    "quantiles": quantiles.Regression.from_settings,
    "words": words.Translation.from_settings,
}


def set_up(
    link: str, files: Mapping[str, File] | None = None, work: Work | None = None
) -> Setup[Job[Any]]:
    """What the page of this link would show.

    Args:
        link: Such as "/playground?eps=0.01". Anything before the page's name is ignored.
        files: The files to take as uploads, by the names of their pickers.
        work: What computes the jobs on which the controls depend.
    """
    parts = urlsplit(link)
    if (page := parts.path.rstrip("/").rpartition("/")[2] or "home") not in BUILDERS:
        raise InputError(f"There is no page “{page}”. There are: {', '.join(BUILDERS)}.")
    texts = dict(parse_qsl(parts.query, keep_blank_values=True))
    texts |= dict.fromkeys(files or (), "upload")
    return Setup.of(BUILDERS[page], Settings(texts, files, work))
