"""Writes a sweep as Optuna studies, in a journal that `optuna.load_study` and optuna-dashboard open.

The trials are added finished and in one go: `ask` and `tell` through a file cost milliseconds each, and a queue of
waiting trials makes that quadratic.
"""

import json
import math
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import optuna
import pandas as pd
from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution, IntDistribution
from optuna.storages.journal import BaseJournalBackend, JournalStorage
from optuna.trial import FrozenTrial, TrialState

from raytune_meta.model import Factor, SweepInfo
from raytune_meta.util.files import write_atomically


class _MemoryBackend(BaseJournalBackend):
    """Keeps the journal in memory, because Optuna's file backend syncs to disk at every record."""

    def __init__(self) -> None:
        self.records: list[dict[str, Any]] = []

    def read_logs(self, log_number_from: int) -> list[dict[str, Any]]:
        return self.records[log_number_from:]

    def append_logs(self, logs: list[dict[str, Any]]) -> None:
        self.records += logs


def write_journal(path: Path, sweep: SweepInfo, responses: pd.DataFrame) -> None:
    """Writes a study for each algorithm and a trial for each configuration; `responses` is `Findings.responses`."""
    backend = _MemoryBackend()
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        storage = JournalStorage(backend)
        for algorithm in sweep.algorithms:
            study = optuna.create_study(storage=storage, study_name=algorithm.label, direction="minimize")
            study.set_user_attr("sweep", sweep.name)
            study.set_user_attr("fixed", dict(algorithm.fixed))
            study.add_trials(_trials(algorithm.factors, responses[responses["algorithm"] == algorithm.label]))
    finally:
        optuna.logging.set_verbosity(verbosity)
    write_atomically(path, "".join(json.dumps(record, separators=(",", ":")) + "\n" for record in backend.records))


def _trials(factors: tuple[Factor, ...], runs: pd.DataFrame) -> Iterator[FrozenTrial]:
    by_problem = runs.groupby(["problem", "dim"], observed=True)["response"]
    # With several problems their units must not decide, so a run counts by its rank within its problem.
    score = runs["response"] if by_problem.ngroups == 1 else by_problem.rank(pct=True)
    groups = runs.assign(score=score, finished=runs["status"] == "ok").groupby("configuration")
    totals = groups.agg(score=("score", "mean"), runs=("finished", "size"), finished=("finished", "sum"))
    chosen = runs.drop_duplicates("configuration").set_index("configuration").loc[totals.index]
    columns = {factor.name: _values(chosen[f"params_{factor.name}"]) for factor in factors}
    distributions = {factor.name: _distribution(factor, columns[factor.name]) for factor in factors}
    for row, (value, count, finished) in enumerate(totals.itertuples(index=False)):
        params = {name: values[row] for name, values in columns.items() if values[row] is not None}
        is_complete = finished > 0 and math.isfinite(value)
        yield optuna.trial.create_trial(
            state=TrialState.COMPLETE if is_complete else TrialState.FAIL,
            value=float(value) if is_complete else None,
            params=params,
            distributions={name: distributions[name] for name in params},
            user_attrs={"runs": int(count), "failed": int(count - finished)},
        )


def _values(column: pd.Series) -> list[Any]:
    return [None if pd.isna(value) else value.item() if isinstance(value, np.generic) else value for value in column]


def _distribution(factor: Factor, used: Iterable[Any]) -> BaseDistribution:
    """The factor's distribution, widened to all values tried, since a default may lie outside the range."""
    values = [*(factor.levels or (factor.low, factor.high)), *(value for value in used if value is not None)]
    if factor.kind == "categorical" or any(isinstance(value, bool | str) for value in values):
        return CategoricalDistribution(tuple(dict.fromkeys(values)))
    low, high = min(values), max(values)
    if factor.kind == "int" and all(value == int(value) for value in values):
        return IntDistribution(int(low), int(high), log=factor.log and low >= 1)
    return FloatDistribution(low, high, log=factor.log and low > 0)
