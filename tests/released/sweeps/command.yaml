algorithm:
  command: [sh, solver.sh, "{problem}", "{seed}", "{depth}"]
problems: [instance.txt]
vary: {depth: [0, 2, 5]}
runs: 3
