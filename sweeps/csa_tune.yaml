# Tunes the Chameleon Swarm Algorithm, then checks the winner against the published setting:
# on fresh seeds, and on problems that the tuner never saw. The winner is written to best.yaml.
algorithm: csa
problems:                    # shifted, so that a pull towards the middle of the box earns nothing
  - {name: sphere, shift: true}
  - {name: rosenbrock, shift: true}
  - {name: rastrigin, shift: true}
  - {name: ackley, shift: true}
test_problems:
  - {name: schwefel_1_2, shift: true}
  - {name: griewank, shift: true}
  - {name: penalized_1, shift: true}
dim: 10
vary:
  population: {low: 10, high: 100, log: true}
  alpha: {low: 1, high: 6}
  gamma: {low: 0.05, high: 2, log: true}
  p1: {low: 0, high: 2}
  p2: {low: 0.5, high: 3}
  perception: {low: 0, high: 0.5}
design: {kind: tune, total_runs: 2000}
budget: {evaluations: 10000}
runs: 30                     # of the winner and of the default, on each problem, to validate
seed: 1
