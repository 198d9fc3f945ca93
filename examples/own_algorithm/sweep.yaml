# Which parameters of my evolution strategy matter?
name: own_algorithm
algorithm: strategy.py:evolve
problems: [sphere_shifted, rastrigin_shifted]
dim: 5
vary:
  step: [0.05, 0.2]
  shrink: [0.9, 0.95, 0.99]
budget: {evaluations: 2000}
runs: 15
