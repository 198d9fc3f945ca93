"""One algorithm's race: chooses the configurations of each round, and ranks them by the results."""

import numpy as np
import optuna
import pandas as pd
from threadpoolctl import ThreadpoolController

from raytune_meta.designs.base import Request, Tags
from raytune_meta.designs.tune.covariance import Covariance
from raytune_meta.designs.tune.model import Entries, Model
from raytune_meta.designs.tune.sampler import Candidates, ThompsonSampler, order
from raytune_meta.designs.tune.schedule import FIRST_RUN, Stage, block_length, seed_blocks, stages
from raytune_meta.designs.tune.scores import scores
from raytune_meta.designs.tune.space import Space
from raytune_meta.model import SweepInfo

DEFAULT = 0  # the default configuration's number
_DROP_OUT = 2.0  # a candidate drops out when it trails the leader by this many standard errors


class Race:
    def __init__(self, sweep: SweepInfo, algorithm: int) -> None:
        assert sweep.design.total_runs is not None
        self.algorithm = algorithm
        self.round = 0
        self._sweep_info = sweep
        self._space = Space(sweep.algorithms[algorithm].factors)
        self.candidates = Candidates(self._space)
        self._problems = [i for i, problem in enumerate(sweep.problems) if not (problem.held_out or problem.twin_of)]
        self._length = block_length(sweep.design.total_runs, len(self._problems))
        self._stages = stages(sweep.design.total_runs // self._length)
        # Streams do not depend on the algorithm, so all meet the same blocks and adding one changes no other.
        block_rng, proposal_rng = np.random.default_rng(sweep.seed % 2**64).spawn(2)
        self._seed_blocks = seed_blocks(self._problems, self._length, max(FIRST_RUN, sweep.runs), block_rng)
        self._sampler = ThompsonSampler(self._space, self.candidates, proposal_rng)
        self._study = _quiet_study(self._sampler)
        self._model = Model(Covariance(self._space.owners))
        self._blas = ThreadpoolController()
        self._ranking = self._survivors = np.array([DEFAULT])
        self._mixes: list[np.ndarray] = []  # for each seed block
        self._entries: list[tuple[int, int]] = []  # configuration and seed block
        self._run_problems: list[int] = []
        self._runs: list[pd.DataFrame] = []

    @property
    def leader(self) -> int:
        return int(self._ranking[0])

    def ask(self) -> list[Request]:
        """The next round; empty when the race is over."""
        if self.round == len(self._stages):
            return []
        planned = sum(stage.entries for stage in self._stages[: self.round + 1])
        stage = self._stages[self.round]._replace(entries=planned - len(self._entries))  # with any left over
        # Threads gain nothing on matrices this small, and on a busy machine they lose a great deal.
        with self._blas.limit(limits=1):
            entrants = self._entrants(stage)
        self.round += 1
        requests = []
        for _ in range(stage.entries // len(entrants)):
            block = next(self._seed_blocks)
            for configuration, role in entrants.items():
                tags: Tags = {"phase": "tuning", "round": self.round, "role": role}
                values = self.candidates.values[configuration]
                for problem, runs in block.items():
                    requests.append(Request(self.algorithm, configuration, values, problem, runs, tags))
                    self._run_problems += [problem] * len(runs)
                self._entries.append((configuration, len(self._mixes)))
            shares = np.array([len(block.get(problem, ())) for problem in self._problems]) / self._length
            self._mixes.append(shares - shares.mean())
        return requests

    def tell(self, runs: pd.DataFrame) -> None:
        """Takes the runs of the last `ask`, in its order."""
        self._runs.append(runs)
        by_run = scores(self._sweep_info, np.array(self._run_problems), pd.concat(self._runs, ignore_index=True))
        configuration, block = np.array(self._entries).T
        entries = Entries(
            configuration, block, np.array(self._mixes)[block], by_run.reshape(-1, self._length).mean(axis=1)
        )
        with self._blas.limit(limits=1):
            self._model.fit(self.candidates.coordinates(), entries)
            mean, covariance = self._model.of_candidates()
        self._ranking = order(mean)
        gap_variance = covariance.diagonal() + covariance[self.leader, self.leader] - 2 * covariance[self.leader]
        trailing = (mean - mean[self.leader]) / np.sqrt(np.maximum(gap_variance, 1e-6))
        self._survivors = self._ranking[trailing[self._ranking].round(6) < _DROP_OUT]

    def _entrants(self, stage: Stage) -> dict[int, str]:
        """The configurations to run in this round, each with its role."""
        wanted = stage.entries - stage.survivors
        if stage.final:
            ready = 0
        elif self.round == 0:
            ready = self._sampler.prepare_initial(wanted)
        else:
            progress = len(self._entries) / sum(planned.entries for planned in self._stages)
            ready = self._sampler.prepare_from_model(self._model, self._ranking, wanted, progress)
        newcomers = [self._propose() for _ in range(ready)]
        places = stage.survivors if stage.final else stage.entries - ready
        eligible = self._survivors if len(self._survivors) + ready > 1 else self._ranking[:2]
        roles = dict.fromkeys(eligible[:places].tolist(), "survivor") | dict.fromkeys(newcomers, "newcomer")
        return roles | {self.leader: "leader"}

    def _propose(self) -> int:
        trial = self._study.ask()
        units = np.array([trial.suggest_float(factor.name, 0, 1) for factor in self._space.factors])
        return self.candidates.add(self._space.values(units))


def _quiet_study(sampler: optuna.samplers.BaseSampler) -> optuna.Study:
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    try:
        return optuna.create_study(sampler=sampler)
    finally:
        optuna.logging.set_verbosity(verbosity)
