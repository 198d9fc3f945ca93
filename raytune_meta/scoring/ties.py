"""Decides which differences between runs are too small to count, and makes such runs equal."""

from typing import Any

import numpy as np

from raytune_meta.model import AnalysisSettings
from raytune_meta.util.arrays import Floats

_ROUNDING = 256 * np.finfo(float).eps  # relative; Goldstein-Price's last digits wander by half of this
_LOG_MARGIN = float(np.log10(1.001))  # errors within 0.1 % of each other
_DEFAULTS = {"log_error": _LOG_MARGIN, "aocc": _LOG_MARGIN / 16}  # the area spans 16 powers of ten
_VALUE_MARGIN = 1e-6  # relative


def rounding_of(value: Any) -> Any:
    """The largest difference that rounding explains between numbers of this size."""
    return _ROUNDING * np.abs(value)


def merge_rounding(values: Floats) -> Floats:
    """Makes equal each cluster of values that differ only in their last bits."""
    order = np.argsort(values)
    ordered = values[order]
    first, last = _clusters(ordered, rounding_of(ordered[1:]))
    merged = np.empty_like(values)
    merged[order] = np.where(last - first <= 4 * rounding_of(first), first, ordered)  # a long chain is no cluster
    return merged


def merge_ties(response: Floats, name: str, settings: AnalysisSettings) -> tuple[Floats, float]:
    """One problem's responses with their ties made equal, and its margin.

    Within the default margin, runs take the value of the best of them. A wider margin would distort the means in that
    way, so it joins only clusters that stand apart; the tests then compare differences of means with it.
    """
    distinct, index = np.unique(response, return_inverse=True)
    widths = _default_margins(distinct, name, settings.precision)
    margin = float(widths[0]) if settings.margin is None else settings.margin
    if settings.margin is not None:
        widths = np.minimum(widths, margin)
        first, last = _clusters(distinct, margin)
        distinct = np.where(last - first <= margin, first, distinct)
    ends = np.searchsorted(distinct, distinct + widths, side="right").tolist()
    starts, start = np.zeros(len(distinct), np.intp), 0
    while start < len(ends):
        starts[start], start = start, ends[start]
    return distinct[np.maximum.accumulate(starts)][index], margin


def _default_margins(ordered: Floats, name: str, precision: float) -> Floats:
    """The margin at each of these rising responses."""
    if name in _DEFAULTS:
        return np.full(len(ordered), _DEFAULTS[name])
    # Small beside the distance from the best run, which no offset changes, and beside the value, which may be tiny.
    return np.minimum(np.maximum(_VALUE_MARGIN * (ordered - ordered[0]), precision), _VALUE_MARGIN * np.abs(ordered))


def _clusters(ordered: Floats, gap: Floats | float) -> tuple[Floats, Floats]:
    """The ends of each value's cluster, where clusters lie more than `gap` apart."""
    opens = np.append(True, np.diff(ordered) > gap)
    cluster = np.cumsum(opens) - 1
    return ordered[opens][cluster], ordered[np.append(opens[1:], True)][cluster]
