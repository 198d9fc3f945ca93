"""Classic design problems, as in Braik (2021), section 5, doi:10.1016/j.eswa.2021.114685, and for the truss as in
Yang et al. (2023), section 4.2. docs/problems.md lists the misprints that are corrected here.
"""

import math

import numpy as np

from raytune_meta.numerics.compiled import Array, kernel
from raytune_meta.numerics.elementary import power
from raytune_meta.problems.constrained import arcsine, design

REVISION = 1
_ROOT_2 = math.sqrt(2.0)


@kernel
def _beam_cost(x: Array) -> Array:
    values = np.empty(len(x))
    for i in range(len(x)):
        weld, length, height, width = x[i, 0], x[i, 1], x[i, 2], x[i, 3]
        values[i] = 1.10471 * weld * weld * length + 0.04811 * height * width * (14.0 + length)
    return values


@kernel
def _beam_limits(x: Array) -> Array:
    load, span, young, shear = 6000.0, 14.0, 30e6, 12e6
    g = np.empty((len(x), 7))
    for i in range(len(x)):
        weld, length, height, width = x[i, 0], x[i, 1], x[i, 2], x[i, 3]
        arm = (weld + height) * (weld + height) / 4.0
        radius = np.sqrt(length * length / 4.0 + arm)
        inertia = 2.0 * _ROOT_2 * weld * length * (length * length / 12.0 + arm)
        direct, torsion = load / (_ROOT_2 * weld * length), load * (span + length / 2.0) * radius / inertia
        buckling = 4.013 * young * abs(height * width**3) / (6.0 * span * span)
        g[i, 0] = np.sqrt(direct * direct + direct * torsion * length / radius + torsion * torsion) - 13600.0
        g[i, 1] = 6.0 * load * span / (width * height * height) - 30000.0
        g[i, 2] = weld - width
        g[i, 3] = 1.10471 * weld * weld + 0.04811 * height * width * (14.0 + length) - 5.0
        g[i, 4] = 0.125 - weld
        g[i, 5] = 4.0 * load * span**3 / (young * width * height**3) - 0.25
        g[i, 6] = load - buckling * (1.0 - height / (2.0 * span) * math.sqrt(young / (4.0 * shear)))
    return g


@kernel
def _vessel_cost(x: Array) -> Array:
    values = np.empty(len(x))
    for i in range(len(x)):
        shell, head, radius, length = x[i, 0], x[i, 1], x[i, 2], x[i, 3]
        material = 0.6224 * shell * radius * length + 1.7781 * head * radius * radius
        values[i] = material + shell * shell * (3.1661 * length + 19.84 * radius)
    return values


@kernel
def _vessel_limits(x: Array) -> Array:
    g = np.empty((len(x), 4))
    for i in range(len(x)):
        shell, head, radius, length = x[i, 0], x[i, 1], x[i, 2], x[i, 3]
        g[i, 0] = 0.0193 * radius - shell
        g[i, 1] = 0.00954 * radius - head
        g[i, 2] = 1296000.0 - math.pi * radius * radius * (length + 4.0 / 3.0 * radius)
        g[i, 3] = length - 240.0
    return g


@kernel
def _spring_weight(x: Array) -> Array:
    values = np.empty(len(x))
    for i in range(len(x)):
        values[i] = (x[i, 2] + 2.0) * x[i, 1] * x[i, 0] * x[i, 0]
    return values


@kernel
def _spring_limits(x: Array) -> Array:
    g = np.empty((len(x), 4))
    for i in range(len(x)):
        wire, coil, turns = x[i, 0], x[i, 1], x[i, 2]
        g[i, 0] = 1.0 - coil**3 * turns / (71785.0 * wire**4)
        g[i, 1] = coil * (4.0 * coil - wire) / (12566.0 * wire**3 * (coil - wire)) + 1.0 / (5108.0 * wire * wire) - 1.0
        g[i, 2] = 1.0 - 140.45 * wire / (coil * coil * turns)
        g[i, 3] = (wire + coil) / 1.5 - 1.0
    return g


@kernel
def _reducer_weight(x: Array) -> Array:
    values = np.empty(len(x))
    for i in range(len(x)):
        b, m, z, l1, l2, d1, d2 = x[i, 0], x[i, 1], x[i, 2], x[i, 3], x[i, 4], x[i, 5], x[i, 6]
        gears = 0.7854 * b * m * m * (3.3333 * z * z + 14.9334 * z - 43.0934) - 1.508 * b * (d1 * d1 + d2 * d2)
        values[i] = gears + 7.4777 * (d1**3 + d2**3) + 0.7854 * (l1 * d1 * d1 + l2 * d2 * d2)
    return values


@kernel
def _reducer_limits(x: Array) -> Array:
    g = np.empty((len(x), 11))
    for i in range(len(x)):
        b, m, z, l1, l2, d1, d2 = x[i, 0], x[i, 1], x[i, 2], x[i, 3], x[i, 4], x[i, 5], x[i, 6]
        g[i, 0] = 27.0 / (b * m * m * z) - 1.0
        g[i, 1] = 397.5 / (b * m * m * z * z) - 1.0
        g[i, 2] = 1.93 * l1**3 / (m * z * d1**4) - 1.0
        g[i, 3] = 1.93 * l2**3 / (m * z * d2**4) - 1.0
        g[i, 4] = np.sqrt((745.0 * l1 / (m * z)) ** 2 + 16.9e6) / (110.0 * d1**3) - 1.0
        g[i, 5] = np.sqrt((745.0 * l2 / (m * z)) ** 2 + 157.5e6) / (85.0 * d2**3) - 1.0
        g[i, 6] = m * z / 40.0 - 1.0
        g[i, 7] = 5.0 * m / b - 1.0
        g[i, 8] = b / (12.0 * m) - 1.0
        g[i, 9] = (1.5 * d1 + 1.9) / l1 - 1.0
        g[i, 10] = (1.1 * d2 + 1.9) / l2 - 1.0
    return g


@kernel
def _bearing_capacity(x: Array) -> Array:
    values = np.empty(len(x))
    for i in range(len(x)):
        pitch, ball, balls, inner, outer = x[i, 0], x[i, 1], x[i, 2], x[i, 3], x[i, 4]
        gamma = ball / pitch
        conformity = power(inner * (2.0 * outer - 1.0) / (outer * (2.0 * inner - 1.0)), 0.41)
        ratio = 1.04 * power((1.0 - gamma) / (1.0 + gamma), 1.72) * conformity
        shape = power(gamma, 0.3) * power(1.0 - gamma, 1.39) / power(1.0 + gamma, 1.0 / 3.0)
        fc = 37.91 * power(1.0 + power(ratio, 10.0 / 3.0), -0.3) * shape * power(inner / (inner - 0.5), 0.41)
        size = power(ball, 1.8) if ball <= 25.4 else 3.647 * power(ball, 1.4)
        values[i] = fc * power(balls, 2.0 / 3.0) * size
    return values


@kernel
def _bearing_limits(x: Array) -> Array:
    outside, bore, width = 160.0, 90.0, 30.0
    g = np.empty((len(x), 9))
    for i in range(len(x)):
        pitch, ball, balls = x[i, 0], x[i, 1], x[i, 2]
        rings = outside - bore - 2.0 * ball
        a, b, c = (outside - bore) / 2.0 - 0.75 * rings, outside / 2.0 - rings / 4.0 - ball, bore / 2.0 + rings / 4.0
        assembly_angle = math.pi + 2.0 * arcsine((a * a + b * b - c * c) / (2.0 * a * b))  # 2 pi - 2 acos
        g[i, 0] = balls - 1.0 - assembly_angle / (2.0 * arcsine(ball / pitch))
        g[i, 1] = x[i, 5] * (outside - bore) - 2.0 * ball
        g[i, 2] = 2.0 * ball - x[i, 6] * (outside - bore)
        g[i, 3] = x[i, 9] * width - ball
        g[i, 4] = 0.5 * (outside + bore) - pitch
        g[i, 5] = pitch - (0.5 + x[i, 8]) * (outside + bore)
        g[i, 6] = x[i, 7] * ball - 0.5 * (outside - pitch - ball)
        g[i, 7] = 0.515 - x[i, 3]
        g[i, 8] = 0.515 - x[i, 4]
    return g


@kernel
def _truss_volume(x: Array) -> Array:
    values = np.empty(len(x))
    for i in range(len(x)):
        values[i] = (2.0 * _ROOT_2 * x[i, 0] + x[i, 1]) * 100.0
    return values


@kernel
def _truss_limits(x: Array) -> Array:
    load, strength = 2.0, 2.0
    g = np.empty((len(x), 3))
    for i in range(len(x)):
        outer, middle = x[i, 0], x[i, 1]
        stiffness = _ROOT_2 * outer * outer + 2.0 * outer * middle
        g[i, 0] = (_ROOT_2 * outer + middle) / stiffness * load - strength
        g[i, 1] = middle / stiffness * load - strength
        g[i, 2] = load / (_ROOT_2 * middle + outer) - strength
    return g


# fmt: off
MEMBERS = (
    design("welded_beam", "Cost of a welded cantilever", _beam_cost, _beam_limits,
           [(0.1, 2), (0.1, 10), (0.1, 10), (0.1, 2)], 1.724852308597,
           at=[0.20572963978608, 3.470488665628, 9.0366239103577, 0.20572963978608]),
    design("pressure_vessel", "Cost of a vessel; x1 and x2 in steps of 0.0625", _vessel_cost, _vessel_limits,
           [(0.0625, 6.1875)] * 2 + [(10, 200)] * 2, 6059.714335048, steps={0: 0.0625, 1: 0.0625},
           at=[0.8125, 0.4375, 42.098445595854, 176.63659584246]),
    design("spring", "Weight of a tension/compression spring", _spring_weight, _spring_limits,
           [(0.05, 2), (0.25, 1.3), (2, 15)], 0.0126652327883,
           at=[0.051689061164949, 0.35671774177659, 11.2889656357]),
    design("speed_reducer", "Weight of a gearbox; x3 whole", _reducer_weight, _reducer_limits,
           [(2.6, 3.6), (0.7, 0.8), (17, 28), (7.3, 8.3), (7.3, 8.3), (2.9, 3.9), (5, 5.5)], 2994.471066147,
           steps={2: 1},
           at=[3.5, 0.7, 17, 7.3, 7.7153199114798, 3.3502146660968, 5.2866544649808]),
    design("rolling_bearing", "Load capacity of a ball bearing, maximised; x3 whole", _bearing_capacity,
           _bearing_limits,
           [(125, 150), (10.5, 31.5), (4, 50), (0.515, 0.6), (0.515, 0.6), (0.4, 0.5), (0.6, 0.7), (0.3, 0.4),
            (0.02, 0.1), (0.6, 0.85)], 81859.7415974, steps={2: 1}, maximize=True,
           at=[125.71905561467, 21.425590240824, 11, 0.515, 0.515, 0.45, 0.65, 0.3, 0.05, 0.6]),
    design("three_bar_truss", "Volume of a truss", _truss_volume, _truss_limits, [(0, 1)] * 2, 263.8958433765,
           at=[0.78867513307071, 0.40824829477469]),
)
OTHERS = (
    design("pressure_vessel_continuous", "Cost of a vessel with plates of any thickness", _vessel_cost, _vessel_limits,
           [(0, 99)] * 2 + [(10, 200)] * 2, 5885.33277361,
           at=[0.77816864137512, 0.38464916262791, 40.319618724099, 200]),
)
# fmt: on
