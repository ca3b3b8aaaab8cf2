"""Limits, odd shapes and extreme numbers."""

import copy

import numpy as np
import pytest
import scipy.sparse

from lpbackend.core.matrix import DenseMatrix
from lpbackend.core.monitor import Monitor
from lpbackend.core.options import Options
from lpbackend.core.solve_tolerances import Tolerances
from lpbackend.presolve import Presolved, PresolveStatus, presolve
from tests.presolve.programs import make_program, matrix_of, random_program, reduce, solve_plainly

INF = np.inf


def small_program():
    return make_program([1, 2], [[1, 1], [1, 0]], [2, -INF], [INF, 1], [0, 0], [INF, INF], 5.0)


def test_a_problem_can_vanish_and_keep_its_offset_and_sense():
    program = small_program()
    program.sense = -1.0
    small = reduce(program).program
    assert (small.matrix.row_count, small.matrix.column_count) == (0, 0)
    assert (small.offset, small.sense) == (8.0, -1.0)


def test_a_dense_matrix_is_accepted():
    program = small_program()
    program.matrix = DenseMatrix(matrix_of(program).toarray(order="C"))
    assert list(reduce(program).restore_values(np.zeros(0))) == [1, 1]


def test_the_original_is_solved_when_no_rule_applies_or_time_is_up():
    assert reduce(small_program(), rules=()) is PresolveStatus.NOTHING
    assert reduce(small_program(), time_limit=0.0) is PresolveStatus.STOPPED
    assert presolve(small_program(), Tolerances(), Monitor(Options(time_limit=0.0))) is None


def test_an_error_in_the_callback_passes_through():
    monitor = Monitor(Options(callback=lambda progress: 1 / 0))
    monitor.next_look = 0.0
    with pytest.raises(ZeroDivisionError):
        presolve(small_program(), Tolerances(), monitor)


@pytest.mark.parametrize("integer", [False, True])
@pytest.mark.parametrize("shape", [(0, 0), (0, 3), (3, 0)])
def test_problems_without_entries(shape, integer):
    rows, columns = shape
    ones = np.ones(columns)
    sides = np.ones(rows)
    mask = ones if integer else None
    outcome = reduce(make_program(ones, np.zeros(shape), -sides, sides, ones, 2 * ones, 0, mask))
    if shape == (0, 0):
        assert outcome is PresolveStatus.NOTHING
    else:
        assert list(outcome.restore_values(np.zeros(0))) == list(ones)


@pytest.mark.parametrize("bounds", [(2, 1), (INF, INF), (-INF, -INF)])
@pytest.mark.parametrize("names", [("lower", "upper"), ("row_lower", "row_upper")])
def test_bounds_without_a_value_between_them_are_infeasible(names, bounds):
    program = small_program()
    for name, bound in zip(names, bounds, strict=True):
        getattr(program, name)[0] = bound
    assert reduce(program) is PresolveStatus.INFEASIBLE


def test_the_program_is_not_written_and_restoring_repeats():
    for seed in range(30):
        program = random_program(np.random.default_rng(seed))
        arrays = [program.cost, program.lower, program.upper, program.row_lower, program.row_upper]
        arrays += [np.asarray(program.matrix.value), np.asarray(program.matrix.index)]
        before = copy.deepcopy(arrays)
        presolved = reduce(program)
        if isinstance(presolved, Presolved):
            x = np.ones(len(presolved.columns))
            assert np.array_equal(presolved.restore_values(x), presolved.restore_values(x))
        assert all(map(np.array_equal, arrays, before))


def test_a_huge_bound_leaves_no_trace_in_an_activity():
    # Summed plainly, 1e18 would swallow the 3, and the first row would look redundant.
    A = [[1, 1], [1, 0]]
    program = make_program([-1, -1], A, [-INF, -INF], [2, 1], [0, 0], [1e18, 3])
    presolved = reduce(program, {"singleton_row", "redundant_row"})
    assert list(presolved.rows) == [0]


def test_round_off_in_a_doubleton_does_not_cross_bounds():
    rng = np.random.default_rng(0)
    for _ in range(200):
        A, x = rng.normal(size=(1, 2)), 100 * rng.normal(size=2)
        program = make_program([1, 1], A, A @ x, A @ x, x - [0, 1], x + np.array([0, 2]))
        assert isinstance(reduce(program, {"doubleton_equation"}), Presolved)


@pytest.mark.parametrize(
    ("miss", "finding"), [(1e-6, PresolveStatus.NOTHING), (1e-3, PresolveStatus.INFEASIBLE)]
)
def test_a_narrow_miss_is_left_for_the_simplex_to_judge(miss, finding):
    assert reduce(make_program([1, 1], [[1, 1]], [2 + miss], [INF], [0, 0], [1, 1])) is finding


def test_a_narrow_miss_is_not_made_certain_by_a_later_rule():
    # As a doubleton equation, this row would ask for an integer above 1.
    side = [2 + 2e-6]
    program = make_program([1, 1], [[1, 1]], side, side, [0, 0], [1, 1], 0, [0, 1])
    assert reduce(program) is PresolveStatus.NOTHING


def test_a_column_is_not_fixed_where_it_would_swamp_a_row():
    program = make_program([0, 1], [[1, 1]], [0.1], [INF], [0, 0], [1e18, 1])
    assert reduce(program, {"dual_fixing", "dominated_column"}) is PresolveStatus.NOTHING


@pytest.mark.parametrize(("slack_cost", "left"), [(1, [0, 1]), (3, [0, 1, 2])])
def test_a_slack_stays_if_its_cost_would_spoil_dual_feasibility(slack_cost, left):
    A = [[1, 1, 1], [1, -2, 0]]
    program = make_program([2, 2, slack_cost], A, [4, 1], [4, INF], [0, 0, 0], [INF, INF, 1])
    outcome = reduce(program, {"singleton_column", "relaxed_implied_bounds"})
    assert list(outcome.columns) == left


def test_a_row_of_tiny_entries_is_not_taken_for_redundant():
    program = make_program([-1, -2], [[1e-11, 1e-11]], [-INF], [1e-11], [0, 0], [1, 1])
    assert solve_plainly(program).objective == pytest.approx(-2)
    presolved = reduce(program, {"redundant_row", "forcing_row"})
    assert presolved is PresolveStatus.NOTHING


def test_overflow_leaves_the_original_to_be_solved():
    program = make_program([1e300, 1], [[1, 1]], [-INF], [INF], [1e19, 0], [1e19, 1])
    assert reduce(program) is PresolveStatus.NOTHING


def star(size):
    """Equations that each tie a column to the first one, with ever tighter bounds."""
    A = scipy.sparse.hstack([np.ones((size, 1)), -scipy.sparse.eye_array(size)])
    upper = np.r_[INF, np.arange(size, 0, -1)]
    return make_program(-np.ones(size + 1), A, [0] * size, [0] * size, [0] * (size + 1), upper)


def ladder(size):
    """Singleton rows on one column, each tighter than the last."""
    return make_program([-1], np.ones((size, 1)), [-INF] * size, np.arange(size, 0, -1), [0], [INF])


def chain(size):
    """Equations between neighbours, under one long row."""
    links = scipy.sparse.eye_array(size - 1, size) - scipy.sparse.eye_array(size - 1, size, k=1)
    A = scipy.sparse.vstack([links, np.ones((1, size))])
    sides = np.r_[np.zeros(size - 1), size]
    return make_program(np.ones(size), A, sides, sides, [0] * size, [2] * size)


def knapsack(size):
    """One long row of singleton columns without cost."""
    A = np.arange(1.0, size + 1)[None, :]
    return make_program(np.zeros(size), A, [size], [size], [0] * size, [1] * size)


@pytest.mark.parametrize("family", [star, ladder, chain, knapsack])
def test_long_lines_are_reduced_in_linear_work(family):
    program = family(20_000)
    presolved = reduce(program)
    assert presolved.program.matrix.nonzero_count == 0
    assert presolved._problem.work < 40 * program.matrix.nonzero_count
