# ChOA, Table 17: the real-world problems of 11 to 30 variables (Khishe and Mosavi 2020)
# The paper follows the rules of CEC 2020: 25 runs, and a budget that grows with the dimension, hence three files.
# It names no variant and no handling of constraints, so ChOA12 runs, and feasible points rank first.
# GA, GSA, BH, CS and LGWO are not built in.

algorithms:
  - choa
  - gwo
  - {name: pso, fixed: {w: 0.3, c1: 1, c2: 1}}   # Table 8
problems: [refrigeration, sopwm]   # RC16, RC45
fixed: {population: 50}
budget: {evaluations: 200000}
runs: 25
seed: 1
