"""With extreme numbers, no cut, propagation or primal reduction removes any feasible point."""

import itertools
import random

import numpy as np
import pytest

from lpbackend.core.options import choices
from lpbackend.core.solve_tolerances import Tolerances
from lpbackend.mip.cuts.loop import CutLoop
from lpbackend.mip.data import MipData
from lpbackend.mip.domain import Domain
from lpbackend.presolve import Presolved, PresolveStatus, all_rules
from lpmodel.core.problem import to_program
from tests.mip.test_cuts import solved_root
from tests.presolve.programs import reduce
from tests.trust.enumeration import ranked_points
from tests.trust.extreme_integers import make_problem

PRIMAL_RULES = [name for name, rule in all_rules().items() if not rule.is_dual]
SEEDS = range(700)
MOST_POINTS = 40
TOLERANCE = 1e-7  # that of the LP, which would take a point that misses by more for infeasible
ROUND_OFF = 1e-15  # of the size of the terms


def seeded_case(seed):
    _, exact = make_problem(random.Random(seed))
    points = [x for _, x in itertools.islice(ranked_points(exact), MOST_POINTS)]
    return exact.rounded(), np.array(points, dtype=float).reshape(-1, len(exact.columns))


@pytest.fixture(scope="module")
def cases():
    return [case for case in map(seeded_case, SEEDS) if len(case[1])]


def assert_within(points, A, lower, upper):
    activity = points.astype(np.longdouble) @ A.T
    allowed = TOLERANCE + ROUND_OFF * (abs(points) @ abs(A.T))
    assert np.all(
        (activity >= np.asarray(lower) - allowed) & (activity <= np.asarray(upper) + allowed)
    )


def assert_in_bounds(points, bounded):
    assert_within(points, np.eye(points.shape[1]), bounded.lower, bounded.upper)


def count_valid_cuts(problem, points):
    root = solved_root(problem, choices("cuts"))
    loop = CutLoop(root)
    count = 0
    for _ in range(4):
        if not root.is_open:
            break
        selected = loop.separate()
        for rows, limits in (selected, loop.pool.cuts(np.arange(loop.pool.count))):
            assert_within(points, rows.to_dense().array.T, -np.inf, limits)
        count += len(selected[1])
        loop.exchange_cuts(1, *selected)
    assert_in_bounds(points, root.domain)
    return count


def check_propagation(problem, points):
    domain = Domain(MipData(to_program(problem), Tolerances()))
    for x in points[:: 1 + len(points) // 4]:
        for j in np.flatnonzero(problem.integer):
            domain.fix(j, x[j])
            assert domain.propagate()
        assert_in_bounds(x[None], domain)
        domain.backtrack(0)


def count_valid_reductions(problem, points):
    presolved = reduce(to_program(problem), PRIMAL_RULES)
    assert presolved is not PresolveStatus.INFEASIBLE
    if not isinstance(presolved, Presolved):
        return 0
    small, left = presolved.program, points[:, presolved.columns]
    assert_in_bounds(left, small)
    assert_within(left, small.matrix.to_dense().array, small.row_lower, small.row_upper)
    terms = points * problem.c
    error = left @ small.cost + small.offset - terms.sum(axis=1)
    assert np.all(abs(error) <= 1e-6 + 1e-12 * abs(terms).sum(axis=1))
    return sum(presolved.uses.values())


def test_cuts_keep_every_point(cases):
    assert sum(count_valid_cuts(*case) for case in cases) > 300


def test_propagation_keeps_every_point(cases):
    for case in cases:
        check_propagation(*case)


def test_primal_reductions_keep_every_point_and_its_objective(cases):
    assert sum(count_valid_reductions(*case) for case in cases) > 300
