"""Solve a p-median model of each modelling package by its plug-in, and by its route to HiGHS.

The clock runs from the built model to the values in hand. Each run has a model of its own, so that
none starts warm.
"""

import gc
import logging
from collections.abc import Callable
from functools import partial

import cvxpy as cp
import linopy
import numpy as np
import pandas as pd
import pulp
import pyomo.environ as pyo
import xarray

import lpmodel.plugins.cvxpy
import lpmodel.plugins.linopy
import lpmodel.plugins.pulp
import lpmodel.plugins.pyomo
from benchmarks.measure import one_thread, print_header, print_row, require_same, timed

# The number of points, and whether the choice of medians is integer.
CASES = ((30, True), (100, True), (150, False))
GAP = 1e-4  # It is the default of both solvers.

# It takes True for lpmodel and False for HiGHS, and returns who is served by whom.
Solve = Callable[[bool], np.ndarray]


def distances(count: int, seed: int = 0) -> np.ndarray:
    points = 100 * np.random.default_rng(seed).random((count, 2))
    return np.linalg.norm(points[:, None] - points, axis=2)


def in_pulp(d: np.ndarray, is_integer: bool) -> Solve:
    places = range(len(d))
    m = pulp.LpProblem()
    x = [[m.add_variable(f"x_{i}_{j}", 0, 1) for j in places] for i in places]
    y = [m.add_variable(f"y_{j}", 0, 1, "Integer" if is_integer else "Continuous") for j in places]
    for i in places:
        m += pulp.lpSum(x[i]) == 1
        for j in places:
            m += x[i][j] <= y[j]
    m += pulp.lpSum(y) == len(d) // 10
    m += pulp.lpSum(d[i, j] * x[i][j] for i in places for j in places)

    def solve(is_ours: bool) -> np.ndarray:
        m.solve((lpmodel.plugins.pulp.Solver if is_ours else pulp.HiGHS)(msg=False, threads=1))
        return np.array([[v.varValue for v in row] for row in x])

    return solve


def in_cvxpy(d: np.ndarray, is_integer: bool) -> Solve:
    x = cp.Variable(d.shape, bounds=[0, 1])
    y = cp.Variable((1, len(d)), bounds=[0, 1], integer=is_integer)
    rows = [cp.sum(x, axis=1) == 1, x <= np.ones((len(d), 1)) @ y, cp.sum(y) == len(d) // 10]
    m = cp.Problem(cp.Minimize(cp.sum(cp.multiply(d, x))), rows)

    def solve(is_ours: bool) -> np.ndarray:
        m.solve(solver=lpmodel.plugins.cvxpy.Solver() if is_ours else cp.HIGHS, threads=1)
        return x.value

    return solve


def in_pyomo(d: np.ndarray, is_integer: bool) -> Solve:
    places = range(len(d))
    m = pyo.ConcreteModel()
    m.x = pyo.Var(places, places, bounds=(0, 1))
    m.y = pyo.Var(places, domain=pyo.Binary if is_integer else pyo.UnitInterval)
    m.served = pyo.Constraint(places, rule=lambda m, i: sum(m.x[i, j] for j in places) == 1)
    m.is_open = pyo.Constraint(places, places, rule=lambda m, i, j: m.x[i, j] <= m.y[j])
    m.medians = pyo.Constraint(expr=sum(m.y.values()) == len(d) // 10)
    m.cost = pyo.Objective(expr=sum(d[i, j] * m.x[i, j] for i in places for j in places))

    def solve(is_ours: bool) -> np.ndarray:
        pyo.SolverFactory("lpmodel" if is_ours else "highs").solve(m, options={"threads": 1})
        return np.array([[m.x[i, j].value for j in places] for i in places])

    return solve


def in_linopy(d: np.ndarray, is_integer: bool) -> Solve:
    i, j = pd.RangeIndex(len(d), name="i"), pd.RangeIndex(len(d), name="j")
    m = linopy.Model()
    x = m.add_variables(0, 1, coords=[i, j], name="x")
    y = m.add_variables(0, 1, coords=[j], name="y", integer=is_integer)
    m.add_constraints(x.sum("j") == 1)
    m.add_constraints(x <= y)
    m.add_constraints(y.sum() == len(d) // 10)
    m.add_objective((xarray.DataArray(d, coords=[i, j]) * x).sum())

    def solve(is_ours: bool) -> np.ndarray:
        if is_ours:
            lpmodel.plugins.linopy.solve(m, threads=1)
        else:
            m.solve("highs", io_api="direct", output_flag=False, threads=1)
        return x.solution.values

    return solve


PACKAGES = {"PuLP": in_pulp, "CVXPY": in_cvxpy, "Pyomo": in_pyomo, "linopy": in_linopy}


def side_by_side(build: Callable[..., Solve], d: np.ndarray, is_integer: bool) -> list[float]:
    """Return the seconds of lpmodel and of HiGHS."""

    def fresh(is_ours: bool) -> Callable[[], np.ndarray]:
        solve = partial(build(d, is_integer), is_ours)
        gc.collect()
        return solve

    runs = [timed(lambda solve: solve(), partial(fresh, is_ours)) for is_ours in (True, False)]
    ours, theirs = (float(np.sum(d * x)) for _, x in runs)
    require_same(build.__name__, ours, theirs, GAP if is_integer else 1e-6)
    return [seconds for seconds, _ in runs]


def run() -> dict[str, float]:
    logging.getLogger("linopy").setLevel(logging.ERROR)
    figures = {}
    with one_thread():
        print_header("package", "points", "kind", "lpmodel s", "HiGHS s", "speed-up")
        for package, build in PACKAGES.items():
            side_by_side(build, distances(10), True)  # Imports are not part of the time.
            speed_ups = []
            for count, is_integer in CASES:
                ours, theirs = side_by_side(build, distances(count), is_integer)
                speed_ups.append(theirs / ours)
                print_row(
                    package, count, "MIP" if is_integer else "LP", ours, theirs, theirs / ours
                )
            figures[f"least speed-up over HiGHS, through {package}"] = min(speed_ups)
    return figures
