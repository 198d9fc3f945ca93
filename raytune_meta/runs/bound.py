"""A bound for code with a signature of its own, which may expect a list or an array."""

from collections.abc import Callable
from typing import Any

import numpy as np


class Bound(list[float]):
    """A list that calculates like an array. EvoloPy and its many forks take whatever is not a list for one number."""

    def __getitem__(self, index: Any) -> Any:
        return super().__getitem__(index) if isinstance(index, int | np.integer) else np.array(self)[index]

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(np.array(self), name)

    def copy(self) -> "Bound":
        return Bound(self)


def _as_an_array_would(method: str) -> Callable[..., Any]:
    return lambda self, *others: getattr(np.array(self), method)(*others)


for _name in ("add", "sub", "mul", "truediv", "floordiv", "mod", "pow", "matmul"):
    for _form in ("", "r", "i"):
        setattr(Bound, f"__{_form}{_name}__", _as_an_array_would(f"__{_form}{_name}__"))
for _name in ("neg", "abs", "lt", "le", "gt", "ge", "eq", "ne"):
    setattr(Bound, f"__{_name}__", _as_an_array_would(f"__{_name}__"))
