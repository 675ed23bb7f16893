"""Choosing a Playground problem: one of the examples, or the user's own."""

from dataclasses import dataclass

import numpy as np

from sinkcore import InputError, examples
from sinkcore.arrays import Array
from sinkcore.quantiles.columns import is_numeric
from sinkcore.transport.forbidden import ordinary_size
from sinkui import text
from sinkui.drawing import Drawing, DrawingControl
from sinkui.live.keys import Source
from sinkui.live.settings import PLAYER, Settings
from sinkui.specs.tables import UserTable, require, user_table

POWERS = {"2": "|x − y|²", "1": "|x − y|"}
FOLDED = "more.data"  # the group of the controls that are seldom changed
STARTS = {"Start with points": ("moons", 7), "Start with histograms": ("bumps", 32)}
MAX_SIZE = 500
SWAMPED = 0.002  # a median cost that the Playground's first ε would blur away
SIZES = 4, 8, 16, 32, 64, 100, 150, 200, 300, MAX_SIZE
PROBLEMS = {
    "bumps": "Histograms: two bumps",
    "mixtures": "Histograms: mixtures",
    "outlier": "Histograms: an outlier",
    "moons": "Clouds: two moons",
    "ring": "Clouds: blob to ring",
    "blobs": "Clouds: two blobs to three",
    "spiral": "Clouds: square to spiral",
    "stray": "Clouds: an outlier",
    "4x4": "4×4, with the numbers",
    "draw": "Draw your own",
    "points": "Your two point clouds",
    "cost": "Your cost matrix",
}


@dataclass(frozen=True)
class Chosen:
    example: Source[examples.Example]
    code: str  # Python that sets `example`
    drawing: Drawing | None = None  # if it is being edited
    editable: Drawing | None = None  # if it could be


def choose(settings: Settings, name: str) -> Chosen:
    """Read the controls and the files that the problem of this name needs."""
    if name == "cost":
        return _own_cost(settings)
    help = "The price of moving a unit of mass from x to y, before it is scaled to at most 1."
    with settings.group(FOLDED):
        power = int(
            settings.choice("power", "Cost", POWERS, help=help, buttons=True, resets=("cells",))
        )
    keyword = "" if power == 2 else f", power={power}"
    if name == "points":
        return _own_points(settings, power, keyword)
    if name == "draw":
        return _drawn(settings, power)
    if name == "4x4":
        return _four_by_four(settings, power, keyword)
    with settings.group(FOLDED):
        size = settings.count("size", "Size", SIZES, 64, "Points or bins on each side.")
        seed = settings.seed()
    code = f'example = sc.examples.make("{name}", size={size}, seed={seed}{keyword})'
    example = examples.make(name, size, seed, power=power)
    return Chosen(Source((name, size, seed, power), example), code, editable=Drawing.of(example))


def start_with(label: str) -> Drawing:
    """One of the `STARTS`."""
    drawing = Drawing.of(examples.make(*STARTS[label]))
    assert drawing is not None
    return drawing


def _drawn(settings: Settings, power: int) -> Chosen:
    control = DrawingControl("drawing", "Drawing", "", ("points", "bars"))
    drawing = settings.read(control, start_with("Start with points"), PLAYER)
    return Chosen(drawing.source(power), drawing.code(power), drawing)


def _four_by_four(settings: Settings, power: int, keyword: str) -> Chosen:
    example = examples.make("4x4", power=power)
    lists = example.a, example.b, example.cost.ravel()
    printed = Drawing.read(str(Drawing("cells", tuple(tuple(each.tolist()) for each in lists))))
    assert printed is not None
    drawing = settings.read(DrawingControl("cells", "Cells", "", ("cells",)), printed, PLAYER)
    if drawing != printed:
        return Chosen(drawing.source(power), drawing.code(power), drawing)
    del settings.texts["cells"]  # the link need not spell them out
    code = f'example = sc.examples.make("4x4"{keyword})'
    return Chosen(Source(("4x4", power), example), code, drawing)


def _own_cost(settings: Settings) -> Chosen:
    user = require(
        user_table(settings, "matrix", "Cost matrix"), "a cost matrix, one row a source point,"
    )
    frame, columns = user.table.frame, _numeric_columns(user)
    if words := [name for name in frame.columns[1:] if name not in columns]:
        raise InputError(f"{user.name}: “{words[0]}” holds text. Only a first column of names may.")
    if max(len(frame), len(columns)) > MAX_SIZE:
        raise InputError(
            f"{user.name} is {len(frame):,} × {len(columns):,}. The Playground draws up to "
            f"{MAX_SIZE} × {MAX_SIZE}; sinkcore itself solves larger ones."
        )
    cost = frame[columns].to_numpy(float)
    if not (cost > -np.inf).all():
        row, column = np.argwhere(~(cost > -np.inf))[0]
        raise InputError(
            f"{user.name}: line {user.table.lines[row]}, column “{columns[column]}” is not a "
            "finite number. A cost matrix needs one in every cell, or inf to forbid the pair."
        )
    weights = (np.full(size, 1 / size) for size in cost.shape)
    scale, warnings = ordinary_size(cost, *weights) or 1.0, user.doubts()
    # Here 9999 is a high price and no missing value, which a cost matrix cannot have.
    warnings = [w for w in warnings if not any(code.doubt in w for code in user.table.codes)]
    settings.caption(
        f"Uniform weights. All costs shown are yours divided by {scale:g}. A cell of inf forbids "
        "its pair."
    )
    if (huge := cost[np.isfinite(cost) & (cost > scale)]).size:
        warnings.append(
            f"{user.name}: costs from {huge.min():g} up, in {huge.size:,} of {cost.size:,} cells, "
            f"would swamp the others. So ε is a share of the largest of the rest, {scale:g}."
        )
    with np.errstate(over="ignore"):  # a cost too large to scale is as good as forbidden
        example = examples.from_cost(cost, scale=scale)
    matrix = f'{user.code}.select_dtypes("number")'
    code = f"example = sc.examples.from_cost({matrix}, scale={scale!r})"
    settings.warnings += warnings + _swamped(example)
    return Chosen(Source(user.key, example), code)


def _swamped(example: examples.Example) -> list[str]:
    """A notice if a few costs that cannot be left out have shrunk most of the others to nothing."""
    sizes = abs(example.cost[np.isfinite(example.cost) & (example.cost != 0)])
    if not sizes.size or (typical := float(np.median(sizes))) > SWAMPED:
        return []
    return [
        f"The largest costs swamp the others: half of them are below {text.number(typical, 2)} of "
        "the largest, so any larger ε blurs them together. Lower ε, or leave the outliers out."
    ]


def _own_points(settings: Settings, power: int, keyword: str) -> Chosen:
    uploads = [
        user_table(settings, side, f"{side.title()} points") for side in ("source", "target")
    ]
    users = [require(user, "two tables of points, one point a row,") for user in uploads]
    with settings.group(FOLDED):
        size = settings.count("points", "Most points", SIZES, 200, "Longer tables are subsampled.")
        seed = settings.seed("Which rows a subsample takes.")
    source, target = (
        _Cloud(settings, side, user, size, seed)
        for side, user in zip(("source", "target"), users, strict=True)
    )
    if set(source.columns) == set(target.columns):
        target.columns = source.columns  # the same names in another order are the same coordinates
    example = examples.from_points(
        source.points, target.points, source.weights, target.weights, power=power
    )
    arguments = [f"{c.side}[{c.columns!r}]" for c in (source, target)]
    arguments += [
        f"{n}={c.side}[{c.weight!r}]" for n, c in (("a", source), ("b", target)) if c.weight
    ]
    code = [
        source.code,
        target.code,
        f"example = sc.examples.from_points({', '.join(arguments)}{keyword})",
    ]
    key = source.key, target.key, size, seed, power
    settings.warnings += source.warnings + target.warnings + _swamped(example)
    return Chosen(Source(key, example), "\n".join(code))


class _Cloud:
    def __init__(
        self, settings: Settings, side: str, user: UserTable, size: int, seed: int
    ) -> None:
        names = _numeric_columns(user)
        options = {"": "None: equal weights"} | {name: name for name in names}
        help = "A column that holds each point's mass."
        self.weight = settings.choice(
            f"{side}_weight", f"{side.title()} weights", options, help=help
        )
        options = {name: name for name in names if name != self.weight}
        help = "The cost uses them all; the picture shows the first two."
        self.columns = settings.several(
            f"{side}_columns", f"{side.title()} coordinates", options, list(options), help
        )
        if not self.columns:
            raise InputError(f"Choose at least one coordinate of {user.name}.")
        used = [*self.columns, self.weight] if self.weight else self.columns
        self.side, self.key = side, (user.key, self.weight, *self.columns)
        self.warnings, self.code = user.doubts(), f"{side} = {user.code}"
        self._rows = user.table.frame.dropna(subset=used)
        if dropped := len(user.table.frame) - len(self._rows):
            self.warnings.append(
                f"{user.name}: {dropped:,} rows with a missing value are left out."
            )
            self.code += f".dropna(subset={used!r})"
        if self._rows.empty or not np.isfinite(self._rows[used].to_numpy(float)).all():
            raise InputError(
                f"{user.name} needs complete rows of finite numbers in {', '.join(used)}."
            )
        if self.weight and (self._rows[self.weight] < 0).any():
            raise InputError(
                f"{user.name}: “{self.weight}” has a negative value, so it is no weight."
            )
        if len(self._rows) > size:
            self.warnings.append(
                f"{user.name}: {size} of {len(self._rows):,} points, drawn with seed {seed}."
            )
            self._rows = self._rows.sample(size, random_state=seed)
            self.code += f".sample({size}, random_state={seed})"

    @property
    def points(self) -> Array:
        return self._rows[self.columns].to_numpy(float)

    @property
    def weights(self) -> Array | None:
        return self._rows[self.weight].to_numpy(float) if self.weight else None


def _numeric_columns(user: UserTable) -> list[str]:
    frame = user.table.frame
    names = [str(name) for name, column in frame.items() if is_numeric(column)]
    if not names:
        raise InputError(f"{user.name} has no column of numbers.")
    return names
