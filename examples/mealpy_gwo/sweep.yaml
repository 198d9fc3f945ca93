# mealpy's grey wolf optimiser beside the built-in one. Needs `pip install mealpy==3.0.2`.
name: mealpy_gwo
algorithms: [adapter.py:mealpy_gwo, gwo]
problems: [sphere_shifted, ackley_shifted]
dim: 5
vary:
  population: [10, 40]
budget: {evaluations: 2000}
runs: 10
