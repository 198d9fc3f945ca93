# CSFChOA, Tables 2 and 4: the ablation on F1 to F23, in 30 dimensions (Yang et al. 2023)
# EWOA, MSCA, MESOA, EOSMICOA, AOA and CEHHO are not built in.
# As in the paper, iterations are equal, so the somersault gets twice the evaluations.

algorithms:
  - choa
  - {name: csfchoa, label: cchoa, fixed: {somersault: false}}
  - {name: csfchoa, label: sfchoa, fixed: {chaotic_opposition: false}}
  - csfchoa
  # A second reading: without the jumps of ChOA's Eq. 9, which its authors' code does not make.
  - {name: csfchoa, label: csfchoa_no_jumps, fixed: {chaos_probability: 0}}
problems: classical
dim: 30
fixed: {population: 30}
budget: {iterations: 1000}
runs: 30
seed: 1
analysis: {precision: 0}   # the paper ranks errors far below the default floor of 1e-8
