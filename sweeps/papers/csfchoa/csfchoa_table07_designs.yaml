# CSFChOA, Tables 7 and 8: the speed reducer and the three-bar truss (Yang et al. 2023)
# Of the seven rivals only ChOA is built in. The paper names no handling of constraints; feasible points rank first.
# As in the paper, iterations are equal, so the somersault gets twice the evaluations.

algorithms: [choa, csfchoa]
problems: [speed_reducer, three_bar_truss]
fixed: {population: 30}
budget: {iterations: 1000}
runs: 30
seed: 1
