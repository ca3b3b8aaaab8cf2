"""Benders decomposition in one tree: open depots now, and pay for shipping in each of many futures.

The master knows the shipping costs only by the cuts that the duals of the subproblems give it.
"""

import numpy as np

import lpmodel as lp

DEPOTS, CUSTOMERS, FUTURES = 8, 15, 5
SHORTFALL_PRICE = 10
rng = np.random.default_rng(0)
distance = np.linalg.norm(rng.random((DEPOTS, 1, 2)) - rng.random((1, CUSTOMERS, 2)), axis=2)
demands = rng.integers(5, 35, (FUTURES, CUSTOMERS))
capacity = rng.integers(60, 140, DEPOTS)
rent = rng.integers(20, 50, DEPOTS)

sub = lp.Model("shipping")
ship = sub.add_variables(DEPOTS, CUSTOMERS, name="ship", lower=0)
shortfall = sub.add_variables(CUSTOMERS, name="shortfall", lower=0)
supply = sub.add_constraints(ship.sum(axis=1) <= 0, name="supply")
served = sub.add_constraints(ship.sum(axis=0) + shortfall >= 0, name="served")
sub.minimize((distance * ship).sum() + SHORTFALL_PRICE * shortfall.sum())

master = lp.Model("depots")
is_open = master.add_variables(DEPOTS, name="open", binary=True)
shipping = master.add_variables(FUTURES, name="shipping", lower=0)
master.minimize(rent @ is_open + shipping.sum() / FUTURES)


def optimality_cuts(point):
    supply.rhs = capacity * point.value(is_open)
    for future, demand in enumerate(demands):
        served.rhs = demand
        s = sub.optimize()
        yield shipping[future] >= s.dual(served) @ demand + (s.dual(supply) * capacity) @ is_open


solution = master.optimize(lazy=optimality_cuts)
print(f"{solution.status}: expected cost {solution.objective:.2f}")
print("Open depots:", *np.flatnonzero(solution.value(is_open)))
