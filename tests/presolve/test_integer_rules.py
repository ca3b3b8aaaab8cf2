"""Integer presolve against enumeration."""

import itertools
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from lpbackend.presolve import Presolved, PresolveStatus, all_rules
from lpbackend.verify.certificate import is_feasible
from lpmodel.core.problem import to_program
from tests.mip.problems import packing_problem
from tests.presolve.programs import (
    make_program,
    matrix_of,
    random_integer_program,
    reduce,
    solve_plainly,
    some_rules,
)

INF = np.inf
# The first counts no use, and these small problems have no networks or cliques for the others.
RULES = [
    name
    for name, rule in all_rules().items()
    if rule.for_integers and name not in ("redundant_side", "dependent_row", "clique_merging")
]


def candidate_points(program):
    """The best point for each choice of the integers that the rows' extremes do not rule out."""
    integer = np.zeros(len(program.cost), bool) if program.integer is None else program.integer
    A = matrix_of(program).toarray()
    bounds = zip(program.lower[integer], np.minimum(program.upper[integer], 12), strict=True)
    levels = [np.arange(np.ceil(lower), upper + 0.5) for lower, upper in bounds]
    choices = np.array(list(itertools.product(*levels)))
    rest = A[:, ~integer]
    ends = [rest * np.clip(bound[~integer], -1e6, 1e6) for bound in (program.lower, program.upper)]
    activity = choices @ A[:, integer].T
    fits = activity + np.minimum(*ends).sum(axis=1) <= program.row_upper + 1e-7
    fits &= activity + np.maximum(*ends).sum(axis=1) >= program.row_lower - 1e-7
    for choice in choices[fits.all(axis=1)]:
        if integer.all():
            yield choice
            continue
        lower, upper = program.lower.copy(), program.upper.copy()
        lower[integer] = upper[integer] = choice
        result = solve_plainly(replace(program, lower=lower, upper=upper, integer=None))
        if result.status == "optimal":
            yield result.x


def least_cost(program, points):
    return min((program.cost @ x + program.offset for x in points), default=INF)


@cache
def program_of(seed):
    return random_integer_program(np.random.default_rng(seed))


@cache
def optimum_of(seed):
    return least_cost(program_of(seed), candidate_points(program_of(seed)))


def check_against_enumeration(program, optimum, presolved):
    small = presolved.program
    points = list(candidate_points(small))
    assert least_cost(small, points) == pytest.approx(optimum, abs=1e-6)
    for point in points[:: 1 + len(points) // 8]:
        x = presolved.restore_values(point)
        assert is_feasible(program, x)
        assert np.array_equal(x[program.integer], x[program.integer].round())
        assert least_cost(program, [x]) == pytest.approx(least_cost(small, [point]), abs=1e-6)


@pytest.mark.parametrize("share", [0.0, 0.7], ids=["alone", "among_others"])
@pytest.mark.parametrize("rule", RULES)
def test_rule_keeps_an_optimum_and_admits_no_new_point(rule, share):
    fired = 0
    for seed in range(3000):
        presolved = reduce(program_of(seed), some_rules(seed, share) | {rule})
        if isinstance(presolved, Presolved) and rule in presolved.uses:
            check_against_enumeration(program_of(seed), optimum_of(seed), presolved)
            fired += 1
        if fired == (4 if all_rules()[rule].for_lps else 12):
            return
    pytest.fail(f"the rule fired on {fired} problems")


def test_clique_merging_keeps_the_same_points():
    fired = 0
    for seed in range(150):
        program = to_program(packing_problem(seed, 9))
        presolved = reduce(program, {"clique_merging"})
        if isinstance(presolved, Presolved):
            fired += 1
            points = [
                np.array(list(candidate_points(each))) for each in (program, presolved.program)
            ]
            assert np.array_equal(*points), seed
    assert fired > 80


def test_clique_merging_turns_pairs_into_one_row():
    # Any two of three vertices may share a colour only if neither has it: x_u + x_v <= used.
    A = np.hstack([1 - np.eye(3), -np.ones((3, 1))])
    program = make_program([0, 0, 0, 1], A, [-INF] * 3, [0] * 3, [0] * 4, [1] * 4, 0, [1] * 4)
    small = reduce(program, {"clique_merging"}).program
    assert (matrix_of(small).toarray().tolist(), list(small.row_upper)) == ([[1, 1, 1, -1]], [0])


def test_only_infeasible_problems_are_found_infeasible():
    seeds = [seed for seed in range(300) if reduce(program_of(seed)) is PresolveStatus.INFEASIBLE]
    assert len(seeds) > 10
    assert all(optimum_of(seed) == INF for seed in seeds)


@pytest.mark.parametrize("big", [1e3, 1e7, 1e9, 1e12, 1e15])
@pytest.mark.parametrize("demand", [1.0, 0.01])
def test_a_big_m_switch_is_paid_for(big, demand):
    # Minimise x + 100 y with x <= big y and x >= demand.
    program = make_program(
        [1, 100], [[1, -big], [1, 0]], [-INF, demand], [0, INF], [0, 0], [INF, 1], 0, [0, 1]
    )
    presolved = reduce(program)
    (point,) = candidate_points(presolved.program)
    assert list(presolved.restore_values(point)) == pytest.approx([demand, 1])


@pytest.mark.parametrize("big", [1e3, 1e7, 1e9])
def test_big_m_shrinks_to_the_bound_that_it_switches(big):
    # x + big y <= big + 2 says that x <= 2 when y = 1.
    program = make_program([-1, -5], [[1, big]], [-INF], [big + 2], [0, 0], [10.3, 1], 0, [0, 1])
    small = reduce(program, {"coefficient_tightening"}).program
    assert list(matrix_of(small).toarray()[0]) == pytest.approx([1, 8.3], abs=1e-12)
    assert small.row_upper[0] == pytest.approx(10.3, abs=1e-12)


def test_round_off_in_a_big_m_row_cuts_off_no_point():
    A = np.array([[1e10, 1.0]]) / 3
    side = np.array([1e10 + 2]) / 3
    program = make_program([0, 1], A, side, side, [1, 0], [1, 3], 0, [1, 1])
    presolved = reduce(program)
    (point,) = candidate_points(presolved.program)
    assert list(presolved.restore_values(point)) == [1, 2]


@pytest.mark.parametrize("big", [10**6, 10**8, 10**10])
@pytest.mark.parametrize("hundredths", range(1, 10))
def test_a_tightened_big_m_row_keeps_a_point_that_meets_it_exactly(big, hundredths):
    A, side = [[-hundredths / 100, -0.003, big]], (100 * big - hundredths) / 100
    program = make_program([2, 1, -5], A, [-INF], [side], [0] * 3, [1] * 3, 0, [1, 1, 1])
    small = reduce(program, {"coefficient_tightening"}).program
    assert abs(matrix_of(small)).max() < 1
    assert matrix_of(small) @ [1, 0, 1] <= small.row_upper + 1e-9
    assert matrix_of(small) @ [0, 1, 1] > small.row_upper + 1e-3


def test_no_rule_moves_a_huge_penalty_to_a_small_cost():
    # The shortfall is 1e5 at x = 0 and 0 at x = 1.
    program = make_program([-1.12, 1e15], [[1e5, 1]], [1e5], [1e5], [0, 0], [1, INF], 0, [1, 0])
    rules = {"probing", "doubleton_equation", "singleton_column", "aggregation"}
    small = reduce(program, rules).program
    assert least_cost(small, candidate_points(small)) == -1.12


@pytest.mark.parametrize("rule", ["parallel_rows", "parallel_columns", "row_divisor"])
def test_huge_entries_that_differ_by_one_are_not_multiples(rule):
    A = np.array([[-1, 0], [0, 1]]) + 1e14
    program = make_program([1, 2], A, [1e14] * 2, [INF] * 2, [0, 0], [INF] * 2, 0, [1, 1])
    assert reduce(program, {rule}) is PresolveStatus.NOTHING


def test_an_equation_without_a_whole_solution_is_infeasible():
    program = make_program([0, 0], [[0.4, -0.6]], [0.1], [0.1], [-INF] * 2, [INF] * 2, 0, [1, 1])
    assert reduce(program) is PresolveStatus.INFEASIBLE


def test_probing_aggregates_binaries_that_must_differ():
    A = [[2, 2, 1], [3, 3, -1]]  # not both, and at least one
    program = make_program([1, 2, 1], A, [-INF, 1], [3, INF], [0] * 3, [1] * 3, 0, [1, 1, 1])
    presolved = reduce(program, {"probing"})
    assert list(presolved.columns) == [0, 2]
    assert list(presolved.restore_values(np.array([0.0, 1.0]))) == [0, 1, 1]


def test_bounds_that_chase_each_other_upwards_come_to_an_end():
    A = [[1, -1], [-1, 1]]
    program = make_program([1, 1], A, [1, 0], [INF, INF], [0, 0], [INF, INF], 0, [1, 1])
    presolved = reduce(program, {"bound_tightening"})
    assert 0 < presolved.program.lower.min() <= presolved.program.lower.max() < 1000
