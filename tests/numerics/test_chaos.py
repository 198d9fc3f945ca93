from math import acos, cos, pi, sin

import numpy as np
import pytest

from raytune_meta.numerics.chaos import MAPS, chaotic, new_orbit, orbit_from
from raytune_meta.numerics.random import new_stream


def singer(x):
    return 7.86 * x - 23.31 * x**2 + 28.75 * x**3 - 13.302875 * x**4


# Each map's formula, then the mean and standard deviation of its values.
TRUTH = {
    "logistic": (lambda x: 4 * x * (1 - x), 0.5, 0.354),
    "cubic": (lambda x: 2.59 * x * (1 - x**2), 0.54, 0.331),
    "sine": (lambda x: sin(pi * x), 0.468, 0.353),
    "sinusoidal": (lambda x: 2.3 * x**2 * sin(pi * x), 0.727, 0.144),
    "singer": (lambda x: 1.073 * singer(x), 0.63, 0.296),
    "singer_choa": (lambda x: 1.07 * singer(x), 0.641, 0.287),
    "tent": (lambda x: x / 0.4 if x <= 0.4 else (1 - x) / 0.6, 0.5, 0.289),
    "tent_choa": (lambda x: x / 0.7 if x < 0.7 else 10 / 3 * (1 - x), 0.5, 0.289),
    "gauss": (lambda x: 1 / x % 1, 0.443, 0.287),
    "chebyshev": (lambda s: (cos(4 * acos(2 * s - 1)) + 1) / 2, 0.5, 0.354),
    "bernoulli": (lambda x: x / 0.6 if x <= 0.6 else (x - 0.6) / 0.4, 0.5, 0.289),
    "bernoulli_choa": (lambda x: 2 * x % 1, 0.495, 0.284),
    "circle": (lambda x: (x + 0.5 - 1.1 / pi * sin(2 * pi * x)) % 1, 0.5, 0.219),
    "quadratic": (lambda s: (4 * s - 2) ** 2 / 4, 0.5, 0.354),
    "cat": (None, 0.5, 0.289),
    "uniform": (None, 0.5, 0.289),
}


def values(name, count, seed=0):
    return chaotic(new_orbit(name, new_stream(seed)), count)


@pytest.mark.parametrize("name", [name for name in MAPS if TRUTH[name][0]])
def test_each_value_follows_from_the_one_before_by_the_maps_formula(name):
    orbit = values(name, 40)
    np.testing.assert_allclose(orbit[1:], [TRUTH[name][0](value) for value in orbit[:-1]], atol=1e-11)


def test_the_cat_map_takes_both_coordinates_from_the_old_pair():
    x, y, expected = 0.61, 0.83, []
    for _ in range(8):
        x, y = (x + y) % 1, (x + 2 * y) % 1
        expected.append(x)
    np.testing.assert_allclose(chaotic(orbit_from("cat", 0.61, 0.83, new_stream(0)), 8), expected)


@pytest.mark.parametrize("name", MAPS)
@pytest.mark.parametrize("start", ["seeded", "the papers' 0.7"])
def test_a_long_orbit_stays_alive_with_the_maps_mean_and_spread(name, start):
    count = 100_000
    orbit = values(name, count) if start == "seeded" else chaotic(orbit_from(name, 0.7, 0.7, new_stream(0)), count)
    assert 0 < orbit.min() <= orbit.max() < 1
    assert (orbit.mean(), orbit.std()) == pytest.approx(TRUTH[name][1:], abs=0.01)
    assert len(set(orbit)) > 0.75 * count


@pytest.mark.parametrize("name", MAPS)
def test_an_orbit_goes_on_where_it_stopped_and_differs_by_seed(name):
    orbit = new_orbit(name, new_stream(0))
    assert np.array_equal(np.concatenate([chaotic(orbit, count) for count in (1, 0, 120, 79)]), values(name, 200))
    assert values(name, 1, seed=1) != values(name, 1)
