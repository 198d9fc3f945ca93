"""Puts the size of a parameter's effect into the user's terms: a ratio of errors, a success rate, a difference."""

import math
from dataclasses import dataclass

import numpy as np

from raytune_meta.analysis.sensitivity.effects import ProblemEffects
from raytune_meta.analysis.sensitivity.levels import Levels
from raytune_meta.analysis.wording import apart, percent, rounded
from raytune_meta.model import SweepInfo
from raytune_meta.scoring.response import Scale
from raytune_meta.scoring.ties import rounding_of

_NOUNS = {"log_error": "error", "value": "value", "aocc": "AOCC", "rank": "rank of the violation"}
_NOTABLE_RATE = 0.05  # a difference between two shares of the runs


def _times(powers_of_ten: float) -> str:
    """A ratio with two digits, or as many as tell it from 1."""
    if powers_of_ten >= 5.99:
        return f"1e{powers_of_ten:.0f}"
    ratio = 10**powers_of_ten
    digits = 2 + min(max(-math.floor(math.log10(max(ratio - 1, 1e-9))) - 1, 0), 9)
    return f"{float(f'{ratio:.{digits}g}'):,.{digits + 5}g}"


@dataclass(frozen=True)
class Sizes:
    sweep: SweepInfo
    effects: ProblemEffects
    scale: Scale  # of its first problem
    singles: list[ProblemEffects]  # the problems that it pools, if any

    def change(self, amount: float) -> str:
        """What a difference of this much in the response changes, and how far."""
        if self.effects.response == "log_error":
            return f"the error by a factor of {_times(amount)}"
        if self.effects.response == "standardised":
            return f"the response by {rounded(amount, 2)} standard deviations"
        return f"the {_NOUNS[self.effects.response]} by {rounded(amount, 2)}"

    def typical_change(self, name: str, share: float) -> str:
        """The same for a change between two of a parameter's values, if it holds this share of the variance."""
        amount = self.effects.typical_change(name, share)
        return f"the error by a factor of {_times(amount)}" if self.effects.error_spread else self.change(amount)

    def best_against_worst(self, name: str) -> str:
        """A sentence on how much better its best value is than its worst."""
        if (levels := self.effects.levels.get(name)) is None or levels.best == levels.worst:
            return ""
        best, worst = levels.labels[levels.best], levels.labels[levels.worst]
        if self.singles and self.effects.error_spread:
            means = [dict(zip(own.labels, own.mean, strict=True)) for s in self.singles if (own := s.levels.get(name))]
            gaps = [mean[worst] - mean[best] for mean in means if best in mean and worst in mean]
            gap = float(np.mean(gaps)) if gaps else 0.0
        else:
            gap = float(levels.mean[levels.worst] - levels.mean[levels.best])
        if not self.singles and (rates := self._rates(levels)):
            return rates.format(best, worst)
        if gap <= 0:
            return ""
        if self.effects.error_spread:
            return f"The error is typically {_times(gap)} times smaller at {best} than at {worst}."
        if self.singles:
            return f"Results are {rounded(gap, 2)} standard deviations better at {best} than at {worst}."
        return f"The mean {_NOUNS[self.scale.name]} is better by {rounded(gap, 2)} at {best} than at {worst}."

    def medians(self, levels: Levels) -> str:
        """The median results at the best and the worst value, in brackets."""
        scale, problem = self.scale, self.sweep.problems[self.effects.problems[0]]
        best, worst = (float(np.median(sample.responses)) for sample in levels.extremes)
        if self.singles or best >= worst or not scale.best <= best <= scale.worst:
            return ""
        at = levels.labels[levels.worst]
        sign = -1 if scale.name == "aocc" or problem.maximize else 1
        if scale.name == "log_error":
            good, bad = apart(10**best, 10 ** min(worst, scale.worst))
            if best <= np.log10(scale.floor):
                good = f"below {scale.floor:g}" if self.sweep.analysis.precision > rounding_of(problem.optimum) else "0"
        else:
            good, bad = apart(sign * best + 0.0, sign * worst + 0.0)
        if worst > scale.worst:
            return (
                f" (median {_NOUNS[scale.name]} {good}, while half or more of the runs at {at} fail or end infeasible)"
            )
        return f" (median {_NOUNS[scale.name]} {good}, against {bad} at {at})"

    def _rates(self, levels: Levels) -> str:
        """A template for the two values, if runs of another kind make a mean misleading and their shares differ."""
        scale = self.scale
        kinds = [("fail or end infeasible", scale.worst, np.inf, -1)]
        kinds.append(("reach an infinitely good value", -np.inf, np.nextafter(scale.best, -np.inf), 1))
        if scale.name == "log_error":
            target = max(self.sweep.analysis.target, scale.floor)
            kinds.append(
                (f"succeed (an error of at most {target:.3g})", -np.inf, min(np.log10(target), scale.worst), 1)
            )
        for what, low, high, sign in kinds:
            at_best, at_worst = (sample.share(low, high) for sample in levels.extremes)
            if sign * (at_best - at_worst) >= _NOTABLE_RATE:
                return f"At {{}}, {percent(at_best)} of the runs {what}, against {percent(at_worst)} at {{}}."
        return ""
