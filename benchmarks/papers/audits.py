"""The tables that go beyond the papers: centre bias, equal budgets, and chaos against plain randomness."""

import pandas as pd

from benchmarks.papers import markdown, rules
from benchmarks.papers.evidence import Experiments

_PARENTS = {"csfchoa": "choa", "ocssa": "ssa"}
_ANSWERS = dict(zip(rules.VERDICTS, ("yes", "undecided", "no"), strict=True))


def centre_bias(experiments: Experiments) -> dict[str, tuple[str, ...]]:
    """For each algorithm its errors, their ratio and the verdict, as the sweep's own analysis gives them."""
    table = experiments["audit_centre_bias"].results.tables["centre_bias"]
    return {
        row.algorithm: (
            markdown.number(row.centred_error, 2),
            markdown.number(row.shifted_error, 2),
            markdown.interval(rules.Estimate(row.ratio, row.low, row.high), 2),
            row.verdict,
        )
        for row in table[table["problem"] == "all"].itertuples()
    }


def centre_bias_table(experiments: Experiments) -> str:
    rows = [(f"`{name}`", *cells) for name, cells in centre_bias(experiments).items()]
    return markdown.table(["algorithm", "error, centred", "error, shifted", "ratio", "verdict"], rows)


def equal_budget_table(experiments: Experiments) -> str:
    shifted, cec = experiments["audit_equal_budget"], experiments["audit_equal_budget_cec2017"]
    cec_ranks = cec.results.tables["ranks"].set_index("contender")["mean_rank"]
    rows = []
    for name, rank in shifted.results.tables["ranks"][["contender", "mean_rank"]].to_numpy():
        duels = [
            "" if rival in (name, None) else answer(shifted.of(name), shifted.of(rival))
            for rival in ("lshade", "cmaes", _PARENTS.get(name))
        ]
        cec_rank = f"{cec_ranks[name]:.1f}" if name in cec_ranks else ""
        cec_duel = answer(cec.of(name), cec.of("lshade")) if cec_rank and name != "lshade" else ""
        rows.append((f"`{name}`", f"{rank:.1f}", *duels, cec_rank, cec_duel))
    header = ["algorithm", "mean rank", "beats `lshade`", "beats `cmaes`", "beats its parent"]
    return markdown.table([*header, "CEC 2017: mean rank", "CEC 2017: beats `lshade`"], rows)


def maps_table(experiments: Experiments) -> str:
    rows = []
    for algorithm, stem in (("choa", "choa_table09_variants"), ("ocssa", "ocssa_table04_maps")):
        columns = [experiments[name].levels(algorithm, "chaotic_map") for name in (stem, "audit_maps")]
        names = [name for name in columns[0] if name != "uniform"]
        for name in names:
            cells = [answer(maps[name], maps["uniform"], len(names)) for maps in columns]
            rows.append((f"`{algorithm}`", f"`{name}`", *cells))
    return markdown.table(["algorithm", "map", "beats `uniform` on the paper's F1 to F13", "on shifted problems"], rows)


def answer(first: pd.DataFrame, second: pd.DataFrame, family: int = 1) -> str:
    chance = rules.chance_of_winning(first, second, family)
    return f"{_ANSWERS[rules.is_ahead(chance)]}: {markdown.chance(chance)}"
