"""The `algorithm` entries, each with its share of `fixed` and `vary`."""

import dataclasses
import shlex
import shutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from raytune_meta.algorithms import load_algorithm
from raytune_meta.algorithms.parameters import Parameter
from raytune_meta.algorithms.user import PLACEHOLDER, Command, Signature, UserAlgorithm
from raytune_meta.errors import suggest
from raytune_meta.model import AlgorithmInfo
from raytune_meta.runs.objective import HANDLING
from raytune_meta.runs.workload import AlgorithmSource
from raytune_meta.spec.factors import match_name, read_factor, read_fixed, with_conditions
from raytune_meta.spec.nodes import Node, canonical
from raytune_meta.spec.references import Surroundings, is_function

ALGORITHM_KEYS = ("name", "command", "label", "fixed", "vary")
BUDGETS = {
    kind: Parameter(None, f"the budget in {kind}", low=1, name=kind, type=int) for kind in ("iterations", "evaluations")
}
_ALWAYS_FILLED = ("seed", "problem", "dim", *BUDGETS)


@dataclass
class Entry:
    """An algorithm as the file gives it."""

    node: Node
    label: str
    name: str
    source: AlgorithmSource
    declared: dict[str, Parameter]
    takes_any: bool = False
    own: dict[str, Node] = field(default_factory=dict)  # its `fixed` and `vary`

    def parameter(self, written: str) -> Parameter | None:
        known = {**HANDLING, **self.declared, **BUDGETS}
        if name := match_name(written, known):
            return known[name]
        if self.takes_any and written.isidentifier() and canonical(written) not in _ALWAYS_FILLED:
            return Parameter(None, "", name=written if written.isascii() else canonical(written))
        return None


def read_entries(node: Node, surroundings: Surroundings) -> list[Entry]:
    entries: dict[str, Entry] = {}
    for item in node.items():
        entry = _read_entry(item, surroundings)
        if entry.label in entries:
            item.fail(f"Two entries are called `{entry.label}`.\nGive each its own `label`: {{name: ..., label: ...}}.")
        entries[entry.label] = entry
    return list(entries.values())


def _read_entry(node: Node, surroundings: Surroundings) -> Entry:
    fields = node.fields(ALGORITHM_KEYS, "{name: csa}", {"function": "name"}) if node.is_mapping else {"name": node}
    if ("name" in fields) == ("command" in fields):
        node.fail("An algorithm has either a `name` or a `command`.\nWrite it like `{name: csa, label: mine}`.")
    if "command" in fields:
        entry = _read_command(fields["command"], surroundings)
    elif is_function(fields["name"]):
        function = surroundings.function(fields["name"])
        with fields["name"].blamed():
            signature = Signature.of(function.load())
        source = UserAlgorithm(function)
        entry = Entry(node, function.name, function.reference, source, signature.parameters, signature.takes_any)
    else:
        with fields["name"].blamed():
            algorithm = load_algorithm(fields["name"].text())
        entry = Entry(node, algorithm.name, algorithm.name, algorithm.name, algorithm.parameters)
    label = fields["label"].text() if "label" in fields else entry.label
    return dataclasses.replace(entry, node=node, label=label, own=fields)


def _read_command(node: Node, surroundings: Surroundings) -> Entry:
    if isinstance(node.value, str):
        try:
            arguments = shlex.split(node.value)
        except ValueError as error:
            node.fail(f"This command cannot be split into arguments: {error}.\nWrite it as a list.")
    else:
        arguments = [_argument(item) for item in node.items()]
    program, folder = next(iter(arguments), ""), surroundings.folder
    if not program or not shutil.which(folder / program if "/" in program else program):
        if program and shutil.which(folder / program):
            arguments[0] = f"./{program}"
        else:
            why = "is not executable" if program and (folder / program).is_file() else "cannot be found"
            node.fail(f"The program `{program}` {why}.\nGive a name on PATH, or a path from the sweep file's folder.")
    named = [surroundings.existing_file(argument.rpartition("=")[2]) for argument in arguments]
    if Path(program).is_absolute():
        named[0] = None  # an installed program: every node must have its own
    with node.blamed():
        command = Command(tuple(arguments), folder, surroundings.bundle(filter(None, named)))
    names = sorted(command.placeholders - set(_ALWAYS_FILLED))
    script = next((path for path in named if path is not None), Path(program))
    declared = {name: Parameter(None, "", name=name) for name in names}
    return Entry(node, script.stem, shlex.join(arguments), command, declared, takes_any=True)


def _argument(node: Node) -> str:
    if node.is_mapping and len(node.value) == 1 and next(iter(node.value.values())).value is None:
        return f"{{{next(iter(node.value))}}}"  # YAML reads an unquoted {seed} as a mapping
    text = node.value if isinstance(node.value, str) else node.text()
    if "\0" in text:
        node.fail("An argument cannot hold a null character.\nRemove it.")
    return text


def read_parameters(entries: Sequence[Entry], shared: Mapping[str, Node], *, needs_levels: bool) -> list[AlgorithmInfo]:
    """The file's own `fixed` and `vary` reach every entry that has the parameter, unless the entry sets it."""
    for key in ("fixed", "vary"):
        for written, node in _assignments(shared.get(key), key).items():
            if not any(entry.parameter(written) for entry in entries):
                _refuse_unknown(written, node, entries)
    return [_info(entry, shared, needs_levels) for entry in entries]


def _info(entry: Entry, shared: Mapping[str, Node], needs_levels: bool) -> AlgorithmInfo:
    chosen: dict[str, tuple[str, Node]] = {}
    parameters = {**HANDLING, **entry.declared}
    for level in (shared, entry.own):
        here: dict[str, tuple[str, Node]] = {}
        for key in ("fixed", "vary"):
            for written, node in _assignments(level.get(key), key).items():
                if (parameter := entry.parameter(written)) is None:
                    if level is entry.own:
                        _refuse_unknown(written, node, [entry])
                    continue
                if parameter.name in here:
                    first = here[parameter.name][1].place.key
                    node.fail(f"`{parameter.name}` is already set, by `{first}`.\nKeep one of the two.")
                here[parameter.name], parameters[parameter.name] = (key, node), parameter
        chosen |= here
    for level in (shared, entry.own):
        if "vary" in level and level["vary"].says("all"):
            chosen = _every_parameter(entry, level["vary"], chosen) | chosen
    fixed = {name: read_fixed(node, parameters[name]) for name, (key, node) in chosen.items() if key == "fixed"}
    varied = {name: node for name, (key, node) in chosen.items() if key == "vary"}
    factors = {name: read_factor(node, parameters[name], needs_levels=needs_levels) for name, node in varied.items()}
    held = {name: parameter.default for name, parameter in parameters.items()} | fixed
    _check_complete(entry, set(chosen))
    return AlgorithmInfo(entry.label, entry.name, fixed, with_conditions(factors, varied, parameters, held))


def _assignments(node: Node | None, key: str) -> dict[str, Node]:
    if node is None or (key == "vary" and node.says("all")):
        return {}
    if key == "vary" and not node.is_mapping:  # names alone, each with its declared range
        return {item.text(): Node("auto", item.place) for item in node.items()}
    return node.entries("fixed: {population: 80}")


def _every_parameter(entry: Entry, node: Node, chosen: Mapping[str, Any]) -> dict[str, tuple[str, Node]]:
    if not isinstance(entry.source, str):
        node.fail(f"`{entry.label}` declares no ranges, so `all` has nothing to go by.\nName each parameter's values.")
    names = [name for name, each in entry.declared.items() if (each.options or each.sweep) and name not in chosen]
    return {name: ("vary", Node("auto", node.place.under(name))) for name in names}


def _refuse_unknown(written: str, node: Node, entries: Sequence[Entry]) -> None:
    known = dict.fromkeys(name for entry in entries for name in entry.declared)
    whose = f"`{entries[0].label}` has no" if len(entries) == 1 else "None of the algorithms has a"
    node.fail(f"{whose} parameter `{written}`.\n{suggest(canonical(written), known)}")


def _check_complete(entry: Entry, given: set[str]) -> None:
    needed: set[str] = set()
    if isinstance(entry.source, UserAlgorithm):
        needed = set(entry.source.signature.required - BUDGETS.keys())
    elif isinstance(entry.source, Command):  # braces inside a longer argument may be the program's own
        matches = (PLACEHOLDER.fullmatch(argument.rpartition("=")[2]) for argument in entry.source.arguments)
        needed = {match[1] for match in matches if match} - set(_ALWAYS_FILLED)
    if missing := sorted(needed - given):
        entry.node.fail(f"`{entry.label}` needs a value for `{missing[0]}`.\nGive it one under `fixed` or `vary`.")


def defaults_of(source: AlgorithmSource) -> dict[str, Any]:
    """The parameters that a run's record spells out even when the sweep does not set them."""
    if isinstance(source, Command):
        return {}
    declared = load_algorithm(source).parameters if isinstance(source, str) else source.signature.parameters
    return {name: parameter.default for name, parameter in declared.items() if parameter.default is not None}
