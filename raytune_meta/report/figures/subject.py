"""What every figure is drawn from, and what it hands back."""

import dataclasses
import functools
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from raytune_meta.analysis.findings import ALL, NOISE, Findings
from raytune_meta.analysis.run_index import RunIndex, index_runs
from raytune_meta.analysis.wording import problem_name
from raytune_meta.model import AlgorithmInfo, SweepData, SweepInfo
from raytune_meta.report.drawing.axis import Axis, plain, spanning
from raytune_meta.report.drawing.marks import Picture
from raytune_meta.scoring.response import rounding_of
from raytune_meta.util.arrays import Floats, Ints, floats, rows_by

_LEADING_MEASURES = ("total", "mu_star", "variance_share")
_RESPONSE_LABELS = {"log_error": "error", "rank": "rank of violation", "standardised": "standardised"}


@dataclass(frozen=True)
class Chart:
    stem: str
    title: str
    caption: str
    pages: list[Picture]


@dataclass(frozen=True)
class Reading:
    """Turns a response, which is always lower when better, back into what a reader knows."""

    name: str
    maximize: bool = False
    reached: str = ""  # set if no run's error can be told from zero: how to name that error

    @property
    def negated(self) -> bool:
        return self.name == "aocc" or (self.name == "value" and self.maximize)

    def shown(self, response: ArrayLike) -> Floats:
        return np.asarray(response, float) * (-1 if self.negated else 1)

    def axis(self, shown: ArrayLike) -> Axis:
        label = _RESPONSE_LABELS.get(self.name, self.name) + " (maximised)" * self.negated
        axis = spanning(shown, label, "log" if self.name == "log_error" else "linear")
        middle = (axis.low + axis.high) / 2
        return dataclasses.replace(axis, fixed=((middle, self.reached),)) if self.reached else axis


@dataclass(frozen=True)
class Subject:
    data: SweepData
    findings: Findings

    @property
    def info(self) -> SweepInfo:
        return self.data.info

    @functools.cached_property
    def run_index(self) -> RunIndex:
        return index_runs(self.data)

    @functools.cached_property
    def response(self) -> Floats:
        return floats(self.findings.responses["response"])

    @functools.cached_property
    def rows_of_problem(self) -> dict[int, Ints]:
        """The distinct runs of each problem that has any."""
        distinct = np.flatnonzero(self.run_index.distinct)
        return {problem: distinct[own] for problem, own in rows_by(self.run_index.problem[distinct])}

    @property
    def any_unusable(self) -> bool:
        return not self.run_index.usable.all()

    @property
    def floor_remark(self) -> str:
        """For the caption of a figure of errors."""
        precision = self.info.analysis.precision
        if not (self.data.runs["error"] <= precision).any():
            return ""
        return (
            f"Errors below {precision:g} are drawn at that floor."
            if precision
            else "An error of 0 is drawn below the rest."
        )

    def reading(self, problem: int) -> Reading:
        rows, info = self.rows_of_problem[problem], self.info.problems[problem]
        name, reached = self.findings.responses["response_name"].iloc[rows[0]], ""
        if name == "log_error" and self.run_index.usable[rows].all():
            floor = max(self.info.analysis.precision, rounding_of(info.optimum))
            if self.errors(problem).max() <= floor:
                reached = f"≤ {plain(floor, 2)}" if floor else "0"
        return Reading(name, info.maximize, reached)

    def errors(self, problem: int) -> Floats:
        rows = self.rows_of_problem[problem]
        return floats(self.data.runs["error"].iloc[rows[self.run_index.usable[rows]]])

    def title(self, problem: int | None) -> str:
        return "all problems" if problem is None else problem_name(self.info, problem)

    def by_algorithm(self, stem: str) -> Iterator[tuple[AlgorithmInfo, pd.DataFrame]]:
        if (table := self.findings.tables.get(stem)) is not None:
            for algorithm in self.info.algorithms:
                if len(own := table[table["algorithm"] == algorithm.label]):
                    yield algorithm, own

    def by_problem(self, table: pd.DataFrame) -> dict[int | None, list[Any]]:
        """A table's rows by problem. Those about all problems come first, under None, unless there is only one."""
        positions = {(info.label, info.dim): index for index, info in enumerate(self.info.problems)}
        parts: dict[int | None, list[Any]] = {None: []}
        for row in table.itertuples(index=False):
            together = row.problem == ALL and pd.isna(row.dim)
            parts.setdefault(None if together else positions[row.problem, row.dim], []).append(row)
        if not parts[None] or len(parts) == 2:
            del parts[None]
        return parts

    def by_influence(self, algorithm: AlgorithmInfo) -> list[str]:
        """Its parameters, the one with the largest estimate over all problems first."""
        table = self.findings.tables["sensitivity"]
        own = table[(table["algorithm"] == algorithm.label) & table["dim"].isna() & (table["parameter"] != NOISE)]
        own = own[own["measure"].isin(_LEADING_MEASURES)].dropna(subset="value")
        size = dict(zip(own["parameter"], own["value"], strict=True))
        return sorted((factor.name for factor in algorithm.factors), key=lambda name: -size.get(name, -np.inf))

    def chart(self, stem: str, algorithm: AlgorithmInfo, title: str, caption: str, pages: list[Picture]) -> Chart:
        """A chart about one algorithm. Among several, its position keeps file names apart whatever the labels."""
        if len(self.info.algorithms) > 1:
            slug = "_".join(re.findall("[a-z0-9]+", algorithm.label.lower()))[:40]
            stem = f"{stem}_{self.info.algorithms.index(algorithm) + 1}_{slug}".rstrip("_")
            title = f"{algorithm.label}: {title[0].lower()}{title[1:]}"
        return Chart(stem, title, caption, pages)
