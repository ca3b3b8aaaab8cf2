"""The data from which the tests of each plug-in build their models."""

import numpy as np

# With x in [0, 1], the greatest GAINS·x over a set in this order is 5 for kind 1 and 7 for kind 2.
GAINS, BEST_OF_KIND = [5.0, 1.0, 4.0, 3.0], {1: 5, 2: 7}


def packing(seed=0, rows=8, columns=12):
    """Return c, A and b of `max c·x, A x <= b, 0 <= x <= 2`, whose optimum and duals are unique."""
    rng = np.random.default_rng(seed)
    A = rng.uniform(0.1, 1, (rows, columns))
    return rng.uniform(1, 2, columns), A, A.sum(axis=1) * rng.uniform(0.6, 0.9, rows)


def knapsack(rows=5, columns=40):
    """Return c, A and b of `max c·x, A x <= b` over binaries, which no root node solves."""
    A = np.random.default_rng(0).integers(50, 1000, (rows, columns)).astype(float)
    return A.mean(axis=0) + 50, A, A.sum(axis=1) // 2
