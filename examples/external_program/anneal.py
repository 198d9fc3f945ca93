"""Stands for a solver in any language: simulated annealing that splits a file's numbers into two equal heaps."""

import argparse
import math
import random
from pathlib import Path

parser = argparse.ArgumentParser()
parser.add_argument("instance", type=Path)
parser.add_argument("--seed", type=int)
parser.add_argument("--temperature", type=float)
arguments = parser.parse_args()

rng = random.Random(arguments.seed)
signed = [int(word) * rng.choice((-1, 1)) for word in arguments.instance.read_text().split()]
gap = sum(signed)
best = abs(gap)
for _ in range(2000):
    moved = rng.randrange(len(signed))
    loss = abs(gap - 2 * signed[moved]) - abs(gap)
    if loss < 0 or rng.random() < math.exp(-loss / arguments.temperature):
        gap -= 2 * signed[moved]
        signed[moved] *= -1
        best = min(best, abs(gap))
print("smallest gap:", best)  # the last number printed is the result
