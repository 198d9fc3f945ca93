"""An axis: its range, and round numbers or names to label it with."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from raytune_meta.util.arrays import Floats

Tick = tuple[float, str]
Kind = Literal["linear", "whole", "log", "names"]  # on a log axis, positions are base-10 logarithms

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_LARGEST = 1e307  # so that a range's width is finite
_MOST_DIGITS = 6  # beyond this, ticks count from an offset


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    label: str = ""
    kind: Kind = "linear"
    fixed: tuple[Tick, ...] = ()

    def share(self, positions: ArrayLike) -> Floats:
        """How far along the axis these lie, from 0 to 1. What lies outside is held at the edge."""
        held = np.clip(positions, min(self.low, self.high), max(self.low, self.high))
        return (held - self.low) / (self.high - self.low)

    def ticks(self, most: int) -> tuple[list[Tick], str]:
        """The ticks, and the axis's label with any offset that they count from."""
        if self.fixed or self.kind == "names":
            return list(self.fixed), self.label
        if self.kind == "log" and (ticks := _log_ticks(self.low, self.high, most)):
            return ticks, self.label
        low, high = (_power(self.low), _power(self.high)) if self.kind == "log" else (self.low, self.high)
        values, step = _round_numbers(low, high, most, least_step=float(self.kind == "whole"))
        values = [value for value in values if value > 0 or self.kind != "log"]
        positions = [math.log10(value) for value in values] if self.kind == "log" else values
        if self.kind == "whole" and step >= 1000 and max(-low, high) < 1e12:
            unit, suffix = (1e6, "M") if step >= 5e5 else (1e3, "k")
            return [(value, f"{value / unit:.12g}{suffix}" if value else "0") for value in values], self.label
        offset, label = 0.0, self.label
        if values and max(map(abs, values)) >= 10.0 ** min(math.floor(math.log10(step)) + _MOST_DIGITS, 308):
            offset = values[0]
            label = f"{label} {'−' if offset > 0 else '+'} {abs(offset):.15g}"
        texts = [plain(round((value - offset) / step) * step) for value in values]
        return list(zip(positions, texts, strict=True)), label


def spanning(values: ArrayLike, label: str = "", kind: Kind = "linear", margin: float = 0.06) -> Axis:
    """An axis that holds the finite ones among these values."""
    numbers = np.asarray(values, float)
    numbers = np.clip(numbers[np.isfinite(numbers)], -_LARGEST, _LARGEST)
    low, high = (float(numbers.min()), float(numbers.max())) if numbers.size else (0.0, 1.0)
    if high - low <= max(1e-13 * max(abs(low), abs(high), kind == "log"), 1e-300):
        room = 1.2 if kind == "log" else max(abs(low) / 10, 1e-300) if low else 1.0
    else:
        room = margin * (high - low)
    return Axis(low - room, high + room, label, kind)


def share_axis(label: str) -> Axis:
    return Axis(0, 1, label, fixed=((0, "0"), (0.5, "50%"), (1, "100%")))


def named(names: Sequence[str], label: str = "", *, downwards: bool = False, margin: float = 0.6) -> Axis:
    """The names stand at 0, 1, 2 and so on."""
    ends = -margin, len(names) - 1 + margin
    return Axis(ends[downwards], ends[not downwards], label, "names", tuple(enumerate(names)))


def plain(value: float, digits: int = _MOST_DIGITS) -> str:
    """A number in few characters."""
    if value and not 1e-3 <= abs(value) < 1e6:
        mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
        text = f"{float(mantissa):g}e{int(exponent)}"
    else:
        text = f"{float(f'{value:.{digits}g}') + 0.0:g}"
    return text.replace("-", "−")


def _power(exponent: float) -> float:
    return 10.0 ** min(exponent, 307)


def _round_numbers(low: float, high: float, most: int, least_step: float = 0.0) -> tuple[list[float], float]:
    """Multiples of the least round step that gives no more than `most`; rather more than fewer than two."""
    values: list[float] = []
    step = 1.0
    if high - low > 1e-305:
        unit = 10.0 ** math.floor(math.log10((high - low) / (most + 1)))
        for multiple in (1, 2, 5, 10, 20):
            trial = max(multiple * unit, least_step)
            multiples = range(math.ceil(low / trial - 1e-9), math.floor(high / trial + 1e-9) + 1)
            if len(multiples) < 2 and values:
                break
            values, step = [index * trial for index in multiples], trial
            if len(values) <= most:
                break
    return values, step


def _log_ticks(low: float, high: float, most: int) -> list[Tick]:
    """1, 2 and 5 times the powers of ten, or only powers; nothing if the range is too narrow for either."""
    exponents, _ = _round_numbers(low, high, most, least_step=1.0)
    for multiples in ((1, 2, 5), (1, 3)) if high - low < 2 else ():
        ticks = [
            (
                exponent + math.log10(multiple),
                f"{multiple}e{exponent}".replace("-", "−") if abs(exponent) > 9 else plain(multiple * 10.0**exponent),
            )
            for exponent in range(math.floor(low), math.ceil(high))
            for multiple in multiples
            if low <= exponent + math.log10(multiple) <= high
        ]
        if 2 <= len(ticks) <= max(most, 4):
            return ticks
    ordinary = all(-2 <= exponent <= 3 for exponent in exponents)
    texts = [plain(10**power) if ordinary else "10" + str(round(power)).translate(_RAISED) for power in exponents]
    return list(zip(exponents, texts, strict=True)) if len(exponents) >= 2 else []
