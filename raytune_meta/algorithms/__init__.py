"""The registry of built-in algorithms. Each is one module, imported when it is first asked for."""

import functools
import importlib
from dataclasses import dataclass
from types import ModuleType

from raytune_meta.algorithms.parameters import Parameter, declared
from raytune_meta.errors import InputError, suggest

ALGORITHMS = (
    *("csa", "cha", "choa", "csfchoa", "ssa", "ocssa"),
    *("pso", "de", "gwo", "woa", "sca", "lshade", "cmaes", "random_search"),  # their customary rivals
)


@dataclass(frozen=True)
class AlgorithmModule:
    name: str
    module: ModuleType  # see base.py for what it holds
    parameters: dict[str, Parameter]

    @property
    def description(self) -> str:
        """A title line, then the citation and the readings that we chose."""
        return (self.module.__doc__ or "").strip()


@functools.cache
def load_algorithm(name: str) -> AlgorithmModule:
    if name.lower() not in ALGORITHMS:
        raise InputError(f"There is no algorithm `{name}`.\n{suggest(name, ALGORITHMS)}")
    module = importlib.import_module(f"{__name__}.{name.lower()}")
    return AlgorithmModule(name.lower(), module, declared(module.Parameters))
