"""The kinds of claim that papers make, each judged by a rule."""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.papers import markdown, rules
from benchmarks.papers.evidence import Experiment
from benchmarks.papers.rules import FAILS, HOLDS, UNDECIDED, VERDICTS, Estimate


class Claim(NamedTuple):
    text: str
    published: str
    ours: str
    verdict: str  # one of VERDICTS, or a count of each for a table of figures
    details: str = ""
    figures: tuple[str, ...] = ()  # the verdict on each figure, under the first reading


class Judged(NamedTuple):
    ours: str
    verdict: str
    reason: str = ""

    @property
    def cells(self) -> tuple[str, str]:
        return self.ours, self.verdict + (f": {self.reason}" if self.reason else "")


Judge = Callable[[pd.DataFrame, str], Judged]  # one problem's runs, and the published figure


def all_won(text: str, published: str, duels: Mapping[str, tuple[pd.DataFrame, pd.DataFrame]]) -> Claim:
    """That in each named pair the first beats the second."""
    chances = [rules.chance_of_winning(*pair, family=len(duels)) for pair in duels.values()]
    index = rules.deciding(chances)
    ours = f"A = {markdown.chance(chances[index])} {list(duels)[index]}".strip()
    return Claim(text, published, ours, rules.is_ahead(chances[index]))


def beats(text: str, published: str, first: pd.DataFrame, second: pd.DataFrame) -> Claim:
    return all_won(text, published, {"": (first, second)})


def best_of(text: str, published: str, winner: object, field: Mapping[object, pd.DataFrame]) -> Claim:
    duels = {f"against {name}": (field[winner], runs) for name, runs in field.items() if name != winner}
    return all_won(text, published, duels)


def ranks_first(text: str, published: str, experiment: Experiment, algorithm: str, beaten: Sequence[str]) -> Claim:
    """That Friedman's ranks put it first, and Holm's test parts it from `beaten`. Both come from the sweep's tables."""
    tables = experiment.results.tables
    ranks, holm = tables["ranks"], tables["holm"]
    worse = holm["contender"][holm["verdict"] == "worse"].tolist()
    is_first = ranks["contender"].iloc[0] == algorithm
    verdict = FAILS if algorithm in worse else HOLDS if is_first and set(beaten) <= set(worse) else UNDECIDED
    order = ", ".join(f"{row.contender} {row.mean_rank:.2f}" for row in ranks.itertuples())
    p_value = markdown.number(tables["friedman"]["p_value"].iloc[0], 1)
    return Claim(text, published, f"{order}; p = {p_value}; Holm rejects {', '.join(worse) or 'none'}", verdict)


def mean_reached(runs: pd.DataFrame, figure: str) -> Judged:
    usable = runs[runs["usable"]]
    if usable.empty:
        return _screened(runs, figure, Judged("no feasible, finite result", FAILS))
    optimum, sign = runs["optimum"].iloc[0], runs["sign"].iloc[0]
    value = rules.mean(usable["best_value"].to_numpy())
    errors = sorted(sign * (end - optimum) for end in (value.low, value.high))
    ours = markdown.interval(value, _digits(value.value, optimum))
    verdict = rules.at_most(Estimate(math.nan, *errors), rules.allowed_error(figure.lstrip("~"), optimum, sign))
    if len(usable) < len(runs):
        ours += f", of {len(usable)} feasible, finite runs in {len(runs)}"
        verdict = UNDECIDED if verdict == HOLDS else verdict
    return _screened(runs, figure, Judged(ours, verdict))


def best_reached(runs: pd.DataFrame, figure: str) -> Judged:
    usable = runs[runs["usable"]]
    if usable.empty:
        return mean_reached(runs, figure)
    optimum, sign = runs["optimum"].iloc[0], runs["sign"].iloc[0]
    hits = int((usable["error"] <= rules.allowed_error(figure, optimum, sign)).sum())
    best = markdown.number(usable.loc[usable["error"].idxmin(), "best_value"], 7)
    return _screened(
        runs, figure, Judged(f"{best}; {hits} of {len(runs)} runs within the allowance", HOLDS if hits else FAILS)
    )


def cost_reached(target: float) -> Judge:
    """Evaluations for each success, counting those of the runs that never reach the target."""

    def judge(runs: pd.DataFrame, figure: str) -> Judged:
        spent = []
        for run in runs.itertuples():
            reached = np.asarray(run.trace_evaluations)[np.asarray(run.trace_values) - run.optimum <= target]
            spent.append(reached[0] if len(reached) else run.evaluations)
        hits = (runs["error"] <= target).to_numpy()
        cost = rules.ratio_of_sums(np.array(spent, float), hits)
        ours = f"{markdown.interval(cost)}; {hits.sum()} of {len(runs)} succeed"
        return Judged(ours, rules.at_most(cost, rules.SLACK * float(figure)))

    return judge


def figures(
    text: str,
    published: Mapping[str, str],
    readings: Mapping[str, pd.DataFrame],
    judge: Judge = mean_reached,
    key: str = "problem",
) -> Claim:
    """A table of figures, for each value of `key`. A leading ~ marks one that cannot be set beside ours."""
    judged = {
        name: [judge(runs[runs[key] == row], figure) for row, figure in published.items()]
        for name, runs in readings.items()
    }
    rows = [
        [row, figure.lstrip("~"), *(cell for column in judged.values() for cell in column[index].cells)]
        for index, (row, figure) in enumerate(published.items())
    ]
    header = [key, "published", *(cell for name in readings for cell in (name, "verdict"))]
    verdicts = [tuple(cell.verdict for cell in column) for column in judged.values()]
    if len(rows) == 1 and len(readings) == 1:
        return Claim(text, *rows[0][1:], figures=verdicts[0])
    counts = [f"{name}: " * (len(readings) > 1) + tally(each) for name, each in zip(readings, verdicts, strict=True)]
    details = markdown.folded(text, markdown.table(header, rows))
    return Claim(text, f"{len(rows)} figures", "below", "<br>".join(counts), details, verdicts[0])


def in_order(runs: pd.DataFrame, printed: str) -> dict[str, str]:
    """A paper's column of figures, given in the order of the sweep file's problems. A dash marks a missing one."""
    pairs = zip(runs["problem"].unique(), printed.split(), strict=True)
    return {problem: figure for problem, figure in pairs if figure != "-"}


def means(text: str, printed: str, **readings: pd.DataFrame) -> Claim:
    return figures(text, in_order(next(iter(readings.values())), printed), readings)


def tally(verdicts: Sequence[str]) -> str:
    counts = Counter(verdicts)
    words = dict(zip(VERDICTS, ("hold", "undecided", "do not"), strict=True))
    return ", ".join(f"{counts[verdict]} {word}" for verdict, word in words.items())


def _screened(runs: pd.DataFrame, figure: str, judged: Judged) -> Judged:
    """Overrules the verdict where the published figure cannot be a value of our problem."""
    optimum, sign = runs["optimum"].iloc[0], runs["sign"].iloc[0]
    if figure.startswith("~"):
        return Judged(judged.ours, UNDECIDED, "not comparable")
    if rules.published_error(figure, optimum, sign) < -rules.SOLVED:
        return Judged(judged.ours, FAILS, f"beyond the optimum, {markdown.number(optimum, 7)}")
    return judged


def _digits(value: float, optimum: float) -> int:
    """Enough to show two digits of the error, within reason."""
    error = abs(value - optimum)
    return min(max(2 + math.ceil(math.log10(abs(value) / error)), 3), 7) if value and error else 7
