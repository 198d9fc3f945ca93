"""Writes each table as CSV for programs, and as Markdown and LaTeX for readers."""

import io
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from raytune_meta.report.folder import publish
from raytune_meta.report.latex import to_latex
from raytune_meta.report.text_table import TextTable, format_table

MOST_ROWS = 2_000  # in Markdown and LaTeX: fifty pages
_FORMULA = re.compile(r"(?![+-](\d+\.?\d*|\.\d+)([eE][+-]?\d+)?\Z)(\s*[=+\-@]|[\t\r\n])")
# An underscore inside a word is plain text already.
_MARKUP = re.compile(r"[\\`*\[\]|~$]|(?<![^\W_])_|_(?![^\W_])")


def write_tables(tables: Mapping[str, pd.DataFrame], folder: Path) -> None:
    """Writes `folder/STEM.csv`, `.md` and `.tex` for each table, and removes earlier ones that no longer apply."""
    files = {}
    for stem, table in tables.items():
        files[f"{stem}.csv"] = _to_csv(table)
        files[f"{stem}.md"] = _to_markdown(format_table(table, stem, MOST_ROWS)).encode(errors="replace")
        files[f"{stem}.tex"] = to_latex(format_table(table, stem, MOST_ROWS, narrow=True)).encode(errors="replace")
    publish(files, folder)


def _to_csv(table: pd.DataFrame) -> bytes:
    table = table.copy(deep=False)
    for name in table.select_dtypes(exclude=["number", "bool"]):
        if any(_defused(value) is not value for value in table[name].unique()):
            table[name] = table[name].map(_defused)
    data = io.BytesIO()  # a string would hold a large table twice
    table.to_csv(data, header=list(map(_defused, table.columns)), index=False, lineterminator="\n", errors="replace")
    return data.getvalue()


def _defused(value: Any) -> Any:
    """Adds an apostrophe to text that a spreadsheet would run as a formula."""
    if not isinstance(value, str):
        return value
    text = value.replace("\r", "\n")  # the CSV writer would not quote a bare carriage return
    return "'" + text if _FORMULA.match(text) else text


def _to_markdown(table: TextTable) -> str:
    columns = []
    for column in table.columns:
        title, cells = _escape(column.title), column.cells if column.numeric else list(map(_escape, column.cells))
        width = min(max(3, *map(len, [title, *cells])), 40)
        pad, rule = (str.rjust, "-" * (width - 1) + ":") if column.numeric else (str.ljust, "-" * width)
        columns.append([pad(text, width) for text in (title, rule, *cells)])
    lines = [f"| {' | '.join(row)} |" for row in zip(*columns, strict=True)]
    return "\n".join([*lines, *(f"\n{_escape(remark)}" for remark in table.remarks)]) + "\n"


def _escape(text: str) -> str:
    text = _MARKUP.sub(r"\\\g<0>", " ".join(text.split()))
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
