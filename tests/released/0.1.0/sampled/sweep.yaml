# The sweep as it ran, with its defaults filled in.
name: sampled
algorithm:
- name: de
  label: de
  vary:
    strategy: [rand1bin, best1bin]
    population:
      low: 6
      high: 12
      type: int
      when:
        strategy: [best1bin]
problems:
- {name: ackley, dim: 2}
design: {kind: sobol, samples: 4}
budget: {iterations: 3}
runs: 2
seed: 0
analysis: {precision: 1.0e-08, significance: 0.05, target: 1.0e-08}
