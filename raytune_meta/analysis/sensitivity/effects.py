"""What was found for one algorithm on one problem, and what follows from it for each parameter."""

from dataclasses import dataclass, field

import numpy as np

from raytune_meta.analysis.findings import NOISE
from raytune_meta.analysis.sensitivity.cube import Estimate
from raytune_meta.analysis.sensitivity.factorial import dependants
from raytune_meta.analysis.sensitivity.levels import Levels
from raytune_meta.analysis.sensitivity.resolution import difference, unseen, values_of
from raytune_meta.model import Factor
from raytune_meta.util.arrays import Floats

NOTABLE_SHARE = 0.1  # of the variance between runs; an effect that may be larger is not shown to be negligible
_NOTABLE_LOG_ERROR = 0.5  # nor is one that may typically change the error more than threefold
_JOINT_PART = 0.2  # of a parameter's effect; with more in interactions, its best value may depend on the others
_PAIR_INDEX = 0.02  # the lower limit from which a surrogate's pair is named


@dataclass
class ProblemEffects:
    """The findings for one algorithm on one problem, or on several together."""

    algorithm: int
    problems: list[int]
    factors: tuple[Factor, ...] = ()
    estimates: list[Estimate] = field(default_factory=list)
    surrogate_pairs: list[Estimate] = field(default_factory=list)
    levels: dict[str, Levels] = field(default_factory=dict)
    seeds: int = 0
    samples: int = 0  # 0 unless the design samples
    dropped: int = 0
    tied_at: float | None = None  # the response that every run had
    spread: float = 1.0  # the response's standard deviation
    error_spread: float = 0.0  # that of the log error, averaged over the problems; 0 for other responses
    response: str = ""  # its name
    stated_margin: float = 0.0  # `analysis.margin`, in the units of `spread`
    pooled: bool = False
    p_adjusted: Floats = field(default_factory=lambda: np.empty(0))
    significant: set[tuple[str, str]] = field(default_factory=set)  # (parameter, measure)

    @property
    def repeats_another(self) -> bool:
        return self.pooled and len(self.problems) < 2

    def estimate(self, parameter: str, *measures: str) -> Estimate:
        """The first of these measures that the design gives; by default the one that includes interactions."""
        own = {estimate.measure: estimate for estimate in self.estimates if estimate.parameter == parameter}
        measures = measures or ("total", "mu_star", "variance_share")
        return next((own[measure] for measure in measures if measure in own), Estimate(parameter, measures[0]))

    def factor(self, parameter: str) -> Factor:
        return next(factor for factor in self.factors if factor.name == parameter)

    def dependants(self, parameter: str) -> list[str]:
        """The parameters that it switches on and off."""
        return [self.factors[k].name for k in dependants(self.factors, self.factors.index(self.factor(parameter)))]

    def matters(self, parameter: str) -> bool:
        return any(name == parameter for name, _ in self.significant)

    def by_importance(self) -> list[str]:
        """The parameters that matter, then the rest, each by falling size."""

        def size(name: str) -> float:
            return float(np.nan_to_num(np.fmax(self.estimate(name).share, self._alone(name))))

        return sorted((factor.name for factor in self.factors), key=lambda name: (not self.matters(name), -size(name)))

    def typical_change(self, parameter: str, share: float) -> float:
        """The root mean square change between two of its values, if it holds this share of the variance.

        In powers of ten if there is an `error_spread`, and otherwise in the units of `spread`.
        """
        return (self.error_spread or self.spread) * float(
            np.sqrt(2 * share / (1 - 1 / values_of(self.factor(parameter))))
        )

    def is_negligible(self, parameter: str) -> bool:
        """Whether its effect, with interactions, is shown to be within the stated margin, or else to be small."""
        if self.matters(parameter) or values_of(self.factor(parameter)) < 2:
            return not self.matters(parameter)
        if self.tied_at is not None:
            return self.response != "rank" and unseen(self.seeds, 0.05) <= NOTABLE_SHARE
        most = self.estimate(parameter).most_share
        if self.stated_margin:
            return self.spread * difference(most, self.factor(parameter)) <= self.stated_margin
        return most <= NOTABLE_SHARE and (
            not self.error_spread or self.typical_change(parameter, most) <= _NOTABLE_LOG_ERROR
        )

    def pairs(self) -> list[tuple[str, str]]:
        """The pairs that interact, the strongest first."""
        found = [e for e in self.estimates if e.first and (e.parameter, e.measure) in self.significant]
        found += [
            e for e in self.surrogate_pairs if e.low > _PAIR_INDEX and self.matters(e.first) and self.matters(e.second)
        ]
        return [(e.first, e.second) for e in sorted(found, key=lambda estimate: -estimate.value)]

    def interacts(self, parameter: str) -> bool:
        """Whether its best value may depend on the others. The estimates decide this even without a test."""
        if any(parameter in pair for pair in self.pairs()):
            return True
        whole, names = self.estimate(parameter), [factor.name for factor in self.factors]
        if whole.measure == "variance_share" or sum(values_of(factor) > 1 for factor in self.factors) < 2:
            return False  # `oat` holds the others at their defaults
        if whole.measure == "mu_star":
            return (parameter, "sigma") in self.significant
        if np.isnan(whole.share):  # whatever main effects and noise leave may be its interactions
            rest = 1 - sum(map(self._alone, names)) - np.nan_to_num(self.estimate(NOISE).value)
            return not rest <= _JOINT_PART * self._alone(parameter)
        # Switching a conditional parameter on is counted in the total, but is no interaction.
        alone = [parameter, *self.dependants(parameter)]
        return not whole.share - sum(map(self._alone, alone)) <= _JOINT_PART * whole.share

    def _alone(self, parameter: str) -> float:
        return float(np.nan_to_num(self.estimate(parameter, "first_order", "variance_share").share))
