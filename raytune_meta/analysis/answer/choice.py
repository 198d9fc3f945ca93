"""The best configuration on a scoreboard, those not significantly worse, and how much better one of them could be."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from raytune_meta.analysis.answer.gains import Gain
from raytune_meta.analysis.answer.scoreboard import Scoreboard
from raytune_meta.analysis.answer.selection import Gaps, gain_interval, gaps_behind, repeats_results
from raytune_meta.util.arrays import Flags, Ints

# Of one run's standard deviation. A configuration that is this much better wins 61 % of duels between single runs.
_CLOSE_ENOUGH = 0.4
_TIED_SEEDS = 30  # after so many ties, under 10 % of runs can end otherwise (the rule of three)


class Record(NamedTuple):
    """How one configuration's runs went."""

    runs: int
    failed: int
    infeasible: int
    solved: int


@dataclass(frozen=True)
class Choice:
    board: Scoreboard
    chosen: int
    significance: float  # of this look at the runs
    miss: float  # the chance that an interval misses the truth, at this look
    candidates: int = 0  # how many configurations were tried, if the board holds only the best of them

    @cached_property
    def gaps(self) -> Gaps:
        return gaps_behind(self.board.amounts, self.chosen)

    @cached_property
    def worse(self) -> Flags:
        return self._score_gaps.worse(self.significance, self.candidates) & self.board.beyond_margin(self.chosen)

    @cached_property
    def rivals(self) -> Ints:
        """The other configurations that are not significantly worse, best first."""
        order = np.argsort(self._score_gaps.mean, kind="stable")
        return order[~self.worse[order] & (order != self.chosen)]

    @cached_property
    def shortfall(self) -> float:
        """The most by which the true best may beat the chosen one; NaN if the runs cannot bound it."""
        if len(self.worse) == 1:
            return 0.0
        if not self.board.shows_scatter:
            return np.nan
        may_be_best = self._score_gaps.leads(self.significance) >= 0
        return float(self.gaps.leads(self.significance)[may_be_best].max(initial=self._unseen_lead()))

    @property
    def decided(self) -> bool:
        """Whether no other configuration can be better by enough to matter."""
        return self.board.seeds >= _TIED_SEEDS if np.isnan(self.shortfall) else self.shortfall <= self.tolerance

    @property
    def mean_is_known(self) -> bool:
        """Whether the interval of the chosen one's own mean is too narrow to matter."""
        seeds = self.board.seeds
        if not self.board.shows_scatter:
            return seeds >= _TIED_SEEDS
        return bool(-stdtrit(seeds - 1, self.miss / 2) * self.gaps.noise / np.sqrt(seeds) <= self.tolerance)

    @property
    def tolerance(self) -> float:
        """The user's margin. Where none was given, also anything that is small beside the scatter of runs."""
        margin = float(self.board.weights @ self.board.margins)
        given = self.board.scored.data.info.analysis.margin is not None
        return margin if given else max(margin, _CLOSE_ENOUGH * self.gaps.noise)

    @property
    def contenders(self) -> int:
        """How many configurations luck might have put in the lead."""
        return max(self.candidates - 1, min(1 + len(self.rivals), len(self.worse) - 1))

    def gain_over(self, other: int, source: str = "") -> Gain:
        if other == self.chosen:
            return Gain(self.board.measure, 0.0, 0.0, 0.0, source)
        if not self.board.shows_scatter:
            return Gain(self.board.measure, float(self.gaps.mean[other]), source=source)
        return Gain(self.board.measure, *gain_interval(self.gaps, other, self.contenders, self.miss), source)

    def beaten_on(self, other: int | None = None) -> list[int]:
        """The problems on which this other configuration, or else any, is significantly better than the chosen one."""
        problems = self.board.problems
        return [problem for problem in problems if len(problems) > 1 and self._is_beaten(problem, other)]

    def record(self, configuration: int) -> Record:
        scored, rows = self.board.scored, self.board.rows[:, configuration]
        finished, usable = scored.index.finished[rows], scored.index.usable[rows]
        failed, infeasible, solved = (
            int(flags.sum()) for flags in (~finished, finished & ~usable, scored.solved[rows])
        )
        return Record(rows.size, failed, infeasible, solved)

    def _unseen_lead(self) -> float:
        """What a rival would gain by escaping, in one run more than were made, from basins that all seem stuck in."""
        board = self.board
        stuck = board.seeds < _TIED_SEEDS and repeats_results(board.amounts[[self.chosen]])[0]
        if not (stuck and len(self.rivals) and board.measure == "log_error"):
            return 0.0
        floors = np.log10([board.scored.scales[problem].floor for problem in board.problems])
        return float(board.weights @ (board.response[:, self.chosen].mean(axis=1) - floors)) / (board.seeds + 1)

    def _is_beaten(self, problem: int, other: int | None) -> bool:
        board = self.board.only(problem)
        better = int(board.scores.mean(axis=1).argmin()) if other is None else other
        level = self.significance / len(self.board.problems)
        return bool(Choice(board, better, level, self.miss, self.candidates).worse[self.chosen])

    @cached_property
    def _score_gaps(self) -> Gaps:
        return gaps_behind(self.board.scores, self.chosen)


def leader(board: Scoreboard, changes: Ints) -> int:
    """The configuration of best mean. The default wins if it is within the margin, and fewer changes win a tie."""
    means = board.scores.mean(axis=1)
    best = int(means.argmin())
    tied = np.flatnonzero((means == means[best]) | ((changes == 0) & ~board.beyond_margin(best)))
    return int(tied[np.lexsort((means[tied], changes[tied]))[0]])
