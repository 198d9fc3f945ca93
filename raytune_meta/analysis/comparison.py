"""Compares algorithms, or a grid's configurations, on each problem and over all (Demšar 2006, JMLR 7)."""

import itertools
import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtr

from raytune_meta.analysis.findings import BETTER, EFFECT, NO_EFFECT, NOT_TOLD_APART, WORSE, Statement
from raytune_meta.analysis.inference import holm
from raytune_meta.analysis.labels import configurations, contender_label
from raytune_meta.analysis.rank_tests import critical_difference, friedman, rank_sum, signed_rank
from raytune_meta.analysis.run_index import RunIndex, table
from raytune_meta.analysis.sensitivity.sentences import MOST_HEADLINES
from raytune_meta.analysis.wording import counted, listing, p_text, problem_name
from raytune_meta.designs import design_of
from raytune_meta.model import SweepData, SweepInfo
from raytune_meta.util.arrays import Floats, midranks, rows_by

_MOST_CONFIGURATIONS = 40  # beyond this, no test between pairs would survive its correction


@dataclass(frozen=True)
class _Contenders:
    """The contenders, and their runs on the problems where all have some."""

    labels: list[str]
    algorithms: list[str]
    problems: list[int]
    samples: list[list[Floats]]  # [problem][contender]: a response for each seed
    averaged: bool  # each contender is an algorithm, averaged over its configurations

    @property
    def means(self) -> Floats:
        return np.array([[math.fsum(sample / len(sample)) for sample in row] for row in self.samples])

    @property
    def pairs(self) -> int:
        return math.comb(len(self.labels), 2)


def compare(data: SweepData, run_index: RunIndex, response: Floats) -> tuple[dict[str, pd.DataFrame], list[Statement]]:
    sweep = data.info
    contenders = _gather_contenders(data, run_index, response)
    if len(contenders.labels) < 2 or not contenders.problems:
        return {}, []
    significance = sweep.analysis.significance
    ranks = np.array([midranks(row) for row in contenders.means])
    order = np.argsort(ranks.mean(axis=0), kind="stable").tolist()
    tables = _over_problems(contenders, ranks, order, significance) if len(contenders.problems) > 1 else {}
    tables |= _on_each_problem(contenders, order, sweep)

    statements = []
    if len(sweep.algorithms) > 1:  # one algorithm's configurations are covered by the sensitivity sentences
        each = np.split(np.arange(len(tables["rank_sum"])), len(contenders.problems))
        for problem, samples, rows in zip(contenders.problems, contenders.samples, each, strict=True):
            outcome = _problem_sentence(tables["rank_sum"].iloc[rows], contenders, samples, sweep)
            text = f"{problem_name(sweep, problem)}: {outcome}"
            info, few = sweep.problems[problem], len(contenders.problems) <= MOST_HEADLINES
            statements.append(Statement("comparison", text, problem=info.label, dim=info.dim, headline=few))
    if len(contenders.problems) > 1:  # among one algorithm's configurations, the recommendation says more
        text = _overall(tables, contenders, significance)
        statements.append(Statement("comparison", text, headline=len(sweep.algorithms) > 1))
    if contenders.averaged:
        text = (
            "In these tests, each algorithm is compared by its average over the configurations tried, not by its best."
        )
        statements.append(Statement("comparison", text))
    return tables, statements


def _gather_contenders(data: SweepData, run_index: RunIndex, response: Floats) -> _Contenders:
    sweep = data.info
    by_configuration = design_of(sweep).lists_levels and run_index.point.max() < _MOST_CONFIGURATIONS
    present, contender = np.unique(run_index.point if by_configuration else run_index.algorithm, return_inverse=True)
    entries = configurations(data, run_index) if by_configuration else [(sweep.algorithms[i], {}) for i in present]
    algorithms, labels = [algorithm for algorithm, _ in entries], [contender_label(*entry) for entry in entries]

    problems, samples = [], []
    for problem, rows in rows_by(run_index.problem) if len(labels) > 1 else ():
        groups = [rows[part] for _, part in rows_by(contender[rows])]
        if len(groups) == len(labels) and sweep.problems[problem].twin_of is None:
            problems.append(problem)
            samples.append([_mean_by_seed(response[group], run_index.run[group]) for group in groups])
    averaged = not by_configuration and any(algorithm.factors for algorithm in algorithms)
    return _Contenders(labels, [algorithm.label for algorithm in algorithms], problems, samples, averaged)


def _mean_by_seed(values: Floats, runs: np.ndarray) -> Floats:
    _, seed, counts = np.unique(runs, return_inverse=True, return_counts=True)
    return np.bincount(seed, values / counts[seed]).astype(float)


def _verdicts(p_adjusted: pd.Series, first_is_better: pd.Series, significance: float) -> np.ndarray:
    return np.where(p_adjusted <= significance, np.where(first_is_better, BETTER, WORSE), NOT_TOLD_APART)


def _over_problems(
    contenders: _Contenders, ranks: Floats, order: list[int], significance: float
) -> dict[str, pd.DataFrame]:
    problems, count = ranks.shape
    labels, means, mean_rank = contenders.labels, contenders.means, ranks.mean(axis=0)
    standing = [
        (labels[i], contenders.algorithms[i], mean_rank[i], 1 + int((mean_rank < mean_rank[i]).sum())) for i in order
    ]
    statistic, p_value = friedman(ranks)
    difference = critical_difference(count, problems, significance)
    omnibus = count, problems, statistic, p_value, difference, EFFECT if p_value <= significance else NO_EFFECT

    pairs, ahead = [], []
    for i, j in itertools.combinations(order, 2):
        lead = means[:, j] - means[:, i]
        record = (int(count.sum()) for count in (lead > 0, lead == 0, lead < 0))
        a = np.mean([rank_sum(row[i], row[j])[0] for row in contenders.samples])
        pairs.append((labels[i], labels[j], *record, a, *signed_rank(lead)))
        ahead.append(np.sign(lead[lead != 0]) @ midranks(np.abs(lead[lead != 0])) > 0)
    pairwise = table(pairs, "first second wins ties losses a statistic p_value")
    pairwise["p_adjusted"] = holm(pairwise["p_value"].to_numpy())
    pairwise["verdict"] = _verdicts(pairwise["p_adjusted"], pd.Series(ahead), significance)

    best, rest = order[0], order[:0:-1]
    z = (mean_rank[rest] - mean_rank[best]) / np.sqrt(count * (count + 1) / (6 * problems))
    control = pd.DataFrame({"contender": [labels[i] for i in rest], "against": labels[best], "z": z})
    control["p_value"] = 2 * ndtr(-z)
    control["threshold"] = significance / np.arange(len(rest), 0, -1)
    control["p_adjusted"] = holm(control["p_value"].to_numpy())
    control["verdict"] = np.where(control["p_adjusted"] <= significance, WORSE, NOT_TOLD_APART)
    return {
        "ranks": table(standing, "contender algorithm mean_rank rank"),
        "friedman": table([omnibus], "contenders problems statistic p_value critical_difference verdict"),
        "pairwise": pairwise,
        "holm": control,
    }


def _on_each_problem(contenders: _Contenders, order: list[int], sweep: SweepInfo) -> dict[str, pd.DataFrame]:
    best, rest = order[0], order[1:]
    rows = [
        (info.label, info.dim, contenders.labels[i], contenders.labels[best], *rank_sum(samples[i], samples[best]))
        for info, samples in zip((sweep.problems[p] for p in contenders.problems), contenders.samples, strict=True)
        for i in rest
    ]
    tests = table(rows, "problem dim contender against a p_value")
    # The data chose the best, so every pair that might have been tested counts.
    tests["p_adjusted"] = holm(tests["p_value"].to_numpy(), contenders.pairs * len(contenders.problems))
    verdicts = _verdicts(tests["p_adjusted"], tests["a"] > 0.5, sweep.analysis.significance)
    tests["verdict"] = verdicts
    counts = [(verdicts.reshape(-1, len(rest)) == verdict).sum(axis=0) for verdict in (BETTER, NOT_TOLD_APART, WORSE)]
    records = [
        (contenders.labels[i], contenders.labels[best], *record) for i, *record in zip(rest, *counts, strict=True)
    ]
    return {"rank_sum": tests, "win_tie_loss": table(records, "contender against wins ties losses")}


def _problem_sentence(tests: pd.DataFrame, contenders: _Contenders, samples: list[Floats], sweep: SweepInfo) -> str:
    runs = min(len(sample) for sample in samples)
    if not np.ptp(np.concatenate(samples)):
        return "every run gave the same result, so none is better than another."
    clearest = rank_sum(np.arange(float(runs)), np.arange(float(runs)) + runs)[1]
    too_few = clearest * contenders.pairs * len(contenders.problems) > sweep.analysis.significance
    if too_few and (tests["verdict"] == NOT_TOLD_APART).all():
        return f"with {counted(runs, 'run')} each, no difference could pass a test; raise `runs`."
    return _relations(tests["against"].iloc[0], tests["contender"], tests["verdict"], (WORSE, BETTER)) + "."


def _relations(subject: str, others: pd.Series, verdicts: pd.Series, win_and_loss: tuple[str, str]) -> str:
    verbs = dict(zip(win_and_loss, ("beats", "loses to"), strict=True)) | {
        NOT_TOLD_APART: "does not differ significantly from"
    }
    groups = {verb: others[verdicts == verdict].tolist() for verdict, verb in verbs.items()}
    return f"{subject} " + "; it ".join(f"{verb} {listing(names)}" for verb, names in groups.items() if names)


def _overall(tables: dict[str, pd.DataFrame], contenders: _Contenders, significance: float) -> str:
    ranks, pairwise = tables["ranks"], tables["pairwise"]
    problems, leaders = len(contenders.problems), ranks["contender"][ranks["rank"] == 1].tolist()
    if len(leaders) == len(ranks):
        return f"Ranked on each of {problems} problems, all have the same mean rank."
    lead = f"{listing(leaders)} {'leads' if len(leaders) == 1 else 'lead'}"
    opening = f"Ranked on each of {problems} problems, {lead} (mean rank {ranks['mean_rank'][0]:.2f} of {len(ranks)})"
    needed = math.ceil(math.log2(2 * contenders.pairs / significance))  # winning on all n problems has p = 2 / 2**n
    if problems < needed:
        return f"{opening}, but a test of which is better in general needs at least {needed} problems."
    led = pairwise[pairwise["first"] == leaders[0]]
    relations = _relations(leaders[0], led["second"], led["verdict"], (BETTER, WORSE))
    return f"{opening}. Friedman's test gives {p_text(tables['friedman']['p_value'][0])}. By Wilcoxon's, {relations}."
