"""The rules that turn runs into verdicts. docs/papers.md states them in words."""

import math
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit

HOLDS, UNDECIDED, FAILS = "holds", "cannot be decided", "does not hold"
VERDICTS = HOLDS, UNDECIDED, FAILS
SLACK = 2  # on a published error, which is itself the mean of a sample
SOLVED = 1e-8  # the CEC competitions' floor
SMALL_EFFECT = 0.56  # Vargha and Delaney's
_RESAMPLES = 4000


class Estimate(NamedTuple):
    value: float
    low: float
    high: float


def ratio_of_sums(totals: np.ndarray, counts: np.ndarray) -> Estimate:
    """With a percentile bootstrap over the runs. Counts of 1 make it the mean."""
    picks = np.random.default_rng(0).integers(len(totals), size=(_RESAMPLES, len(totals)))
    with np.errstate(divide="ignore"):
        resampled = totals[picks].sum(axis=1) / counts[picks].sum(axis=1)
        return Estimate(totals.sum() / counts.sum(), *np.quantile(resampled, [0.025, 0.975], method="nearest"))


def mean(values: np.ndarray) -> Estimate:
    return ratio_of_sums(values, np.ones(len(values)))


def published_error(figure: str, optimum: float, sign: int) -> float:
    """The greatest error that a printed figure can stand for: a unit in its last digit may have been cut off."""
    number = Decimal(figure)
    unit = Decimal(1).scaleb(int(number.as_tuple().exponent)) if number else 0
    return sign * (float(number + sign * unit) - optimum)


def allowed_error(figure: str, optimum: float, sign: int) -> float:
    return max(SLACK * published_error(figure, optimum, sign), SOLVED)


def at_most(ours: Estimate, limit: float) -> str:
    return HOLDS if ours.high <= limit else FAILS if ours.low > limit else UNDECIDED


def chance_of_winning(first: pd.DataFrame, second: pd.DataFrame, family: int = 1) -> Estimate:
    """Vargha and Delaney's A over the problems, with DeLong's variance, and Bonferroni's width for a `family`.

    Runs of one number share their seed, so each number is one observation, whatever else the frames hold.
    """
    rivals, shares = _by_problem(second), []
    for problem, (places, numbers) in _by_problem(first).items():
        rival_places, rival_numbers = rivals[problem]
        wins = (1 + np.sign(rival_places - places[:, None])) / 2
        shares.append(_mean_by(numbers, wins.mean(axis=1)) + _mean_by(rival_numbers, wins.mean(axis=0)))
    influence = np.mean(shares, axis=0)
    chance, runs = influence.mean() / 2, len(influence)
    margin = stdtrit(runs - 1, 1 - 0.025 / family) * influence.std(ddof=1) / math.sqrt(runs)
    return Estimate(chance, max(chance - margin, 0), min(chance + margin, 1))


def is_ahead(chance: Estimate) -> str:
    return HOLDS if chance.low > 0.5 else FAILS if chance.high < SMALL_EFFECT else UNDECIDED


def deciding(chances: Sequence[Estimate]) -> int:
    """Of comparisons that must all be won, the one that gives the verdict: the worst in verdict, then in chance."""
    return max(range(len(chances)), key=lambda i: (VERDICTS.index(is_ahead(chances[i])), -chances[i].value))


def _by_problem(runs: pd.DataFrame) -> dict[str, tuple[np.ndarray, np.ndarray]]:
    problems, places, numbers = (runs[column].to_numpy() for column in ("problem", "place", "run"))
    return {name: (places[problems == name], numbers[problems == name]) for name in dict.fromkeys(problems)}


def _mean_by(numbers: np.ndarray, values: np.ndarray) -> np.ndarray:
    return np.bincount(numbers, values) / np.bincount(numbers)
