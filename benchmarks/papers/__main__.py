"""Runs what is missing of sweeps/papers, and rewrites the tables of docs/papers.md."""

import argparse
import sys

from benchmarks.papers.evidence import FILES, Experiment
from benchmarks.papers.page import PAGE, filled


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.papers", description=__doc__)
    parser.add_argument("--out", default="results", help="holds a results folder for each file (default: results)")
    parser.add_argument("--workers", type=int, help="as for `sweep`: every core by default, and 0 for this process")
    arguments = parser.parse_args()
    experiments = {}
    for number, path in enumerate(FILES, 1):
        print(f"{number}/{len(FILES)} {path.stem}", file=sys.stderr)
        experiments[path.stem] = Experiment(path, arguments.out, arguments.workers)
    PAGE.write_text(filled(PAGE.read_text(encoding="utf-8"), experiments), encoding="utf-8")
    print(f"Rewrote the tables of {PAGE}.")


if __name__ == "__main__":
    main()
