"""From a link of any version to its spec, with no page."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import parse_qsl, urlsplit

from sinkcore import InputError
from sinkui.features import PAGES, feature
from sinkui.live.building.files import File
from sinkui.live.building.settings import Settings
from sinkui.live.building.setup import LINK_VERSION, VERSION, Setup, version_of
from sinkui.live.runs.spec import Job, Work


def migrate(page: str, texts: dict[str, str]) -> dict[str, str]:
    """Bring a link's settings up to this version, in place, and return them.

    Versions 1 to 3 carry no number, so each feature tells them apart by what they list.
    """
    if version_of(texts) < LINK_VERSION:
        feature(page).migrate_link(texts)
        texts[VERSION] = str(LINK_VERSION)
    return texts


def set_up(
    link: str, files: Mapping[str, File] | None = None, work: Work | None = None
) -> Setup[Job[Any]]:
    """Build the view that the page of this link would show.

    Args:
        link: Such as "/playground?eps=0.01". Anything before the page's name is ignored.
        files: The files to take as uploads, by the names of their pickers.
        work: What computes the jobs on which the controls depend.
    """
    parts = urlsplit(link)
    if (page := parts.path.rstrip("/").rpartition("/")[2] or "home") not in PAGES:
        raise InputError(f"There is no page “{page}”. There are: {', '.join(PAGES)}.")
    texts = dict(parse_qsl(parts.query, keep_blank_values=True))
    texts |= dict.fromkeys(files or (), "upload")
    return Setup.of(feature(page).build, Settings(migrate(page, texts), files, work))
