"""pymoo's genetic algorithm as an algorithm to study."""

from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem
from pymoo.operators.mutation.pm import PM
from pymoo.optimize import minimize


class Wrapped(Problem):
    def __init__(self, objective):
        super().__init__(n_var=objective.dim, n_obj=1, xl=objective.lower, xu=objective.upper)
        self.objective = objective

    def _evaluate(self, x, out, *args, **kwargs):
        out["F"] = self.objective(x)  # a point in each row


def pymoo_ga(objective, lower, upper, seed, evaluations, population=50, eta=20.0):
    minimize(Wrapped(objective), GA(pop_size=population, mutation=PM(eta=eta)), ("n_eval", evaluations), seed=seed)
