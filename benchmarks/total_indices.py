"""How close do total indices from 400 runs come to the truth, beside `sobol`'s from 7,168 and Optuna's fANOVA?

    python -m benchmarks.total_indices [--sweeps 5] [--first-seed 100] [--algorithms csa pso de]

Each algorithm varies all its parameters over their default ranges, on a shifted problem in 10 dimensions with 3,000
evaluations. The reference shares no run and no estimator's code with the contenders. fANOVA needs scikit-learn. Runs
are kept beside the calibration's; making them takes about ten minutes.
"""

import argparse
import functools
import warnings

import numpy as np
import optuna
import pandas as pd
from scipy.stats import qmc

from benchmarks.calibration.bank import CACHE
from benchmarks.calibration.real import examine
from raytune_meta.algorithms import load_algorithm
from raytune_meta.analysis.sensitivity.find import sensitivity_table
from raytune_meta.designs.base import values_at
from raytune_meta.model import ProblemInfo
from raytune_meta.problems import load_problem, make_ref
from raytune_meta.runs.builtin import run_algorithm
from raytune_meta.runs.objective import Budget
from raytune_meta.spec import load_sweep
from tests.analysis.synthetic import make_study

PROBLEMS = {"csa": "rastrigin", "pso": "rosenbrock", "de": "ackley"}
BASE_POINTS = 2048  # of the reference
SOBOL_RUNS = 7168
TREES = 8  # of fANOVA; its default of 64 takes minutes for each of DE's sweeps


@functools.cache
def factors_of(algorithm):
    sweep = {"algorithm": algorithm, "problem": PROBLEMS[algorithm], "vary": "all", "design": "qmc"}
    return load_sweep(sweep).info.algorithms[0].factors


def errors(algorithm, name, settings, seeds):
    """The error of a run for each setting and seed, kept under this name."""
    module = load_algorithm(algorithm).module
    file = CACHE / f"total-{algorithm}-{module.REVISION}-{name}.npy"
    if not file.exists():
        problem = load_problem(make_ref(PROBLEMS[algorithm], shift=True, default_dim=10))
        budget = Budget(evaluations=3000)
        runs = (
            run_algorithm(module, values, problem, budget, int(seed))
            for values, seed in zip(settings, seeds, strict=True)
        )
        CACHE.mkdir(parents=True, exist_ok=True)
        np.save(file, [run.best_value - problem.optimum for run in runs])
    return np.load(file)


def log_error(error):
    return np.log10(np.maximum(error, 1e-8))


def reference(algorithm):
    """Jansen's estimator, on products of two independent runs so that noise cancels; and the same on each half."""
    factors = factors_of(algorithm)
    count = len(factors)
    a, b = np.hsplit(qmc.Sobol(2 * count, rng=2**40).random(BASE_POINTS), 2)
    units = np.stack([a, *(np.where(np.arange(count) == j, b, a) for j in range(count))])
    settings = [values_at(factors, row) for row in units.reshape(-1, count)] * 2
    seeds = 2**40 + np.arange(2 * BASE_POINTS).reshape(2, 1, -1).repeat(count + 1, axis=1).ravel()
    y = log_error(errors(algorithm, f"reference-{BASE_POINTS}", settings, seeds)).reshape(2, count + 1, -1)

    def totals(y):
        return (y[:, 1:] - y[:, :1]).prod(axis=0).mean(axis=1) / 2 / (y - y.mean()).prod(axis=0).mean()

    return [totals(part) for part in (y, *np.split(y, 2, axis=2))]


def sweep(algorithm, design, samples, runs, seed):
    factors = factors_of(algorithm)

    def run(frame, _):
        settings = frame[[factor.name for factor in factors]].to_dict("records")
        return errors(algorithm, f"{design}-{samples}-{runs}-{seed}", settings, frame.seed)

    problems = [ProblemInfo(PROBLEMS[algorithm], 0, 0.0)]
    return make_study(run, factors, problems=problems, design=design, samples=samples, runs=runs, seed=seed)


def ours(data):
    return sensitivity_table(data.info, examine(data)[0]).query("measure == 'total'")


def fanova(data):
    """Optuna's importances, which are main effects scaled to add up to 1."""
    factors = data.info.algorithms[0].factors
    kinds = {"int": optuna.distributions.IntDistribution, "float": optuna.distributions.FloatDistribution}
    space = {
        f.name: optuna.distributions.CategoricalDistribution(f.levels)
        if f.levels
        else kinds[f.kind](f.low, f.high, f.log)
        for f in factors
    }
    study = optuna.create_study()
    for _, runs in data.runs.groupby("configuration"):
        values = runs.head(1).rename(columns=lambda name: name.removeprefix("params_"))[list(space)].to_dict("records")
        value = float(log_error(runs.error).mean())
        study.add_trial(optuna.trial.create_trial(params=values[0], distributions=space, value=value))
    with warnings.catch_warnings(action="ignore"):
        evaluator = optuna.importance.FanovaImportanceEvaluator(n_trees=TREES, seed=0)
    found = optuna.importance.get_param_importances(study, evaluator=evaluator)
    return np.array([found[name] for name in space])


def compare(algorithm, seeds):
    """A row for each contender and sweep."""
    truth, *halves = reference(algorithm)
    print(f"{algorithm}: the reference's own summed error is about {np.abs(halves[0] - halves[1]).sum() / 2:.2f}")
    sobol = "sobol", SOBOL_RUNS // (4 * (len(truth) + 2)), 4

    def score(name, values, **more):
        top = set(np.argsort(-values)[:3]) == set(np.argsort(-truth)[:3])
        return {"algorithm": algorithm, "contender": name, "error": np.abs(values - truth).sum(), "top 3": top, **more}

    for design, samples, runs in (sobol, ("qmc", 400, 1), ("qmc", 200, 2), ("qmc", 100, 4)):
        for seed in seeds:
            data = sweep(algorithm, design, samples, runs, seed)
            found, size = ours(data), f"{samples} samples, {runs} runs"
            covered = ((found.low <= truth + 0.005) & (truth - 0.005 <= found.high)).mean()  # the reference errs too
            more = {
                "covered": covered,
                "withheld": found.value.isna().any(),
                "matter": (found.verdict == "effect").sum(),
            }
            if found.value.isna().any():  # withheld indices have no error, and are counted apart
                more |= dict.fromkeys(["error", "top 3", "covered"], np.nan)
            yield score(f"{design}, {size}", found.value.to_numpy(), **more)
            if runs == 1:
                yield score(f"fANOVA, {size}", fanova(data))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--sweeps", type=int, default=5)
    parser.add_argument("--first-seed", type=int, default=100, help="the method was chosen on seeds below 100")
    parser.add_argument("--algorithms", nargs="+", choices=PROBLEMS, default=list(PROBLEMS))
    arguments = parser.parse_args()
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.sweeps)
    rows = pd.DataFrame([row for algorithm in arguments.algorithms for row in compare(algorithm, seeds)])
    groups = rows.astype({"withheld": float, "top 3": float}).groupby(["algorithm", "contender"], sort=False)
    table = groups.mean()
    table.insert(1, "+-", groups["error"].sem())
    print(table.round(3).to_string())


if __name__ == "__main__":
    main()
