"""A sweep's results as users get them, and the files that are made from them."""

import functools
import os
from pathlib import Path

import pandas as pd

from raytune_meta.analysis import analyse
from raytune_meta.analysis.findings import Findings
from raytune_meta.model import SweepData, Value
from raytune_meta.store.folder import Folder
from raytune_meta.store.rows import with_bulky
from raytune_meta.util.files import write_atomically


class Results:
    """The runs of the sweep last started in a folder, and what they show. Each part is worked out when first used."""

    def __init__(self, folder: Folder, data: SweepData) -> None:
        self._folder, self._data = folder, data

    @property
    def folder(self) -> Path:
        return self._folder.path

    @functools.cached_property
    def runs(self) -> pd.DataFrame:
        """A row for each run, with its best point and convergence trace."""
        return with_bulky(self._data.runs, self._data.traces(range(len(self._data.runs))))

    @property
    def summary(self) -> pd.DataFrame:
        """Mean, std, median, best and worst for each configuration and problem."""
        return self.tables["summary"]

    @property
    def sensitivity(self) -> pd.DataFrame:
        """How much each parameter matters, with an interval and a verdict."""
        return self.tables["sensitivity"]

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table, by the name of its file under `tables/`."""
        return self._findings.tables

    @property
    def findings(self) -> list[str]:
        """What was found, in plain sentences."""
        return [statement.text for statement in self._findings.statements]

    @property
    def tuned(self) -> dict[str, dict[str, Value]]:
        """The tuned values of each algorithm; empty unless a `tune` design has finished."""
        if self._data.info.design.kind != "tune":
            return {}
        from raytune_meta.analysis.tuning import winners

        return winners(self._data)

    def __repr__(self) -> str:
        return f"<Results of {self._data.info.name}: {len(self._data.runs):,} runs in {self.folder}>"

    @functools.cached_property
    def _findings(self) -> Findings:
        return analyse(self._data)


def load_results(folder: str | os.PathLike[str]) -> Results:
    """Opens a results folder, also while its sweep is running."""
    opened = Folder(folder)
    return Results(opened, opened.read_study())


def import_writers() -> None:
    """Over a second of imports, which a sweep can spend while it waits for Ray."""
    import raytune_meta.designs.journal
    import raytune_meta.report.page  # noqa: F401


def write_outputs(results: Results) -> Path:
    """Everything in the folder that can be made again from `runs/`. Gives the path of the report."""
    from raytune_meta.designs.journal import write_journal
    from raytune_meta.report.page import write_report
    from raytune_meta.report.tables import write_tables
    from raytune_meta.spec.writing import tuned_text

    folder, data, findings = results._folder, results._data, results._findings
    write_tables(findings.tables, folder.tables)
    if (tuned := results.tuned) and folder.sweep_file.exists():
        write_atomically(folder.best_file, tuned_text(folder.sweep_file.read_text(encoding="utf-8"), tuned))
    folder.write_flat_runs(data)
    write_journal(folder.journal, data.info, findings.responses)
    return write_report(data, findings, folder.path)
