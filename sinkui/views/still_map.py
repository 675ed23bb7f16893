"""A parameter map as a view for a still picture: colored cells, or a curve if it has one axis."""

import numpy as np
from PIL import Image

from sinkui.common import figures as fig
from sinkui.common.figures import Json, View
from sinkui.live.protocol import MapAxis, MapSlice

# Viridis, from the fewest to the most, as in the player.
RAMP = np.array([[253, 231, 37], [122, 209, 81], [34, 168, 132], [42, 120, 142], [68, 1, 84]])
UNFINISHED = 215  # a light gray
MOST_TICKS = 7


def view(whole: MapSlice) -> View:
    axes = whole["about"]["axes"]
    counts = np.full([len(axis["texts"]) for axis in axes], np.nan)
    for cell in whole["cells"]:
        if cell["status"] == "converged":
            counts[tuple(cell["place"])] = cell["numbers"]["iterations"]
    if len(axes) == 1:
        curve = fig.line(np.arange(len(counts)), counts, "", fig.MASS)
        curve |= {"mode": "lines+markers", "marker": {"color": fig.MASS}}
        up = fig.axis("Iterations")
        return fig.chart("map", "Iterations, where it converged", [curve], _axis(axes[0]), up)
    known, title = np.isfinite(counts), "No run converged"
    pixels = np.full((*counts.shape, 3), UNFINISHED, np.uint8)
    if known.any():
        low, high = counts[known].min(), counts[known].max()
        shares = np.log(counts[known] / low) / (np.log(high / low) or 1)
        stops = np.linspace(0, 1, len(RAMP))
        pixels[known] = np.transpose([np.interp(shares, stops, channel) for channel in RAMP.T])
        title = f"Iterations: {low:,.0f} (yellow)"
        title += f" to {high:,.0f} (purple)" if high > low else ""
        title += "" if known.all() else "; gray: not converged"
    chart = fig.chart("map", title, [], *map(_axis, axes))
    chart["layout"]["images"] = [{"source": fig.data_uri(Image.fromarray(np.rot90(pixels)), "PNG")}]
    return chart


def _axis(axis: MapAxis) -> Json:
    words = axis["words"]
    ticks = list(range(len(words)))[:: 1 + (len(words) - 1) // MOST_TICKS]
    texts, ends = [words[k] for k in ticks], [-0.5, len(words) - 0.5]
    return fig.axis(axis["label"], range=ends, tickvals=ticks, ticktext=texts)
