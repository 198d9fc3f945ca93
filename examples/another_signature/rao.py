"""Rao-1 (Rao, 2020), written as EvoloPy's optimisers are. It knows nothing of sweeps."""

import numpy as np


def RAO(objf, lb, ub, dim, SearchAgents_no, Max_iter):
    if not isinstance(lb, list):
        lb, ub = [lb] * dim, [ub] * dim
    print("RAO is optimising " + objf.__name__)
    agents = np.random.uniform(lb, ub, (SearchAgents_no, dim))  # noqa: NPY002
    scores = [objf(agent) for agent in agents]
    for _ in range(Max_iter):
        direction = agents[np.argmin(scores)] - agents[np.argmax(scores)]
        for i in range(SearchAgents_no):
            trial = agents[i] + np.random.random(dim) * direction  # noqa: NPY002 (it may leave the box)
            if (score := objf(trial)) < scores[i]:
                agents[i], scores[i] = np.clip(trial, lb, ub), score
    return min(scores)
