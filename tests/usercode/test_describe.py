"""A live object's description changes with its results, and only then."""

import collections
import dataclasses
import enum
import functools
import json
import subprocess
import sys
import threading

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from raytune_meta.usercode.describe import UNKNOWN, Description
from tests.support import write

Mode = enum.Enum("Mode", "A B C")
Pair = collections.namedtuple("Pair", "inner value")


def add(inner, value, x):
    return 3 * inner(x) + value


class Model:
    def __init__(self, inner, value):
        self.inner, self.value, self.me = inner, value, self
        self.method = (self.first, self.second, self.third)[value]

    def first(self, x):
        return add(self.inner, 0, x)

    def second(self, x):
        return add(self.inner, 1, x)

    def third(self, x):
        return add(self.inner, 2, x)

    def __call__(self, x):
        return add(self.me.inner, self.value, x)


class Wrapper:
    def __init__(self, inner, value):
        functools.update_wrapper(self, inner, updated=())
        self.value = value

    def __call__(self, x):
        return add(self.__wrapped__, self.value, x)


@dataclasses.dataclass(slots=True)
class Slotted:
    inner: object
    value: int

    def __call__(self, x):
        return add(self.inner, self.value, x)


def with_attribute(inner, value):
    def function(x):
        return add(inner, function.value, x)

    function.value = value
    return function


def with_default(inner, value):
    return lambda x, *, value=value: add(inner, value, x)


def chosen_method(inner, value):
    model = Model(inner, value)
    del model.value
    return lambda x: model.method(x)


def met_twice(inner, value):
    terms = [lambda: 0, lambda: 1, lambda: 2]
    terms.append(terms[value])
    return lambda x: add(inner, terms[-1](), x)


def cyclic(inner, value):
    ring = {"value": value}
    ring["next"] = [ring]
    return lambda x: add(inner, ring["next"][0]["value"], x)


def class_attribute(inner, value):
    class Local:
        level = value
        __call__ = property(lambda self: functools.partial(add, inner, self.level))

    return Local()


def constant(inner, value):
    return eval(f"lambda x: add(inner, {value}, x)", {"add": add, "inner": inner})


def held_in(pack, unpack):
    def build(inner, value):
        held = pack(value)
        return lambda x: add(inner, unpack(held), x)

    return build


LAYERS = [
    *(
        Model,
        Wrapper,
        Slotted,
        with_attribute,
        with_default,
        chosen_method,
        met_twice,
        cyclic,
        class_attribute,
        constant,
    ),
    lambda inner, value: functools.partial(add, inner, value),
    lambda inner, value: functools.update_wrapper(functools.partial(add, inner, value), add),
    lambda inner, value: functools.wraps(np.sum)(lambda x: add(inner, value, x)),
    lambda inner, value: functools.cache(lambda x: add(inner, value, x)),
    lambda inner, value: Model(inner, value).__call__,
    lambda inner, value: Model(inner, value).method,
    held_in(lambda value: Mode(value + 1), lambda mode: mode.value - 1),
    held_in(lambda value: np.array([0, value]), sum),
    held_in(lambda value: np.ma.array([1, 1], mask=[value < 1, value < 2]), lambda held: held.count()),
    held_in(lambda value: pd.DataFrame({"a": [value]}), lambda frame: frame["a"][0]),
    held_in(lambda value: {value, "text"}, lambda held: min(held - {"text"})),
    held_in(lambda value: Pair(None, value), lambda pair: pair.value),
    held_in(lambda value: collections.defaultdict(lambda: value), lambda held: held.default_factory()),
    held_in(lambda value: dict.fromkeys("abc"[value:] + "abc"[:value]), lambda held: "abc".index(next(iter(held)))),
    held_in(lambda value: [[0]] * 300 + [[value]], lambda held: held[-1][0]),
    held_in(lambda value: {1: value}.get, lambda get: get(1)),
    held_in(lambda value: (threading.Lock(), value), lambda held: held[1]),
]


def built(recipe):
    return functools.reduce(lambda inner, step: LAYERS[step[0]](inner, step[1]), recipe, abs)


def parts(thing):
    return Description(thing, "function").parts


def assert_tells_apart(recipe, changed):
    first, again, other = map(parts, (built(recipe), built(recipe), built(changed)))
    assert built(recipe)(1) != built(changed)(1)
    assert first == again != other
    assert UNKNOWN not in first.values()


@pytest.mark.parametrize("layer", range(len(LAYERS)))
def test_each_way_of_holding_a_value_counts(layer):
    assert_tells_apart([(layer, 1)], [(layer, 2)])


@settings(derandomize=True, max_examples=150, deadline=None, database=None)
@given(st.lists(st.tuples(st.integers(0, len(LAYERS) - 1), st.integers(0, 2)), min_size=1, max_size=7), st.data())
def test_one_changed_value_changes_the_description_and_an_equal_rebuild_keeps_it(recipe, data):
    at, step = data.draw(st.integers(0, len(recipe) - 1)), data.draw(st.integers(1, 2))
    assert_tells_apart(recipe, [*recipe[:at], (recipe[at][0], (recipe[at][1] + step) % 3), *recipe[at + 1 :]])


def test_what_cannot_be_read_is_unknown(tmp_path):
    with write(tmp_path / "data", "1").open() as file:
        for hidden in ((value for value in range(3)), file, {(threading.local(),)}):
            assert UNKNOWN in parts(lambda x, hidden=hidden: hidden).values()


def test_it_is_alike_in_another_process_with_other_comments_and_string_hashes(tmp_path):
    script = """
        import dataclasses, json, logging, re, numba, numpy as np
        from random import random
        from scipy.stats import norm
        from scipy.optimize import rosen
        from raytune_meta.usercode.describe import Description
        NAMES, PATTERN, LOG = {"a", "b", "c"}, re.compile("a"), logging.getLogger("mine")
        @numba.njit
        def square(x):
            return x @ x
        @dataclasses.dataclass
        class Settings:
            scale: float = 2.0
        def cost(x, settings=Settings()):
            DOCSTRING
            return square(x) + norm.pdf(x) + rosen(np.sin(x)) + random() + len(NAMES) + (x in {"u", "v"}), PATTERN, LOG
        print(json.dumps(Description(cost, "function").parts))
    """
    found = []
    for text in ("", '"""Explained."""  # and commented'):
        write(tmp_path / "script.py", script.replace("DOCSTRING", text))
        found.append(json.loads(subprocess.check_output([sys.executable, tmp_path / "script.py"])))
    assert found[0] == found[1]
    assert UNKNOWN not in found[0].values()
