"""Judges the sensitivity verdicts and intervals on a known function with synthetic noise.

Each sweep varies a, b and c over [0, 1] at the design's default size. With an effect, a holds 20 % of the variance
and noise 80 %; for `sobol`, a holds 20 % and b 80 % of the mean response's, and noise is again 80 % of the whole.
"""

import dataclasses

import numpy as np
import pandas as pd

from benchmarks.calibration.real import examine
from raytune_meta.analysis.sensitivity.find import sensitivity_table
from raytune_meta.model import ProblemInfo
from tests.analysis.synthetic import levels, make_study, span

DESIGNS = ["grid", "oat", "random", "lhs", "qmc", "morris", "sobol"]
FOUR = np.linspace(0, 1, 4)  # the values that grid, oat and morris visit
PROBLEM = ProblemInfo("model", 1)


def by_seed(runs, rng):
    return rng.normal(size=runs.run.max() + 1)[runs.run]


def shared(runs, rng):
    """Half from the seed alone; a quarter makes c seem to matter in every seed, though not on average."""
    with_c = by_seed(runs, rng) * np.sign(runs.params_c - 0.5)
    return by_seed(runs, rng) / np.sqrt(2) + with_c / 2 + rng.normal(size=len(runs)) / 2


NOISES = {  # each of mean 0 and variance 1
    "normal": lambda runs, rng: rng.normal(size=len(runs)),
    "Student t, 3 df": lambda runs, rng: rng.standard_t(3, len(runs)) / np.sqrt(3),
    "log-normal": lambda runs, rng: (rng.lognormal(size=len(runs)) - np.exp(0.5)) / np.sqrt(np.e * (np.e - 1)),
    "shared by seed": shared,
}


def model(design):
    """The slopes of a and b squared, and the true value of each measure that is not zero."""
    spread = np.std(FOUR**2) if design in ("grid", "oat", "morris") else np.sqrt(4 / 45)
    truth = {("(noise)", "variance_share"): 0.8}
    if design == "sobol":
        shares = {
            (name, measure): share for name, share in (("a", 0.2), ("b", 0.8)) for measure in ("first_order", "total")
        }
        return np.sqrt([0.04, 0.16]) / spread, truth | shares
    slope = np.sqrt(0.2) / spread
    if design == "morris":  # the elementary effects of a squared are 2/3 and 4/3
        return (slope, 0.0), truth | {("a", "mu_star"): slope, ("a", "sigma"): slope / 3}
    return (slope, 0.0), truth | {("a", "variance_share"): 0.2, ("a", "total"): 1.0}


def sensitivity(data, values):
    """Equal configurations get equal results, as they do in a real sweep."""
    runs = data.runs
    values = (
        pd.Series(np.asarray(values))
        .groupby([runs.params_a, runs.params_b, runs.params_c, runs.run])
        .transform("first")
    )
    return sensitivity_table(data.info, examine(dataclasses.replace(data, runs=runs.assign(best_value=values)))[0])


def calibrate(design, seeds, runs):
    listed = design in ("grid", "oat")
    factors = [levels(name, *FOUR.tolist(), default=0.0) if listed else span(name) for name in "abc"]
    (slope_a, slope_b), truth = model(design)
    records = []
    for seed in seeds:
        data = make_study(
            lambda r, _: np.zeros(len(r)), factors, problems=[PROBLEM], design=design, runs=runs, seed=seed
        )
        signal = slope_a * data.runs.params_a**2 + slope_b * data.runs.params_b**2
        for number, (name, draw) in enumerate(NOISES.items()):
            rng = np.random.default_rng([seed, number, DESIGNS.index(design)])
            null = sensitivity(data, draw(data.runs, rng))
            records.append((name, "false alarms", (null.verdict == "effect").any()))
            real = sensitivity(data, signal + np.sqrt(0.8) * draw(data.runs, rng))
            found = real[(real.parameter == "a") & (real.measure != "sigma")]
            records.append((name, "20 % found", (found.verdict == "effect").all()))
            for row in real.dropna(subset="low").itertuples():
                true = truth.get((row.parameter, row.measure), 0.0)
                kind = "covers noise" if row.parameter == "(noise)" else "covers effect" if true else "covers zero"
                kind = "covers total" if row.measure == "total" and design != "sobol" else kind
                records.append((name, kind, row.low <= true <= row.high))
    rates = pd.DataFrame(records, columns=["noise", "what", "rate"]).pivot_table("rate", "noise", "what", sort=False)
    return 100 * rates.reindex(
        columns=["false alarms", "20 % found", "covers effect", "covers zero", "covers noise", "covers total"]
    )
