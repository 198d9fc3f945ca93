# The sweep as it ran, with its defaults filled in.
name: format_1
algorithm:
- name: de
  label: de
  vary:
    strategy: [rand1bin, best1bin]
    population:
      values: [6, 8]
      when:
        strategy: [best1bin]
problems:
- {name: sphere, dim: 2}
- {name: spring, dim: 3}
design: {kind: grid}
budget: {evaluations: 60}
runs: 2
seed: 0
analysis: {precision: 1.0e-08, significance: 0.05, target: 1.0e-08}
