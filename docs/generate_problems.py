"""Rewrites the tables of docs/problems.md from the definitions: `python -m docs.generate_problems`."""

import itertools
import re
from pathlib import Path

from raytune_meta.problems import all_definitions, load_problem, make_ref, suite_members
from raytune_meta.problems.base import Definition, Problem

PAGE = Path(__file__).with_name("problems.md")


def box(problem: Problem) -> str:
    """Each run of equal bounds once, with its length."""
    runs = [
        (bounds, len(list(run))) for bounds, run in itertools.groupby(zip(problem.lower, problem.upper, strict=True))
    ]
    return " ".join(
        (f"±{high:.7g}" if low == -high else f"[{low:.7g}, {high:.7g}]") + (f"×{n}" if n > 1 and len(runs) > 1 else "")
        for (low, high), n in runs
    )


def dims(entry: Definition) -> str:
    if not entry.scales:
        return str(entry.default_dim)
    if entry.dims is None:
        return f"**{entry.default_dim}**, any" + (f" from {entry.min_dim}" if entry.min_dim > 1 else "")
    return ", ".join(f"**{dim}**" if dim == entry.default_dim else str(dim) for dim in entry.dims)


def row(entry: Definition) -> str:
    problem = load_problem(make_ref(entry.name.replace("cec2015.", "cec2015_standin.")))  # the same box and optimum
    names = ", ".join(f"`{name}`" for name in (entry.name, *entry.aliases))
    return f"| {names} | {entry.description} | {dims(entry)} | {box(problem)} | {problem.optimum:.12g} |"


def table(selection: str) -> str:
    """`selection` is a suite, or the first and last of a run of problems in the registry's order."""
    if ".." in selection:
        everything = all_definitions()
        first, last = ([entry.name for entry in everything].index(name) for name in selection.split(".."))
        entries = everything[first : last + 1]
    else:
        entries = suite_members(selection)
    return "\n".join(["| name | function | D | box | optimum |", "|---|---|---|---|---|", *map(row, entries)])


def with_current_tables(page: str) -> str:
    marked = re.compile(r"(<!-- table: (\S+) -->\n).*?(<!-- end -->)", re.DOTALL)
    return marked.sub(lambda match: f"{match[1]}\n{table(match[2])}\n\n{match[3]}", page)


if __name__ == "__main__":
    PAGE.write_text(with_current_tables(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
