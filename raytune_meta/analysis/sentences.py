"""Writes the sensitivity findings as a sentence or two for each parameter and problem."""

import math
from collections.abc import Iterator

import numpy as np

from raytune_meta.analysis.cube import Estimate
from raytune_meta.analysis.findings import NOISE, Statement, Topic
from raytune_meta.analysis.levels import Levels
from raytune_meta.analysis.sensitivity import ProblemEffects
from raytune_meta.analysis.sobol_morris import NO_SIGNAL
from raytune_meta.analysis.wording import apart, listing, p_text, percent, problem_name, rounded
from raytune_meta.model import SweepInfo
from raytune_meta.scoring.response import Scale
from raytune_meta.scoring.ties import rounding_of

MOST_HEADLINES = 12
_NOTABLE_SHARE = 0.1  # of the variance; an interval from 0 to beyond this is inconclusive
_UNITS = {"log_error": "the log10 error", "value": "the value", "aocc": "the AOCC", "rank": "the rank"}


def sensitivity_statements(
    sweep: SweepInfo, all_effects: list[ProblemEffects], scales: dict[int, Scale]
) -> list[Statement]:
    few = sum(len(sweep.algorithms[s.algorithm].factors) for s in all_effects if not s.pooled) <= MOST_HEADLINES
    statements: list[Statement] = []
    for together in (effects for effects in all_effects if effects.pooled):
        singles = [s for s in all_effects if s.algorithm == together.algorithm and not s.pooled]
        for effects in singles:
            headline = few or effects.problems == together.problems
            statements += _SentenceWriter(sweep, effects, scales, headline).statements([])
        if not together.repeats_another:
            pooled = [effects for effects in singles if effects.problems[0] in together.problems]
            statements += _SentenceWriter(sweep, together, scales, True).statements(pooled)
        tied = [problem_name(sweep, s.problems[0]) for s in singles if s.tied_at is not None]
        if not few and tied and len(singles) > 1:
            label = sweep.algorithms[together.algorithm].label
            text = (
                f"On {listing(tied)}, every run of {label} gave the same result, which says nothing about its "
                "parameters. `analysis: {response: aocc}` compares how fast runs get there."
            )
            statements.append(Statement("sensitivity", text, label))
    return statements


def _tally(found: list[str], singles: list[ProblemEffects]) -> str:
    if not singles:
        return ""
    if not found:
        return ", though no single problem shows it"
    return " on each" if len(found) == len(singles) else f" on {len(found)} of them, and overall"


class _SentenceWriter:
    def __init__(self, sweep: SweepInfo, effects: ProblemEffects, scales: dict[int, Scale], headline: bool) -> None:
        self.info, self.effects, self.headline = sweep, effects, headline
        self.algorithm = sweep.algorithms[effects.algorithm]
        self.problem = sweep.problems[effects.problems[0]]
        self.scale = scales[effects.problems[0]]
        self.estimates = {(estimate.parameter, estimate.measure): estimate for estimate in effects.estimates}
        self.p_adjusted = dict(zip(self.estimates, effects.p_adjusted, strict=True))

    def statements(self, singles: list[ProblemEffects]) -> Iterator[Statement]:
        names = [factor.name for factor in self.algorithm.factors]
        if self.effects.tied_at is not None:
            yield self._statement(self._tie(listing(names, last="or")), names[0] if len(names) == 1 else None)
            return
        unknown: dict[str, list[str]] = {}
        for name in sorted(
            names, key=lambda name: (not self.effects.matters(name), -np.nan_to_num(self._main(name).value))
        ):
            estimate = self._main(name)
            found = [problem_name(self.info, single.problems[0]) for single in singles if single.matters(name)]
            if self.effects.matters(name):
                text = f"{name} matters{_tally(found, singles)}. {self._size(estimate)} {self._best(name)}"
                yield self._statement(f"{text}{self._exceptions(name, singles)}", name)
            elif found:
                yield self._statement(f"{name} matters on {listing(found)}, but not detectably overall.", name)
            elif np.isnan(estimate.p_value) or estimate.note == NO_SIGNAL:
                unknown.setdefault(estimate.note, []).append(name)
            else:
                yield self._statement(f"no effect of {name} was detected{self._bound(estimate)}.", name)
        for note, group in unknown.items():
            yield self._statement(self._unknown(note, group), group[0] if len(group) == 1 else None)
        yield from self._interactions()

    def _statement(self, text: str, name: str | None, topic: Topic = "sensitivity", headline: bool = True) -> Statement:
        effects = self.effects
        if effects.pooled:
            every = len(effects.problems) == sum(problem.twin_of is None for problem in self.info.problems)
            place = f"{'all' if every else 'the'} {len(effects.problems)} problems{'' if every else ' that vary'}"
            place = "both problems" if place == "all 2 problems" else place
            place = f"{self.algorithm.label} over {place}" if len(self.info.algorithms) > 1 else f"Over {place}"
        else:
            place = problem_name(self.info, effects.problems[0])
            place = f"{self.algorithm.label} on {place}" if len(self.info.algorithms) > 1 else place
        problem, dim = (None, None) if effects.pooled else (self.problem.label, self.problem.dim)
        text = f"{place}: {text.strip()}"
        return Statement(topic, text, self.algorithm.label, problem, dim, name, self.headline and headline)

    def _main(self, name: str) -> Estimate:
        return next(
            self.estimates[name, m] for m in ("total", "mu_star", "variance_share") if (name, m) in self.estimates
        )

    def _tie(self, names: str) -> str:
        level, scale, optimum = self.effects.tied_at, self.scale, self.problem.optimum
        assert level is not None
        if level > scale.worst:
            return f"no run gave a feasible result, so nothing can be said about {names}."
        solved = optimum is not None and (
            (scale.name == "log_error" and level <= np.log10(scale.floor))
            or (scale.name == "value" and level == (-optimum if self.problem.maximize else optimum))
        )
        if not solved:
            return f"every run gave the same result, so no value of {names} is better than another."
        precision = self.info.analysis.precision
        below_precision = precision > rounding_of(optimum)
        reached = f"came within {precision:g} of" if below_precision else "reached"
        finer = ", and `precision: 0` smaller errors" if below_precision else ""
        return (
            f"every run {reached} the optimum, so no value of {names} is better than another. "
            f"`analysis: {{response: aocc}}` would compare their speed{finer}."
        )

    def _unknown(self, note: str, names: list[str]) -> str:
        if note == NO_SIGNAL:
            noise = percent(self.estimates[NOISE, "variance_share"].value)
            return f"no effect of {listing(names, last='or')} was detected: seeds explain {noise} of the variance."
        mend = " Set `runs` to 10 or more." if self.info.runs == 1 and not self.effects.samples else ""
        return f"nothing can be said about {listing(names, last='or')}: {note}.{mend}"

    def _size(self, estimate: Estimate) -> str:
        name = estimate.parameter
        p_value = p_text(np.nanmin([p for (other, _), p in self.p_adjusted.items() if other == name]))
        if estimate.measure == "mu_star":
            limits = f"{rounded(estimate.low)} to {rounded(estimate.high)}"
            return f"Across its range it moves {self._moved(estimate.value)} on average ({limits}; {p_value})."
        if estimate.low == 0:
            return f"Its share of the variance is uncertain (up to {percent(estimate.high)}; {p_value})."
        limits = f"({percent(estimate.low)} to {percent(estimate.high)}; {p_value})"
        if estimate.measure == "total":
            alone = self.estimates[name, "first_order"]
            mostly = ", mostly through interactions" if alone.high < estimate.value / 2 else ""
            return f"It explains {percent(estimate.value)} of the variance between configurations {limits}{mostly}."
        return f"It explains {percent(estimate.value)} of the variance {limits}."

    def _moved(self, amount: float) -> str:
        if self.effects.pooled:
            return f"the response by {rounded(amount)} standard deviations"
        return f"{_UNITS[self.scale.name]} by {rounded(amount)}"

    def _bound(self, estimate: Estimate) -> str:
        """How large an undetected effect could be, and what would settle it."""
        if estimate.high == 0:
            return ": changing it changed nothing" if estimate.measure != "variance_share" else " (0% of the variance)"
        value, high = estimate.value, estimate.high
        if estimate.measure == "mu_star":  # a straight line of this slope has a twelfth of its square as variance
            value, high = ((x / self.effects.spread) ** 2 / 12 for x in (value, high))
            size = f"moves {self._moved(estimate.high)} at most"
        else:
            size = f"explains at most {percent(high)} of the variance"
        if high <= _NOTABLE_SHARE:
            return f" (it {size})"
        if self.effects.seeds == 1 and estimate.measure != "variance_share":
            return ", but one run cannot tell it from noise; set `runs` to 2 or more"
        # Enough to narrow the interval until it cannot hold both 0 and a notable share.
        times = max(4 * (math.sqrt(high) - math.sqrt(value)) ** 2 / _NOTABLE_SHARE, 2.0)
        now, noun = (self.effects.samples, "samples") if self.effects.samples else (self.effects.seeds, "runs")
        needed = int(float(f"{max(now * times, 10):.2g}"))
        return f", but the data are too few to rule one out (it {size}); about {needed:,} {noun} would decide"

    def _best(self, name: str) -> str:
        levels = self.effects.levels.get(name)
        if levels is None:
            return ""
        worse = levels.p_adjusted <= self.info.analysis.significance
        rivals = [label for i, label in enumerate(levels.labels) if i != levels.best and not worse[i]]
        best = levels.labels[levels.best]
        if not worse.any():
            return f"No value is clearly best on average, though {best} leads."
        others = "the other value is worse" if len(worse) == 2 else "all others are worse"
        if rivals:
            others = f"{listing(rivals)} {'is' if len(rivals) == 1 else 'are'} not significantly worse"
        return f"Best {'on average ' if self.effects.pooled else ''}is {best}{self._gain(levels)}; {others}."

    def _exceptions(self, name: str, singles: list[ProblemEffects]) -> str:
        """Names the problems on which another value beats the one that is best overall."""
        if name not in self.effects.levels:
            return ""
        overall = self.effects.levels[name]
        best, losses = overall.labels[overall.best], []
        for single in singles:
            levels = single.levels.get(name)
            if levels and single.matters(name) and best in levels.labels:
                beaten = levels.p_adjusted[levels.labels.index(best)] <= self.info.analysis.significance
                losses += [problem_name(self.info, single.problems[0])] if beaten else []
        return f" But another value beats it on {listing(losses)}." if losses else ""

    def _gain(self, levels: Levels) -> str:
        scale, (best, worst) = self.scale, levels.medians
        if self.effects.pooled or best >= worst or best > scale.worst:
            return ""
        at = levels.labels[levels.worst]
        sign = -1 if scale.name == "aocc" or self.problem.maximize else 1
        if scale.name == "log_error":
            noun, (good, bad) = "error", apart(10**best, 10 ** min(worst, scale.worst))
            if best <= np.log10(scale.floor):
                given = self.info.analysis.precision > rounding_of(self.problem.optimum)
                good = f"below {scale.floor:g}" if given else "0"
        else:
            noun = "AOCC" if scale.name == "aocc" else "value"
            good, bad = apart(sign * best + 0.0, sign * worst + 0.0)
        if worst > scale.worst:
            return f" (median {noun} {good}, while half or more of the runs at {at} fail or end infeasible)"
        return f" (median {noun} {good}, against {bad} at {at})"

    def _interactions(self) -> Iterator[Statement]:
        found = [e for e in self.effects.estimates if e.first and (e.parameter, e.measure) in self.effects.significant]
        for place, estimate in enumerate(sorted(found, key=lambda estimate: -estimate.value)):
            text = (
                f"the effect of {estimate.first} depends on {estimate.second}. Their interaction explains "
                f"{percent(estimate.value)} of the variance ({percent(estimate.low)} to {percent(estimate.high)})."
            )
            yield self._statement(text, estimate.parameter, "interaction", headline=place < 3)
        shares = [estimate.value for estimate in self.effects.estimates if estimate.measure == "variance_share"]
        rest = 1 - sum(shares)  # NaN with one run, when noise may be all of it
        if self.effects.samples and len(shares) > 2 and rest > 2 * _NOTABLE_SHARE:
            text = (
                f"interactions hold about {percent(rest)} of the variance; `design: sobol` would show whose they are."
            )
            yield self._statement(text, None, "interaction")
