# Which of CSFChOA's two additions to ChOA does the work? (Yang et al. 2023, Table 2)
# With both switches off it is ChOA; with both on, CSFChOA.
#
# Run it with:  python -m raytune_meta sweep csfchoa_ablation.yaml

algorithm: csfchoa
problems:
  - sphere
  - rosenbrock
  - rastrigin
  # Not in the paper, whose three above have their optimum at or near the origin, where the somersault pulls.
  - {name: sphere, shift: true}
  - {name: rastrigin, shift: true}
dim: 30

fixed: {population: 30}
vary:
  chaotic_opposition: [false, true]
  somersault: [false, true]

# The paper gives each variant 1,000 iterations, and so twice the evaluations to those that somersault.
# For its comparison write {iterations: 1000}; this one is at equal cost.
budget: {evaluations: 30000}
runs: 30
seed: 1
analysis: {precision: 0}   # the paper compares errors far below the default floor of 1e-8
