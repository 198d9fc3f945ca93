"""The claims of Zhao et al. (2020)."""

import numpy as np
import pandas as pd

from benchmarks.papers.claims import Claim, beats, best_of, best_reached, figures, means
from benchmarks.papers.evidence import Experiments

_OCSSA4 = "0 1.57e-179 0 4.21e-208 15.2 1.04e-10 5.18e-4 -11567.622 0 1.11e-15 0 1.55e-12 3.36e-2"
_SSA = "6.63e-9 0.187 109 2.80 55.5 8.30e-9 6.45e-2 -5100.721 29.2 0.969 2.29e-2 3.56 0.105"
_FIELD = "ocssa", "de", "woa", "pso", "gwo"


def claims(experiments: Experiments) -> list[Claim]:
    maps = experiments["ocssa_table04_maps"].levels("ocssa", "chaotic_map")
    del maps["uniform"]
    ocssa, ssa = experiments["ocssa_table06_ssa"].each("ocssa", "ssa").values()
    tighter = map(_placed_by_early_diversity, experiments["ocssa_figure1_diversity"].each("ocssa", "ssa").values())
    return [
        best_of("`sinusoidal` is the best of ten maps", "Tables 4, 5: best mean on 10 of 13", "sinusoidal", maps),
        beats("OCSSA4 beats SSA on F1 to F13", "Tables 4, 5: better mean on all 13", ocssa, ssa),
        means("Means of OCSSA4 (Tables 4, 5)", _OCSSA4, ocssa=ocssa),
        means("Means of SSA (Tables 4, 5)", _SSA, ssa=ssa),
        beats("OCSSA4's population is less diverse than SSA's while it explores", "Figure 1 and its text", *tighter),
        best_of(
            "Beats DE, WOA, PSO and GWO on F1 to F13",
            "Table 7: best mean on 11 of 13",
            "ocssa",
            experiments["ocssa_table07_rivals"].each(*_FIELD),
        ),
        best_of(
            "Beats them on CEC 2015 (ours: stand-in data)",
            "Table 8: best mean on 14 of 15",
            "ocssa",
            experiments["ocssa_table08_cec2015"].each(*_FIELD),
        ),
        figures(
            "Best spring (Table 11)",
            {"spring": "0.0126684"},
            experiments["ocssa_table11_spring"].each("ocssa"),
            best_reached,
        ),
    ]


def _placed_by_early_diversity(runs: pd.DataFrame) -> pd.DataFrame:
    """By the mean over the first half of the run."""
    return runs.assign(place=[np.mean(trace[: (len(trace) + 1) // 2]) for trace in runs["trace_diversity"]])
