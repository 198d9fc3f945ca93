"""Finds which parameters matter, on each problem and on all together, as one family of tests."""

import dataclasses
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from raytune_meta.analysis.cube import Estimate, ResponseCube, gather
from raytune_meta.analysis.estimators import ESTIMATORS, Estimator, fit_to_points
from raytune_meta.analysis.findings import ALL, BEST, EFFECT, NO_EFFECT, NOISE, NOT_TOLD_APART, WORSE
from raytune_meta.analysis.inference import holm
from raytune_meta.analysis.levels import Levels, compare_levels
from raytune_meta.analysis.run_index import RunIndex, table
from raytune_meta.analysis.sobol_morris import LEAST_SETS
from raytune_meta.designs import design_of
from raytune_meta.model import Factor, SweepData, SweepInfo
from raytune_meta.scoring.response import Scale
from raytune_meta.util.arrays import Floats, Ints, rows_by

TIED, TOO_FEW = "every run gave the same result", "too few finished runs to estimate this"


@dataclass
class ProblemEffects:
    """The findings for one algorithm on one problem, or on several together."""

    algorithm: int
    problems: list[int]
    estimates: list[Estimate] = field(default_factory=list)
    levels: dict[str, Levels] = field(default_factory=dict)
    seeds: int = 0
    samples: int = 0  # 0 unless the design samples
    dropped: int = 0
    tied_at: float | None = None  # the response that every run had
    spread: float = 1.0  # the response's standard deviation
    pooled: bool = False
    p_adjusted: Floats = field(default_factory=lambda: np.empty(0))
    significant: set[tuple[str, str]] = field(default_factory=set)  # (parameter, measure)

    @property
    def repeats_another(self) -> bool:
        return self.pooled and len(self.problems) < 2

    def matters(self, parameter: str) -> bool:
        return any(name == parameter for name, _ in self.significant)


def find_sensitivity(data: SweepData, run_index: RunIndex, response: Floats) -> list[ProblemEffects]:
    """For each algorithm with factors, the effects on each problem that has runs, then on all of them together."""
    sweep, design = data.info, design_of(data.info)
    if design.estimator is None:
        return []
    estimator = ESTIMATORS[design.estimator]
    described = data.runs[[name for name in data.runs.columns if name.startswith(("params_", "design_"))]]

    def examine(algorithm: int, rows: dict[int, Ints]) -> ProblemEffects:
        factors = sweep.algorithms[algorithm].factors
        every = np.concatenate(list(rows.values()))
        cube = gather(described, run_index, response, every, factors, design.set_size(factors))
        return _fill_in(ProblemEffects(algorithm, list(rows)), cube, factors, estimator)

    all_effects = []
    for algorithm, members in rows_by(run_index.algorithm):
        if not sweep.algorithms[algorithm].factors:
            continue
        rows = {problem: members[positions] for problem, positions in rows_by(run_index.problem[members])}
        singles = [examine(algorithm, {problem: positions}) for problem, positions in rows.items()]
        poolable = _poolable(singles, sweep)
        if len(poolable) > 1:
            together = examine(algorithm, {one.problems[0]: rows[one.problems[0]] for one in poolable})
        else:
            together = (poolable or singles)[0]
        all_effects += [*singles, dataclasses.replace(together, pooled=True)]
    _correct_for_multiple_tests(all_effects, sweep.analysis.significance)
    return all_effects


def sensitivity_table(sweep: SweepInfo, all_effects: list[ProblemEffects], scales: dict[int, Scale]) -> pd.DataFrame:
    rows = []
    for effects in all_effects:
        place, response = _place(sweep, effects), _response_name(effects, scales)
        for estimate, p_adjusted in zip(effects.estimates, effects.p_adjusted, strict=True):
            verdict = EFFECT if (estimate.parameter, estimate.measure) in effects.significant else NO_EFFECT
            verdict = "" if estimate.parameter == NOISE else verdict
            rows.append((*place, *estimate[:6], verdict, p_adjusted, response, *estimate[6:]))
    measured = "measure value low high p_value verdict p_adjusted response first second note"
    return table(rows, f"algorithm problem dim parameter {measured}")


def levels_table(sweep: SweepInfo, all_effects: list[ProblemEffects], scales: dict[int, Scale]) -> pd.DataFrame:
    rows = []
    for effects in all_effects:
        place, response = _place(sweep, effects), _response_name(effects, scales)
        for parameter, levels in effects.levels.items():
            verdicts = np.where(levels.p_adjusted <= sweep.analysis.significance, WORSE, NOT_TOLD_APART).tolist()
            verdicts[levels.best] = BEST
            verdicts = verdicts if effects.matters(parameter) else [""] * len(verdicts)
            means = levels.mean, levels.mean - levels.margin, levels.mean + levels.margin
            columns = levels.labels, levels.position, levels.runs, *means, levels.p_adjusted, verdicts
            rows += [(*place, parameter, *row, response) for row in zip(*columns, strict=True)]
    return table(rows, "algorithm problem dim parameter level position runs mean low high p_adjusted verdict response")


def _fill_in(
    effects: ProblemEffects, cube: ResponseCube | None, factors: tuple[Factor, ...], estimator: Estimator
) -> ProblemEffects:
    """Fills in `effects`. Each estimate that cannot be made gets a row that says why."""
    found = {}
    if cube is not None:
        estimator, cube = fit_to_points(estimator, cube)
        found = {(estimate.parameter, estimate.measure): estimate for estimate in _estimate(effects, cube, estimator)}
    why = TOO_FEW if effects.tied_at is None else TIED
    for factor in factors:
        note = "it takes only one value" if len(factor.levels or ()) == 1 else why
        for measure in estimator.measures:
            effects.estimates.append(found.pop((factor.name, measure), Estimate(factor.name, measure, note=note)))
    found.setdefault((NOISE, "variance_share"), Estimate(NOISE, "variance_share", note=why))
    effects.estimates += found.values()
    return effects


def _estimate(effects: ProblemEffects, cube: ResponseCube, estimator: Estimator) -> list[Estimate]:
    """Records the cube's sizes and levels in `effects`, and returns the estimates that it allows."""
    sets = cube.y.shape[1] // cube.slots
    effects.seeds, effects.samples, effects.dropped = cube.seeds, sets if estimator.sampled else 0, cube.dropped
    if cube.y.shape[1] < 2 or (estimator.sampled and sets < LEAST_SETS):
        return []
    for factor, weights in zip(cube.factors, estimator.weights(cube), strict=True):
        if levels := compare_levels(cube, factor, weights, estimator.sampled):
            effects.levels[factor.name] = levels
    if not cube.spread.any():
        effects.tied_at = float(cube.response[0, 0, 0])
        return []
    effects.spread = float(cube.spread.item()) if len(cube.y) == 1 else 1.0
    return estimator.estimate(cube)


def _poolable(singles: list[ProblemEffects], sweep: SweepInfo) -> list[ProblemEffects]:
    """The problems to pool: those on which anything varies, except shifted copies and those barely begun."""
    informative = [
        effects
        for effects in singles
        if sweep.problems[effects.problems[0]].twin_of is None
        and any(not np.isnan(estimate.value) for estimate in effects.estimates)
    ]
    sizes = [max((levels.runs.sum() for levels in effects.levels.values()), default=0) for effects in informative]
    return [effects for effects, size in zip(informative, sizes, strict=True) if 2 * size >= max(sizes)]


def _correct_for_multiple_tests(all_effects: list[ProblemEffects], significance: float) -> None:
    """Sets each estimate's adjusted p-value and verdict, by Holm's correction over the whole sweep."""
    tested = [effects for effects in all_effects if not effects.repeats_another]
    adjusted = holm(np.array([estimate.p_value for effects in tested for estimate in effects.estimates], float))
    by_estimates = {}  # a pooled entry that repeats a single problem's shares its list
    for effects in tested:
        by_estimates[id(effects.estimates)], adjusted = np.split(adjusted, [len(effects.estimates)])
    for effects in all_effects:
        effects.p_adjusted = by_estimates[id(effects.estimates)]
        judged = zip(effects.estimates, effects.p_adjusted, strict=True)
        effects.significant = {(estimate.parameter, estimate.measure) for estimate, p in judged if p <= significance}
        if effects.tied_at is not None:  # p is 1, and is left out of the family so as to cost no power
            effects.estimates = [e if e.parameter == NOISE else e._replace(p_value=1.0) for e in effects.estimates]
            effects.p_adjusted = np.array([estimate.p_value for estimate in effects.estimates])


def _place(sweep: SweepInfo, effects: ProblemEffects) -> tuple[str, str, int | None]:
    label, problem = sweep.algorithms[effects.algorithm].label, sweep.problems[effects.problems[0]]
    return (label, ALL, None) if effects.pooled else (label, problem.label, problem.dim)


def _response_name(effects: ProblemEffects, scales: dict[int, Scale]) -> str:
    return "standardised" if len(effects.problems) > 1 else scales[effects.problems[0]].name
