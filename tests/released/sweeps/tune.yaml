algorithm: pso
problem: sphere
test_problems: [griewank]
dim: 2
vary: {w: auto, topology: auto}
design: {kind: tune, total_runs: 40}
budget: {evaluations: 90}
runs: 3
