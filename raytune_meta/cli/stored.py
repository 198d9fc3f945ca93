"""`report` and `status`: what a results folder holds, also while its sweep runs."""

import argparse

from raytune_meta.cli.terminal import counted, duration
from raytune_meta.util.printable import printable


def report(arguments: argparse.Namespace) -> int:
    from raytune_meta.cli.answer import present
    from raytune_meta.sweep.results import load_results

    present(load_results(arguments.folder, latest=arguments.latest))
    return 0


def status(arguments: argparse.Namespace) -> int:
    if arguments.address is not None:
        from raytune_meta.cli import cluster

        return cluster.status(arguments)
    from raytune_meta.designs.sequential import may_end_early
    from raytune_meta.store.folder import Folder

    folder = Folder(arguments.folder)
    is_running = folder.is_claimed()  # first, or a sweep that ends just now would seem to have stopped short
    data = folder.read_sweep_data()
    runs, planned = data.runs, data.planned_runs
    bound = "at most " * (may_end_early(data.info) and len(runs) < planned)
    name = printable(data.info.name)
    print(f"{name}: {len(runs):,} of {bound}{counted(planned, 'run')} done ({len(runs) * 100 // planned}%)")
    if len(runs):
        ends = ", ".join(f"{count:,} {end}" for end, count in runs["status"].value_counts().items())
        print(f"{ends}; {duration(runs['seconds'].sum())} of work on {counted(runs['node'].nunique(), 'machine')}")
    if is_running:
        print("The sweep is running.")
    else:
        print("The sweep is finished." if len(runs) >= planned else "The sweep is not running: run it again to go on.")
    return 0
