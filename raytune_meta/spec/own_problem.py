"""What defines a user's problem beyond its box. Sweep files, dicts and `minimize` are all read here."""

import dataclasses
import functools
import inspect
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from raytune_meta.numerics.compiled import Array
from raytune_meta.problems.user import whole_box
from raytune_meta.runs.user_problem import FROM_PYTHON, Call, Limit, UserProblem
from raytune_meta.spec.keys import CONSTRAINT, Fields
from raytune_meta.spec.nodes import Node
from raytune_meta.spec.parsing import Live, from_python
from raytune_meta.usercode.functions import UserFunction

Find = Callable[[Node, str], UserFunction]  # a function, from its node and its role
_MOST_WRITTEN = 10_000  # characters of `args` from Python that the folder's sweep file holds
_SENSES = {"ineq": ((0.0,), (math.inf,)), "eq": ((0.0,), (0.0,))}  # SciPy's


def read_permutation(fields: Fields) -> tuple[Array, Array]:
    """The box of its random keys."""
    size = fields.read("permutation")
    if "dim" in fields and [item.count() for item in fields["dim"].items()] != [size]:
        fields["dim"].fail("`permutation` is the number of variables already.\nRemove `dim`.")
    for key in fields.keys() & {"lower", "upper", "integrality"}:
        fields[key].fail(f"`permutation` takes the place of bounds and `integrality`.\nRemove `{key}`.")
    return np.zeros(size), np.full(size, size - 1.0)


def read_own_problem(fields: Fields, lower: Array, upper: Array, find: Find) -> UserProblem:
    whole, is_permutation = None, "permutation" in fields
    if "integrality" in fields and (flags := _each(fields["integrality"], _flag, lower.size)).any():
        with fields["integrality"].blamed():
            whole, (lower, upper) = flags, whole_box(lower, upper, flags)
    x0 = read_start(fields["x0"], lower, upper, is_permutation) if "x0" in fields else None
    items = _listed(fields["constraints"]) if "constraints" in fields else []
    roles = [f"constraints[{at}]" if at else "constraints" for at in range(len(items))]
    return UserProblem(
        _call(fields["function"], fields.get("args"), "function", find),
        lower,
        upper,
        tuple(_limit(item, role, lower.size, find) for item, role in zip(items, roles, strict=True)),
        x0=x0,
        integrality=whole,
        is_permutation=is_permutation,
        **{key: fields.read(key) for key in ("optimum", "vectorized", "maximize", "noisy")},
    )


def read_start(node: Node, lower: Array, upper: Array, is_permutation: bool = False) -> Array:
    x0 = _each(node, Node.number, lower.size).astype(np.float64)
    if is_permutation and (np.sort(x0) != np.arange(x0.size)).any():
        node.fail(f"`x0` is not an ordering.\nGive each of 0 to {x0.size - 1} once.")
    if (is_outside := (x0 < lower) | (x0 > upper)).any():
        at = int(np.argmax(is_outside))
        node.fail(f"`x0[{at}]` is {x0[at]:g}, outside the bounds [{lower[at]:g}, {upper[at]:g}].\nMove it inside.")
    return x0


def _listed(node: Node) -> list[Node]:
    return [] if node.value == [] else node.items()


def _each(node: Node, read: Callable[[Node], Any], dim: int) -> Array:
    values = list(map(read, node.items()))
    if isinstance(node.value, list) and len(values) != dim:
        node.fail(f"This list has {len(values)} values, and the problem {dim} variables.\nGive one for each.")
    return np.broadcast_to(values, dim).copy()


def _flag(node: Node) -> bool:
    return bool(node.value) if node.value in (0, 1) else node.flag()  # SciPy takes 0 and 1 too


def _call(function: Node, args: Node | None, role: str, find: Find) -> Call:
    call = Call(find(function, role), None if args is None else _args(args, f"args of {role}", find))
    count = len(call.arguments())
    try:
        signature = inspect.signature(call.function.load(), follow_wrapped=False)
    except (TypeError, ValueError):  # compiled
        return call
    try:
        signature.bind(*[None] * (1 + count))
    except TypeError as error:
        (args or function).fail(
            f"`{call.function.name}` cannot be called with a point and {count} more: {error}.\n"
            "Its own `args` has an item for each argument after the point, so a list as one argument is `[[1, 2]]`."
        )
    return call


def _args(node: Node, role: str, find: Find) -> list[Any] | UserFunction | None:
    if node.value == FROM_PYTHON:
        node.fail("These arguments were Python objects, which a file cannot hold.\nRun the sweep from its script.")
    given = node.value.thing if isinstance(node.value, Live) else node.plain()
    args = list(given) if isinstance(given, list | tuple) else [given]
    if not isinstance(node.value, Live) or (_is_plain(args) and len(repr(args)) <= _MOST_WRITTEN):
        return args or None
    holder: Any = functools.partial(list, args)  # as a function, they are described and sent as any other
    return dataclasses.replace(find(Node(holder, node.place), role), name="args")


def _is_plain(thing: Any, depth: int = 0) -> bool:
    """Whether a sweep file would give it back exactly."""
    if type(thing) is list:
        return depth < 8 and len(thing) < _MOST_WRITTEN and all(_is_plain(item, depth + 1) for item in thing)
    return type(thing) in (bool, int, str, type(None)) or (type(thing) is float and math.isfinite(thing))


def _limit(node: Node, role: str, dim: int, find: Find) -> Limit:
    if hasattr(given := node.value, "lb") and hasattr(given, "ub"):  # SciPy's three classes
        parts = {name: getattr(given, name) for name in ("fun", "A", "lb", "ub") if hasattr(given, name)}
        node = from_python({k: v.toarray() if hasattr(v, "toarray") else v for k, v in parts.items()}, node.place)
    fields = Fields(node, CONSTRAINT, short_for="fun")
    has_limits = bool(fields.keys() & {"lb", "ub"})
    if node.is_mapping and has_limits == ("type" in fields):
        node.fail(
            "A constraint has either a `type` or limits `lb` and `ub`.\n"
            "`{type: ineq, fun: model.py:g}` is g(x) >= 0, and `{fun: model.py:g, ub: 0}` is g(x) <= 0."
        )
    if "fun" in fields and "A" in fields:
        fields["A"].fail("A constraint has either `fun` or `A`.\nMake it two constraints.")
    if "fun" not in fields and fields.keys() & {"type", "args"}:
        node.fail("This constraint has no `fun`.\nWrite it like `{type: ineq, fun: model.py:g}`.")
    call = _call(fields["fun"], fields.get("args"), role, find) if "fun" in fields else None
    if not has_limits:
        return Limit(call, None, *_SENSES[fields.read("type")]) if "type" in fields else Limit(call)
    matrix = _matrix(fields["A"], dim) if "A" in fields else None
    low, high = _side(fields.get("lb"), -math.inf), _side(fields.get("ub"), math.inf)
    count = max(len(low), len(high)) if call else dim if matrix is None else len(matrix)
    if not {len(low), len(high)} <= {1, count}:
        node.fail(f"`lb` and `ub` must each be one number or {count}.\nGive a limit for each value.")
    if np.greater(low, high).any() or math.inf in low or -math.inf in high:
        node.fail("No value is at least `lb` and at most `ub`, so no point is feasible.\nSwap them.")
    return Limit(call, matrix, low, high)


def _side(node: Node | None, no_limit: float) -> tuple[float, ...]:
    def read(item: Node) -> float:
        word = str(item.value).lower().replace(".", "").lstrip("+")
        return no_limit if item.value is None else float(word if word in ("inf", "-inf") else item.number())

    return (no_limit,) if node is None else tuple(map(read, node.items()))


def _matrix(node: Node, dim: int) -> Array:
    rows = node.items() if isinstance(node.items()[0].value, list) else [node]
    return np.array([_each(Node(row.items(), row.place), Node.number, dim) for row in rows], dtype=np.float64)
