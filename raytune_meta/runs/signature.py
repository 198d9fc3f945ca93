"""Reads the parameters of a user's optimiser from its signature."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from raytune_meta.algorithms.parameters import Parameter
from raytune_meta.errors import InputError

_GIVEN = ("seed", "iterations", "evaluations")  # handed over by name, so never parameters
_TYPES = {"int": int, "float": float, "bool": bool}


@dataclass(frozen=True)
class Signature:
    parameters: dict[str, Parameter]  # their defaults are None where there is none that a sweep file could hold
    required: frozenset[str]
    names: frozenset[str]
    takes_any: bool  # it has **params
    seed_by_position: bool  # the fourth argument is the seed under another name

    @classmethod
    def of(cls, function: Callable[..., Any]) -> "Signature":
        try:
            signature = inspect.signature(function)
            signature.bind_partial(None, None, None)
        except (TypeError, ValueError):
            raise InputError(
                f"`{getattr(function, '__name__', function)}` does not take an algorithm's arguments.\n"
                "Write it as `def optimize(objective, lower, upper, seed, **params)`."
            ) from None
        everything = list(signature.parameters.values())
        named = [each for each in everything[3:] if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)]
        takes_any = any(each.kind is each.VAR_KEYWORD for each in everything)
        seed_by_position = "seed" not in signature.parameters and any(
            each.name in ("rng", "random_state", "random_seed", "_seed", "_") for each in everything[3:4]
        )
        named = named[seed_by_position:]
        return cls(
            {each.name: _declare(each) for each in named if each.name not in _GIVEN},
            frozenset(each.name for each in named if each.default is each.empty) - {"seed"},
            frozenset(each.name for each in named),
            takes_any,
            seed_by_position,
        )


def _declare(argument: inspect.Parameter) -> Parameter:
    default = argument.default if isinstance(argument.default, bool | int | float | str) else None
    annotated = _TYPES.get(getattr(argument.annotation, "__name__", str(argument.annotation)))
    kind = annotated or (bool if isinstance(default, bool) else None)  # `scale=1` does not rule out 0.5
    return Parameter(default, "", name=argument.name, type=kind)
