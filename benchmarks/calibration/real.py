"""Judges the sensitivity verdicts and intervals on sweeps drawn from real optimisers' runs."""

import numpy as np
import pandas as pd

from benchmarks.calibration.bank import Bank
from raytune_meta.analysis.run_index import index_runs
from raytune_meta.analysis.sensitivity.find import find_sensitivity, levels_table, sensitivity_table
from raytune_meta.scoring.response import responses

COLUMNS = ["false effects", "real found", "covers share", "covers total", "covers noise", "covers level", "zero width"]
_SLACK = 1e-9


def examine(data):
    """The effects in a sweep of one problem, and its scale. The rest of the analysis would take as long again."""
    index = index_runs(data)
    response, scales = responses(data.info, index, None)
    return [each for each in find_sensitivity(data, index, response, scales) if not each.pooled], scales[0]


def judge(bank: Bank, runs: int, seed: int):
    """Yields a column's name and an outcome, for each verdict and interval of one sweep."""
    data, truth = bank.draw(runs, seed), bank.truth
    effects, scale = examine(data)
    table = sensitivity_table(data.info, effects)
    null = table.parameter.map(lambda name: bool(truth.nulls & set(name.split(":"))))
    if truth.nulls:
        yield "false effects", (table.verdict[null] == "effect").any()
    for row in table[~null & (table.measure == "total")].itertuples():
        yield "real found", row.verdict == "effect"
    for row in table.dropna(subset=["value", "low", "high"]).itertuples():
        yield "zero width", row.low == row.high
        if not np.isnan(true := truth.measures[row.parameter, row.measure]):
            kind = "noise" if row.parameter == "(noise)" else "total" if row.measure == "total" else "share"
            yield f"covers {kind}", row.low - _SLACK <= true <= row.high + _SLACK
    for row in levels_table(data.info, effects).dropna(subset=["low", "high"]).itertuples():
        yield "zero width", row.low == row.high
        true = bank.level_mean(row.parameter, row.level, scale)
        yield "covers level", row.low - _SLACK <= true <= row.high + _SLACK


def calibrate(bank: Bank, runs: int, seeds: range) -> pd.Series:
    """Each column's rate in per cent; missing where the scenario has no such case."""
    records = pd.DataFrame([record for seed in seeds for record in judge(bank, runs, seed)], columns=["what", "rate"])
    return 100 * records.groupby("what")["rate"].mean().astype(float).reindex(COLUMNS)


def misses(rates: pd.DataFrame) -> pd.Series:
    """For each cell, the columns with over 5 % of false effects or under 90 % of coverage, by however little."""
    missed = pd.concat([rates[["false effects"]] > 5, rates.filter(like="covers") < 90], axis=1)
    return missed.apply(lambda row: ", ".join(row.index[row]), axis=1)
