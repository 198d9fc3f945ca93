# Which algorithm selects features best? Each starts from all of them. Needs `pip install scikit-learn`.
name: feature_selection
algorithms: [gwo, pso, random_search]
problem: {function: selection.py:error_rate, args: [0.01], lower: 0, upper: 1, dim: 13, integrality: true, x0: 1}
fixed: {population: 10}
budget: {evaluations: 150}
runs: 10
