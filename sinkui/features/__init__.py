"""The list of the features. Each is one page, and has all its code in the folder of its name.

Shared code imports only this file, and finds what it needs of a feature in its `Feature`.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any

from sinkui.live.building.settings import Settings
from sinkui.live.runs.spec import Job, Spec

PAGES = "home", "playground", "race", "relaxation", "shapes", "color", "quantiles", "words"
MAIN_PAGES = "home", "playground", "color", "quantiles"  # the others share one menu


@dataclass(frozen=True)
class Feature:
    build: Callable[[Settings], Job[Any]]  # declares the controls, and returns the spec
    # Adds to a link with no version the settings that its release took for granted.
    migrate_link: Callable[[dict[str, str]], None] = lambda texts: None
    other_settings: Sequence[str] = ()  # names in its links that are no control of its spec's
    # For `watch`: from an object of each type to a function like `build`.
    watches: Mapping[type, Callable[[Any], Callable[[Settings], Spec]]] = field(
        default_factory=dict
    )
    unsaved: Sequence[str] = ()  # a student's work, which a saved lesson must not give away
    in_a_site: Mapping[str, str] = field(default_factory=dict)  # settings that it must have
    only_in_the_app: str = ""  # what a course's site cannot do, beyond changing every setting
    published_as: str = "its names and its numbers"  # what a site shows of a lesson's file


def feature(page: str) -> Feature:
    """The `FEATURE` of one of the `PAGES`. Its code is loaded when it is first asked for."""
    found: Feature = import_module(f"{__name__}.{page}").FEATURE
    return found
