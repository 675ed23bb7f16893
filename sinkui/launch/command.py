"""The `sinkhorn-lab` command."""

import argparse
import os
import re
import runpy
import sys
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from sinkui.common.paths import COURSE_VARIABLE, PACKAGE, ROOT
from sinkui.room.address import CLASS_VARIABLE

CONFIG = Path(".streamlit", "config.toml")
# The server prints the address itself: Streamlit's welcome would ask a site outside for one.
FOR_A_CLASS = ["--server.address=0.0.0.0", "--logger.hideWelcomeMessage=true"]
HELP = """sinkhorn-lab [--class] [--course FOLDER] [OPTIONS]
sinkhorn-lab export [FOLDER] --out SITE

  --class   Serve the local network, and print the address for the class.
  --course  Show the lessons in FOLDER on the home page.
  export    Write the lessons in FOLDER, or else ours, as a site that needs no server.

Every other option is Streamlit's:
"""


def main() -> None:
    """Start the app. Options that `HELP` does not list are Streamlit's, as `--server.port` is."""
    if sys.argv[1:2] == ["export"]:
        try:
            from sinkui.course.command import export  # the app itself needs none of its libraries

            sys.exit(export(sys.argv[2:]))
        except KeyboardInterrupt:
            print("\nThe export was stopped.", file=sys.stderr)
            sys.exit(130)
    parser = argparse.ArgumentParser("sinkhorn-lab", add_help=False, allow_abbrev=False)
    parser.add_argument("--class", action="store_true")
    parser.add_argument("--course", type=Path, metavar="FOLDER")
    ours, options = parser.parse_known_args()
    if ours.course:
        if not ours.course.is_dir():
            parser.error(f"there is no folder {ours.course}")
        os.environ[COURSE_VARIABLE] = str(ours.course.resolve())
    if "--class" in sys.argv:
        os.environ[CLASS_VARIABLE] = "1"
        options = [*FOR_A_CLASS, *options]  # the last wins, so an address of the user's does
    if "--help" in options:
        print(HELP)
    for name, value in defaults([Path.home() / CONFIG, Path.cwd() / CONFIG]).items():
        os.environ.setdefault(name, value)
    sys.argv[1:] = ["run", str(PACKAGE / "launch" / "sinkhorn_lab.py"), *options]
    runpy.run_module("streamlit", run_name="__main__")


def defaults(user_files: list[Path]) -> dict[str, str]:
    """The bundled settings that the user's files leave open, as Streamlit's variables."""
    taken = {key for path in user_files for key, _ in _settings(path)}
    # Half of our colors would clash with half of theirs.
    themed = any(key.startswith("theme.") for key in taken)
    themed |= any(argument.startswith("--theme.") for argument in sys.argv)
    themed |= any(name.startswith("STREAMLIT_THEME_") for name in os.environ)
    return {
        "STREAMLIT_" + re.sub(r"\.|(?<=[a-z])(?=[A-Z])", "_", key).upper(): _as_text(value)
        for key, value in _settings(ROOT / CONFIG)
        if key not in taken and not (themed and key.startswith("theme."))
    }


def _as_text(value: Any) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def _settings(path: Path) -> list[tuple[str, Any]]:
    try:
        return list(_flatten(tomllib.loads(path.read_text(encoding="utf-8"))))
    except (OSError, ValueError):  # Streamlit will say what is wrong with it
        return []


def _flatten(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _flatten(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value
