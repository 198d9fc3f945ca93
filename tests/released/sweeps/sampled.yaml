algorithm: de
problem: ackley
dim: 2
vary:
  strategy: [rand1bin, best1bin]
  population: {low: 6, high: 12, when: {strategy: [best1bin]}}
design: {kind: sobol, samples: 4}
budget: {iterations: 3}
runs: 2
