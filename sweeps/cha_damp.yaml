# Does damp matter to the Color Harmony Algorithm? (Zaeimi and Ghoddosian 2020)
# The paper has no parameter study: it takes 0.5 up to 10 dimensions and 0.96 above. Problems and budget are its own.
#
# Run it with:  python -m raytune_meta sweep cha_damp.yaml

algorithm: cha
problems: [sphere, rastrigin, ackley]
dim: 20

vary:
  damp: [0.3, 0.5, 0.7, 0.9, 0.96, 0.99]
  # As printed, the algorithm falls far short of the paper's figures. To study the reading that nears them, add:
  # independent_weights: [false, true]

budget: {evaluations_per_dim: 1000}   # not iterations: one that disperses costs more, and damp sets how many do
runs: 30
seed: 1
