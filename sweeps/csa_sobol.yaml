# Which of the Chameleon Swarm Algorithm's parameters matter, alone or together with others?
#
# Run it with:  python -m raytune_meta sweep csa_sobol.yaml
# Raising `samples` or `runs` narrows the intervals, and reuses every run already made.

algorithm: csa
problems:                    # shifted, so that a pull towards the origin earns nothing
  - {name: sphere, shift: true}
  - {name: rastrigin, shift: true}
dim: 10

vary: all                    # each parameter over the range that `show csa` gives
design: {kind: sobol, samples: 128}

budget: {evaluations: 3000}  # not iterations, which would give a larger population more evaluations
runs: 4                      # enough to measure the seeds' noise and take it out
seed: 1
