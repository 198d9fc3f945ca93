"""Sets plots in rows and columns under a legend, on as many pages as they need."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from raytune_meta.report.drawing.axis import Axis, Tick
from raytune_meta.report.drawing.colours import GRID, INK, MUTED, RULE
from raytune_meta.report.drawing.lettering import LARGE, NORMAL, SMALL, Text, shortened, width_of
from raytune_meta.report.drawing.marks import SOLID, Marks, Picture
from raytune_meta.util.arrays import Floats

WIDTH = 504.0  # points: the seven inches of a journal's two columns
ROW = 11.0  # the height of a named row
_PAGE_HEIGHT = 660.0
_LONGEST_NAME, _LONGEST_SLANTED = 150.0, 70.0
_EDGE, _TITLE, _LINE, _GAP = 4.0, 15.0, 11.0, 12.0
_SLANT = 40  # degrees


@dataclass
class Plot:
    """Plots side by side that have equal `y` axes share one set of labels."""

    title: str
    x: Axis
    y: Axis
    marks: Marks = field(default_factory=Marks)
    message: str = ""  # stands in the middle, in place of data or above it


@dataclass(frozen=True)
class Key:
    """An entry of the legend."""

    label: str
    colour: str
    shape: Literal["box", "line", "dot", "ring"] = "box"
    style: str = SOLID


def columns_for(count: int, most: int = 4) -> int:
    """The number of columns that needs the fewest rows and leaves them fullest."""
    return math.ceil(count / math.ceil(count / most))


def arrange(
    plots: Sequence[Plot | None], columns: int, height: float, legend: Sequence[Key] = (), widest: float = 290.0
) -> list[Picture]:
    """`height` and `widest` measure each plot's data. None leaves a place empty."""
    rows = [plots[start : start + columns] for start in range(0, len(plots), columns)]
    gutters = [_GAP * (1.5 if any(plot and plot.y.kind == "names" for plot in plots) else 1)] * columns
    for row in rows:
        for column, plot in enumerate(row):
            if plot and not _shares_y(row, column):
                gutters[column] = max(gutters[column], _gutter(plot, row, column, height))
    width = min((WIDTH - sum(gutters) - _GAP) / columns, widest)
    lefts = np.cumsum(gutters) + width * np.arange(columns)
    page_width = lefts[-1] + width + _GAP

    strips = []
    for row in rows:
        strip, top = Marks(), _TITLE if any(plot and plot.title for plot in row) else _EDGE
        bottom = top + height
        for column, plot in enumerate(row):
            if plot:
                frame = _Frame(plot, lefts[column], top, width, height)
                bottom = max(bottom, frame.draw_x(strip))
                frame.draw_y(strip, not _shares_y(row, column), _names_y(row, column))
                untitled = sum(1 for _ in itertools.takewhile(lambda p: not (p and p.title), row[column + 1 :]))
                frame.draw_contents(strip, width * (1 + untitled) + _GAP / 2)
        strips.append((strip, bottom + 2 * _EDGE))
    return _paginate(strips, legend, page_width)


@dataclass(frozen=True)
class _Frame:
    plot: Plot
    left: float
    top: float
    width: float
    height: float

    def place(self, points: Floats) -> Floats:
        placed = np.empty_like(points)
        placed[:, 0] = self.left + self.width * self.plot.x.share(points[:, 0])
        placed[:, 1] = self.top + self.height * (1 - self.plot.y.share(points[:, 1]))
        return placed

    def draw_contents(self, page: Marks, title_room: float) -> None:
        page.add(self.plot.marks, self.place)
        title = shortened(self.plot.title, title_room, LARGE)
        page.texts.append(Text(self.left, self.top - 7.5, title, LARGE, INK, anchor=0))
        message = shortened(self.plot.message, self.width + _GAP)
        page.texts.append(Text(self.left + self.width / 2, self.top + 0.3 * self.height, message))

    def draw_y(self, page: Marks, with_ticks: bool, with_label: bool) -> None:
        axis = self.plot.y
        ticks, label = _y_ticks(axis, self.height)
        for position, text in ticks:
            y = self.top + self.height * (1 - float(axis.share(position)))
            if axis.kind != "names":
                page.rule((self.left, self.left + self.width), y, GRID)
            if with_ticks:
                page.texts.append(Text(self.left - 3, y, text, colour=INK if axis.kind == "names" else MUTED, anchor=1))
        if with_label:
            x = self.left - 10 - _widest(ticks)
            text = shortened(label, self.height + 2 * _TITLE, NORMAL)
            page.texts.append(Text(x, self.top + self.height / 2, text, NORMAL, angle=90))

    def draw_x(self, page: Marks) -> float:
        """Returns how far down the labels reach."""
        axis, base = self.plot.x, self.top + self.height
        ticks, label = axis.ticks(min(max(int(self.width / 24), 3), 6))
        if self._crowded(ticks) and axis.kind != "names":
            ticks, label = axis.ticks(3)
            ticks = next(ticks[::step] for step in itertools.count(1) if not self._crowded(ticks[::step]))
        slanted = self._crowded(ticks)
        if slanted:
            ticks = ticks[:: math.ceil(len(ticks) * 8 / self.width)]
            ticks = [(position, shortened(text, _LONGEST_SLANTED)) for position, text in ticks]
        if axis.kind != "names" or self.plot.y.kind != "names":
            page.line((self.left, self.left + self.width), base, RULE, 0.6)
        for position, text in ticks:
            x = self.left + self.width * float(axis.share(position))
            if axis.kind != "names":
                page.line(x, (base, base + 2), RULE, 0.6)
                if self.plot.y.kind == "names":
                    page.rule(x, (self.top, base), GRID)
            colour = INK if axis.kind == "names" else MUTED
            if slanted:
                page.texts.append(Text(x + 1, base + 5, text, SMALL, colour, 1, _SLANT))
            else:
                page.texts.append(Text(x, base + 7.5, shortened(text, self.width), SMALL, colour))
        base += _LINE + slanted * _widest(ticks) * math.sin(math.radians(_SLANT))
        text = shortened(label, self.width + _GAP / 2, NORMAL)
        page.texts.append(Text(self.left + self.width / 2, base + 6.5, text, NORMAL))
        return base + _LINE * bool(label)

    def _crowded(self, ticks: list[Tick]) -> bool:
        middles = self.width * self.plot.x.share([position for position, _ in ticks])
        halves = np.array([width_of(text) / 2 + 1.5 for _, text in ticks])
        return bool((np.diff(middles) < halves[1:] + halves[:-1]).any())


def _y_ticks(axis: Axis, height: float) -> tuple[list[Tick], str]:
    ticks, label = axis.ticks(min(max(int(height / 16), 3), 6))
    if axis.fixed:
        ticks = ticks[:: math.ceil(len(ticks) * 7 / height)]
    room = _LONGEST_SLANTED if axis.label else _LONGEST_NAME
    return [(position, shortened(text, room)) for position, text in ticks], label


def _widest(ticks: list[Tick]) -> float:
    return max((width_of(text) for _, text in ticks), default=0.0)


def _shares_y(row: Sequence[Plot | None], column: int) -> bool:
    """Only if the whole row does, or the panel has no title of its own: else it would look like an oversight."""
    plot, before = row[column], row[column - 1]
    if not (column and plot and before and plot.y == before.y):
        return False
    return not plot.title or all(other.y == plot.y for other in row if other)


def _names_y(row: Sequence[Plot | None], column: int) -> bool:
    labels = [plot.y.ticks(3)[1] if plot else None for plot in row[max(column - 1, 0) : column + 1]]
    return bool(labels[-1]) and (column == 0 or labels[0] != labels[1])


def _gutter(plot: Plot, row: Sequence[Plot | None], column: int, height: float) -> float:
    return _widest(_y_ticks(plot.y, height)[0]) + (_GAP if column else 2 * _EDGE) + _LINE * _names_y(row, column)


def _paginate(strips: list[tuple[Marks, float]], legend: Sequence[Key], width: float) -> list[Picture]:
    heading, start = _legend(legend, width)
    most = max(int((_PAGE_HEIGHT - start) / max(height for _, height in strips)), 1)
    count = columns_for(len(strips), most)
    pictures = []
    for first in range(0, len(strips), count):
        page, top = Marks(), start
        page.add(heading, np.asarray)
        for strip, height in strips[first : first + count]:
            page.add(strip, np.array([0.0, top]).__add__)
            top += height
        pictures.append(Picture(page, width, top))
    return pictures


def _legend(keys: Sequence[Key], width: float) -> tuple[Marks, float]:
    marks, x, y = Marks(), 2 * _EDGE, 2 * _EDGE
    for key in keys:
        label, size = shortened(key.label, width - 40, NORMAL), 15 if key.shape == "line" else 7
        needed = size + 4 + width_of(label, NORMAL)
        if x + needed > width - _EDGE:
            x, y = 2 * _EDGE, y + _LINE
        if key.shape == "box":
            marks.box(x, x + size, y - 3.5, y + 3.5, key.colour)
        elif key.shape == "line":
            marks.line((x, x + size), y, key.colour, 1.4, key.style)
        else:
            marks.dots(x + size / 2, y, key.colour, 4.5, hollow=key.shape == "ring")
        marks.texts.append(Text(x + size + 4, y, label, NORMAL, INK, anchor=0))
        x += needed + (_GAP if label else -4)
    return marks, y + _LINE if keys else _EDGE
