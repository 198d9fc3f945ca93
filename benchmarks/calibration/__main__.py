"""Are the sensitivity verdicts and intervals right as often as they claim? Simulates sweeps whose truth is known.

    python -m benchmarks.calibration [--sweeps 200] [--runs 5 10 30] [--scenarios hartmann ...] [--designs grid ...]

By default it judges every scenario of real optimisers, and then every design on synthetic noise. Naming scenarios or
designs judges only those. `python -m benchmarks.calibration.recommendation` judges the recommendation and `runs: auto`.
"""

import argparse

import pandas as pd

from benchmarks.calibration import real, synthetic
from benchmarks.calibration.bank import Bank
from benchmarks.calibration.scenarios import SCENARIOS


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--sweeps", type=int, default=200, help="simulated for each cell")
    parser.add_argument("--first-seed", type=int, default=10_000, help="the methods were chosen on lower seeds")
    parser.add_argument("--runs", type=int, nargs="+", help="by default 5, 10 and 30; for synthetic noise, 30")
    parser.add_argument("--scenarios", nargs="+", choices=list(SCENARIOS), default=[])
    parser.add_argument("--designs", nargs="+", choices=synthetic.DESIGNS, default=[])
    arguments = parser.parse_args()
    everything = not arguments.scenarios and not arguments.designs
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.sweeps)

    if banks := [Bank(SCENARIOS[name]) for name in (SCENARIOS if everything else arguments.scenarios)]:
        cells = {
            (bank.scenario.kind, bank.scenario.name, runs): real.calibrate(bank, runs, seeds)
            for bank in banks
            for runs in arguments.runs or (5, 10, 30)
        }
        table = pd.DataFrame(cells).T.rename_axis(index=["kind", "scenario", "runs"], columns=None)
        table["misses"] = real.misses(table)
        print(f"Real optimisers: per cent of {arguments.sweeps} sweeps")
        print(table.round(1).to_string(na_rep="-"), flush=True)
    if designs := synthetic.DESIGNS if everything else arguments.designs:
        for runs in arguments.runs or [30]:
            rates = {design: synthetic.calibrate(design, seeds, runs) for design in designs}
            print(f"Synthetic noise: per cent of {arguments.sweeps} sweeps, with {runs} runs a configuration")
            print(pd.concat(rates, names=["design"]).round(1).to_string())


if __name__ == "__main__":
    main()
