"""Paint the finished picture from the samples' new colors."""

from PIL import Image

from sinkcore.arrays import Array
from sinkcore.color.brush import KeptRegion
from sinkcore.color.detail import DetailFilter
from sinkcore.color.maps import Look, NearestMap, SmoothMap


class Painter:
    """Paints one photo many times, and does only once what the new colors do not change.

    `detail` and `kept` may come from the same photo at another size.
    """

    def __init__(
        self,
        photo: Image.Image,
        samples: Array,
        look: Look,
        detail: DetailFilter | None = None,
        kept: KeptRegion | None = None,
    ) -> None:
        self._photo, self._samples, self._look = photo, samples, look
        self._detail = (detail or DetailFilter(photo)) if look.keep_detail else None
        self._mapped = self._detail.small if self._detail else photo
        self._nearest = NearestMap(self._mapped, samples) if look.mapping == "nearest" else None
        self._mask = kept.mask(photo) if kept else None

    def __call__(self, moved: Array) -> Image.Image:
        if self._nearest:
            result = self._nearest.apply(moved, self._look)
        else:
            result = SmoothMap(self._samples, moved, self._look).apply(self._mapped)
        if self._detail:
            result = self._detail.apply(self._photo, result)
        if self._mask:
            result.paste(self._photo, mask=self._mask)
        return result
