"""Makes labels safe for matplotlib, and measures and shortens them."""

import functools
from typing import Any

from matplotlib import font_manager

SMALL, NORMAL, LARGE = 6.5, 7.5, 8.5  # font sizes
_FALLBACKS = (
    *("WenQuanYi Zen Hei", "Droid Sans Fallback", "Arial Unicode MS", "Microsoft YaHei", "Malgun Gothic"),
    *("Noto Sans CJK SC", "Noto Sans CJK JP", "Noto Sans Devanagari", "Noto Sans Thai"),
)
FAMILIES = ["DejaVu Sans", *(family for family in _FALLBACKS if family in font_manager.get_font_names())]
_LONGEST = 150  # characters; no figure has room for more


def literal(label: str) -> str:
    """Escapes mathtext, and replaces a character that no font has by its code point, so that labels still differ."""
    text = "".join(" " if not c.isprintable() else c if _advance(c) is not None else f"[{ord(c):X}]" for c in label)
    return text.replace("$", r"\$")


def width_of(text: str, size: float = SMALL) -> float:
    """The width in points. It ignores kerning, and so is far quicker than asking a renderer."""
    return size * sum(_advance(character) or 0.0 for character in text)


def shortened(text: str, room: float, size: float = SMALL) -> str:
    """Drops the middle of what does not fit, since labels tend to differ at their ends."""
    if width_of(text, size) <= room and len(text) <= _LONGEST:
        return text
    for kept in range(min(len(text), _LONGEST) - 1, 0, -1):
        short = f"{text[: kept // 2]}…{text[-(kept - kept // 2) :]}"
        if width_of(short, size) <= room:
            return short
    return "…"


def plain(value: float, digits: int = 6) -> str:
    """Writes a number in few characters."""
    if value and not 1e-3 <= abs(value) < 1e6:
        mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
        text = f"{float(mantissa):g}e{int(exponent)}"
    else:
        text = f"{float(f'{value:.{digits}g}') + 0.0:.{digits + 6}g}"
    return text.replace("-", "−")


@functools.cache
def _advance(character: str) -> float | None:
    """A character's width as a share of the font's size; None if no font has it."""
    for family in FAMILIES:
        wanted = font_manager.FontProperties(family=[family], style="normal", weight="normal", stretch="normal")
        font: Any = font_manager.get_font(font_manager.findfont(wanted))
        if font.get_char_index(ord(character)):
            font.set_size(100, 72)
            return font.load_char(ord(character)).linearHoriAdvance / 65536 / 100
    return None
