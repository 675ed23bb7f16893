"""How a scene's panels are laid out."""

from collections.abc import Sequence
from dataclasses import dataclass

LETTERS = "abcdefgh"


@dataclass(frozen=True)
class PanelGrid:
    """A CSS grid whose areas a, b, c, … hold the panels in order. Any other panel is hidden."""

    areas: str
    columns: str = "1fr"
    rows: str = "1fr"

    def keeping(self, panels: Sequence[int]) -> "PanelGrid":
        """The grid of these panels alone, which take over the room of the others."""
        renamed = {LETTERS[panel]: LETTERS[k] for k, panel in enumerate(panels)}
        renamed = {old: new for old, new in renamed.items() if old in self.areas}
        rows = [[renamed.get(cell) for cell in row.split()] for row in self.areas.split('"')[1::2]]
        used = [k for k, column in enumerate(zip(*rows, strict=True)) if any(column)]
        rows, widths = [[row[k] for k in used] for row in rows], _tracks(self.columns)
        from_above = _transposed(_filled(_transposed(rows)))
        for cells in from_above, _filled(rows):
            if _rectangles(cells):
                areas = " ".join(f'"{" ".join(map(str, row))}"' for row in cells)
                return PanelGrid(areas, " ".join(widths[k] for k in used), self.rows)
        return PanelGrid(f'"{" ".join(renamed.values())}"', " ".join(["1fr"] * len(renamed)))


ONE = PanelGrid('"a"')
PAIR = PanelGrid('"a b"', "1fr 1fr")
THREE = PanelGrid('"a b c"', "1fr 1fr 1fr")
FOUR = PanelGrid('"a b" "c d"', "1fr 1fr", "1fr 1fr")
MAIN_AND_TWO = PanelGrid('"a b" "a c"', "11fr 9fr", "1fr 1fr")
PAIR_OVER_ONE = PanelGrid('"a b" "c c"', "1fr 1fr", "2fr 1fr")


def grid_of(panels: int, strips: int) -> PanelGrid:
    """A grid for a main panel, the others beside it, and under those some one line high."""
    if panels == 4:  # three in a column would be too low
        return PanelGrid('"a b" "c d"', "1fr 1fr", "1fr 1fr")
    beside = LETTERS[1:panels]
    rows = [f"a {letter}" for letter in beside] or ["a"] * bool(panels)
    heights = ["1fr"] * len(rows) + ["6rem"] * strips
    rows += [" ".join(letter * (1 + bool(beside))) for letter in LETTERS[panels:][:strips]]
    areas = " ".join(f'"{row}"' for row in rows)
    return PanelGrid(areas, "4fr 3fr" if beside else "1fr", " ".join(heights))


Cells = list[list[str | None]]


def _tracks(sizes: str) -> list[str]:
    """The sizes in a CSS list. A space inside brackets, as in clamp(…), does not end one."""
    tracks: list[str] = []
    for word in sizes.split():
        inside = tracks and tracks[-1].count("(") > tracks[-1].count(")")
        tracks.append(f"{tracks.pop()} {word}" if inside else word)
    return tracks


def _transposed(cells: Cells) -> Cells:
    return [list(column) for column in zip(*cells, strict=True)]


def _filled(cells: Cells) -> Cells:
    """The cells, with each empty one given the name on its left."""
    filled = [list(row) for row in cells]
    for row in filled:
        for k in range(1, len(row)):
            row[k] = row[k] or row[k - 1]
    return filled


def _rectangles(cells: Cells) -> bool:
    places: dict[str | None, list[tuple[int, int]]] = {}
    for i, row in enumerate(cells):
        for j, name in enumerate(row):
            places.setdefault(name, []).append((i, j))
    return None not in places and all(
        len(each) == len({i for i, _ in each}) * len({j for _, j in each})
        for each in places.values()
    )
