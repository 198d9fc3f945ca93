"""Every combination of the listed values."""

from collections import Counter
from collections.abc import Sequence

from raytune_meta.designs.base import Design, Point
from raytune_meta.designs.discrete import levels_of
from raytune_meta.model import Factor, Value


class Grid(Design):
    description = __doc__
    lists_levels = True
    estimator = "grid_anova"
    sentence = "Every combination of values was run (a full factorial design)."

    def count(self, factors: Sequence[Factor], samples: int | None) -> int:
        # Combinations so far, counted by the only values that matter to later conditions.
        branches: Counter[tuple[tuple[str, Value], ...]] = Counter({(): 1})
        for position, factor in enumerate(factors):
            levels = levels_of(factor, "grid")
            later = factors[position + 1 :]
            consulted = {name for other in later for name in other.when}
            named = {value for other in later for value in other.when.get(factor.name, ()) if value in levels}
            grown: Counter[tuple[tuple[str, Value], ...]] = Counter()
            for branch, combinations in branches.items():
                kept = tuple((name, value) for name, value in branch if name in consulted)
                if not factor.is_active(dict(branch)):
                    grown[kept] += combinations
                    continue
                grown[kept] += combinations * (len(levels) - len(named))
                for value in named:
                    grown[(*kept, (factor.name, value))] += combinations
            branches = +grown
        return branches.total()

    def points(self, factors: Sequence[Factor], samples: int | None, seed: int) -> list[Point]:
        combinations: list[dict[str, Value]] = [{}]
        for factor in factors:
            choices = [{factor.name: level} for level in levels_of(factor, "grid")]
            combinations = [
                values | choice for values in combinations for choice in (choices if factor.is_active(values) else [{}])
            ]
        return [Point(values) for values in combinations]
