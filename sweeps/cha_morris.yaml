# Which of the Color Harmony Algorithm's parameters can be left alone? Morris's screening tells cheaply.
#
# Run it with:  python -m raytune_meta sweep cha_morris.yaml
# mu_star is how far a parameter moves the result; a large sigma means that this depends on where the others stand.

algorithm: cha
problems:                    # shifted, so that a pull towards the origin earns nothing
  - {name: sphere, shift: true}
  - {name: rastrigin, shift: true}
dim: 10

vary: all                    # each parameter over the range that `show cha` gives
design: {kind: morris, samples: 32}

budget: {evaluations: 10000} # the paper's 1,000 for each dimension
runs: 5
seed: 1
