# ChOA, Tables 9 and 10: two strategies by six maps on F1 to F13 (Khishe and Mosavi 2020)
# ChOApq is strategy p with the q-th map below; `uniform` is our control. BBO, BH and ALO are not built in.

algorithms:
  - name: choa
    vary:
      strategy: [1, 2]
      chaotic_map: [quadratic, gauss, logistic, singer_choa, bernoulli_choa, tent_choa, uniform]
  # A second reading of ChOA12: without the jumps of Eq. 9, which the authors' code does not make.
  - {name: choa, label: choa_no_jumps, fixed: {chaos_probability: 0}}
  - gwo
problems: [f1, f2, f3, f4, f5, f6, f7, f8, f9, f10, f11, f12, f13]
dim: 30
fixed: {population: 50}
budget: {iterations: 250}
runs: 30
seed: 1
analysis: {precision: 0}   # the paper ranks errors far below the default floor of 1e-8
