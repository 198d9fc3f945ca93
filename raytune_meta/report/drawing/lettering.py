"""Text in figures: never parsed as mathematics, and legible in any script.

It is drawn as outlines. Embedding a font would triple the time of a small report, and publishers refuse the quick kind.
"""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.colors import to_rgba
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D

from raytune_meta.report.drawing.colours import MUTED

SMALL, NORMAL, LARGE = 6.5, 7.5, 8.5
_FAMILY = "DejaVu Sans"  # comes with matplotlib
_FALLBACKS = (
    *("Noto Sans CJK SC", "Noto Sans CJK JP", "WenQuanYi Zen Hei", "Droid Sans Fallback", "Arial Unicode MS"),
    *("Microsoft YaHei", "Malgun Gothic", "Noto Sans Devanagari", "Noto Sans Thai"),
)
_HALF_HEIGHT = 0.36  # of a digit, as a share of the font's size
_LONGEST = 150  # characters; no figure has room for more


@dataclass(frozen=True)
class Text:
    x: float
    y: float  # of the middle of a digit
    text: str
    size: float = SMALL
    colour: str = MUTED
    anchor: float = 0.5  # the share of its width that lies before (x, y)
    angle: float = 0.0


class Lettering(Artist):
    """All of a figure's text, placed in points from the top left corner."""

    def __init__(self, texts: list[Text], height: float) -> None:
        super().__init__()
        self._texts, self._height = texts, height

    def draw(self, renderer: Any) -> None:
        context, scale = renderer.new_gc(), renderer.points_to_pixels(1.0)
        context.set_linewidth(0)
        context.set_snap(False)
        for item in self._texts:
            if not (text := _legible(item.text)).strip():
                continue
            turn = Affine2D().rotate_deg(item.angle)
            start = turn.transform((-item.anchor * width_of(item.text, item.size), -_HALF_HEIGHT * item.size))
            x, y = scale * (item.x + start[0]), scale * (self._height - item.y + start[1])
            place = turn.scale(scale * item.size / text_to_path.FONT_SCALE).translate(x, y)
            renderer.draw_path(context, _sweep_info(text), place, to_rgba(item.colour))
        context.restore()


def width_of(text: str, size: float = SMALL) -> float:
    return size * sum(map(_advance, _legible(text)))


def shortened(text: str, room: float, size: float = SMALL) -> str:
    """Drops the middle of what does not fit, since labels tend to differ at their ends."""
    if width_of(text, size) <= room and len(text) <= _LONGEST:
        return text
    for kept in range(min(len(text), _LONGEST) - 1, 0, -1):
        short = f"{text[: kept // 2]}…{text[-(kept - kept // 2) :]}"
        if width_of(short, size) <= room:
            return short
    return "…"


@functools.lru_cache(maxsize=4096)
def _legible(text: str) -> str:
    """A character that no installed font has becomes its code point, which at least tells labels apart."""
    return "".join(" " if not c.isprintable() else c if _family_with(c) else f"[{ord(c):X}]" for c in text)


@functools.cache
def _family_with(character: str) -> str | None:
    installed = (family for family in _FALLBACKS if family in font_manager.get_font_names())
    if _face(_FAMILY).get_char_index(ord(character)):
        return _FAMILY
    return next((family for family in installed if _face(family).get_char_index(ord(character))), None)


def _face(family: str) -> Any:
    return font_manager.get_font(font_manager.findfont(_font((family,))))


def _families(text: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys([_FAMILY, *filter(None, map(_family_with, text))]))


@functools.cache
def _font(families: tuple[str, ...]) -> FontProperties:
    return FontProperties(family=list(families), style="normal", weight="normal", stretch="normal")


@functools.cache
def _advance(character: str) -> float:
    """As a share of the font's size."""
    face = _face(_family_with(character) or _FAMILY)
    face.set_size(100, 72)
    return face.load_char(ord(character)).linearHoriAdvance / 65536 / 100


@functools.lru_cache(maxsize=4096)
def _sweep_info(text: str) -> Path:
    vertices, codes = text_to_path.get_text_path(_font(_families(text)), text)
    return Path(np.reshape(vertices, (-1, 2)), codes)
