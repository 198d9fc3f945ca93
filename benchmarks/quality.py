"""Are our pso, de and gwo as good as pygmo's? `python -m benchmarks.quality` (about two minutes).

Equal settings and budget (population 30, 300 iterations, 30 seeds) on shifted problems in 10 dimensions. Errors
below 1e-8 count as equal. Verdicts come from Mann-Whitney tests with Holm's correction, at 0.05.
"""

import numpy as np
from scipy.stats import mannwhitneyu

import raytune_meta as rm
from benchmarks import peer_runs
from benchmarks.peers import run_in_peer

POPULATION, ITERATIONS, DIM, SEEDS = 30, 300, 10, range(30)
_PRECISION, _SIGNIFICANCE = 1e-8, 0.05


def errors(algorithm: str, problem: str) -> tuple[np.ndarray, np.ndarray]:
    """Ours and pygmo's, one for each seed."""
    function = peer_runs.Shifted(problem, DIM)
    bounds = list(zip(*function.get_bounds(), strict=True))
    settings = {"population": POPULATION, "iterations": ITERATIONS}
    ours = [rm.minimize(function, algorithm, bounds=bounds, seed=seed, **settings).fun for seed in SEEDS]
    run = {"peer": "pygmo", "algorithm": algorithm, "problem": problem, "dim": DIM, "shifted": True, **settings}
    theirs = run_in_peer("pygmo", peer_runs.__file__, [run | {"seed": seed} for seed in SEEDS])
    return np.maximum(ours, _PRECISION), np.maximum([result["best"] for result in theirs], _PRECISION)


def main() -> None:
    cases = {(name, f): errors(name, f) for name in ("pso", "de", "gwo") for f in peer_runs.FUNCTIONS}
    tests = {case: mannwhitneyu(*samples) for case, samples in cases.items()}
    holm, running = {}, 0.0
    for rank, case in enumerate(sorted(tests, key=lambda case: tests[case].pvalue)):
        holm[case] = running = min(1.0, max(running, (len(tests) - rank) * tests[case].pvalue))
    print("| algorithm | problem | our median | pygmo's | p | ours is |\n|---|---|---|---|---|---|")
    for case, (ours, theirs) in cases.items():
        side = "better" if tests[case].statistic < len(SEEDS) ** 2 / 2 else "worse"
        verdict = side if holm[case] < _SIGNIFICANCE else "indistinguishable"
        print(
            f"| {' | '.join(case)} | {np.median(ours):.3g} | {np.median(theirs):.3g} | {holm[case]:.2g} | {verdict} |"
        )


if __name__ == "__main__":
    main()
