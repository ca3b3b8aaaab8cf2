"""Find the shortest tour through some cities, and forbid each subtour only once it turns up."""

import numpy as np
from scipy.sparse.csgraph import connected_components

import lpmodel as lp

CITIES = 50
places = np.random.default_rng(0).random((CITIES, 2))
first, second = np.triu_indices(CITIES, 1)  # the two ends of each road
length = np.linalg.norm(places[first] - places[second], axis=1)

m = lp.Model("travelling salesman")
use = m.add_variables(len(length), name="use", binary=True)
m.add_constraints(use[(first == city) | (second == city)].sum() == 2 for city in range(CITIES))
m.minimize(length @ use)


def no_subtours(point):
    is_joined = np.zeros((CITIES, CITIES))
    is_joined[first, second] = point.value(use)
    count, tour_of = connected_components(is_joined, directed=False)
    tours = [tour_of == tour for tour in range(count) if count > 1]
    return [use[inside[first] & inside[second]].sum() <= inside.sum() - 1 for inside in tours]


solution = m.optimize(lazy=no_subtours)
print(f"{solution.status}: the tour has length {solution.objective:.4f}")
for other in solution.alternatives(limit=2):
    print(f"The next best has length {other.objective:.4f}")
