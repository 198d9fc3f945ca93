# Which algorithm suits my constrained problem?
name: own_problem
algorithms: [de, pso, csa, random_search]
problem:
  function: can.py:metal
  constraints: can.py:limits
  lower: [1, 1]
  upper: [10, 20]
budget: {evaluations: 3000}
runs: 15
