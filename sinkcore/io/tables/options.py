"""The options of `read_table`, checked."""

from collections.abc import Collection
from dataclasses import dataclass
from numbers import Integral, Real

from sinkcore.io.tables.grid import TableError, excerpt

# In order of preference: commas and spaces also occur inside numbers and names.
DELIMITERS = ("\t", ";", "|", ",", " ")

Missing = str | float | tuple[str, str | float]


@dataclass(frozen=True)
class Options:
    sheet: str | int | None
    encoding: str | None
    delimiter: str | None
    decimal: str | None
    header: bool | None
    header_row: int | None
    first_row: int | None
    last_row: int | None
    missing: Collection[Missing]
    text: Collection[str] = ()
    numbers: Collection[str] = ()
    margins: bool = False

    @property
    def only_the_sheet(self) -> bool:
        """Whether every option but the sheet is left to the reader."""
        return self.header is None and not any(v for n, v in vars(self).items() if n != "sheet")

    def check(self) -> None:
        rows = {name: getattr(self, name) for name in ("header_row", "first_row", "last_row")}
        for name, valid, expected in (
            ("sheet", isinstance(self.sheet, str | int), "a name or a position"),
            ("encoding", isinstance(self.encoding, str), "a name such as 'utf-8'"),
            ("delimiter", self.delimiter in DELIMITERS, f"one of {DELIMITERS}"),
            ("decimal", self.decimal in (".", ","), "'.' or ','"),
            ("header", isinstance(self.header, bool), "True or False"),
            *((name, _is_line(line), "a line number, from 1") for name, line in rows.items()),
            ("missing", _are_values(self.missing), "a list such as [-999, 'M', ('age', 99)]"),
            ("text", _are_names(self.text), "a list of column names"),
            ("numbers", _are_names(self.numbers), "a list of column names"),
        ):
            if not valid and (value := getattr(self, name)) is not None:
                raise TableError(f"the {name} option must be {expected}, not {value!r}")

    def check_order(self) -> None:
        if self.header_row and self.header is False:
            raise TableError("a header row is set, but also that there is no header")
        below_header = (self.header_row or 0) + 1
        lines = [line for line in (below_header, self.first_row, self.last_row) if line]
        if lines != sorted(lines):
            raise TableError(
                "the header row and the first and last data rows must be in that order"
            )

    def check_columns(self, columns: Collection[str]) -> None:
        paired = [item[0] for item in self.missing if isinstance(item, tuple)]
        named = {"missing values": paired, "text columns": self.text, "numbers": self.numbers}
        for what, names in named.items():
            if unknown := [name for name in names if name not in columns]:
                raise TableError(f"the {what} name {excerpt(str(unknown[0]))}, which is no column")
        if both := [name for name in self.text if name in self.numbers]:
            raise TableError(f"column {excerpt(both[0])} cannot be both text and numbers")

    def missing_in(self, column: str | None) -> list[str | float]:
        """The values declared missing in this column, or with None, in all."""
        pairs = [item if isinstance(item, tuple) else (column, item) for item in self.missing]
        return [value for name, value in pairs if name == column]


def _is_line(value: object) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool) and 0 < int(value) < 2**31


def _are_names(items: object) -> bool:
    return isinstance(items, list | tuple | set | frozenset) and all(
        isinstance(item, str) for item in items
    )


def _are_values(items: object) -> bool:
    return isinstance(items, list | tuple | set | frozenset) and all(
        isinstance(item[1] if isinstance(item, tuple) and len(item) == 2 else item, str | Real)
        for item in items
    )
