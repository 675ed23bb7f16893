"""The Relaxation page: the experiments of Fukunaga and Kasai (arXiv:2205.13846)."""

from sinkui.features import Feature
from sinkui.features.relaxation import spec
from sinkui.features.transport.old_links import migrate_problem


def migrate_link(link: dict[str, str]) -> None:
    """Up to version 2 the page opened on the theorems, so a link with their settings means them."""
    if {"eps", "tau", "full", "rival", "mass", "max_iter", "size", "seed"} & link.keys():
        link.setdefault("view", "bounds")
    migrate_problem(link)


FEATURE = Feature(spec.build, migrate_link)
