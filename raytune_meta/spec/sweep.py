"""The top level of a sweep file."""

import dataclasses
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from raytune_meta import designs
from raytune_meta.algorithms.user import Command
from raytune_meta.errors import suggest
from raytune_meta.model import AlgorithmInfo, AnalysisSettings, DesignSettings, ProblemInfo, SweepInfo
from raytune_meta.problems import ProblemRef
from raytune_meta.runs.workload import Workload
from raytune_meta.spec import algorithms, checks, overrides, problems
from raytune_meta.spec.nodes import Node, Place
from raytune_meta.spec.parsing import from_python, parse_text
from raytune_meta.spec.references import Surroundings
from raytune_meta.spec.text import read_text

KEYS = (
    *("name", "algorithm", "problem", "test_problems", "dim", "fixed", "vary", "design", "budget", "runs", "seed"),
    *("analysis", "timeout", "files", "base", "$schema"),
)
BUDGET_KEYS = ("iterations", "evaluations", "evaluations_per_dim")
RESPONSES = ("log_error", "value", "aocc")
DEFAULT_BUDGET = {"evaluations": 30_000}


@dataclass(frozen=True)
class Sweep:
    info: SweepInfo
    workload: Workload  # its algorithms and problems are in the order of `info`
    planned_runs: int  # for an adaptive design, at most
    surroundings: Surroundings
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()


def load_sweep(source: str | os.PathLike[str] | Mapping[str, Any], assignments: Sequence[str] = ()) -> Sweep:
    """From a file or a dict, with `KEY=VALUE` assignments on top."""
    if isinstance(source, Mapping):
        document, name, folder = from_python(source, Place("the sweep")), "sweep", Path.cwd()
    else:
        path = Path(source).expanduser()
        document, name, folder = parse_text(read_text(path), str(path)), path.stem, path.absolute().parent
    if document.value is None:
        document.fail("The file is empty.\nA sweep needs `algorithm` and `problems`; `raytune-meta init` writes one.")
    document.entries("algorithm: csa")
    for assignment in assignments:
        document = overrides.apply(document, assignment)
    return read_sweep(document, name, folder.resolve())


def read_sweep(document: Node, default_name: str, folder: Path) -> Sweep:
    _refuse_misplaced(document)
    fields = document.fields(KEYS, "algorithm: csa", overrides.SYNONYMS)
    if "algorithm" not in fields:
        document.fail("The sweep names no algorithm.\nAdd a line such as `algorithm: csa`.")
    if "base" in fields:
        folder = Surroundings(folder).path(fields["base"])
    files = tuple(map(Surroundings(folder).path, fields["files"].items())) if "files" in fields else ()
    surroundings = Surroundings(folder, files)
    design, analysis = _design(fields.get("design")), _analysis(fields.get("analysis"))
    entries = algorithms.read_entries(fields["algorithm"], surroundings)
    infos = algorithms.read_parameters(entries, fields, needs_levels=design.kind in ("grid", "oat"))
    named = _problems(document, fields, entries, surroundings, design)
    if analysis.centre_bias:
        named = problems.with_shifted_twins(named, fields["analysis"])
    sweep = SweepInfo(
        _name(fields["name"]) if "name" in fields else default_name,
        tuple(infos),
        tuple(ProblemInfo(each.label, each.dim, held_out=each.held_out) for each in named),
        design,
        analysis,
        _budget(fields.get("budget"), infos),
        fields["runs"].count() if "runs" in fields else 30,
        fields["seed"].count(at_least=0) if "seed" in fields else 0,
    )
    blame = fields.get("design") or fields.get("vary") or fields.get("runs") or document
    with blame.blamed():
        planned_runs = designs.count_runs(sweep)
    checks.check_run_count(planned_runs, blame)
    for entry, info in zip(entries, infos, strict=True):
        checks.check_algorithm(entry, info, sweep.budget, named)

    sources, problem_infos = zip(*map(problems.build, named), strict=True)
    sweep = dataclasses.replace(sweep, problems=problem_infos)
    _check_response(sweep, fields)
    timeout = fields["timeout"].number(above=0) if "timeout" in fields else None
    workload = Workload(tuple(entry.source for entry in entries), sources, timeout, analysis.diversity, Path.cwd())
    advice = tuple(checks.warnings(entries, sweep)), tuple(checks.notes(entries, sweep))
    return Sweep(sweep, workload, planned_runs, surroundings, *advice)


def _refuse_misplaced(document: Node) -> None:
    homes = dict.fromkeys(BUDGET_KEYS, "budget") | {"population": "fixed", "samples": "design", "total_runs": "design"}
    homes |= {field.name: "analysis" for field in dataclasses.fields(AnalysisSettings)}
    for key, node in document.entries("algorithm: csa").items():
        if home := homes.get(key.lower()):
            node.fail(f"`{key}` is not a key of the top level.\nWrite `{home}: {{{key}: {node.written or '...'}}}`.")


def _name(node: Node) -> str:
    name = node.text()
    if name in (".", "..") or set(name) & set("/\\") or len(name.encode()) > 200:
        node.fail("The name becomes a folder under results/.\nKeep it short and without slashes; `--out` takes a path.")
    return name


def _problems(
    document: Node,
    fields: dict[str, Node],
    entries: Sequence[algorithms.Entry],
    surroundings: Surroundings,
    design: DesignSettings,
) -> list[problems.Entry]:
    commands = [entry.source for entry in entries if isinstance(entry.source, Command)]
    only_commands = len(commands) == len(entries)
    if "problem" not in fields:
        if not only_commands or any("problem" in command.placeholders for command in commands):
            document.fail("The sweep names no problem.\nAdd a line such as `problems: [sphere, rastrigin]`.")
        fields = fields | {"problem": Node("default", document.place)}
    if "test_problems" in fields and design.kind != "tune":
        fields["test_problems"].fail("`test_problems` validate a tuning, and this is none.\nMove them to `problems`.")
    default_dim = 30 if only_commands and any("dim" in command.placeholders for command in commands) else None
    named = problems.read_entries(fields, surroundings, for_commands=only_commands, default_dim=default_dim)
    for entry in named if commands and not only_commands else ():
        if not isinstance(entry.source, ProblemRef) or entry.source.shift:
            entry.node.fail("A command gets only a problem's name, so it cannot solve this one.\nUse a separate sweep.")
    return named


def _design(node: Node | None) -> DesignSettings:
    if node is None:
        return DesignSettings()
    fields = node.fields(("kind", "samples", "total_runs"), "") if node.is_mapping else {"kind": node}
    if "kind" not in fields:
        node.fail("The design has no `kind`.\nWrite it like `{kind: lhs, samples: 100}`.")
    kind = fields["kind"].text().lower()
    if kind not in designs.DESIGNS:
        fields["kind"].fail(f"There is no design `{kind}`.\n{suggest(kind, designs.DESIGNS)}")
    default_samples = getattr(designs.load_design(kind), "DEFAULT_SAMPLES", None)
    for key, applies in (("samples", default_samples is not None), ("total_runs", kind == "tune")):
        if key in fields and not applies:
            fields[key].fail(f"The design `{kind}` takes no `{key}`.\nRemove it, or choose another kind.")
    if kind == "tune" and "total_runs" not in fields:
        node.fail("Tuning needs to know how many runs it may spend.\nWrite `{kind: tune, total_runs: 2000}`.")
    counts = {key: fields[key].count() for key in fields.keys() - {"kind"}}
    for key, count in counts.items():
        checks.check_run_count(count, fields[key])
    return DesignSettings(kind, counts.get("samples", default_samples), counts.get("total_runs"))


def _budget(node: Node | None, infos: Sequence[AlgorithmInfo]) -> dict[str, int]:
    """An algorithm's own `iterations` or `evaluations`, fixed or varied, takes the place of this."""
    has_own = [bool(algorithms.BUDGETS.keys() & {*info.fixed, *(f.name for f in info.factors)}) for info in infos]
    if node is None:
        return {} if all(has_own) else dict(DEFAULT_BUDGET)
    fields = node.fields(BUDGET_KEYS, "budget: {evaluations: 30000}")
    if len(fields) != 1:
        node.fail(f"A budget has exactly one of {', '.join(BUDGET_KEYS)}.\nWrite it like `{{evaluations: 30000}}`.")
    if all(has_own):
        node.fail("The budget is also set under `vary` or `fixed`, so this one would not be used.\nRemove `budget`.")
    return {key: value.count() for key, value in fields.items()}


def _analysis(node: Node | None) -> AnalysisSettings:
    if node is None:
        return AnalysisSettings()
    known = [field.name for field in dataclasses.fields(AnalysisSettings)]
    settings: dict[str, Any] = {}
    for key, value in node.fields(known, "analysis: {precision: 0}", {"center_bias": "centre_bias"}).items():
        if key == "response":
            settings[key] = value.text().lower()
            if settings[key] not in RESPONSES:
                value.fail(f"There is no response {value.shown}.\n{suggest(settings[key], RESPONSES)}")
        elif key == "significance":
            settings[key] = value.number(above=0, below=1)
        else:
            settings[key] = float(value.number(at_least=0)) if key in ("precision", "target") else value.flag()
    return AnalysisSettings(**settings)


def _check_response(sweep: SweepInfo, fields: Mapping[str, Node]) -> None:
    response = sweep.analysis.response
    unknown = [problem.label for problem in sweep.problems if problem.optimum is None]
    if response == "log_error" and unknown:
        fields["analysis"].fail(
            f"`{response}` needs each problem's optimum, and `{unknown[0]}` has none.\n"
            "Give it an `optimum`, or use `response: value`."
        )
