"""Names for array types, and small operations on arrays."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import pandas as pd

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Flags = NDArray[np.bool_]


def floats(column: "pd.Series") -> Floats:
    return column.to_numpy(np.float64, na_value=np.nan)


def rows_by(keys: Ints) -> Iterator[tuple[int, Ints]]:
    """Each key, in rising order, with the positions that hold it."""
    order = np.argsort(keys, kind="stable")
    found, starts = np.unique(keys[order], return_index=True)
    return zip(found.tolist(), np.split(order, starts[1:]), strict=False)


def midranks(values: Floats) -> Floats:
    """Ranks from 1, ties sharing their mean."""
    _, index, counts = np.unique(values, return_inverse=True, return_counts=True)
    return (np.cumsum(counts) - (counts - 1) / 2)[index].reshape(values.shape)
