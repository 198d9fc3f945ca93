"""The claims of Braik (2021)."""

import itertools

import pandas as pd

from benchmarks.papers.claims import (
    Claim,
    all_won,
    beats,
    best_of,
    best_reached,
    figures,
    in_order,
    means,
    ranks_first,
)
from benchmarks.papers.evidence import Experiments

_CLASSICAL = """4.01e-24 2.12e-17 3.02e-15 1.67e-13 4.57 1.65e-21 1.44e-4 -2.10e3 5.00 1.30e-15 9.42e-6 2.83e-25
    1.28e-25 0.998 1.07e-4 -1.0316 0.397 2.99 -3.86 -1.53 -2.86 -2.91 -2.87"""
_LONG_RUNS = "2.59e-23 3.90e-13 1.27e-21 0.316 1.73e-23 1.39e-4 -2719.8 0 1.20e-15 8e-4 1.22e-25"
_CEC2017 = """276.56 300.00 400.22 505.96 600.00 716.26 803.96 900.00 1023.60 1101.31 1781.00 1328.46 1402.29 1503.02
    1600.38 1702.15 1850.01 1903.79 2011.99 2200.00 2223.36 2616.15 2630.15 2897.94 2600.00 3092.64 3160.75 3140.19
    4.15e3"""
_BEST_DESIGNS = "1.724852 5885.3327 0.012665370 2994.4710 85201.641"
_MEAN_DESIGNS = "1.724853 5886.7022 0.012669345 2995.1210 85157.112"
_STUDIES = {  # parameter: its table, and the means at its four values on sphere and on CEC 2017's f8
    "iterations": (8, "0.025 1.10e-9 2.70e-20 2.05e-26", "809.96 808.97 805.97 804.07"),
    "population": (9, "2.05e-26 9.79e-27 2.70e-29 7.44e-31", "804.07 803.38 803.07 802.92"),
    "rho": (10, "2.70e-29 6.03e-25 4.54e-25 2.29e-23", "803.07 806.97 808.77 811.96"),
    "alpha": (11, "2.13e-10 6.55e-20 2.70e-29 5.69e-23", "805.99 804.97 803.07 806.96"),
    "beta": (12, "9.98e-17 2.70e-29 3.78e-17 1.38e-11", "806.96 803.07 806.97 807.96"),
}


def claims(experiments: Experiments) -> list[Claim]:
    return [*_parameters(experiments), *_suites(experiments), *_designs(experiments)]


def _parameters(experiments: Experiments) -> list[Claim]:
    levels, source, published, cases = {}, {}, {}, []
    for name, (number, sphere, cec) in _STUDIES.items():
        levels[name] = experiments[f"csa_table{number:02}_{name}"].levels("csa", name)
        source[name] = f"Table {number}, sphere: {sphere.replace(' ', ', ')}"
        for problem, printed in (("sphere", sphere), ("cec2017.f8", cec)):
            for (level, runs), figure in zip(levels[name].items(), printed.split(), strict=True):
                case = f"{problem}, {name} {level:g}"
                published[case] = figure
                cases.append(runs[runs["problem"] == problem].assign(case=case))

    def rising(text: str, name: str) -> Claim:
        steps = itertools.pairwise(levels[name].items())
        return all_won(text, source[name], {f"for {b:g} against {a:g}": (more, less) for (a, less), (b, more) in steps})

    return [
        rising("Each step in iterations (100, 500, 800, 1,000) gains", "iterations"),
        rising("Each step in population (30, 50, 80, 100) gains", "population"),
        best_of("rho 1 is best of 1, 2, 3, 4", source["rho"], 1.0, levels["rho"]),
        beats("alpha matters: 3.5 beats 2.5", "Table 11", levels["alpha"][3.5], levels["alpha"][2.5]),
        best_of("alpha 3.5 is best of 2.5, 3, 3.5, 4", source["alpha"], 3.5, levels["alpha"]),
        beats("beta matters: 3 beats 2.5", "Table 12", levels["beta"][3.0], levels["beta"][2.5]),
        best_of("beta 3 is best of 2.5, 3, 3.5, 4", source["beta"], 3.0, levels["beta"]),
        figures("Means of Tables 8-12, on two of their functions", published, {"csa": pd.concat(cases)}, key="case"),
    ]


def _suites(experiments: Experiments) -> list[Claim]:
    classical, cec2015, cec2017 = (
        experiments[f"csa_table{name}"] for name in ("02_classical", "06_cec2015", "07_cec2017")
    )
    return [
        means("Means on F1 to F23 (Tables 2-4)", _CLASSICAL, csa=classical.of("csa")),
        means(
            "Means after 200,000 evaluations (Table 5)", _LONG_RUNS, csa=experiments["csa_table05_long_runs"].of("csa")
        ),
        ranks_first(
            "First on F1 to F23, and Holm rejects SSA and SCA",
            "Tables 13, 14: CSA 1.85, SSA 4.67, SCA 5.43 among 8",
            classical,
            "csa",
            ["ssa", "sca"],
        ),
        ranks_first(
            "First on CEC 2015, and Holm rejects GWO and SCA (ours: stand-in data)",
            "Tables 15, 16: CSA 2.20, PSO 2.73, GWO 4.27, SCA 5.60 among 8",
            cec2015,
            "csa",
            ["gwo", "sca"],
        ),
        means("Means on CEC 2017 (Table 7)", _CEC2017, csa=cec2017.of("csa")),
        ranks_first(
            "First on CEC 2017, and Holm rejects PSO, SSA and GWO",
            "Tables 17, 18: CSA 1.26, PSO 3.48, SSA 4.29, GWO 4.45 among 6",
            cec2017,
            "csa",
            ["pso", "ssa", "gwo"],
        ),
    ]


def _designs(experiments: Experiments) -> list[Claim]:
    field = experiments["csa_table19_designs"].each("csa", "gwo", "pso", "sca")
    own = field["csa"]
    return [
        figures("Best designs (Tables 19, 21, 23, 25, 28)", in_order(own, _BEST_DESIGNS), {"csa": own}, best_reached),
        means("Means on the design problems (Tables 20, 22, 24, 26, 28)", _MEAN_DESIGNS, csa=own),
        best_of("Beats GWO, PSO and SCA on the design problems", "the same tables: best mean on all 5", "csa", field),
    ]
