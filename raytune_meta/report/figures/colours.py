"""The report's colours, chosen to stay apart for colour-blind readers."""

import matplotlib as mpl
import numpy as np
from matplotlib.colors import to_hex, to_rgb

INK, MUTED, RULE, GRID, WHITE = "#1c2430", "#586272", "#9aa3af", "#e8ebef", "#ffffff"
BLUE, ORANGE, GREY = "#1f66a8", "#d9640d", "#7f8894"
_DISTINCT = (BLUE, ORANGE, "#00976d", "#c2569b", "#5bb4e5", "#e3ad1c", "#3b2a85", "#8a5a2b", "#222222", "#97a93a")
MOST_DISTINCT = len(_DISTINCT)


def distinct(count: int) -> list[str]:
    return [_DISTINCT[index % MOST_DISTINCT] for index in range(count)]


def ordered(count: int) -> list[str]:
    """Colours from dark to light, for rising values of a number."""
    if count <= 2:
        return distinct(count)
    return [to_hex(colour) for colour in mpl.colormaps["viridis"](np.linspace(0.05, 0.88, count))]


def shade(strength: float) -> str:
    """A colour from nearly white at 0 to deep blue at 1."""
    return to_hex(mpl.colormaps["Blues"](0.02 + 0.88 * min(max(float(strength), 0.0), 1.0)))


def pale(colour: str, strength: float = 0.3) -> str:
    red, green, blue = (1 - strength * (1 - part) for part in to_rgb(colour))
    return to_hex((red, green, blue))
