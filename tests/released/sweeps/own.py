import random


def cost(x):
    return (x[0] - 1) * (x[0] - 1) + x[1] * x[1]


def limits(x):
    return [x[0] + x[1] - 1.5]


def walk(objective, lower, upper, seed, step=0.25):
    x, value = [0.0] * len(lower), float("inf")
    while True:
        trial = [min(max(each + step * (random.random() - 0.5), -2), 2) for each in x]
        if (tried := objective(trial)) < value:
            x, value = trial, tried
