"""Colours and lettering."""

import functools
from importlib.util import find_spec
from pathlib import Path

import pygame

Colour = tuple[int, int, int]

BACKDROP: Colour = (15, 19, 26)
PANEL: Colour = (26, 32, 43)
RAISED: Colour = (45, 54, 70)
TEXT: Colour = (236, 240, 245)
MUTED: Colour = (139, 151, 170)
SURROUND: Colour = (24, 84, 58)
GRASS: tuple[Colour, Colour] = (33, 110, 73), (37, 118, 79)
LINE: Colour = (222, 238, 228)
HULL: Colour = (14, 17, 22)
TEAMS: tuple[Colour, Colour] = (84, 164, 255), (255, 212, 59)
BALL: Colour = (255, 128, 32)
GOOD: Colour = (88, 214, 141)
BAD: Colour = (255, 99, 99)
KEEPER: Colour = (255, 140, 230)
MAX_LETTERS = 200  # drawn of any one text


def mix(colour: Colour, other: Colour, share: float) -> Colour:
    """`colour`, moved `share` of the way to `other`."""
    red, green, blue = (round(a + (b - a) * share) for a, b in zip(colour, other, strict=True))
    return red, green, blue


@functools.lru_cache(64)
def _font(size: int, bold: bool) -> pygame.font.Font:
    """Matplotlib's DejaVu, which looks the same everywhere; pygame's own for want of it."""
    pygame.font.init()
    package = find_spec("matplotlib")
    fonts = Path((package and package.origin) or ".").parent / "mpl-data/fonts/ttf"
    path = fonts / ("DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf")
    return pygame.font.Font(path if path.exists() else None, size)


pygame.register_quit(_font.cache_clear)


@functools.lru_cache(1024)
def lettering(text: str, size: int, colour: Colour, bold: bool, width: int) -> pygame.Surface:
    """One line of text, shortened to `width` pixels."""
    font = _font(max(size, 6), bold)
    text = "".join(letter if letter.isprintable() else " " for letter in text[:MAX_LETTERS])
    while len(text) > 1 and font.size(text)[0] > width:
        text = text[:-2] + "…"
    return font.render(text, True, colour) if font.size(text)[0] else pygame.Surface((0, 0))


def write(
    surface: pygame.Surface,
    text: str,
    size: float,
    colour: Colour = TEXT,
    bold: bool = False,
    width: float = 10_000,
    **anchor: tuple[float, float],
) -> pygame.Rect:
    """Draw a line of text at an anchor of its rectangle, such as `center=(x, y)`."""
    image = lettering(text, round(size), colour, bold, round(width))
    rect = image.get_rect(**anchor)
    surface.blit(image, rect)
    return rect


def clock_text(seconds: float) -> str:
    """Minutes and seconds."""
    minutes, rest = divmod(int(abs(seconds)), 60)
    return f"{'-' if seconds <= -1 else ''}{minutes}:{rest:02}"
