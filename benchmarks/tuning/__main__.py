"""Tunes each scenario with each tuner, scores the winners on fresh seeds, and prints the comparison."""

import argparse
import inspect
import json
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
from threadpoolctl import threadpool_limits

from benchmarks.tuning import tuners
from benchmarks.tuning.comparison import print_comparison
from benchmarks.tuning.scenarios import DEVELOPMENT, REPORTED, Scenario
from raytune_meta.problems import make_ref, problem_fingerprint
from raytune_meta.util.fingerprint import digest, module_fingerprint

BUDGETS = (500, 2000)
_SCORING_RUNS = 300  # for each winner, shared among the problems
_FIRST_SCORING_SEED = 2**35  # above irace's seeds and below the other tuners'


def tunings(scenario: Scenario, tuner: str, repeats: int, cache: Path) -> Iterator[dict]:
    """A row for each repeat and budget. They are kept until the code behind them changes."""
    budgets = sorted([*BUDGETS, *(budget // 2 for budget in BUDGETS)]) if tuner == "ours" else BUDGETS
    modules = [
        f"algorithms.{scenario.algorithm}",
        "runs.objective",
        *(["designs.tune.racing"] if tuner == "ours" else []),
    ]
    version = digest(
        repr((scenario, budgets, _SCORING_RUNS)),
        inspect.getsource(tuners),
        *(module_fingerprint(f"raytune_meta.{module}") for module in modules),
        *(problem_fingerprint(make_ref(name, scenario.dim, shift=True)) for name in scenario.problem_names),
    )
    for repeat in range(repeats):
        path = cache / f"{scenario.name}-{tuner}-{repeat}-{version}.json"
        if not path.exists():
            print(f"{tuner} on {scenario.name}, repeat {repeat + 1}", file=sys.stderr)
            winners = tuners.TUNERS[tuner](scenario, budgets, repeat)
            path.write_text(json.dumps([{"winner": values, "costs": _costs(scenario, values)} for values in winners]))
        for budget, row in zip(budgets, json.loads(path.read_text()), strict=True):
            yield row | {"scenario": scenario.name, "tuner": tuner, "budget": budget, "repeat": repeat}


def _costs(scenario: Scenario, values: dict) -> list[float]:
    problems = len(scenario.problems)
    return [scenario.cost(values, run % problems, _FIRST_SCORING_SEED + run) for run in range(_SCORING_RUNS)]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.tuning", description=__doc__)
    parser.add_argument("--development", action="store_true", help="use the scenarios meant for changing the tuner")
    parser.add_argument("--repeats", type=int, default=10)
    parser.add_argument("--peers", nargs="+", choices=list(tuners.TUNERS)[1:], default=list(tuners.TUNERS)[1:])
    parser.add_argument("--cache", type=Path, default=Path("results", "benchmark_tuning"))
    options = parser.parse_args()
    if any(peer.startswith("irace") for peer in options.peers) and not shutil.which("Rscript"):
        parser.error("irace needs R (`apt install r-cran-irace`); without it, use `--peers tpe random`.")
    options.cache.mkdir(parents=True, exist_ok=True)
    scenarios = DEVELOPMENT if options.development else REPORTED
    with threadpool_limits(1):
        rows = [
            row
            for tuner in ("ours", *options.peers)
            for scenario in scenarios
            for row in tunings(scenario, tuner, options.repeats, options.cache)
        ]
    print_comparison(pd.DataFrame(rows), BUDGETS)
    print("\nDefaults:", ", ".join(f"{s.name} {pd.Series(_costs(s, s.default)).mean():.2f}" for s in scenarios))


if __name__ == "__main__":
    main()
