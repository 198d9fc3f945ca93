# The sweep as it ran, with its defaults filled in.
name: tune
algorithm:
- name: pso
  label: pso
  vary:
    w: {low: 0.2, high: 1.0, type: float}
    topology: [global, ring]
problems:
- {name: sphere, dim: 2}
test_problems:
- {name: griewank, dim: 2}
design: {kind: tune, total_runs: 40}
budget: {evaluations: 90}
runs: 3
seed: 0
analysis: {precision: 1.0e-08, significance: 0.05, target: 1.0e-08}
