"""Tables that compare the tuners' winners."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.stats import mannwhitneyu, rankdata


def print_comparison(tunings: pd.DataFrame, budgets: Sequence[int]) -> None:
    """`tunings` has a row for each scenario, tuner, budget and repeat, with its winner's `costs` on common seeds."""
    tunings = tunings.assign(log_error=tunings["costs"].map(np.mean), run_rank=np.nan)
    for _, rows in tunings.groupby("scenario"):
        ranks = rankdata(np.array(rows["costs"].tolist()), axis=0)
        tunings.loc[rows.index, "run_rank"] = (ranks.mean(axis=1) - 0.5) / len(rows)
    for measure, title in (
        ("log_error", "Mean log10 error"),
        ("run_rank", "Mean rank of a run among all winners' on its seed, from 0 to 1 (what irace's F-test looks at)"),
    ):
        print(f"\n{title}. Lower is better; + marks a peer that ours beats, - one that beats ours (p < 0.05).")
        scores = tunings.pivot_table(measure, ["scenario", "budget", "repeat"], "tuner", sort=False)
        _print_table(scores, budgets)


def _print_table(scores: pd.DataFrame, budgets: Sequence[int]) -> None:
    full = scores[scores.index.get_level_values("budget").isin(budgets)]
    rows = {}
    for (scenario, budget), cell in full.groupby(["scenario", "budget"], sort=False):
        half = scores["ours"].xs((scenario, budget // 2))
        row = {tuner: f"{cell[tuner].mean():.2f}{_mark(cell['ours'], cell[tuner])}" for tuner in cell}
        row["ours"] = f"{cell['ours'].mean():.2f}  "
        against_irace = "".join(_mark(half, cell[tuner]) for tuner in cell if tuner.startswith("irace"))
        rows[f"{scenario}, {budget} runs"] = row | {
            "ours, half the runs (against irace)": f"{half.mean():.2f}{against_irace}"
        }
    rows["mean rank"] = full.rank(axis=1).mean().map("{:.2f}  ".format).to_dict()
    print(pd.DataFrame(rows).T.fillna("").to_string())


def _mark(ours: pd.Series, peer: pd.Series) -> str:
    """By the two-sided rank-sum test over repeats, uncorrected, so that a loss is as easy to see as can be."""
    test = mannwhitneyu(ours, peer)
    return " =" if test.pvalue >= 0.05 else " +" if test.statistic < len(ours) * len(peer) / 2 else " -"
