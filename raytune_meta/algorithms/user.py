"""A user's optimiser: a Python function whose signature declares its parameters, or an external command."""

import functools
import inspect
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from raytune_meta.algorithms.parameters import Parameter
from raytune_meta.errors import InputError
from raytune_meta.usercode.bundle import Bundle
from raytune_meta.usercode.functions import UserFunction
from raytune_meta.util.fingerprint import digest

PLACEHOLDER = re.compile(r"\{(\w+)\}")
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


@dataclass(frozen=True, eq=False)
class UserAlgorithm:
    function: UserFunction

    @property
    def fingerprint(self) -> str:
        return self.function.fingerprint

    @functools.cached_property
    def signature(self) -> Signature:
        return Signature.of(self.function.load())


@dataclass(frozen=True, eq=False)
class Command:
    arguments: tuple[str, ...]
    folder: Path  # where it runs: the sweep file's
    bundle: Bundle  # the files that its arguments name

    @property
    def fingerprint(self) -> str:
        return digest(*self.arguments, self.bundle.fingerprint)

    @property
    def placeholders(self) -> set[str]:
        return {name for argument in self.arguments for name in PLACEHOLDER.findall(argument)}
