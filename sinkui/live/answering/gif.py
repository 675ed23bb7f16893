"""An animated GIF from pictures that the player has drawn."""

import base64
import io
from collections.abc import Sequence

from PIL import Image

from sinkcore import InputError
from sinkui.live.building.files import WHOLE_FILE
from sinkui.live.protocol import SavedFile

MOST_PICTURES = 150
LARGEST = 1280, 720
PALETTE_PICTURES = 6


def encode(pictures: Sequence[str], milliseconds: Sequence[int]) -> SavedFile:
    """A looping GIF of `pictures`, data URIs of one size, each shown for its `milliseconds`."""
    if not 0 < len(pictures) == len(milliseconds) <= MOST_PICTURES:
        raise InputError(f"A GIF takes 1 to {MOST_PICTURES} pictures, each with its time.")
    with WHOLE_FILE:
        frames = [_decode(picture) for picture in pictures]
        if len({frame.size for frame in frames}) > 1:
            raise InputError("A GIF's pictures must have one size.")
        palette = _shared_palette(frames)
        first, *rest = (each.quantize(palette=palette, dither=Image.Dither.NONE) for each in frames)
        durations, file = [min(max(time, 20), 10_000) for time in milliseconds], io.BytesIO()
        first.save(file, "GIF", save_all=True, append_images=rest, duration=durations, loop=0)
    return SavedFile(fileName="figure.gif", mediaType="image/gif", data=file.getvalue())


def _decode(uri: str) -> Image.Image:
    try:
        data = base64.b64decode(uri.partition(",")[2])
        image = Image.open(io.BytesIO(data), formats=["PNG", "JPEG"])
        if image.width <= LARGEST[0] and image.height <= LARGEST[1]:
            return image.convert("RGB")
    except (OSError, ValueError, Image.DecompressionBombError):
        pass
    raise InputError(f"A GIF's pictures must be PNG or JPEG, of up to {LARGEST[0]}×{LARGEST[1]}.")


def _shared_palette(frames: Sequence[Image.Image]) -> Image.Image:
    """One palette for all frames. With one each, what stands still would flicker."""
    some = [*frames[:: -(-len(frames) // PALETTE_PICTURES)], frames[-1]]
    width, height = (max(side // 2, 1) for side in frames[0].size)
    sheet = Image.new("RGB", (width, height * len(some)))
    for row, frame in enumerate(some):
        sheet.paste(frame.resize((width, height), Image.Resampling.NEAREST), (0, row * height))
    palette = sheet.quantize(256, Image.Quantize.MEDIANCUT, kmeans=1)
    # Pillow matches colors roughly, and a background that is nearly white shows on a white slide.
    corner, colors = frames[0].crop((0, 0, 1, 1)), palette.getpalette() or []
    index = corner.quantize(palette=palette, dither=Image.Dither.NONE).tobytes()[0]
    colors[3 * index : 3 * index + 3] = corner.tobytes()
    palette.putpalette(colors)
    return palette
