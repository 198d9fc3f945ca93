# Does the chaotic map matter to the opposition-based chaotic salp swarm? (Zhao et al. 2020, Tables 4-5)
# The paper finds `sinusoidal` best of its ten. `uniform` is the control: a map that does no better
# owes nothing to chaos.
#
# Run it with:  python -m raytune_meta sweep ocssa_maps.yaml

algorithm: ocssa
problems:
  - sphere
  - rosenbrock
  - rastrigin
  - schwefel                         # here the chaotic local search sometimes succeeds
  - {name: rastrigin, shift: true}   # not in the paper; opposition helps only while the optimum is the centre
dim: 20

fixed: {population: 30}
vary:
  chaotic_map: [logistic, cubic, sine, sinusoidal, singer, tent, gauss, chebyshev, bernoulli, circle, uniform]

budget: {iterations: 500}
runs: 50
seed: 1
analysis: {precision: 0}   # the paper compares errors below the default floor of 1e-8
