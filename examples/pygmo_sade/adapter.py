"""pygmo's self-adaptive differential evolution as an algorithm to study."""

import pygmo


class Wrapped:
    def __init__(self, objective):
        self.objective = objective  # pygmo copies this, and the copy counts

    def fitness(self, x):
        return [self.objective(x)]

    def get_bounds(self):
        return self.objective.lower, self.objective.upper


def pygmo_sade(objective, lower, upper, seed, evaluations, population=20, variant=2):
    # Without tolerances, the stopping is left to the budget.
    sade = pygmo.sade(gen=evaluations // population, variant=variant, ftol=0, xtol=0, seed=seed)
    pygmo.algorithm(sade).evolve(pygmo.population(Wrapped(objective), population, seed=seed))
