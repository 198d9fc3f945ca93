"""SciPy's differential evolution as an algorithm to study."""

import numpy as np
from scipy.optimize import differential_evolution


def scipy_de(objective, lower, upper, seed, strategy="best1bin", mutation=0.7, recombination=0.7):
    differential_evolution(
        lambda columns: objective(columns.T),  # SciPy holds a point in each column
        np.column_stack([lower, upper]),
        strategy=strategy,
        mutation=mutation,
        recombination=recombination,
        rng=seed,
        vectorized=True,
        updating="deferred",
        maxiter=10**9,  # with `tol`, leaves the stopping to the budget
        tol=0,
        polish=False,
    )
