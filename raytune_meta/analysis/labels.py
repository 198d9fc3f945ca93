"""Labels for configurations, such as `csa (alpha=3.0)`, so that tables and figures name them alike."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from raytune_meta.analysis.run_index import RunIndex
from raytune_meta.analysis.wording import spell
from raytune_meta.model import AlgorithmInfo, SweepData, Value


def configurations(data: SweepData, run_index: RunIndex) -> list[tuple[AlgorithmInfo, dict[str, str]]]:
    """Each distinct configuration, in the order of `RunIndex.point`: its algorithm, and its active values as text."""
    found = []
    for row in np.unique(run_index.point, return_index=True)[1]:
        algorithm = data.info.algorithms[run_index.algorithm[row]]
        values = [(factor, data.runs[f"params_{factor.name}"].iloc[row]) for factor in algorithm.factors]
        found.append((algorithm, {factor.name: spell(value, factor) for factor, value in values if pd.notna(value)}))
    return found


def values_in(runs: pd.DataFrame, row: int, algorithm: AlgorithmInfo) -> dict[str, Value]:
    """The active values of the run at this position, converted back from the column's type to the factor's."""
    values: dict[str, Any] = {}
    for factor in algorithm.factors:
        if not pd.isna(value := runs[f"params_{factor.name}"].iloc[row]):
            value = value.item() if isinstance(value, np.generic) else value
            known = [level for level in (*(factor.levels or ()), factor.default) if level == value]
            values[factor.name] = known[0] if known else int(value) if factor.kind == "int" else value
    return values


def values_text(algorithm: AlgorithmInfo, values: Mapping[str, Value]) -> str:
    """Values for a sentence. Those drawn from a range are cut to four digits, or more if the range is narrow."""
    texts = {}
    for factor in algorithm.factors:
        if (value := values.get(factor.name)) is not None:
            if factor.kind == "float" and factor.levels is None and not isinstance(value, str):
                low, high = factor.ends
                narrowness = max(abs(low), abs(high)) / (high - low or 1.0)
                value = float(f"{value:.{4 + len(str(int(narrowness))) - 1}g}")
            texts[factor.name] = spell(value, factor)
    return setting_text(texts)


def setting_text(setting: Mapping[str, str]) -> str:
    return ", ".join(f"{name}={value}" for name, value in setting.items())


def contender_label(algorithm: AlgorithmInfo, setting: Mapping[str, str]) -> str:
    return f"{algorithm.label} ({setting_text(setting)})" if setting else algorithm.label
