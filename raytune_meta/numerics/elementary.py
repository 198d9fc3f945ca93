"""Sine, cosine, exponential and logarithm as polynomials.

libm's versions cannot vectorise, and pick their code by processor, so their last bit varies between machines.
These use only operations that IEEE 754 fixes, and stay within about 4e-16 (absolute for sine and cosine,
otherwise relative). The coefficients are Chebyshev fits made in 50-digit arithmetic, highest power first.
"""

import math

import numpy as np

from raytune_meta.numerics.compiled import inlined
from raytune_meta.numerics.memory import bits_of_float, float_from_bits

# fmt: off
_COS = (0.2730491551892733, -1.7134856385866277, 7.903488624557531, -26.4262553864964, 60.24464134967237,
        -85.45681720652034, 64.93939402266777, -19.739208802178716, 1.0)
_SIN = (0.10089695501646812, -0.7177337921413454, 3.8199280942271643, -15.0946416761179, 42.058693925428685,
        -76.70585975282492, 81.60524927607362, -41.341702240399755, 6.283185307179586)
_EXP = (2.0915581025151344e-09, 2.5105230170824773e-08, 2.755727122863106e-07, 2.7557255368562957e-06,
        2.4801587327801084e-05, 0.0001984126987484558, 0.0013888888888882905, 0.008333333333326127,
        0.04166666666666667, 0.1666666666666667, 0.5, 1.0, 1.0)
_LOG = (0.1308675766695207, 0.13268760562036724, 0.15386240172447838, 0.18181795631498243, 0.22222222391794727,
        0.28571428570803253, 0.4000000000000088, 0.6666666666666666, 2.0)
# fmt: on
# Split so that a whole multiple of each part but the last is exact (Cody and Waite).
_PI = (3.141592502593994, 1.5099578831723193e-07, 1.078060505991553e-14, 6.564007085747001e-22)
_LN2 = (0.6931471803691238, 1.9082149292705877e-10)
_SQRT_HALF_BITS = 0x3FE6A09E667F3BCD
_SMALLEST_NORMAL = 2.2250738585072014e-308


@inlined
def _horner9(c: tuple[float, ...], x: float) -> float:
    """Evaluate a polynomial of nine coefficients. Unrolled: a loop would keep the caller's from vectorising."""
    return (((((((c[0] * x + c[1]) * x + c[2]) * x + c[3]) * x + c[4]) * x + c[5]) * x + c[6]) * x + c[7]) * x + c[8]


@inlined
def _negate_if_odd(whole: float, value: float) -> float:
    return value if 0.5 * whole == np.rint(0.5 * whole) else -value


@inlined
def cos_turns(turns: float) -> float:
    """cos(2 pi turns), for an argument of any size."""
    halves = np.rint(2.0 * turns)
    rest = turns - 0.5 * halves
    return _negate_if_odd(halves, _horner9(_COS, rest * rest))


@inlined
def sin_turns(turns: float) -> float:
    """sin(2 pi turns), for an argument of any size."""
    halves = np.rint(2.0 * turns)
    rest = turns - 0.5 * halves
    return _negate_if_odd(halves, rest * _horner9(_SIN, rest * rest))


@inlined
def _reduce(x: float) -> tuple[float, float]:
    """Split x into whole half turns and the rest in turns. Past |x| = 3e9 the error grows to that of rounding x."""
    halves = np.rint(x * (1.0 / math.pi))
    rest = (x - halves * _PI[0] - halves * _PI[1] - halves * _PI[2] - halves * _PI[3]) * (0.5 / math.pi)
    return halves, 0.26 if abs(rest) > 0.26 else rest  # keeps the result in [-1, 1] however large x is


@inlined
def cos(x: float) -> float:
    halves, rest = _reduce(x)
    return _negate_if_odd(halves, _horner9(_COS, rest * rest))


@inlined
def sin(x: float) -> float:
    halves, rest = _reduce(x)
    return _negate_if_odd(halves, rest * _horner9(_SIN, rest * rest))


@inlined
def exp(x: float) -> float:
    bounded = 710.0 if x > 710.0 else x if x > -746.0 else -746.0
    twos = np.rint(bounded * (1.0 / math.log(2.0)))
    r = bounded - twos * _LN2[0] - twos * _LN2[1]
    c = _EXP
    mantissa = (((_horner9(c, r) * r + c[9]) * r + c[10]) * r + c[11]) * r + c[12]
    half = int(twos) >> 1  # two factors, so that overflow and underflow happen gradually
    scaled = mantissa * float_from_bits((half + 1023) << 52) * float_from_bits((int(twos) - half + 1023) << 52)
    return scaled if x == x else x


@inlined
def log(x: float) -> float:
    tiny = x < _SMALLEST_NORMAL
    bits = bits_of_float(x * 2.0**54 if tiny else x)
    twos = (bits - _SQRT_HALF_BITS) >> 52
    mantissa = float_from_bits(bits - (twos << 52))
    s = (mantissa - 1.0) / (mantissa + 1.0)
    exponent = twos - (54.0 if tiny else 0.0)
    value = exponent * _LN2[0] + (s * _horner9(_LOG, s * s) + exponent * _LN2[1])
    return value if 0.0 < x < math.inf else -math.inf if x == 0.0 else x if x > 0.0 else math.nan


@inlined
def power(base: float, exponent: float) -> float:
    """base ** exponent for base >= 0. The relative error is about 2e-16 times |exponent ln base|."""
    return 1.0 if exponent == 0.0 else exp(exponent * log(base))
