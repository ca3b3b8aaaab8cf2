"""Judge problems that need a tree: python -m tests.trust.tree_campaign --count 1000.

Small problems end before conflicts, symmetry, components and late cuts take part. These have
hundreds of nodes, no sub-MIP finds their optima early, and pools and patience are cut short.
"""

import argparse
import sys
from contextlib import ExitStack, contextmanager, nullcontext
from dataclasses import replace
from unittest.mock import patch

import numpy as np
import scipy.linalg

import lpmodel as lp
from benchmarks.highs import solve_with_highs
from lpbackend.core.matrix import DenseMatrix
from lpbackend.core.program import Indicators
from lpbackend.mip import search
from lpbackend.mip.conflicts import pool
from lpbackend.mip.cuts import in_tree
from lpbackend.mip.debug_solution import debug_solution
from lpbackend.mip.rows import Rows
from lpbackend.mip.solution_pool import next_best
from lpbackend.mip.sub_mip import SubMipSolver
from lpbackend.mip.tree import workers
from lpbackend.solve import solve
from lpmodel.core.problem import to_program
from tests.mip import problems
from tests.mip.test_indicators_and_lazy_rows import SETTINGS, hiding


@contextmanager
def eager_search():
    changes = [
        (SubMipSolver, "solve", lambda *_: (None, False)),
        (search, "TREE_PIVOTS", 20),
        (in_tree, "FIRST_WAIT", 0),
        (in_tree, "FIRST_PERIOD", 30),
        (search, "GAIN_SHARE", 0.0),
        (workers, "PIVOTS_PER_TURN", 30),
        (pool, "MOST_CONFLICTS", 16),
    ]
    with ExitStack() as stack:
        for change in changes:
            stack.enter_context(patch.object(*change))
        yield


def equations(rng):
    """General integers under equations that may be missed, at a price, by unbounded reals."""
    rows, columns = rng.integers(2, 4), rng.integers(7, 11)
    A = rng.integers(-20, 31, (rows, columns)) / rng.choice([1, 10])
    lower, upper = rng.choice([0, 0, -2], columns), rng.choice([1, 1, 3], columns)
    b = A @ rng.integers(lower, upper + 1) + rng.choice([0, 0, 1], rows)
    return lp.Problem(
        np.append(rng.integers(-9, 10, columns), rng.choice([3, 20.5], 2 * rows)),
        np.hstack([A, np.eye(rows), -np.eye(rows)]),
        b,
        b,
        np.append(lower, np.zeros(2 * rows)),
        np.append(upper, rng.choice([0, 2, np.inf, np.inf], 2 * rows)),
        integer=np.arange(columns + 2 * rows) < columns,
    )


def mixed(rng):
    return problems.mixed_problem(rng.integers(2**30))


def packing(rng):
    return problems.packing_problem(rng.integers(2**30), 40)


def components(rng):
    first, second = equations(rng), rng.choice([equations, mixed])(rng)
    return problems.joined([first, second, first][: rng.integers(2, 4)])


def blocks(rng):
    """Identical machines share out jobs, of which they may run several copies."""
    count, jobs = rng.integers(3, 5), rng.integers(4, 7)
    size, copies = rng.integers(5, 60, (2, jobs)), rng.integers(1, 6, jobs)
    m = lp.Model()
    run = m.add_variables(jobs, count, lower=rng.choice([0, 0, -1]), upper=2, integer=True)
    over = m.add_variables(2, count, lower=0)
    m.add_constraints(run.sum(axis=1) == copies)
    m.add_constraints(size @ run <= (size @ copies // count)[:, None] + over)
    m.minimize(over[0].sum() + rng.choice([1, 0.37]) * over[1].sum())
    return m.compile()


def ring(rng):
    """Two kinds of integer on a ring, whose rotations are the symmetries."""
    size = rng.integers(6, 11)
    rows = rng.integers(1, 9, (2, size)) * (rng.random((2, size)) < 0.5)
    rows[:, 0] = 5, 7
    A = np.hstack([scipy.linalg.circulant(row) for row in rows])
    cost, upper = np.repeat([rows.sum(axis=1) + rng.integers(0, 3, 2), [1, 2]], size, axis=1)
    side = rows.sum() // 2 + rng.integers(0, 4)
    return lp.Problem(cost, A, side, side + rng.choice([4, np.inf]), 0, upper, np.ones(2 * size))


KINDS = equations, mixed, packing, components, blocks, ring


def check_plain(seed):
    """Solve one problem under the debug solution, a cutoff and a limit, and compare with HiGHS."""
    rng = np.random.default_rng(seed)
    problem = KINDS[seed % len(KINDS)](rng)
    options = {
        "presolve": bool(rng.random() < 0.7),
        "cuts": bool(rng.random() < 0.7),
        "branching": str(rng.choice(["pseudocost", "reliability"])),
        "workers": int(rng.choice([1, 1, 2])),
        "mip_gap": 0,
        "seed": seed,
    }
    status, optimum = solve_with_highs(problem, mip_rel_gap=0.0, presolve="off")
    with eager_search():
        found = lp.solve(problem, **options)
        if found.status == "infeasible":
            assert status == "infeasible"
            return
        problems.assert_integer_point(problem, found.x)
        error = 1e-4 + 1e-6 * abs(found.objective)
        assert found.status == "optimal" and not found.stats.recoveries
        assert optimum is None or found.objective <= optimum + error
        variant = [
            {},
            {"cutoff": found.objective + rng.choice([error, 1.0])},
            {"mip_gap": 0.1},
            {"node_limit": int(rng.integers(1, found.nodes + 2))},
            {"iteration_limit": int(rng.integers(1, found.iterations + 2))},
        ][rng.integers(5)]
        # The debug solution turns symmetry and components off, so the variants go without it.
        with nullcontext() if variant else debug_solution(found.x):
            again = lp.solve(problem, **options | variant)
    assert again.status in ("optimal", *variant) and again.bound <= found.objective + error
    assert again.nodes <= variant.get("node_limit", np.inf) + options["workers"] - 1
    if again.status == "optimal" and "mip_gap" not in variant:
        assert abs(again.objective - found.objective) <= error


def check_special(seed):
    """Hide rows behind a function, switch columns off by indicators, and list the next best."""
    rng = np.random.default_rng(seed)
    count = 13
    A, cost = rng.integers(-9, 30, (5, count)), rng.integers(-20, 10, count) * rng.choice([1, 0.37])
    upper = np.where(np.arange(count) < 11, 1, 3)
    points = np.indices(upper + 1).reshape(count, -1).T
    activity = A @ points[rng.integers(len(points))]
    sides = np.array([activity - rng.choice([3, 20, np.inf], 5), activity + 3.0])
    whole = to_program(lp.Problem(cost, A, *sides, 0, upper, np.ones(count)))
    is_feasible = np.all((points @ A.T >= sides[0]) & (points @ A.T <= sides[1]), axis=1)
    asked = whole
    if rng.random() < 0.5:
        shown = lp.Problem(cost, A[:3], *sides[:, :3], 0, upper, whole.integer)
        hidden = Rows(DenseMatrix(A[3:].T.astype(float, order="C")).to_sparse(), *sides[:, 3:])
        asked = hiding(to_program(shown), hidden, [])
    if rng.random() < 0.6:
        binary, slack = rng.integers([[0], [6]], [[6], [count]], (2, 4), dtype=np.int32)
        active = rng.integers(0, 2, 4, dtype=np.int8)
        asked = replace(asked, indicators=Indicators(binary, active, slack))
        is_feasible &= ~np.any((points[:, binary] == active) & (points[:, slack] != 0), axis=1)
    objectives, options = np.sort(points[is_feasible] @ cost), SETTINGS[rng.integers(len(SETTINGS))]
    with eager_search():
        first = solve(asked, options)
        assert first.status == ("optimal" if len(objectives) else "infeasible")
        others = next_best(asked, options, first, np.arange(count), 5) if len(objectives) else []
    found = [each.objective for each in [first, *others] if each.x is not None]
    assert len(found) == len(objectives[:6]) and np.allclose(found, objectives[:6])


def check(seed):
    check_plain(seed)
    check_special(seed)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=1000)
    parser.add_argument("--first-seed", type=int, default=0)
    arguments = parser.parse_args()
    failures = 0
    for seed in range(arguments.first_seed, arguments.first_seed + arguments.count):
        try:
            check(seed)
        except AssertionError as error:
            failures += 1
            print(f"Seed {seed} failed at line {error.__traceback__.tb_next.tb_lineno}: {error}")
    print(f"{failures} of {arguments.count} failed.")
    return failures > 0


if __name__ == "__main__":
    sys.exit(main())
