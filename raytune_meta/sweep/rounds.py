"""Asks a sweep's design for its rounds, and tells an adaptive one their results."""

from collections.abc import Generator

from raytune_meta.designs import design_of
from raytune_meta.designs.base import Request
from raytune_meta.model import SweepInfo
from raytune_meta.store.folder import Folder
from raytune_meta.store.rows import with_bulky
from raytune_meta.store.runs import RunFiles
from raytune_meta.sweep.plan import Round


def rounds_of(sweep: SweepInfo, folder: Folder, files: RunFiles) -> Generator[list[Request], Round, None]:
    """Yields each round's requests, and is sent that round once it is stored and in the plan. No requests end it."""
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
