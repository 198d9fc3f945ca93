algorithms: [csa, pso]
problems: [sphere, {name: rastrigin, shift: true}, spring]
dim: 3
vary: {population: [6, 8]}
budget: {evaluations: 60}
runs: 2
analysis: {diversity: true}
