"""Seeded integer problems, and their answers by enumeration."""

import itertools

import numpy as np
import scipy.linalg
import scipy.sparse

import lpmodel as lp
from tests.support.certificates import assert_feasible
from tests.support.random_problems import random_problem


def boxed_problem(seed, columns=8, reals=0):
    """Binaries and short integers under rows of every sense. Most are feasible, but not all."""
    rng = np.random.default_rng(seed)
    rows = rng.integers(2, 6)
    lower = rng.choice([0, 0, 0, 0, -1, 2], columns).astype(float)
    upper = lower + rng.choice([1, 1, 1, 2] if seed % 2 else [1], columns)
    A = rng.integers(-6, 20, (rows, columns)) * (rng.random((rows, columns)) < 0.75)
    A = A / rng.choice([1, 1, 4, 10], (rows, 1))
    activity = A @ rng.integers(lower, upper + 1)
    sense = rng.choice(["<=", ">=", "==", "range"], rows, p=[0.5, 0.3, 0.1, 0.1])
    room = rng.integers(-1, 6, rows) / 2 * (sense != "==")
    return lp.Problem(
        rng.integers(-20, 21, columns) / rng.choice([1, 1, 7]),
        A,
        row_lower=np.where(sense == "<=", -np.inf, activity - abs(room)),
        row_upper=np.where(sense == ">=", np.inf, activity + room),
        lower=lower,
        upper=upper,
        integer=np.arange(columns) >= reals,
        maximize=bool(rng.integers(2)),
        offset=float(rng.integers(-2, 3)) / 2,
    )


def fixed_charge_problem(seed, arcs=4, nodes=2, most=4):
    """Flows that must meet demands, each open only if its binary is paid for."""
    rng = np.random.default_rng(seed)
    incidence = np.zeros((nodes + 1, arcs))  # the last node supplies the others
    for arc in range(arcs):
        head = arc % nodes
        tail = nodes if arc < nodes else (head + rng.integers(1, nodes + 1)) % (nodes + 1)
        incidence[head, arc], incidence[tail, arc] = 1, -1
    capacity = rng.integers(2, most + 1, arcs).astype(float)
    demand = rng.integers(1, most, nodes).astype(float)
    A = np.block([[incidence[:nodes], np.zeros((nodes, arcs))], [np.eye(arcs), -np.diag(capacity)]])
    return lp.Problem(
        np.concatenate([rng.integers(0, 4, arcs), rng.integers(5, 10 * most, arcs)]).astype(float),
        scipy.sparse.csr_array(A),
        row_lower=np.concatenate([demand, np.full(arcs, -np.inf)]),
        row_upper=np.concatenate([demand + rng.choice([0, np.inf]), np.zeros(arcs)]),
        lower=0,
        upper=np.concatenate([capacity, np.ones(arcs)]),
        integer=np.arange(2 * arcs) >= arcs,
    )


def loose_problem(seed, size=8):
    """Any kind of bound, and any of the three verdicts."""
    base = random_problem(seed, size)
    integer = np.random.default_rng(seed).random(len(base.c)) < 0.7
    return changed(base, integer=integer)


def mixed_problem(seed):
    """General integers, switched reals and untidy numbers, large enough to need cuts and a tree."""
    rng = np.random.default_rng(seed)
    rows, reals, integers = rng.integers(4, 12), rng.integers(0, 8), rng.integers(8, 18)
    columns = reals + integers
    upper = rng.choice([1, 1, 2, 5, 30], columns).astype(float)
    A = rng.uniform(-4, 12, (rows, columns)).round(rng.choice([0, 1, 6]))
    A *= rng.random((rows, columns)) < rng.uniform(0.25, 0.7)
    x = rng.integers(0, upper + 1) * (rng.random(columns) < 0.6)
    x[:reals] *= x[reals : 2 * reals] > 0
    switches = np.eye(reals, columns) - np.eye(reals, columns, reals) * upper[:reals, None]
    room = rng.choice([0, 1, 5], rows, p=[0.1, 0.5, 0.4]) * rng.random(rows)
    is_at_least = rng.random(rows) < 0.5
    return lp.Problem(
        rng.uniform(-10, 20, columns).round(rng.choice([0, 4])),
        np.vstack([A, switches]),
        row_lower=np.append(np.where(is_at_least, A @ x - room, -np.inf), np.full(reals, -np.inf)),
        row_upper=np.append(
            np.where(is_at_least & (room > 0), np.inf, A @ x + room), np.zeros(reals)
        ),
        lower=0,
        upper=np.where((np.arange(columns) < reals) & (rng.random(columns) < 0.5), np.inf, upper),
        integer=np.arange(columns) >= reals,
    )


def market_split(rows, columns, seed=0):
    """Equations on binaries with the misses as the objective: easy points, and a huge tree."""
    A = np.random.default_rng(seed).integers(0, 100, (rows, columns))
    return lp.Problem(
        np.concatenate([np.zeros(columns), np.ones(2 * rows)]),
        np.hstack([A, np.eye(rows), -np.eye(rows)]),
        row_lower=A.sum(axis=1) // 2,
        row_upper=A.sum(axis=1) // 2,
        lower=0,
        upper=np.concatenate([np.ones(columns), np.full(2 * rows, np.inf)]),
        integer=np.arange(columns + 2 * rows) < columns,
    )


def knapsacks(rows, columns, seed=0):
    rng = np.random.default_rng(seed)
    A = rng.integers(10, 100, (rows, columns))
    return lp.Problem(
        A.mean(axis=0).round() + rng.integers(0, 20, columns),
        A,
        row_upper=A.sum(axis=1) // 2,
        lower=0,
        upper=1,
        integer=np.ones(columns, dtype=bool),
        maximize=True,
    )


def packing_problem(seed, columns=12):
    """Binaries under short packing, partitioning and knapsack rows, some of them complemented."""
    rng = np.random.default_rng(seed)
    rows = rng.integers(columns // 2, 2 * columns)
    A = np.zeros((rows, columns))
    for row in A:
        members = rng.choice(columns, rng.integers(2, 5), replace=False)
        row[members] = 1 if rng.random() < 0.8 else rng.integers(1, 9, len(members))
    upper = A.max(axis=1) + rng.integers(0, A.max(axis=1))
    lower = np.where((A.max(axis=1) == 1) & (rng.random(rows) < 0.12), 1, -np.inf)
    sign = np.where(rng.random(columns) < 0.2, -1, 1)
    shift = A @ (sign < 0)
    sides = np.array([lower - shift, upper - shift])
    turn = np.where(rng.random(rows) < 0.3, -1, 1)
    c, integer = -rng.integers(1, 9, columns) * sign, np.ones(columns)
    return lp.Problem(
        c, A * sign * turn[:, None], *np.sort(sides * turn, axis=0), 0, 1, integer=integer
    )


def joined(parts):
    """Minimise over independent components."""
    names = "c", "row_lower", "row_upper", "lower", "upper", "integer"
    vectors = {name: np.concatenate([getattr(part, name) for part in parts]) for name in names}
    return lp.Problem(A=scipy.linalg.block_diag(*(part.A for part in parts)), **vectors)


def changed(problem, **changes):
    names = ["c", "A", "row_lower", "row_upper", "lower", "upper", "integer", "maximize", "offset"]
    return lp.Problem(**{**{name: getattr(problem, name) for name in names}, **changes})


def feasible_points(problem, real_step=1.0):
    """Return every feasible point whose reals lie on a grid."""
    steps = np.where(problem.integer, 1.0, real_step)
    axes = map(np.arange, problem.lower, problem.upper + steps / 2, steps)
    points = np.array(list(itertools.product(*axes)))
    activity = (problem.A @ points.T).T
    holds = (activity >= problem.row_lower - 1e-9) & (activity <= problem.row_upper + 1e-9)
    return points[holds.all(axis=1)]


def enumerated_optimum(problem):
    """Return None if infeasible. Any reals must have whole values at an optimum, as flows do."""
    values = feasible_points(problem) @ problem.c + problem.offset
    return (max if problem.maximize else min)(values, default=None)


def assert_integer_point(problem, x):
    assert np.array_equal(x[problem.integer], np.rint(x[problem.integer]))
    assert_feasible(problem, x)
