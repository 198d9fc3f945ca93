# Does beta matter to the Chameleon Swarm Algorithm? (Braik 2021, Table 12)
# Beta sets how sharply the random step shrinks, and with it the final precision. The paper finds 3 best.
#
# Run it with:  python -m raytune_meta sweep csa_beta.yaml

algorithm: csa
problems:
  - sphere
  - ackley
  - foxholes
  # The CEC 2015 function on packaged data, so not comparable with published values. With the organisers'
  # input_data folder, write {name: cec2015.f1, dim: 30, data: FOLDER} instead.
  - {name: cec2015_standin.f1, dim: 30}
  - cec2017.f8
dim: 10                      # for problems that scale and name none

fixed: {population: 80}
vary:
  beta: [2.5, 3.0, 3.5, 4.0]

budget: {iterations: 1000}   # or {evaluations: N}
runs: 30                     # for each value and problem; every value meets the same seeds
seed: 1
analysis: {precision: 0}     # the paper compares errors far below the default floor of 1e-8
