"""A plan as a small picture: far cheaper to send and draw than a Plotly heat map."""

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from sinkcore.arrays import Array, Mask
from sinkui.common import figures as fig
from sinkui.common.figures import Json, View

Shades = NDArray[np.uint8]

MAX_SIDE = 128
LEVELS = 64
NOTE = "stronger color, more mass"
FORBIDDEN = fig.VERMILION

# From clear to solid, so that one picture suits both themes. The last entry marks forbidden pairs.
_OPACITY = bytes([*np.linspace(0, 255, LEVELS).astype(np.uint8), 70])


def shades(plan: Array) -> Shades:
    """The square root of mass, against the largest."""
    plan = _block_maxima(plan)
    levels: Shades = np.rint((LEVELS - 1) * np.sqrt(plan / (plan.max() or 1.0))).astype(np.uint8)
    return levels


def marked_cells(barred: Mask) -> Mask | None:
    """The cells of the picture in which every pair is barred; None if no pair is."""
    return _block_maxima(np.where(barred, 0.0, 1.0)) == 0 if barred.any() else None


def _block_maxima(matrix: Array) -> Array:
    for side in 0, 1:
        if matrix.shape[side] > MAX_SIDE:
            starts = np.arange(MAX_SIDE) * matrix.shape[side] // MAX_SIDE
            matrix = np.maximum.reduceat(matrix, starts, axis=side)
    return matrix


def picture(levels: Shades, forbidden: Mask | None = None, color: str = fig.MASS) -> str:
    if forbidden is not None:
        levels = np.where(forbidden, np.uint8(LEVELS), levels)
    image = Image.fromarray(levels)
    image.putpalette(bytes.fromhex(color[1:]) * LEVELS + bytes.fromhex(FORBIDDEN[1:]))
    return fig.data_uri(image, "PNG", transparency=_OPACITY, compress_level=3)


def chart(
    id: str,
    title: str,
    shape: tuple[int, ...],
    data: list[Json],
    x: Json,
    y: Json,
    **layout: object,
) -> View:
    """Axes that number the rows downward and the columns across, with a place for the picture."""
    rows, columns = shape
    frame = {
        "showgrid": False,
        "showline": True,
        "mirror": True,
        "linecolor": fig.faded(fig.GREY, 0.5),
    }
    x = frame | {"range": [0.5, columns + 0.5]} | ({"dtick": 1} if columns <= 8 else {}) | x
    y = frame | {"range": [rows + 0.5, 0.5]} | ({"dtick": 1} if rows <= 8 else {}) | y
    image = {"xref": "x", "yref": "y", "x": 0.5, "y": 0.5, "sizex": columns, "sizey": rows}
    image |= {"sizing": "stretch", "layer": "below"}
    # Plotly draws axes only for traces.
    data = [*data, {"x": [], "y": [], "mode": "markers"}]
    view = fig.chart(id, title, data, x, y, images=[image], hovermode=False, **layout)
    return view | {"probe": {"rows": rows, "columns": columns}}
