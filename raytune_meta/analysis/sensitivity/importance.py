"""Sorts each algorithm's parameters into those that matter, those shown not to, and the undecided."""

from typing import NamedTuple

from raytune_meta.analysis.sensitivity.effects import ProblemEffects
from raytune_meta.model import SweepInfo


class Importance(NamedTuple):
    """One algorithm's varied parameters, the most important first in each list."""

    matter: list[str]  # on some problem, or on all together
    do_not: list[str]  # shown to have at most a small effect
    undecided: list[str]
    pairs: list[tuple[str, str]]  # that interact
    interacting: list[str]  # those that matter and must not be chosen one at a time, with a known partner or without


def importance(sweep: SweepInfo, all_effects: list[ProblemEffects]) -> dict[str, Importance]:
    """By label, for each algorithm that has effects."""
    found = {}
    for together in (effects for effects in all_effects if effects.pooled):
        own = [effects for effects in all_effects if effects.algorithm == together.algorithm]
        own = [e for e in own if e.pooled or sweep.problems[e.problems[0]].twin_of is None]
        names = together.by_importance()
        matter = [name for name in names if any(effects.matters(name) for effects in own)]
        rest = [name for name in names if name not in matter]
        negligible = [name for name in rest if together.is_negligible(name)]
        undecided = [name for name in rest if name not in negligible]
        pairs = list(dict.fromkeys(pair for effects in [together, *own] for pair in effects.pairs()))
        interacting = [name for name in matter if any(e.matters(name) and e.interacts(name) for e in own)]
        found[sweep.algorithms[together.algorithm].label] = Importance(
            matter, negligible, undecided, pairs, interacting
        )
    return found
