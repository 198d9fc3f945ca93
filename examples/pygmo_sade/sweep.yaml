# pygmo's self-adaptive differential evolution beside the built-in plain one. Needs `pip install pygmo`.
name: pygmo_sade
algorithms: [adapter.py:pygmo_sade, de]
problems: [rosenbrock_shifted, rastrigin_shifted]
dim: 5
vary:
  population: [10, 40]
budget: {evaluations: 2000}
runs: 10
