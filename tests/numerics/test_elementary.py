import math

import numpy as np
import pytest

from raytune_meta.numerics import elementary

RNG = np.random.default_rng(0)


@pytest.mark.parametrize("name", ["sin", "cos"])
@pytest.mark.parametrize("scale", [1e-3, 4, 1e4, 1e9])
def test_sine_and_cosine_agree_with_libm(name, scale):
    xs = RNG.uniform(-scale, scale, 2000)
    ours = [getattr(elementary, name)(x) for x in xs]
    np.testing.assert_allclose(ours, getattr(np, name)(xs), rtol=0, atol=7e-16)


def test_whole_and_half_turns_are_exact():
    assert [elementary.cos_turns(t) for t in (0.0, 0.5, -3.0, 1e300)] == [1, -1, 1, 1]
    assert [elementary.sin_turns(t) for t in (0.0, 0.5, -3.0)] == [0, 0, 0]
    assert elementary.sin_turns(1 / 12) == pytest.approx(0.5, abs=3e-16)


def test_a_huge_angle_still_gives_a_sine():
    assert all(abs(elementary.sin(x)) <= 1 for x in (1e17, -3e40, 1e300))


def test_exp_and_log_agree_with_libm_over_their_whole_range():
    xs = RNG.uniform(-700, 700, 2000)
    np.testing.assert_allclose([elementary.exp(x) for x in xs], np.exp(xs), rtol=4e-16)
    ys = np.concatenate([np.exp(xs), RNG.uniform(0.5, 2, 2000), [5e-324, 1e-310]])
    np.testing.assert_allclose([elementary.log(y) for y in ys], np.log(ys), rtol=6e-16)


def test_special_values_follow_ieee():
    exp, log, power = elementary.exp, elementary.log, elementary.power
    assert [exp(0.0), exp(800.0), exp(-800.0), exp(-math.inf), exp(-745.0)] == [1, math.inf, 0, 0, 5e-324]
    assert [log(1.0), log(0.0), log(math.inf)] == [0, -math.inf, math.inf]
    assert [power(0.0, 2.0), power(0.0, 0.0), power(1.0, 7.0)] == [0, 1, 1]
    assert all(map(math.isnan, [exp(math.nan), log(math.nan), log(-1.0), elementary.cos(math.nan)]))
