"""Asks a sweep's design for its rounds, tells an adaptive one their results, and ends `runs: auto`."""

from collections.abc import Generator

from raytune_meta.analysis import is_decided
from raytune_meta.designs import design_of
from raytune_meta.designs.base import Request
from raytune_meta.designs.sequential import seed_rounds
from raytune_meta.model import SweepInfo
from raytune_meta.store.folder import Folder
from raytune_meta.store.rows import with_bulky
from raytune_meta.store.runs import RunFiles
from raytune_meta.sweep.plan import Round


def rounds_of(sweep: SweepInfo, folder: Folder, files: RunFiles) -> Generator[list[Request], Round, None]:
    """Yields each round's requests, and is sent that round once it is stored and in the plan. No requests end it."""
    if sweep.auto_runs:
        for requests in seed_rounds(sweep):
            yield requests
            if requests[0].runs.stop == sweep.runs or is_decided(folder.read_sweep_data(files)):
                break
        yield []
        return
    design = design_of(sweep)
    rounds = design.rounds(sweep)
    last = yield next(rounds)
    while design.adaptive:
        runs = files.lookup(last.keys).to_pandas()
        if sweep.analysis.response == "aocc":
            runs = with_bulky(runs, files.bulky(runs["file"].to_numpy(), runs["row"].to_numpy()))
        try:
            last = yield rounds.send(runs)
        except StopIteration:
            break
    yield []
