"""The Quantiles page's table of new rows, and the user's tables as they come back with results."""

from dataclasses import replace
from typing import Any

import pandas as pd

from sinkcore import InputError
from sinkcore.io.export import to_safe_csv
from sinkcore.io.tables import TableError
from sinkui.live.building.settings import Settings
from sinkui.live.runs.keys import Source
from sinkui.specs.replacement import Dependents
from sinkui.specs.tables import Upload, UserTable, upload


def choose_new_rows(settings: Settings, fitted: UserTable | None) -> Source[UserTable] | None:
    """The uploaded rows to score, if any. An unreadable file leaves the fit on the page."""
    with settings.group("scoring"), settings.folded("Score new rows"):
        if not (
            file := upload(settings, "new", "A table with the same columns", None, Dependents())
        ):
            return None
        try:
            user = _read_like(file, fitted) if fitted else file.table()
        except InputError as refusal:
            settings.errors.append(str(refusal))
            return None
    settings.warnings += user.doubts(settings)
    return Source(user.key, user)


def with_results(user: UserTable, extended: pd.DataFrame) -> bytes:
    """CSV of a table with added columns: its own cells as typed, and its decimal mark in all."""
    decimal = user.table.decimal
    cells = user.table.cells(decimal=decimal)
    added = extended.drop(columns=cells.columns).set_axis(cells.index)
    return to_safe_csv(pd.concat([cells, added], axis=1), bom=True, decimal=decimal)


def _read_like(file: Upload, fitted: UserTable) -> UserTable:
    """Read new rows with the fitted table's missing values and text columns."""
    own = file.table()
    columns, numbers = own.table.frame.columns, own.options.get("numbers", ())
    missing, text = (fitted.options.get(option, ()) for option in ("missing", "text"))
    more: dict[str, list[Any]] = {
        "missing": [value for value in missing if isinstance(value, str) or value[0] in columns],
        "text": [name for name in text if name in columns and name not in numbers],
    }
    options = own.options | {
        option: (*own.options.get(option, ()), *added) for option, added in more.items() if added
    }
    if isinstance(table := file.attempt(file.inspect, options), TableError):
        raise InputError(str(table))
    return replace(own, table=table, options=options, key=(own.key, *options.items()))
