"""Groups a parameter's values into levels or bins, for the levels table and the figures."""

import dataclasses
from typing import NamedTuple

import numpy as np
import pandas as pd

from raytune_meta.analysis.wording import apart, rounded, spell
from raytune_meta.model import Factor
from raytune_meta.util.arrays import Floats, Ints, floats


class Bins(NamedTuple):
    codes: Ints  # each row's bin; -1 where the parameter is inactive
    labels: list[str]
    centres: Floats  # each bin's median value, which places it on an axis; NaN if categorical


def bin_values(factor: Factor, column: pd.Series, most: float, bins: int) -> Bins:
    """A bin for each value, in order. More than `most` numbers are cut into `bins` equal parts of the range instead.

    Empty bins are left out.
    """
    if factor.kind == "categorical":
        codes, found = pd.factorize(column)
        order = np.argsort(positions(factor, pd.Series(found)), kind="stable")
        labels = [spell(found[i], factor) for i in order]
        return Bins(np.append(np.argsort(order), -1)[codes], labels, np.full(len(found), np.nan))
    numbers = floats(column)
    codes, values = pd.factorize(numbers, sort=True)
    continuous = factor.levels is None and factor.kind == "float"
    if len(values) <= most:
        return Bins(codes, [rounded(value, 4) if continuous else spell(value, factor) for value in values], values)
    units = positions(factor, pd.Series(values))
    known = ~np.isnan(units)
    units = np.interp(values, values[known], units[known])  # a default that is not varied joins its neighbours
    used, of_value = np.unique(np.minimum((units * bins).astype(np.intp), bins - 1), return_inverse=True)
    codes = np.append(of_value, -1)[codes]
    members = [numbers[codes == code] for code in range(len(used))]
    if continuous:
        ends = [(float(factor.at(i / bins)), float(factor.at((i + 1) / bins))) for i in used]
    else:
        ends = [(member.min(), member.max()) for member in members]
    labels = [f"{a:.0f} to {b:.0f}" if factor.kind == "int" else " to ".join(apart(a, b)) for a, b in ends]
    return Bins(codes, labels, np.array([np.median(member) for member in members]))


def positions(factor: Factor, column: pd.Series) -> Floats:
    """`Factor.positions` for a column of the runs, with listed numbers in rising order; NaN where inactive."""
    if factor.levels is None:
        return np.array(factor.positions(floats(column).tolist()))
    if factor.kind != "categorical":
        factor = dataclasses.replace(factor, levels=tuple(sorted(factor.levels, key=float)))
    codes, found = pd.factorize(column)
    as_stored, as_text = factor.positions(found), factor.positions(map(str, found))
    return np.append(np.where(np.isnan(as_stored), as_text, as_stored), np.nan)[codes]
