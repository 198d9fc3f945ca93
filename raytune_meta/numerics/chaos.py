"""The chaotic maps of the OCSSA (Zhao 2020), ChOA (Khishe 2020) and CSFChOA (Yang 2023) papers.

Where two papers give one name to different maps, ChOA's ends in `_choa`. The papers start every orbit at 0.7,
which makes all runs share one sequence, and from which several maps degenerate. Here an orbit starts
at a seeded draw from U(0.5, 0.9), and starts afresh whenever it stalls or leaves (0, 1).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from raytune_meta.numerics.compiled import Array, inlined, kernel
from raytune_meta.numerics.elementary import sin_turns
from raytune_meta.numerics.memory import bits_of_float, float_from_bits
from raytune_meta.numerics.random import Block, Stream, new_stream, reserve, uniform, uniforms


class Map(NamedTuple):
    description: str
    caveat: str = ""  # how it differs from the published map, or how it degenerates


# fmt: off
MAPS = {
    "logistic": Map("4x(1 - x); OCSSA and ChOA"),
    "cubic": Map("2.59x(1 - x^2); OCSSA"),
    "sine": Map("sin(pi x); OCSSA"),
    "sinusoidal": Map("2.3x^2 sin(pi x), which stays between 0.487 and 0.919; OCSSA"),
    "singer": Map("1.073(7.86x - 23.31x^2 + 28.75x^3 - 13.302875x^4); OCSSA"),
    "singer_choa": Map("1.07(7.86x - 23.31x^2 + 28.75x^3 - 13.302875x^4); ChOA"),
    "tent": Map("x/0.4 up to 0.4, then (1 - x)/0.6; OCSSA"),
    "tent_choa": Map(
        "x/0.7 below 0.7, then (10/3)(1 - x); ChOA",
        "starts at a random point: from the paper's 0.7, rounding sends it to minus infinity"),
    "gauss": Map(
        "(1/x) mod 1; OCSSA and ChOA",
        "is (1/x) mod 1 from a random start: ChOA's printed 1/(x mod 1) exceeds 1, and from 0.7 the orbit dies"),
    "chebyshev": Map(
        "cos(4 acos x), scaled from [-1, 1]; OCSSA",
        "has order 4: the printed order, 0.5, is not chaotic and converges to 1"),
    "bernoulli": Map("x/0.6 up to 0.6, then (x - 0.6)/0.4; OCSSA"),
    "bernoulli_choa": Map(
        "2x mod 1; ChOA",
        "reaches 0 in floating point after about 51 values, and is restarted at random each time"),
    "circle": Map("(x + 0.5 - (1.1/pi) sin(2 pi x)) mod 1; OCSSA"),
    "quadratic": Map(
        "x^2 - 2, scaled from [-2, 2]; ChOA",
        "is x^2 - 2: the printed x^2 - 1 is not chaotic and ends in the cycle 0, -1"),
    "cat": Map("(x, y) becomes (x + y, x + 2y) mod 1; CSFChOA"),
    "uniform": Map("no chaos, but fresh uniform random numbers: the control"),
}
(_LOGISTIC, _CUBIC, _SINE, _SINUSOIDAL, _SINGER, _SINGER_CHOA, _TENT, _TENT_CHOA, _GAUSS, _CHEBYSHEV, _BERNOULLI,
 _BERNOULLI_CHOA, _CIRCLE, _QUADRATIC, _CAT, _UNIFORM) = range(len(MAPS))
# fmt: on

# An orbit is a random stream of its own, so that the choice of map leaves a run's other random numbers alone,
# followed by the map's number and the bits of its state.
Orbit = NDArray[np.uint64]
_MAP, _X, _Y = 1, 2, 3
_MARGIN = 1e-12


class State(NamedTuple):
    """An orbit held in registers, from `resume` to `suspend`, so that the caller's work overlaps with the map's."""

    kind: int
    x: float
    y: float
    block: Block
    drawn: int  # random numbers taken from the block


def caveats(name: str) -> list[str]:
    """List how this map differs from the published one, as notes for the user."""
    return [f"The map `{name}` {MAPS[name].caveat}."] if MAPS[name].caveat else []


def new_orbit(name: str, stream: Stream) -> Orbit:
    own_stream = new_stream(int(uniforms(stream, 1)[0] * 2**52), "chaos")
    x, y = 0.5 + 0.4 * uniforms(own_stream, 2)
    return orbit_from(name, x, y, own_stream)


def orbit_from(name: str, x: float, y: float, stream: Stream) -> Orbit:
    """An orbit at a given state (only `cat` uses y), which draws its fresh starts from a copy of `stream`."""
    return np.array([stream[0], list(MAPS).index(name), *np.array([x, y]).view(np.uint64)], dtype=np.uint64)


def chaotic(orbit: Orbit, count: int) -> Array:
    values = np.empty(count)
    fill_chaotic(values, orbit)
    return values


@kernel
def fill_chaotic(values: Array, orbit: Orbit) -> None:
    state = resume(orbit)
    for index in range(len(values)):
        values[index], state = next_chaotic(state)
    suspend(orbit, state)


@inlined
def resume(orbit: Orbit) -> State:
    x, y = float_from_bits(orbit[_X]), float_from_bits(orbit[_Y])
    return State(np.int64(orbit[_MAP]), x, y, reserve(orbit, 0), np.int64(0))  # type: ignore[arg-type]


@inlined
def suspend(orbit: Orbit, state: State) -> None:
    orbit[_X], orbit[_Y] = bits_of_float(state.x), bits_of_float(state.y)
    reserve(orbit, state.drawn)


@inlined
def next_chaotic(state: State) -> tuple[float, State]:
    """The next value, inside (0, 1), and the state after it."""
    kind, x, y, block, drawn = state
    while True:
        if kind == _UNIFORM:
            following, drawn = uniform(block, drawn), drawn + 1
        else:
            following = _next(kind, x, y)
        if kind == _CAT:
            y = _fraction(x + 2.0 * y)
        value = _scaled(kind, following)
        if _MARGIN < value < 1.0 - _MARGIN and abs(following - x) >= _MARGIN:
            return value, State(kind, following, y, block, drawn)
        x, y, drawn = 0.5 + 0.4 * uniform(block, drawn), 0.5 + 0.4 * uniform(block, drawn + 1), drawn + 2


@inlined
def _next(kind: int, x: float, y: float) -> float:
    if kind == _GAUSS:
        return _fraction(1.0 / x)
    if kind == _LOGISTIC:
        return 4.0 * x * (1.0 - x)
    if kind == _CUBIC:
        return 2.59 * x * (1.0 - x * x)
    if kind == _SINE:
        return sin_turns(0.5 * x)
    if kind == _SINUSOIDAL:
        return 2.3 * x * x * sin_turns(0.5 * x)
    if kind == _SINGER:
        return 1.073 * _singer(x)
    if kind == _SINGER_CHOA:
        return 1.07 * _singer(x)
    if kind == _TENT:
        return min(x / 0.4, (1.0 - x) / 0.6)  # the lower line; a branch here could not be predicted
    if kind == _TENT_CHOA:
        return min(x / 0.7, 10.0 / 3.0 * (1.0 - x))
    if kind == _CHEBYSHEV:
        return 8.0 * x * x * (x * x - 1.0) + 1.0  # cos(4 acos x)
    if kind == _BERNOULLI:
        return x / 0.6 if x <= 0.6 else (x - 0.6) / 0.4
    if kind == _BERNOULLI_CHOA:
        return _fraction(2.0 * x)
    if kind == _CIRCLE:
        return _fraction(x + 0.5 - 1.1 / np.pi * sin_turns(x))
    if kind == _QUADRATIC:
        return x * x - 2.0
    return _fraction(x + y)  # cat


@inlined
def _scaled(kind: int, x: float) -> float:
    return 0.5 * (x + 1.0) if kind == _CHEBYSHEV else 0.25 * (x + 2.0) if kind == _QUADRATIC else x


@inlined
def _singer(x: float) -> float:
    return x * (7.86 + x * (-23.31 + x * (28.75 - 13.302875 * x)))


@inlined
def _fraction(x: float) -> float:
    return x - np.floor(x)
