# ChOA, Table 17: the real-world problems of up to 10 variables (Khishe and Mosavi 2020)
# The paper follows the rules of CEC 2020: 25 runs, and a budget that grows with the dimension, hence three files.
# It names no variant and no handling of constraints, so ChOA12 runs, and feasible points rank first.
# GA, GSA, BH, CS and LGWO are not built in.

algorithms:
  - choa
  - gwo
  - {name: pso, fixed: {w: 0.3, c1: 1, c2: 1}}   # Table 8
problems: [heat_exchanger, reactor_network, two_reactors, batch_plant, step_cone_pulley]   # RC01, 04, 11, 14, 23
fixed: {population: 50}
budget: {evaluations: 100000}
runs: 25
seed: 1
