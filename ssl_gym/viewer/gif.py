"""GIF files, written a frame at a time: one palette, and only the pixels that changed."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from PIL import GifImagePlugin, Image

from sim.clock import TICK
from sim.files import atomic_path
from ssl_gym.recording.rows import FrameStream, scene_of_row
from ssl_gym.viewer import style
from ssl_gym.viewer.picture import Painter, Trail

SIZE = (784, 600)  # pixels
STRIDE = 3  # frames of the recording to one of the GIF
UNCHANGED = 255  # the palette's see-through entry


def write_gif(path: Path, stream: FrameStream) -> None:
    """A loop at 20 frames a second."""
    palette, last = palette_image(), None
    with atomic_path(path) as scratch, scratch.open("wb") as file:
        for picture in _pictures(stream):
            image = Image.fromarray(picture).quantize(palette=palette, dither=Image.Dither.NONE)
            pixels = np.asarray(image)
            if last is None:
                image.putpalette(bytes(image.getpalette() or ()).ljust(3 * 256, b"\0"))
                file.writelines(GifImagePlugin.getheader(image, info={"loop": 0})[0])
            else:
                image = Image.fromarray(np.where(pixels == last, np.uint8(UNCHANGED), pixels))
            timing: dict[str, Any] = {"duration": round(1000 * STRIDE * TICK), "disposal": 1}
            file.writelines(GifImagePlugin.getdata(image, transparency=UNCHANGED, **timing))
            last = pixels
        file.write(b";")


def _pictures(stream: FrameStream) -> Iterator[np.ndarray]:
    painter, trail = Painter(), Trail()
    frames = ((header, row) for header, rows in stream for row in rows)
    for number, (header, row) in enumerate(frames):
        if number % STRIDE == 0:
            scene = scene_of_row(row, header)
            yield painter.rgb(scene, SIZE, trail.follow(scene))


def palette_image() -> Image.Image:
    """The viewer's colours, and the blends between them that smooth edges need."""
    bright = style.TEXT, style.BALL, *style.TEAMS
    blends: list[tuple[style.Colour, tuple[style.Colour, ...]]]
    blends = [(ground, (*bright, style.HULL)) for ground in (*style.GRASS, style.SURROUND)]
    blends += [(style.PANEL, (*bright, style.MUTED, style.BAD)), (style.HULL, bright)]
    blends += [(style.TEXT, bright[1:]), (style.BACKDROP, (style.SURROUND, style.LINE))]
    colours = {
        style.mix(ground, ink, step / 8): None
        for ground, inks in blends
        for ink in inks
        for step in range(9)
    }
    image = Image.new("P", (1, 1))
    image.putpalette([value for colour in list(colours)[:UNCHANGED] for value in colour])
    return image
