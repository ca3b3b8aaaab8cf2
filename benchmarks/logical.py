"""Tours with lazy subtour constraints, and job shops with indicators against a tight big M."""

from functools import partial
from itertools import combinations
from typing import Any

import numpy as np
from scipy.sparse.csgraph import connected_components

import lpmodel as lp
from benchmarks.measure import (
    geometric_mean,
    one_thread,
    print_header,
    print_row,
    require_same,
    timed,
)

CITIES = 100
SHOPS = ((6, 6), (7, 5), (7, 7))  # jobs and machines
SEEDS = range(5)


def tour_model(cities: int, seed: int, is_directed: bool) -> tuple[lp.Model, Any]:
    """Return the model without its subtour constraints, and the function that gives them."""
    places = np.random.default_rng(seed).random((cities, 2))
    is_road = ~np.eye(cities, dtype=bool)
    tail, head = np.nonzero(is_road if is_directed else np.triu(is_road))
    m = lp.Model("tour")
    use = m.add_variables(len(tail), binary=True)
    if is_directed:
        m.add_constraints(
            use[end == city].sum() == 1 for end in (tail, head) for city in range(cities)
        )
    else:
        m.add_constraints(use[(tail == city) | (head == city)].sum() == 2 for city in range(cities))
    m.minimize(np.linalg.norm(places[tail] - places[head], axis=1) @ use)

    def no_subtours(point: Any) -> list[lp.Constraint]:
        is_joined = np.zeros((cities, cities))
        is_joined[tail, head] = point.value(use)
        count, tour_of = connected_components(is_joined, directed=False)
        tours = [tour_of == tour for tour in range(count) if count > 1]
        return [use[inside[tail] & inside[head]].sum() <= inside.sum() - 1 for inside in tours]

    return m, no_subtours


def greedy_makespan(duration: Any, routes: list[Any]) -> int:
    """Schedule the first step of every job, then the second, and so on, each as early as it can."""
    job_end, machine_end = (np.zeros(count, dtype=int) for count in duration.shape)
    for machines in zip(*routes, strict=True):
        for job, machine in enumerate(machines):
            end = max(job_end[job], machine_end[machine]) + duration[job, machine]
            job_end[job] = machine_end[machine] = end
    return int(job_end.max())


def job_shop(jobs: int, machines: int, seed: int, form: str) -> lp.Model:
    """The form is "big M", "indicators" with the same bounds, or "no bounds" with indicators."""
    rng = np.random.default_rng(seed)
    duration = rng.integers(1, 100, (jobs, machines))
    routes = [rng.permutation(machines) for _ in range(jobs)]
    horizon = greedy_makespan(duration, routes)
    m = lp.Model("job shop")
    latest = None if form == "no bounds" else horizon - duration
    start = m.add_variables(jobs, machines, lower=0, upper=latest)
    makespan, end = m.add_variable(), start + duration
    for job, route in enumerate(routes):
        m.add_constraints(end[job, route[:-1]] <= start[job, route[1:]])
        m.add_constraint(end[job, route[-1]] <= makespan)
    for a, b in combinations(range(jobs), 2):
        a_is_first = m.add_variables(machines, binary=True)
        if form == "big M":
            m.add_constraints(end[a] <= start[b] + horizon * (1 - a_is_first))
            m.add_constraints(end[b] <= start[a] + horizon * a_is_first)
        else:
            m.add_indicator(a_is_first, end[a] <= start[b])
            m.add_indicator(a_is_first, end[b] <= start[a], active=False)
    m.minimize(makespan)
    return m


def run_tours() -> dict[str, float]:
    print_header("seed", "length", "edges (s)", "nodes", "arcs (s)", "nodes")
    times = []
    for seed in SEEDS:
        models = [tour_model(CITIES, seed, is_directed) for is_directed in (False, True)]
        (edges, first), (arcs, second) = (timed(partial(m.optimize, lazy=f)) for m, f in models)
        require_same(f"tour {seed}", second.objective, first.objective, 1e-4)
        times.append((edges, arcs))
        print_row(seed, first.objective, edges, first.nodes, arcs, second.nodes)
    slowest = np.max(times, axis=0)
    return {"slowest tour by edges (s)": slowest[0], "slowest tour by arcs (s)": slowest[1]}


def run_job_shops() -> dict[str, float]:
    forms = ("big M", "indicators", "no bounds")
    print_header("jobs x machines", "seed", *(f"{form} (s)" for form in forms))
    times = []
    for jobs, machines in SHOPS:
        for seed in SEEDS:
            runs = [timed(job_shop(jobs, machines, seed, form).optimize) for form in forms]
            for _, solution in runs:
                require_same(f"job shop {seed}", solution.objective, runs[0][1].objective, 1e-4)
            times.append([seconds for seconds, _ in runs])
            print_row(f"{jobs} x {machines}", seed, *times[-1])
    big_m, bounded, unbounded = map(geometric_mean, zip(*times, strict=True))
    return {
        "time with indicators over big M": bounded / big_m,
        "the same without bounds": unbounded / big_m,
    }


def run() -> dict[str, float]:
    with one_thread():
        tours = run_tours()
        print()
        return tours | run_job_shops()
