"""Choose which depots to open, and which customers each serves, at the least total cost."""

import numpy as np

import lpmodel as lp

DEPOTS, CUSTOMERS = 12, 40
rng = np.random.default_rng(0)
depot_places, customer_places = rng.random((DEPOTS, 1, 2)), rng.random((1, CUSTOMERS, 2))
distance = np.linalg.norm(depot_places - customer_places, axis=2)
demand = rng.integers(5, 35, CUSTOMERS)
capacity = rng.integers(120, 260, DEPOTS)
rent = rng.integers(60, 110, DEPOTS)

m = lp.Model("facility location")
is_open = m.add_variables(DEPOTS, name="open", binary=True)
share = m.add_variables(DEPOTS, CUSTOMERS, name="share", lower=0)
m.add_constraints(share.sum(axis=0) == 1, name="served")
m.add_constraints(share @ demand <= capacity * is_open, name="capacity")
# The capacity rows already shut a closed depot. These say so more tightly, which shrinks the tree.
m.add_constraints(share <= is_open[:, None], name="only_if_open")
m.minimize(rent @ is_open + (distance * demand * share).sum())

solution = m.optimize(time_limit=60)
print(f"{solution.status}: cost {solution.objective:.2f}, proved at least {solution.bound:.2f}")
load = solution.value(share) @ demand
for depot in np.flatnonzero(solution.value(is_open)):
    print(f"Depot {depot} ships {load[depot]:.0f} of {capacity[depot]}")
