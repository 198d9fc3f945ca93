"""Judges the recommendation and `runs: auto` on the bank of real runs.

Each figure is a share of the simulated sweeps, in per cent:

false gain    the gain's interval lies above 0, and the recommendation is truly no better than the default
false worse   some configuration is called worse than the recommendation, and truly is not
false effect  a parameter without effect is said to have one (`auto` only; the sensitivity's own table has the rest)
covers        the gain's interval holds the true gain, of the sweeps that give one for a recommendation not the default
short         the true best beats the recommendation by more than the stated `shortfall`
"""

import argparse
import dataclasses

import numpy as np
import pandas as pd

from benchmarks.calibration.bank import Bank
from benchmarks.calibration.scenarios import SCENARIOS
from raytune_meta.analysis.answer.evidence import Evidence
from raytune_meta.designs.sequential import looks

_MOST_RUNS = 500  # as `runs: auto`


def sequential(bank, seed):
    """The evidence at which `runs: auto` stops."""
    info = dataclasses.replace(bank.draw(1, seed).info, runs=_MOST_RUNS, auto_runs=True)
    for runs in looks(info):
        evidence = Evidence(dataclasses.replace(bank.draw(runs, seed), info=info))
        if not evidence.open_questions:
            break
    return evidence


def judge(bank, evidence):
    """One sweep's claims against the truth. What it did not claim is NaN."""
    (found,), margin = evidence.pooled, evidence.scored.scales[0].margin
    choice, gain, means = found.choice, found.gain, bank.truth.means
    names = [name for name in means if name != "response"]

    def truth_of(points):
        return points[names].merge(means, how="left")["response"].to_numpy() if names else np.zeros(len(points))

    truth = truth_of(evidence.data.runs.iloc[choice.board.rows[0, :, 0]])
    default = pd.DataFrame([{name: found.default.get(name.removeprefix("params_")) for name in names}])
    true_gain = truth_of(default.astype(means[names].dtypes))[0] - truth[choice.chosen]
    has_interval = not found.is_default and not np.isnan(gain.low)
    outcome = {
        "false gain": gain.low > 0 >= true_gain,
        "false worse": (choice.worse & (truth <= truth[choice.chosen])).any(),
        "covers": gain.low - margin <= true_gain <= gain.high + margin if has_interval else np.nan,
        "short": truth[choice.chosen] - truth.min() > choice.shortfall + margin,
        "no bound": np.isnan(choice.shortfall),
        "gain found": gain.low > 0,
    }
    if evidence.asked.auto_runs:
        effects = any(each.matters(name) for each in evidence.effects for name in bank.nulls)
        outcome |= {"false effect": effects if bank.nulls else np.nan, "undecided": bool(evidence.open_questions)}
    return outcome


def cell(bank, runs, seeds):
    outcomes, spent = [], []
    for seed in seeds:
        evidence = sequential(bank, seed) if runs == "auto" else Evidence(bank.draw(int(runs), seed))
        outcomes.append(judge(bank, evidence))
        spent.append(evidence.data.info.runs)
    frame = pd.DataFrame(outcomes).astype(float)
    return {**(100 * frame.mean()).round(1), "intervals": frame["covers"].count(), "mean runs": round(np.mean(spent))}


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--scenarios", nargs="+", default=list(SCENARIOS), choices=list(SCENARIOS))
    parser.add_argument("--runs", nargs="+", default=["5", "10", "30", "auto"])
    parser.add_argument("--sweeps", type=int, default=200, help="simulated for each cell")
    parser.add_argument("--first-seed", type=int, default=10_000)
    arguments = parser.parse_args()
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.sweeps)
    banks = {name: Bank(SCENARIOS[name]) for name in arguments.scenarios}
    cells = {(runs, name): cell(bank, runs, seeds) for runs in arguments.runs for name, bank in banks.items()}
    print(pd.DataFrame(cells).T.to_string(na_rep="-", float_format="{:g}".format))


if __name__ == "__main__":
    main()
