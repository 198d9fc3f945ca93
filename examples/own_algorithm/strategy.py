"""A (1, lambda) evolution strategy whose step shrinks at a fixed rate."""

import numpy as np


def evolve(objective, lower, upper, seed, children=10, step=0.2, shrink=0.98):
    rng = np.random.default_rng(seed)
    parent = rng.uniform(lower, upper)
    while True:  # `objective` ends the run at the budget, and remembers the best point
        points = np.clip(parent + step * (upper - lower) * rng.normal(size=(children, parent.size)), lower, upper)
        parent = points[np.argmin(objective(points))]
        step *= shrink
