"""Color transfer from end to end."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

import numpy as np
from PIL import Image

from sinkcore import validation
from sinkcore.arrays import Array, row_blocks, squared_distances
from sinkcore.color.maps import Look, SmoothMap
from sinkcore.color.painter import Painter
from sinkcore.color.sampling import sample_colors
from sinkcore.color.spaces import from_lab, to_lab
from sinkcore.driver import Solution, solve
from sinkcore.errors import InputError
from sinkcore.interfaces import Method
from sinkcore.io.images import normalize_image
from sinkcore.state import State
from sinkcore.transport.problem import Transport
from sinkcore.transport.state import TransportState

MAX_SAMPLES = 4_000
TOL = 2e-3  # the paper's


class ColorSamples:
    """Two clouds of colors: the content's are the rows, the palette's the columns."""

    def __init__(
        self,
        content: Image.Image,
        palette: Image.Image,
        count: int,
        space: str = "rgb",
        seed: int = 0,
    ) -> None:
        count = validation.count("samples", count, 1, MAX_SAMPLES)
        seed = validation.count("seed", seed, 0)
        if space not in ("rgb", "lab"):
            raise InputError(f"space must be 'rgb' or 'lab', not {space!r}.")
        self.content = sample_colors(content, count, seed)
        self.palette = sample_colors(palette, count, seed)
        self.lab = space == "lab"
        self._x, self._y = (to_lab(c) if self.lab else c for c in (self.content, self.palette))

    def cost(self) -> Array:
        """The squared distances between the two samples' colors, divided by their maximum."""
        cost = squared_distances(self._x, self._y)
        self._largest_cost = float(cost.max()) or 1.0
        cost /= self._largest_cost
        return cost

    def problem(self, eps: float, tau: float | None = None) -> Transport:
        """The transport problem. `tau` relaxes the palette's side, as every pixel needs a color."""
        return Transport(self.cost(), eps=eps, tau_b=tau)

    def moved(self, state: State) -> Array:
        """Each content sample at the barycenter of its row, in sRGB."""
        assert isinstance(state, TransportState)
        return self._barycenters(state.plan_rows)

    def moved_later(self, state: State) -> Callable[[], Array]:
        """A function that computes `moved` on demand, from the potentials and not the matrix."""
        if type(state) is not TransportState:  # its plan does not follow from its potentials
            return self.moved(state).copy
        f, g, eps = state.f, state.g, state.eps

        def plan_rows(rows: slice) -> Array:
            exponent = squared_distances(self._x[rows], self._y)
            exponent *= -1 / (eps * self._largest_cost)
            exponent += f[rows, None] / eps
            exponent += g / eps
            return np.exp(np.clip(exponent, -690, 690, out=exponent), out=exponent)

        return cache(lambda: self._barycenters(plan_rows))

    def _barycenters(self, plan_rows: Callable[[slice], Array]) -> Array:
        weighted = np.column_stack([self._y, np.ones(len(self._y))])
        blocks = row_blocks(len(self._x), len(self._y))
        sums = np.vstack([plan_rows(rows) @ weighted for rows in blocks])
        # A row that has no mass yet stays where it is.
        points = np.divide(sums[:, :3], sums[:, 3:], out=self._x.copy(), where=sums[:, 3:] > 1e-290)
        return from_lab(points) if self.lab else points


class Given(NamedTuple):
    """The arguments of a color transfer, kept so that its run can be played again."""

    content: Image.Image
    palette: Image.Image
    samples: int
    space: str
    seed: int
    tau: float | None
    look: Look


@dataclass(frozen=True)
class ColorTransfer:
    """The result of `transfer_colors`: the recolored image, and the run behind it.

    Attributes:
        image: The recolored photo, at the content's size.
        solution: The run between the two samples of colors.
    """

    image: Image.Image
    solution: Solution
    _map: SmoothMap | None
    _given: Given | None = field(default=None, repr=False)

    def cube(self) -> str:
        """The map as the text of a .cube look-up table. Raises InputError for the nearest map.

        A table gives each color one new color, so it leaves out what `keep_detail` does.
        """
        if self._map is None:
            raise InputError("The nearest-sample map jumps, so no look-up table can hold it.")
        return self._map.cube()


def transfer_colors(
    content: Image.Image,
    palette: Image.Image,
    *,
    eps: float = 1e-3,
    tau: float | None = None,
    method: Method | None = None,
    samples: int = 1_000,
    space: str = "rgb",
    mapping: str = "smooth",
    strength: float = 1.0,
    smoothness: float = Look.smoothness,
    keep_brightness: bool = False,
    keep_detail: bool = False,
    keep_skin: bool = False,
    avoid_casts: bool = False,
    warm_skin: bool = False,
    seed: int = 0,
    tol: float = TOL,
    max_iter: int = 10_000,
) -> ColorTransfer:
    """Give a photo the colors of another, by entropic transport between samples of their colors.

    The cost is the squared distance between colors over its maximum, and each sample of the content
    moves to the barycenter of its row of the plan, as in Xu and Chen (arXiv:2605.30267). The
    arguments from `mapping` to `warm_skin` change the picture and not the plan.

    Args:
        content: The Pillow image to recolor; `read_image` opens a file as one.
        palette: The image whose colors it takes.
        eps: The weight of the entropy, as a share of the largest cost. Larger is flatter.
        tau: The τ that relaxes the palette's side, as a share of the largest cost. None uses the
            palette's colors in exactly their proportions; smaller stays nearer the original.
        method: A method such as `Sinkhorn()`; by default `Auto()`.
        samples: The number of colors to draw from each image, up to 4,000.
        space: The color space in which distance is measured: "rgb" or "lab".
        mapping: The map from the samples to all colors: "smooth", a look-up table; or "nearest",
            the paper's, which bands and has no `cube()`.
        strength: The share of the change to apply, from 0 for the original to 1.
        smoothness: The width over which the smooth map averages, as a share of a channel's range.
        keep_brightness: Whether each pixel keeps its own brightness.
        keep_detail: Whether to smooth the change in color along the photo's own edges, so that
            grain and banding are not amplified.
        keep_skin: Whether colors of the hue and chroma of skin move only a quarter as far. No face
            is looked for, so wood and sand are held back too.
        avoid_casts: Whether to keep colors that were not green from turning green, and to move
            the darkest colors less, so that shadows do not become a haze.
        warm_skin: Whether colors like skin's keep 60% of their own color as they take the new
            brightness, so that no face turns blue or ashen. A grey palette still gives grey.
        seed: The seed of the samples.
        tol: The L1 residual at which to stop.
        max_iter: The most iterations. A run that does not converge warns, and is used as it is.

    Returns:
        A result with the recolored `image`, the run's `solution`, and `cube()`, which gives the
        map as the text of a .cube file.

    Raises:
        InputError: If an image is not a Pillow image, or a setting is out of range.
    """
    for name, image in ("content", content), ("palette", palette):
        if not isinstance(image, Image.Image):
            raise InputError(f"{name} must be a Pillow image; read_image() opens a file as one.")
    switches = keep_brightness, keep_detail, keep_skin, avoid_casts, warm_skin
    look = Look(mapping, strength, smoothness, *switches)
    content, palette = normalize_image(content), normalize_image(palette)
    clouds = ColorSamples(content, palette, samples, space, seed)
    solution = solve(clouds.problem(eps, tau), method, tol=tol, max_iter=max_iter)
    if not solution.converged:
        warnings.warn(solution.message, stacklevel=2)
    moved = clouds.moved(solution.state)
    smooth = SmoothMap(clouds.content, moved, look) if mapping == "smooth" else None
    given = Given(content, palette, int(samples), space, int(seed), tau, look)
    return ColorTransfer(Painter(content, clouds.content, look)(moved), solution, smooth, given)
