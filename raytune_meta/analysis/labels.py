"""Labels for configurations, such as `csa (alpha=3.0)`, so that tables and figures name them alike."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from raytune_meta.analysis.run_index import RunIndex
from raytune_meta.analysis.wording import spell
from raytune_meta.model import AlgorithmInfo, SweepData


def configurations(data: SweepData, run_index: RunIndex) -> list[tuple[AlgorithmInfo, dict[str, str]]]:
    """Each distinct configuration, in the order of `RunIndex.point`: its algorithm, and its active values as text."""
    found = []
    for row in np.unique(run_index.point, return_index=True)[1]:
        algorithm = data.info.algorithms[run_index.algorithm[row]]
        values = [(factor, data.runs[f"params_{factor.name}"].iloc[row]) for factor in algorithm.factors]
        found.append((algorithm, {factor.name: spell(value, factor) for factor, value in values if pd.notna(value)}))
    return found


def setting_text(setting: Mapping[str, str]) -> str:
    return ", ".join(f"{name}={value}" for name, value in setting.items())


def contender_label(algorithm: AlgorithmInfo, setting: Mapping[str, str]) -> str:
    return f"{algorithm.label} ({setting_text(setting)})" if setting else algorithm.label
