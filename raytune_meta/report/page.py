"""Writes the figures, and the one page that holds them with the findings and tables."""

import base64
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import jinja2
import pandas as pd

from raytune_meta.analysis.findings import Findings
from raytune_meta.analysis.wording import counted
from raytune_meta.model import SweepData
from raytune_meta.report.figures import tuning
from raytune_meta.report.figures.boxes import MOST_BOXES, boxes
from raytune_meta.report.figures.centre_bias import centre_bias
from raytune_meta.report.figures.curves import MOST_CURVES, curves
from raytune_meta.report.figures.groups import group_runs
from raytune_meta.report.figures.interactions import interactions
from raytune_meta.report.figures.ranks import critical_difference
from raytune_meta.report.figures.response import response
from raytune_meta.report.figures.sensitivity import sensitivity
from raytune_meta.report.figures.subject import Chart, Subject
from raytune_meta.report.folder import publish
from raytune_meta.report.methods import budget_text, methods_paragraph
from raytune_meta.report.sheet import lay_out
from raytune_meta.util.files import write_atomically

_MOST_ROWS = 300
_MOST_CAUSES, _LONGEST_CAUSE = 5, 2_000
_PIXELS_A_POINT = 1.8
_TABLES = {
    "summary": "Final values of each configuration",
    "sensitivity": "How much each parameter matters",
    "levels": "The mean response at each value",
    "success": "Success rates and expected evaluations",
    "ranks": "Mean ranks",
    "friedman": "Friedman's test",
    "pairwise": "Every pair, over all problems",
    "holm": "Holm's test against the best",
    "rank_sum": "Rank-sum tests on each problem",
    "win_tie_loss": "Wins, ties and losses",
    "centre_bias": "Centre bias",
    "validation": "Tuned against default",
    "tuning_progress": "The tuning's rounds",
    "tuning_regions": "Good regions",
}
_TEMPLATE = jinja2.Environment(
    loader=jinja2.PackageLoader("raytune_meta.report", ""),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
).get_template("page.html")


@dataclass(frozen=True)
class _Image:
    stem: str
    width: int
    height: int
    encoded: str


@dataclass
class _Gallery:
    files: dict[str, bytes] = field(default_factory=dict)
    sections: dict[str, list[tuple[Chart, list[_Image]]]] = field(default_factory=dict)

    def add(self, heading: str, chart: Chart) -> None:
        images = []
        for number, picture in enumerate(chart.pages, 1):
            stem = chart.stem if number == 1 else f"{chart.stem}-{number}"
            png, pdf = picture.png_and_pdf()
            self.files |= {f"{stem}.png": png, f"{stem}.pdf": pdf}
            width, height = (round(_PIXELS_A_POINT * side) for side in (picture.width, picture.height))
            images.append(_Image(stem, width, height, base64.b64encode(png).decode()))
        self.sections.setdefault(heading, []).append((chart, images))


def write_report(data: SweepData, findings: Findings, folder: Path) -> Path:
    """Writes `folder/figures/` and `folder/report.html`, and returns the path of the page."""
    gallery = _Gallery()
    for heading, charts in charts_of(Subject(data, findings)):
        for chart in charts:
            gallery.add(heading, chart)
    page = _TEMPLATE.render(
        name=data.info.name,
        facts=_facts(data),
        statements=findings.statements,
        failures=_failures(data.runs),
        sections=gallery.sections,
        tables=[
            (stem, _TABLES.get(stem, stem), counted(len(table), "row"), lay_out(table, stem, _MOST_ROWS, narrow=True))
            for stem, table in findings.tables.items()
            if len(table)
        ],
        methods=methods_paragraph(data, findings),
    )
    publish(gallery.files, folder / "figures")
    write_atomically(path := folder / "report.html", page.encode(errors="replace"))
    return path


def charts_of(subject: Subject) -> Iterator[tuple[str, Iterator[Chart]]]:
    """Every figure that applies, under its heading, in reading order."""
    if subject.data.runs.empty:
        return
    for draw in (tuning.validation, tuning.regions, tuning.progress):
        yield "Tuning", draw(subject)
    for draw in (sensitivity, response, interactions):
        yield "Parameters", draw(subject)
    yield "Centre bias", centre_bias(subject)
    yield "Comparison", critical_difference(subject)
    yield "Comparison", boxes(subject, group_runs(subject, MOST_BOXES))
    yield "Convergence", curves(subject, group_runs(subject, MOST_CURVES))


def _facts(data: SweepData) -> list[tuple[str, str, bool]]:
    """Each one's name, its value, and whether it calls for attention."""
    sweep, done = data.info, len(data.runs)
    unfinished = done < data.planned_runs and sweep.design.kind != "tune"
    failed = int((data.runs["status"] != "ok").sum())
    labels = [algorithm.label for algorithm in sweep.algorithms]
    facts = [
        (
            "Algorithm" if len(labels) == 1 else "Algorithms",
            ", ".join(labels) if len(labels) <= 3 else f"{len(labels)}",
        ),
        ("Problems", f"{len(sweep.problems):,}"),
        ("Design", sweep.design.kind),
        ("Budget", budget_text(sweep)),
    ]
    return [
        *((name, value, False) for name, value in facts if value),
        ("Runs", f"{done:,} of {data.planned_runs:,}" if unfinished else f"{done:,}", unfinished),
        *([("Failed", f"{failed:,}", True)] if failed else []),
    ]


def _failures(runs: pd.DataFrame) -> list[tuple[str, str]]:
    """The commonest causes of failure: where each first struck, and the end of its message."""
    failed = runs[runs["status"] != "ok"]
    messages = failed["message"].fillna("").astype(str)
    causes = []
    for message, count in messages.value_counts().head(_MOST_CAUSES).items():
        first = failed[messages == message].iloc[0]
        where = f"{counted(count, 'run')}, first {first['algorithm']} on {first['problem']} with seed {first['seed']}"
        causes.append((where, message[-_LONGEST_CAUSE:] or first["status"]))
    return causes
