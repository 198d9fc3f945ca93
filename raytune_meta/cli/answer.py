"""The answer as the terminal shows it: a table like the papers', then the findings in words."""

import math
import sys
from typing import Any

import pandas as pd

from raytune_meta.cli.terminal import paragraph, table
from raytune_meta.failures import digest_of_failures
from raytune_meta.results import Results, write_outputs

_MOST_ROWS = 80
_STATISTICS = ("mean", "std", "median", "best", "worst")


def present(results: Results) -> int:
    """Prints the answer, writes the report, and gives the exit status."""
    if text := _summary(results):
        print(text, end="\n\n")
    statements = results._findings.statements
    for statement in statements:
        if statement.headline:
            print(paragraph(statement.text))
    if hidden := sum(not statement.headline for statement in statements):
        print(f"The report has {hidden:,} more findings in detail.")
    sys.stdout.flush()
    report = write_outputs(results)
    if results.tuned:
        print(f"\nTuned settings: {results._folder.best_file}", end="")
    print(f"\nReport: {report}", flush=True)
    if digest := digest_of_failures(results._study, results._folder):
        print(f"\n{digest}", file=sys.stderr)
    return 1 if digest else 0


def _summary(results: Results) -> str:
    summary = results.summary
    if summary.empty or results._study.outline.design.kind == "tune":
        return ""
    if len(summary) > _MOST_ROWS:
        return f"The table of means has {len(summary):,} rows: see {results._folder.tables / 'summary.md'}."
    order = {(problem.label, problem.dim): at for at, problem in enumerate(results._study.outline.problems)}
    records = sorted(summary.to_dict("records"), key=lambda record: order[record["problem"], record["dim"]])
    names = ["problem", *["dim"] * bool(summary["dim"].any()), *["algorithm"] * (summary["algorithm"].nunique() > 1)]
    names += [name for name in summary if name.startswith("params_")]
    numbers = [
        "runs",
        *["failed"] * bool(summary["failed"].any()),
        *["feasible"] * ("feasible" in summary),
        *_STATISTICS,
    ]
    rows = [[name.removeprefix("params_") for name in names + numbers]]
    for previous, record in zip([None, *records], records, strict=False):
        same = previous is not None and (previous["problem"], previous["dim"]) == (record["problem"], record["dim"])
        rows.append(
            ["" if same and name in ("problem", "dim") else _cell(name, record[name]) for name in names + numbers]
        )
    return table(rows, right=range(len(names), len(rows[0])))


def _cell(column: str, value: Any) -> str:
    if pd.isna(value):
        return "-"
    if column == "feasible":
        return f"{value:.0%}"
    if column == "std":
        return f"{value:.3g}"
    if column in _STATISTICS:
        return f"{value:.7g}" if value == 0 or 1e-3 <= abs(value) < 1e7 or math.isinf(value) else f"{value:.3e}"
    if isinstance(value, float):
        return str(float(f"{value:.6g}"))
    return str(value).lower() if isinstance(value, bool) else str(value)
