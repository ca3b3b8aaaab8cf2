"""Schedule jobs that each visit the machines in their own order, so that all end soonest."""

from itertools import combinations

import numpy as np

import lpmodel as lp

JOBS, MACHINES = 6, 5
rng = np.random.default_rng(0)
duration = rng.integers(1, 20, (JOBS, MACHINES))  # of each job on each machine
routes = [rng.permutation(MACHINES) for _ in range(JOBS)]

m = lp.Model("job shop")
start = m.add_variables(JOBS, MACHINES, name="start", lower=0)
makespan = m.add_variable("makespan")
end = start + duration
for job, route in enumerate(routes):
    m.add_constraints(end[job, route[:-1]] <= start[job, route[1:]])
    m.add_constraint(end[job, route[-1]] <= makespan)
for a, b in combinations(range(JOBS), 2):  # On each machine, one of two jobs goes first.
    a_is_first = m.add_variables(MACHINES, binary=True)
    m.add_indicator(a_is_first, end[a] <= start[b])
    m.add_indicator(a_is_first, end[b] <= start[a], active=False)
m.minimize(makespan)

solution = m.optimize()
print(f"{solution.status}: all jobs end by {solution.objective:g}")
for machine, times in enumerate(solution.value(start).T):
    print(f"Machine {machine}:", ", ".join(f"job {j} at {times[j]:g}" for j in times.argsort()))
