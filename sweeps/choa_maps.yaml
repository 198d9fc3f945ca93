# Do the twelve variants of the Chimp Optimization Algorithm differ? (Khishe and Mosavi 2020, Tables 8-10)
# ChOApq is strategy p with the q-th map below. `uniform` is the control: a map that does no better
# owes nothing to chaos.
#
# Run it with:  python -m raytune_meta sweep choa_maps.yaml

algorithm: choa
problems:
  - sphere
  - rosenbrock
  - rastrigin
  - {name: sphere, shift: true}   # not in the paper, whose three above have their optimum at or near the origin
dim: 30

fixed: {population: 50}
vary:
  strategy: [1, 2]
  chaotic_map: [quadratic, gauss, logistic, singer_choa, bernoulli_choa, tent_choa, uniform]

budget: {iterations: 250}
runs: 30
seed: 1
