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
from raytune_meta.analysis.layout import Floats, Ints, Layout, floats, lay_out, rows_by
from raytune_meta.analysis.response import rounding_of
from raytune_meta.analysis.wording import problem_name
from raytune_meta.report.drawing.axis import Axis, plain, spanning
from raytune_meta.report.drawing.marks import Picture
from raytune_meta.study import AlgorithmInfo, Outline, Study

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
    study: Study
    findings: Findings

    @property
    def outline(self) -> Outline:
        return self.study.outline

    @functools.cached_property
    def layout(self) -> Layout:
        return lay_out(self.study)

    @functools.cached_property
    def response(self) -> Floats:
        return floats(self.findings.responses["response"])

    @functools.cached_property
    def rows_of_problem(self) -> dict[int, Ints]:
        """The distinct runs of each problem that has any."""
        distinct = np.flatnonzero(self.layout.distinct)
        return {problem: distinct[own] for problem, own in rows_by(self.layout.problem[distinct])}

    @property
    def any_unusable(self) -> bool:
        return not self.layout.usable.all()

    @property
    def floor_remark(self) -> str:
        """For the caption of a figure of errors."""
        precision = self.outline.analysis.precision
        if not (self.study.runs["error"] <= precision).any():
            return ""
        return (
            f"Errors below {precision:g} are drawn at that floor."
            if precision
            else "An error of 0 is drawn below the rest."
        )

    def reading(self, problem: int) -> Reading:
        rows, info = self.rows_of_problem[problem], self.outline.problems[problem]
        name, reached = self.findings.responses["response_name"].iloc[rows[0]], ""
        if name == "log_error" and self.layout.usable[rows].all():
            floor = max(self.outline.analysis.precision, rounding_of(info.optimum))
            if self.errors(problem).max() <= floor:
                reached = f"≤ {plain(floor, 2)}" if floor else "0"
        return Reading(name, info.maximize, reached)

    def errors(self, problem: int) -> Floats:
        rows = self.rows_of_problem[problem]
        return floats(self.study.runs["error"].iloc[rows[self.layout.usable[rows]]])

    def title(self, problem: int | None) -> str:
        return "all problems" if problem is None else problem_name(self.outline, problem)

    def by_algorithm(self, stem: str) -> Iterator[tuple[AlgorithmInfo, pd.DataFrame]]:
        if (table := self.findings.tables.get(stem)) is not None:
            for algorithm in self.outline.algorithms:
                if len(own := table[table["algorithm"] == algorithm.label]):
                    yield algorithm, own

    def by_problem(self, table: pd.DataFrame) -> dict[int | None, list[Any]]:
        """A table's rows by problem. Those about all problems come first, under None, unless there is only one."""
        positions = {(info.label, info.dim): index for index, info in enumerate(self.outline.problems)}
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
        if len(self.outline.algorithms) > 1:
            slug = "_".join(re.findall("[a-z0-9]+", algorithm.label.lower()))[:40]
            stem = f"{stem}_{self.outline.algorithms.index(algorithm) + 1}_{slug}".rstrip("_")
            title = f"{algorithm.label}: {title[0].lower()}{title[1:]}"
        return Chart(stem, title, caption, pages)
