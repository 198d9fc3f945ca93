# The sweep as it ran, with its defaults filled in.
name: command
base: /tmp/study
algorithm:
- command: [sh, solver.sh, '{problem}', '{seed}', '{depth}']
  label: solver
  vary:
    depth: [0, 2, 5]
problems:
- {name: instance.txt, label: instance.txt}
design: {kind: grid}
budget: {evaluations: 30000}
runs: 3
seed: 0
analysis: {precision: 1.0e-08, significance: 0.05, target: 1.0e-08}
