"""Shapes and text, first in a plot's own units and then in points on a page."""

import dataclasses
import io
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.backends.backend_pdf import FigureCanvasPdf
from matplotlib.collections import LineCollection, PathCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.path import Path
from matplotlib.transforms import Affine2D
from numpy.typing import ArrayLike
from PIL import Image

from raytune_meta.report.drawing.colours import WHITE
from raytune_meta.report.drawing.lettering import Lettering, Text
from raytune_meta.util.arrays import Floats

DPI = 200
SOLID, DASHED, DOTTED = "solid", "dashed", "dotted"
_SETTINGS: Any = {"path.sketch": None, "path.effects": [], "pdf.compression": 2}


@dataclass
class Marks:
    """Drawn in the order of these fields."""

    rules: list[tuple[Floats, str, float, str]] = field(default_factory=list)
    fills: list[tuple[Floats, str]] = field(default_factory=list)
    lines: list[tuple[Floats, str, float, str]] = field(default_factory=list)
    spots: list[tuple[Floats, str, str, float]] = field(default_factory=list)
    texts: list[Text] = field(default_factory=list)

    def rule(self, x: ArrayLike, y: ArrayLike, colour: str, width: float = 0.5, style: str = SOLID) -> None:
        self.rules.append((_points(x, y), colour, width, style))

    def line(self, x: ArrayLike, y: ArrayLike, colour: str, width: float = 1.1, style: str = SOLID) -> None:
        if len(points := _points(x, y)) > 1:
            self.lines.append((points, colour, width, style))

    def band(self, x: ArrayLike, low: ArrayLike, high: ArrayLike, colour: str) -> None:
        if len(points := np.concatenate([_points(x, low), _points(x, high)[::-1]])) > 2:
            self.fills.append((points, colour))

    def box(self, left: float, right: float, low: float, high: float, colour: str) -> None:
        self.band((left, right), low, high, colour)

    def dots(self, x: ArrayLike, y: ArrayLike, colour: str, size: float = 4.0, *, hollow: bool = False) -> None:
        self.spots.append((_points(x, y), WHITE if hollow else colour, colour if hollow else "none", size))

    def add(self, other: "Marks", place: Callable[[Floats], Floats]) -> None:
        for name in ("rules", "fills", "lines", "spots"):
            getattr(self, name).extend((place(points), *style) for points, *style in getattr(other, name))
        for text in other.texts:
            x, y = place(np.array([[text.x, text.y]]))[0]
            self.texts.append(dataclasses.replace(text, x=x, y=y))


@dataclass(frozen=True)
class Picture:
    """Marks in points from the top left corner."""

    marks: Marks
    width: float
    height: float

    def png_and_pdf(self) -> tuple[bytes, bytes]:
        png, pdf = io.BytesIO(), io.BytesIO()
        with mpl.rc_context(_SETTINGS):
            figure = self._figure()
            canvas = FigureCanvasAgg(figure)
            canvas.draw()
            image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
            image.save(png, "png", compress_level=2, dpi=(DPI, DPI))
            FigureCanvasPdf(figure).print_pdf(pdf, metadata={"CreationDate": None})
        return png.getvalue(), pdf.getvalue()

    def _figure(self) -> Figure:
        figure = Figure((self.width / 72, self.height / 72), DPI, facecolor=WHITE, frameon=True)
        page = Affine2D().translate(0, -self.height).scale(1 / 72, -1 / 72) + figure.dpi_scale_trans
        marks = self.marks
        for order, strokes in ((1, marks.rules), (3, marks.lines)):
            if strokes:
                points, colours, widths, styles = map(list, zip(*strokes, strict=True))
                lines = LineCollection(points, colors=colours, linewidths=widths, transform=page, zorder=order)
                lines.set(linestyle=styles if set(styles) != {SOLID} else SOLID, joinstyle="round")
                figure.add_artist(lines)
        if marks.fills:
            points, colours = map(list, zip(*marks.fills, strict=True))
            figure.add_artist(PolyCollection(points, facecolors=colours, linewidths=0, transform=page, zorder=2))
        by_style: dict[tuple[str, str, float], list[Floats]] = {}
        for centres, face, edge, size in marks.spots:
            by_style.setdefault((face, edge, size), []).append(centres)
        for (face, edge, size), groups in by_style.items():
            dots = PathCollection([Path.circle(radius=0.5)], [size**2], facecolors=face, edgecolors=edge, zorder=4)
            dots.set(offsets=np.concatenate(groups), offset_transform=page, transform=Affine2D(), linewidth=0.8)
            figure.add_artist(dots)
        figure.add_artist(Lettering(marks.texts, self.height)).set_zorder(5)
        return figure


def _points(x: ArrayLike, y: ArrayLike) -> Floats:
    """Pairs, less those with a missing part."""
    points = np.empty((max(np.size(x), np.size(y)) if np.size(x) and np.size(y) else 0, 2))
    points[:, 0], points[:, 1] = x, y
    return points[~np.isnan(points).any(axis=1)]
