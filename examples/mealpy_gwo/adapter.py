"""A mealpy optimiser as an algorithm to study."""

from mealpy import GWO, FloatVar


def mealpy_gwo(objective, lower, upper, seed, evaluations, population=30):
    problem = {"obj_func": objective, "bounds": FloatVar(lb=lower, ub=upper), "minmax": "min", "log_to": None}
    GWO.OriginalGWO(epoch=evaluations // population, pop_size=population).solve(problem, seed=seed)
