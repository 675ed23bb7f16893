"""Which settings outlive a table's file, when another file takes its place.

The link's `NAME_seen` holds three checksums from when the picker NAME was last read: of the file,
of the reader's options, and of the table's outline, which is usually its headings. So this works
after a reload too, and whatever the order in which the browser's messages come.
"""

import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from sinkui.live.building.files import File
from sinkui.live.building.settings import Settings
from sinkui.live.runs.keys import Private

SEEN = "seen"
# Reader's options that could be wrong for a revised file and still leave its headings as they are.
_OF_CONTENTS = "last_row", "decimal", "encoding"


@dataclass(frozen=True)
class Dependents:
    """The settings that depend on a table, by how their names start.

    A setting that names columns is in neither list unless it is guessed: it stays while it fits.
    """

    resets: Sequence[str] = ()  # forgotten when a file with another outline comes
    guesses: Sequence[str] = ()  # guessed again for another outline, unless the user chose them


def follow_file(
    settings: Settings,
    name: str,
    file: File,
    dependents: Dependents,
    options: Callable[[], object],
    outline: Callable[[], object],
) -> None:
    """Forget the settings that do not fit the file in the picker `name`.

    Args:
        settings: Those of the page, before any that depend on the file is read.
        name: The picker's name.
        file: Its file.
        dependents: The settings to look after.
        options: Gives the reader's options, as the settings have them when it is called.
        outline: Gives what a revised file has in common with this one, when read with those.
    """
    settings.guessing += dependents.guesses
    setting = f"{name}_{SEEN}"
    seen = settings.texts.get(setting, "").split("-")
    # A lesson's settings were chosen for its file, however its author has since revised that.
    known = len(seen) == 3 and isinstance(file.key, Private)
    if known and seen[0] != file.checksum:
        settings.forget([f"{name}_{option}" for option in _OF_CONTENTS])
        if _checksum(outline()) != seen[2]:
            settings.forget(dependents.resets)
    now = [file.checksum, _checksum(options())]
    now.append(seen[2] if len(seen) == 3 and seen[:2] == now else _checksum(outline()))
    if known and now[2] != seen[2]:
        settings.forget_guesses(dependents.guesses)
    settings.texts[setting] = "-".join(now)


def _checksum(value: object) -> str:
    return f"{zlib.crc32(ascii(value).encode()):x}"
