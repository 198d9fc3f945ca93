# Does rho matter to the Chameleon Swarm Algorithm? (Braik 2021, Table 10)
# Rho sets how fast the tongue's inertia decays. The paper finds a slight effect, with 1 best.
#
# Run it with:  python -m raytune_meta sweep csa_rho.yaml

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
  rho: [1.0, 2.0, 3.0, 4.0]

budget: {iterations: 1000}   # or {evaluations: N}
runs: 30                     # for each value and problem; every value meets the same seeds
seed: 1
analysis: {precision: 0}     # the paper compares errors far below the default floor of 1e-8
