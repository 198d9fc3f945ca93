"""Writes the figures and the page that holds them."""

import html
from pathlib import Path

from raytune_meta.analysis.findings import Findings
from raytune_meta.files import write_atomically
from raytune_meta.study import Study


def write_report(study: Study, findings: Findings, folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    items = "".join(f"<li>{html.escape(statement.text)}</li>" for statement in findings.statements)
    path = folder / "report.html"
    write_atomically(
        path, f"<!doctype html><meta charset=utf-8><h1>{html.escape(study.outline.name)}</h1><ul>{items}</ul>"
    )
    return path
