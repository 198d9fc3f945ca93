algorithms: [own.py:walk, pso]
problem: {function: own.py:cost, constraints: own.py:limits, lower: -2, upper: 2, dim: 2, optimum: 0}
vary: {step: [0.25, 0.5]}
budget: {evaluations: 40}
runs: 3
