"""The claims of Yang et al. (2023)."""

from benchmarks.papers.claims import Claim, beats, best_reached, figures, in_order, means
from benchmarks.papers.evidence import Experiments

_30D = """0 0 0 0 27.4 0.844 1.37e-4 -7.66e3 0 8.88e-16 0 5.96e-2 0.696
    2.24 4.55e-4 -1.03 0.3980 3.00 -3.86 -3.22 -4.76 -4.93 -5.11"""
_1000D = "0 0 0 0 995 132 2.38e-4 -2.44e5 0 8.88e-16 0 0.351 67.9"
_CEC2019 = "1.00 3.26 3.72 12.2 12.7 6.02 677 4.14 1.41 20.7"
_DESIGNS = "3017.3183 263.4634"


def claims(experiments: Experiments) -> list[Claim]:
    small, large, cec, designs = (
        experiments[f"csfchoa_table{name}"] for name in ("02_30d", "03_1000d", "06_cec2019", "07_designs")
    )
    choa, cchoa, sfchoa = (small.of(name, slice(13)) for name in ("choa", "cchoa", "sfchoa"))
    both, designed = ("csfchoa", "csfchoa_no_jumps"), designs.of("csfchoa")
    rival = experiments["csfchoa_table03_rival"].runs
    paired = large.runs[large.runs["run"].isin(rival["run"])]

    def beats_choa(where: str, published: str, stem: str) -> Claim:
        return beats(f"Beats ChOA {where}", published, *experiments[stem].each("csfchoa", "choa").values())

    return [
        beats(
            "The chaotic start alone beats ChOA on F1 to F13", "Table 2, sphere: 3.92e-18 against 2.86e-17", cchoa, choa
        ),
        beats("The somersault alone beats ChOA on F1 to F13", "Table 2, sphere: 0 against 2.86e-17", sfchoa, choa),
        beats_choa("on F1 to F23", "Table 4: differs on 22 of 23", small.info.name),
        means("Means on F1 to F23 (Table 2)", _30D, **small.each(*both)),
        beats("Beats ChOA in 1,000 dimensions", "Table 3: better mean on all 13", paired, rival),
        means("Means in 1,000 dimensions (Table 3)", _1000D, **large.each("csfchoa")),
        beats_choa("on CEC 2019", "Table 6: better mean on all 10", cec.info.name),
        means("Means on CEC 2019 (Table 6)", _CEC2019, **cec.each(*both)),
        beats_choa(
            "on the two designs", "Tables 7, 8: 3017 against 3081; 263.4634 against 263.4646", designs.info.name
        ),
        figures("Best designs (Tables 7, 8)", in_order(designed, _DESIGNS), {"csfchoa": designed}, best_reached),
    ]
