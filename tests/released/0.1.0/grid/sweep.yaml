# The sweep as it ran, with its defaults filled in.
name: grid
algorithm:
- name: csa
  label: csa
  vary:
    population: [6, 8]
- name: pso
  label: pso
  vary:
    population: [6, 8]
problems:
- {name: sphere, dim: 3}
- {name: rastrigin, dim: 3, shift: true, label: rastrigin_shifted}
- {name: spring, dim: 3}
design: {kind: grid}
budget: {evaluations: 60}
runs: 2
seed: 0
analysis: {precision: 1.0e-08, significance: 0.05, target: 1.0e-08, diversity: true}
