"""Turns the algorithms' races into rounds of requests, and ends with the validation."""

from raytune_meta.designs.base import Request, Rounds
from raytune_meta.designs.tune.race import DEFAULT, Race
from raytune_meta.model import SweepInfo


def race_and_validate(sweep: SweepInfo) -> Rounds:
    races = [Race(sweep, algorithm) for algorithm in range(len(sweep.algorithms))]
    while any(asked := [race.ask() for race in races]):
        runs = yield [request for requests in asked for request in requests]
        start = 0
        for race, requests in zip(races, asked, strict=True):
            stop = start + sum(len(request.runs) for request in requests)
            if requests:
                race.tell(runs.iloc[start:stop])
            start = stop
    yield [request for race in races for request in _validation(sweep, race)]


def _validation(sweep: SweepInfo, race: Race) -> list[Request]:
    """Requests the winner and the default on run numbers from 0, which tuning never uses and best.yaml reuses."""
    roles = {DEFAULT: "kept"} if race.leader == DEFAULT else {race.leader: "tuned", DEFAULT: "default"}
    return [
        Request(
            race.algorithm,
            configuration,
            race.candidates.values[configuration],
            problem,
            range(sweep.runs),
            {"phase": "validation", "round": race.round + 1, "role": role},
        )
        for problem in range(len(sweep.problems))
        for configuration, role in roles.items()
    ]
