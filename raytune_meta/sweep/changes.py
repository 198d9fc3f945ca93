"""Says why a sweep cannot use the runs that an earlier one stored in its folder."""

from collections.abc import Iterator

from raytune_meta.analysis.wording import listing
from raytune_meta.runs.workload import Workload
from raytune_meta.store.cells import Plan


def why_not_reused(old: Plan, new: Plan, workload: Workload) -> str:
    reasons = list(dict.fromkeys(_differences(old, new, workload)))
    if not reasons and _same_runs_under_other_keys(old, new):  # a plan of version 0.1.0 has no fingerprints
        reasons = ["the code of an algorithm or a problem has changed"]
    return listing(reasons or ["this sweep asks for other configurations or problems"], most=4)


def _differences(old: Plan, new: Plan, workload: Workload) -> Iterator[str]:
    settings = {
        "`seed`": lambda info: info.seed,
        "`budget`": lambda info: dict(info.budget),
        "`analysis.diversity`": lambda info: info.analysis.diversity,
    }
    yield from (f"{name} has changed" for name, of in settings.items() if of(old.info) != of(new.info))

    algorithms = {info.label: at for at, info in enumerate(old.info.algorithms)}
    for at, info in enumerate(new.info.algorithms):
        if (before := algorithms.get(info.label)) is not None:
            if old.fingerprints and old.fingerprints["algorithms"][before] != new.fingerprints["algorithms"][at]:
                yield f"{workload.algorithms[at].origin} of {info.label} changed"
            if dict(old.info.algorithms[before].fixed) != dict(info.fixed):
                yield f"the fixed values of {info.label} have changed"

    problems = dict(zip(old.info.problems, old.fingerprints.get("problems", ()), strict=False))
    by_name = {(problem.label, problem.dim): fingerprint for problem, fingerprint in problems.items()}
    labels = {fingerprint: problem.label for problem, fingerprint in problems.items()}
    for at, problem in enumerate(new.info.problems):
        source, fingerprint = workload.problems[at], new.fingerprints["problems"][at]
        label = labels.get(fingerprint, problem.label)
        if by_name.get((problem.label, problem.dim), fingerprint) != fingerprint:
            yield f"{source.origin} of {problem.label} changed"
        elif source.seed_name(label) != source.seed_name(problem.label):
            yield f"{label} is now labelled {problem.label}, and a label decides the seeds"


def _same_runs_under_other_keys(old: Plan, new: Plan) -> bool:
    names = ["algorithm", "problem", "dim", "params", "budget"]
    before, now = (plan.cells.select([*names, "cell"]).to_pandas() for plan in (old, new))
    both = before.merge(now, on=names)
    return bool((both["cell_x"] != both["cell_y"]).any())
