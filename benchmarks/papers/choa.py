"""The claims of Khishe and Mosavi (2020), from the journal's pre-proof."""

import pandas as pd

from benchmarks.papers.claims import Claim, beats, best_of, figures, means
from benchmarks.papers.evidence import Experiment, Experiments, joined

_MAPS = "quadratic", "gauss", "logistic", "singer_choa", "bernoulli_choa", "tent_choa"
_SCALABLE = """6.8573e-49 2.1821e-28 1.3912e-8 1.4402e-12 27.1546 0.2159 0.0011056
    -3150.5985 2.738 7.9936e-15 0 0.29035 1.7768"""
_FIXED = """0.998 0.00034398 -1.0316 0.39792 - -3.8619 -3.1825 -6.7593 -9.2651 -7.9056
    -103.2584 1.1821e-4 1.4412e-8 -7.0022 ~0.9946 -0.5214 ~999.547"""
_100D = "2.8e-9 44.16 194.11 2.18 13.94 1.60e-7 0.000546 -44426 11.89 0.3058 0.0014 0.3982 0.13915"
_REAL_WORLD = {
    "heat_exchanger": "192",
    "reactor_network": "-0.387",
    "two_reactors": "99.9",  # this, the next and the pulley's have lost their exponents' last digit in print
    "batch_plant": "5.92e4",
    "refrigeration": "3.99e-2",
    "step_cone_pulley": "20.2",
    "power_flow": "2.20e-2",
    "sopwm": "3.99e-2",
}


def claims(experiments: Experiments) -> list[Claim]:
    scalable, fixed = experiments["choa_table09_variants"], experiments["choa_table11_fixed_dimension"]
    unimodal, multimodal = _variants(scalable, slice(7)), _variants(scalable, slice(7, 13))
    large = experiments["choa_table14_100d"].each("choa", "gwo", "pso")
    real = {name: joined(experiments, "choa_table17", name) for name in ("choa", "gwo", "pso")}
    contested = real | {"choa": real["choa"][real["choa"]["problem"].isin(real["gwo"]["problem"])]}
    choa12, gwo = _variants(scalable)["ChOA12"], scalable.of("gwo")
    return [
        best_of("ChOA12 is the best variant on F1 to F7", "Table 9: best on 5 of 7", "ChOA12", unimodal),
        beats(
            "Strategy 1 beats 2 on F1 to F7",
            "Table 9, sphere: 6.9e-49 to 2.1e-5, against 1.6e-26 to 1.55",
            _strategy(unimodal, 1),
            _strategy(unimodal, 2),
        ),
        beats("Strategy 2 beats 1 on F8 to F13", "Section 3.2", _strategy(multimodal, 2), _strategy(multimodal, 1)),
        best_of("ChOA21 is the best variant on F8 to F13", "Section 3.2, Table 10", "ChOA21", multimodal),
        best_of(
            "ChOA23 is the best variant on F14 to F23",
            "Section 3.2, Tables 11, 12",
            "ChOA23",
            _variants(fixed, slice(10)),
        ),
        means(
            "Means of ChOA12 on F1 to F13 (Tables 9, 10)",
            _SCALABLE,
            choa=choa12,
            choa_no_jumps=scalable.of("choa_no_jumps"),
        ),
        means(
            "Means of ChOA12 on F14 to F30 (Tables 11-13)",
            _FIXED,
            choa=_variants(fixed)["ChOA12"],
            choa_no_jumps=fixed.of("choa_no_jumps"),
        ),
        *(
            beats(f"ChOA12 beats GWO on F1 to F13 (as `{name}`)", "Tables 9, 10: better mean on 10 of 13", runs, gwo)
            for name, runs in (("choa", choa12), ("choa_no_jumps", scalable.of("choa_no_jumps")))
        ),
        means("Means in 100 dimensions (Tables 14, 15)", _100D, choa=large["choa"]),
        best_of("Beats GWO and PSO in 100 dimensions", "Section 3.3: best of 8 on 10 of 13", "choa", large),
        figures("Means on the real-world problems (Table 17)", _REAL_WORLD, {"choa": real["choa"]}),
        best_of("Beats GWO and PSO on them (ours: on 7)", "Section 3.4: best of 8 on 8 of 10", "choa", contested),
    ]


def _variants(experiment: Experiment, members: slice = slice(None)) -> dict[object, pd.DataFrame]:
    return {
        f"ChOA{strategy}{number}": experiment.of("choa", members, strategy=strategy, chaotic_map=name)
        for strategy in (1, 2)
        for number, name in enumerate(_MAPS, 1)
    }


def _strategy(variants: dict[object, pd.DataFrame], strategy: int) -> pd.DataFrame:
    return pd.concat(runs for name, runs in variants.items() if str(name).startswith(f"ChOA{strategy}"))
