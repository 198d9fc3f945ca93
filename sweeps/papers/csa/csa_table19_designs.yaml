# CSA, Tables 19-28: five constrained design problems (Braik 2021)
# SHO, MFO, MVO, GSA, GA and HS are not built in. The paper's static penalty has no stated weight; the default
# is used. Its pressure vessel has continuous thicknesses. The bearing here has a whole number of balls.

algorithms:
  - {name: csa, fixed: {p1: 0.85, p2: 0.85}}   # Section 5.1
  - gwo
  - {name: pso, fixed: {c1: 1.8, c2: 2.0, w: 0.9, w_drop: 0.8}}   # Table 1
  - sca
problems: [welded_beam, pressure_vessel_continuous, spring, speed_reducer, rolling_bearing]
fixed: {population: 30, constraint_handling: penalty}
budget: {iterations: 1000}
runs: 30
seed: 1
