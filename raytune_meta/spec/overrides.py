"""`--set KEY=VALUE`: changes to a sweep file's nodes, by dotted key."""

import dataclasses

from raytune_meta.errors import InputError
from raytune_meta.spec import keys
from raytune_meta.spec.nodes import Node, Place, canonical
from raytune_meta.spec.parsing import parse_text
from raytune_meta.spec.text import tidy

_LONG_FORM = {"design": "kind", "algorithm": "name", "problem": "name"}  # `design: x` is `design: {kind: x}`


def parse_assignment(assignment: str) -> tuple[str, Node]:
    key, equals, text = assignment.partition("=")
    if not equals or not all(part.strip() for part in key.split(".")):
        raise InputError(f"`--set {assignment}` is not KEY=VALUE.\nWrite it like `--set runs=10`.")
    source = f"--set {assignment[:80]}"
    return key.strip(), _placed(parse_text(tidy(text), source), Place(source, key=key.strip()))


def apply(document: Node, assignment: str) -> Node:
    key, value = parse_assignment(assignment)
    return _with(document, key.split("."), value, "")


def _same(key: str) -> str:
    return keys.synonyms(keys.SWEEP).get(canonical(key), canonical(key))


def _with(node: Node, path: list[str], value: Node, name: str) -> Node:
    """A copy with the value at that path. The node itself stays, since an alias may share it."""
    if not path:
        return value
    step, rest = path[0], path[1:]
    if isinstance(node.value, list):
        if not step.isdecimal() or int(step) >= len(node.value):
            value.fail(f"`{name}` is a list of {len(node.value)}.\nSet all of it, or an item by its number from 0.")
        items = [_with(item, rest, value, name) if i == int(step) else item for i, item in enumerate(node.value)]
        return Node(items, node.place)
    entries = dict(node.value) if node.is_mapping and name != "budget" else {}  # a budget has one kind
    if not node.is_mapping and node.value is not None and name in _LONG_FORM:
        entries[_LONG_FORM[name]] = node
    key = step if step in entries else next((key for key in entries if _same(key) == _same(step)), step)
    entries[key] = _with(entries.get(key, Node(None, value.place)), rest, value, _same(step))
    if entries[key].value is None:
        del entries[key]
    return Node(entries, node.place)


def _placed(node: Node, place: Place) -> Node:
    value = node.value
    if isinstance(value, dict):
        value = {key: _placed(child, place.under(key)) for key, child in value.items()}
    elif isinstance(value, list):
        value = [_placed(child, place.under(index)) for index, child in enumerate(value)]
    return dataclasses.replace(node, value=value, place=place)
