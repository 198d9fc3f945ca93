# Do strategy and recombination matter to SciPy's differential evolution?
name: scipy_de
algorithm: adapter.py:scipy_de
problems: [rosenbrock_shifted, rastrigin_shifted]
dim: 5
vary:
  strategy: [best1bin, rand1bin]
  recombination: [0.1, 0.9]
budget: {evaluations: 3000}
runs: 10
