# Do the population and the spread of mutations matter to pymoo's GA? Needs `pip install pymoo`.
name: pymoo_ga
algorithm: adapter.py:pymoo_ga
problem: rastrigin_shifted
dim: 5
vary:
  population: [20, 100]
  eta: [3, 30]
budget: {evaluations: 2000}
runs: 10
