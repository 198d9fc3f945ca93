"""The claims of Zaeimi and Ghoddosian (2020)."""

from benchmarks.papers.claims import Claim, beats, cost_reached, figures
from benchmarks.papers.evidence import Experiments, joined

_MEANS = """2.63e-4 3.68e-6 -1.03 1.74 -0.852 -1.00 -1.00 -0.900 -3.86 -3.31 3.08e-4 1.70e-5 3.36e-3 -45.8 3.91e-8
    5.19e-2 0.667 4.13e-3 3.66e-2 0.480 1.77e-9 18.7 4.19e-2 1.97e-4 0.224 1.09e-2 0 1.12e-2 5.39 5.27
    1.03e5 4.08e4 417 3.22e3 3.01e3 2.38e3 2.36e3 1.04e4"""
_EVALUATIONS = """5640 4040 3860 6600 11060 2420 3960 2960 4100 2980 3080 4980 20760 8120 16680
    70420 64880 43600 64900 62460 44520 61220 115040 78040 257860 263360 20460 20460 34800 38000"""
_RECORDS = {"de": "32 wins, 3 ties, 3 losses", "pso": "19 wins, 6 ties, 13 losses"}


def claims(experiments: Experiments) -> list[Claim]:
    field = {name: joined(experiments, "cha_table03", name) for name in ("cha", "cha_independent", *_RECORDS)}
    readings = {name: field[name] for name in ("cha", "cha_independent")}
    low, high = (
        experiments["cha_damp_by_dimension"].levels("cha", "damp", part) for part in (slice(15), slice(15, 30))
    )
    target = experiments["cha_table07_target_low"].info.analysis.target
    return [
        beats("damp 0.5 beats 0.96 up to 10 dimensions", "Section 2.6; no figures", low[0.5], low[0.96]),
        beats("damp 0.96 beats 0.5 in 20 dimensions", "Section 2.6; no figures", high[0.96], high[0.5]),
        figures("Means on the 38 functions (Table 3)", _numbered(_MEANS), readings),
        *(
            beats(f"Beats {rival.upper()} on them (as `{name}`)", f"Table 4: {record}", runs, field[rival])
            for name, runs in readings.items()
            for rival, record in _RECORDS.items()
        ),
        figures(
            "Evaluations to reach the optimum of F1 to F30 (Table 7)",
            _numbered(_EVALUATIONS),
            {"cha": joined(experiments, "cha_table07", "cha")},
            cost_reached(target),
        ),
    ]


def _numbered(printed: str) -> dict[str, str]:
    return {f"cha.f{number}": figure for number, figure in enumerate(printed.split(), 1)}
