"""Which parameters matter: each algorithm on each problem and on all together, judged as one family of tests."""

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
    estimates: list[Estimate]
    levels: dict[str, Levels] = field(default_factory=dict)
    seeds: int = 0
    samples: int = 0  # 0 unless the design samples
    dropped: int = 0
    tied_at: float | None = None  # the response that every run had
    spread: float = 1.0  # the response's standard deviation
    pooled: bool = False
    p_adjusted: Floats = field(default_factory=lambda: np.empty(0))
    effects: set[tuple[str, str]] = field(default_factory=set)  # (parameter, measure)

    @property
    def repeats_another(self) -> bool:
        return self.pooled and len(self.problems) < 2

    def matters(self, parameter: str) -> bool:
        return any(name == parameter for name, _ in self.effects)


def find_sensitivity(data: SweepData, run_index: RunIndex, response: Floats) -> list[ProblemEffects]:
    """For each algorithm with factors, a section for each problem that has runs, then one for all of them."""
    sweep, design = data.info, design_of(data.info)
    if design.estimator is None:
        return []
    estimator = ESTIMATORS[design.estimator]
    described = data.runs[[name for name in data.runs.columns if name.startswith(("params_", "design_"))]]

    def examine(algorithm: int, rows: dict[int, Ints]) -> ProblemEffects:
        factors = sweep.algorithms[algorithm].factors
        every = np.concatenate(list(rows.values()))
        cube = gather(described, run_index, response, every, factors, design.set_size(factors))
        return dataclasses.replace(_examine(cube, factors, estimator), algorithm=algorithm, problems=list(rows))

    sections = []
    for algorithm, own in rows_by(run_index.algorithm):
        if not sweep.algorithms[algorithm].factors:
            continue
        rows = {problem: own[positions] for problem, positions in rows_by(run_index.problem[own])}
        singles = [examine(algorithm, {problem: positions}) for problem, positions in rows.items()]
        poolable = _poolable(singles, sweep)
        if len(poolable) > 1:
            together = examine(algorithm, {one.problems[0]: rows[one.problems[0]] for one in poolable})
        else:
            together = (poolable or singles)[0]
        sections += [*singles, dataclasses.replace(together, pooled=True)]
    _judge(sections, sweep.analysis.significance)
    return sections


def sensitivity_table(sweep: SweepInfo, sections: list[ProblemEffects], scales: dict[int, Scale]) -> pd.DataFrame:
    rows = []
    for section in sections:
        place, response = _place(sweep, section), _response_name(section, scales)
        for estimate, p_adjusted in zip(section.estimates, section.p_adjusted, strict=True):
            verdict = EFFECT if (estimate.parameter, estimate.measure) in section.effects else NO_EFFECT
            verdict = "" if estimate.parameter == NOISE else verdict
            rows.append((*place, *estimate[:6], verdict, p_adjusted, response, *estimate[6:]))
    measured = "measure value low high p_value verdict p_adjusted response first second note"
    return table(rows, f"algorithm problem dim parameter {measured}")


def levels_table(sweep: SweepInfo, sections: list[ProblemEffects], scales: dict[int, Scale]) -> pd.DataFrame:
    rows = []
    for section in sections:
        place, response = _place(sweep, section), _response_name(section, scales)
        for parameter, levels in section.levels.items():
            verdicts = np.where(levels.p_adjusted <= sweep.analysis.significance, WORSE, NOT_TOLD_APART).tolist()
            verdicts[levels.best] = BEST
            verdicts = verdicts if section.matters(parameter) else [""] * len(verdicts)
            means = levels.mean, levels.mean - levels.margin, levels.mean + levels.margin
            columns = levels.labels, levels.position, levels.runs, *means, levels.p_adjusted, verdicts
            rows += [(*place, parameter, *row, response) for row in zip(*columns, strict=True)]
    return table(rows, "algorithm problem dim parameter level position runs mean low high p_adjusted verdict response")


def _examine(cube: ResponseCube | None, factors: tuple[Factor, ...], estimator: Estimator) -> ProblemEffects:
    if cube is None:
        return ProblemEffects(0, [], _completed([], factors, estimator, TOO_FEW))
    estimator, cube = fit_to_points(estimator, cube)
    sampled = estimator.sampled
    sets = cube.y.shape[1] // cube.slots
    section = ProblemEffects(0, [], [], seeds=cube.seeds, samples=sets if sampled else 0, dropped=cube.dropped)
    if cube.y.shape[1] < 2 or (sampled and sets < LEAST_SETS):
        return dataclasses.replace(section, estimates=_completed([], factors, estimator, TOO_FEW))

    for factor, weights in zip(factors, estimator.weights(cube), strict=True):
        if levels := compare_levels(cube, factor, weights, sampled):
            section.levels[factor.name] = levels
    if not cube.spread.any():
        section.tied_at = float(cube.response[0, 0, 0])
        section.estimates = _completed([], factors, estimator, TIED)
        return section
    section.estimates = _completed(estimator.estimate(cube), factors, estimator, TOO_FEW)
    section.spread = float(cube.spread.item()) if len(cube.y) == 1 else 1.0
    return section


def _completed(
    estimates: list[Estimate], factors: tuple[Factor, ...], estimator: Estimator, why: str
) -> list[Estimate]:
    """The estimates, with a row that says why for each one that is missing."""
    found = {(estimate.parameter, estimate.measure): estimate for estimate in estimates}
    rows = []
    for factor in factors:
        note = "it takes only one value" if len(factor.levels or ()) == 1 else why
        for measure in estimator.measures:
            rows.append(found.pop((factor.name, measure), Estimate(factor.name, measure, note=note)))
    found.setdefault((NOISE, "variance_share"), Estimate(NOISE, "variance_share", note=why))
    return [*rows, *found.values()]


def _poolable(singles: list[ProblemEffects], sweep: SweepInfo) -> list[ProblemEffects]:
    """The user's own problems on which anything varies, bar those that a running sweep has barely begun."""
    informative = [
        section
        for section in singles
        if sweep.problems[section.problems[0]].twin_of is None
        and any(not np.isnan(estimate.value) for estimate in section.estimates)
    ]
    sizes = [max((levels.runs.sum() for levels in section.levels.values()), default=0) for section in informative]
    return [section for section, size in zip(informative, sizes, strict=True) if 2 * size >= max(sizes)]


def _judge(sections: list[ProblemEffects], significance: float) -> None:
    """Holm's correction over the whole sweep."""
    tested = [section for section in sections if not section.repeats_another]
    adjusted = holm(np.array([estimate.p_value for section in tested for estimate in section.estimates], float))
    by_estimates = {}  # a section that repeats another shares its list
    for section in tested:
        by_estimates[id(section.estimates)], adjusted = np.split(adjusted, [len(section.estimates)])
    for section in sections:
        section.p_adjusted = by_estimates[id(section.estimates)]
        judged = zip(section.estimates, section.p_adjusted, strict=True)
        section.effects = {(estimate.parameter, estimate.measure) for estimate, p in judged if p <= significance}
        if section.tied_at is not None:  # certainly no evidence, and no test that the others should pay for
            section.estimates = [e if e.parameter == NOISE else e._replace(p_value=1.0) for e in section.estimates]
            section.p_adjusted = np.array([estimate.p_value for estimate in section.estimates])


def _place(sweep: SweepInfo, section: ProblemEffects) -> tuple[str, str, int | None]:
    label, problem = sweep.algorithms[section.algorithm].label, sweep.problems[section.problems[0]]
    return (label, ALL, None) if section.pooled else (label, problem.label, problem.dim)


def _response_name(section: ProblemEffects, scales: dict[int, Scale]) -> str:
    return "standardised" if len(section.problems) > 1 else scales[section.problems[0]].name
