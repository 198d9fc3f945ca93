"""What designs produce.

A fixed design's module has `count(factors, samples) -> int`, which builds nothing, and
`points(factors, samples, seed) -> list[Point]`. An adaptive one has `rounds(outline) -> Rounds`.
"""

from __future__ import annotations

from collections.abc import Generator, Mapping, Sequence
from types import MappingProxyType
from typing import TYPE_CHECKING, NamedTuple

from raytune_meta.model import Factor, Value

if TYPE_CHECKING:
    import pandas as pd

Tags = Mapping[str, int | float | str]  # each becomes a column `design_TAG` of the runs


class Point(NamedTuple):
    values: Mapping[str, Value]  # of the active factors
    tags: Tags = MappingProxyType({})


class Request(NamedTuple):
    """Some runs of one configuration on one problem. Equal run numbers on a problem mean equal seeds."""

    algorithm: int  # its position in the sweep
    configuration: int  # counted from 0 for each algorithm
    values: Mapping[str, Value]  # of the active factors; one left out takes the algorithm's default
    problem: int  # its position in the sweep
    runs: range
    tags: Tags = MappingProxyType({})


# Yields a round of requests, and is sent their runs in the order asked: the measured columns of `SweepData.runs`, and
# their traces if the response is `aocc`. A resumed sweep replays its design against the store, so a design must depend
# on nothing else.
Rounds = Generator[list[Request], "pd.DataFrame", None]


def values_at(factors: Sequence[Factor], units: Sequence[float]) -> dict[str, Value]:
    """The active factors' values at a point of the unit cube."""
    values: dict[str, Value] = {}
    for factor, unit in zip(factors, units, strict=True):
        if factor.is_active(values):
            values[factor.name] = factor.at(float(unit))
    return values
