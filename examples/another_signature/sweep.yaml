# A function with a signature of its own, unchanged, beside a built-in algorithm.
name: another_signature
algorithms:
  - function: rao.py:RAO
    arguments: {objf: objective, lb: lower, ub: upper, dim: dim, SearchAgents_no: population, Max_iter: iterations}
    outside: clip
  - de
problems: [sphere_shifted, rastrigin_shifted]
dim: 5
vary:
  population: [10, 40]
budget: {evaluations: 2000}
runs: 10
