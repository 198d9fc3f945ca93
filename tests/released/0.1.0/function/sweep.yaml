# The sweep as it ran, with its defaults filled in.
name: function
algorithm:
- name: /tmp/study/own.py:walk
  label: walk
  vary:
    step: [0.25, 0.5]
- {name: pso, label: pso}
problems:
- {function: '/tmp/study/own.py:cost', lower: -2.0, upper: 2.0, constraints: '/tmp/study/own.py:limits', dim: 2, label: cost,
  optimum: 0.0}
design: {kind: grid}
budget: {evaluations: 40}
runs: 3
seed: 0
analysis: {precision: 1.0e-08, significance: 0.05, target: 1.0e-08}
