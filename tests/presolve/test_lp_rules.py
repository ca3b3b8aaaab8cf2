"""Each rule, alone and among the others, against a solve without presolve."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import scipy.sparse
from scipy.sparse.linalg import splu

import lpmodel as lp
from benchmarks.instances import instances
from lpbackend.core.result import BasisStatus
from lpbackend.presolve import Presolved, PresolveStatus, all_rules
from lpbackend.verify.certificate import is_feasible
from lpmodel.core.problem import to_program
from tests.presolve.programs import (
    make_program,
    matrix_of,
    random_program,
    reduce,
    rescaled,
    solve_plainly,
    some_rules,
)

# A redundant side counts no use, so it is tested only among the others.
LP_RULES = [name for name, rule in all_rules().items() if rule.for_lps and name != "redundant_side"]
TOLERANCE = 1e-6


@cache
def program_of(seed):
    return random_program(np.random.default_rng(seed))


@cache
def solved_program(seed):
    return program_of(seed), solve_plainly(program_of(seed))


def assert_optimal_basis(program, x, row_duals, reduced_costs, basis):
    A = matrix_of(program)
    values, size = np.r_[x, A @ x], 1 + np.r_[abs(x), abs(A) @ abs(x)]
    lower, upper = np.r_[program.lower, program.row_lower], np.r_[program.upper, program.row_upper]
    duals, status = np.r_[reduced_costs, row_duals], np.r_[basis.columns, basis.rows]
    basic, at_lower, at_upper, at_zero = (status == code for code in BasisStatus)
    assert np.all(np.maximum(lower - values, values - upper) <= TOLERANCE * size)
    resting = np.select([at_lower, at_upper, at_zero], [lower, upper, 0 * values], values)
    assert np.all(abs(values - resting) <= TOLERANCE * size)
    assert np.all(np.isinf(lower[at_zero]) & np.isinf(upper[at_zero]))

    negligible = TOLERANCE * (1 + abs(program.cost).max())
    assert np.all(abs(program.cost - A.T @ row_duals - reduced_costs) <= negligible)
    wrong_way = np.select([at_lower, at_upper], [-duals, duals], abs(duals))
    assert np.all(wrong_way <= negligible + 1e-9 * abs(row_duals).max())

    rows = A.shape[0]
    assert basic.sum() == rows
    B = scipy.sparse.hstack([A, -scipy.sparse.eye_array(rows)], format="csc")[:, basic]
    assert abs(splu(B).U.diagonal()).min() > 1e-11


def solve_through(presolved):
    reduced = solve_plainly(presolved.program)
    assert reduced.status == "optimal"
    restored = presolved.restore(reduced.x, reduced.row_duals, reduced.reduced_costs, reduced.basis)
    return reduced, restored


def compare_where_unique(program, plain, x, row_duals):
    """Return how many of the two, values and duals, were unique and so could be compared."""
    values = np.r_[plain.x, matrix_of(program) @ plain.x]
    lower, upper = np.r_[program.lower, program.row_lower], np.r_[program.upper, program.row_upper]
    basic = np.r_[plain.basis.columns, plain.basis.rows] == BasisStatus.BASIC
    duals = np.r_[plain.reduced_costs, plain.row_duals]
    has_one_point = np.all(abs(duals[~basic & (lower < upper)]) > 1e-4)
    has_one_dual = np.all(np.minimum(values - lower, upper - values)[basic] > 1e-4)
    if has_one_point:
        assert x == pytest.approx(plain.x, abs=TOLERANCE)
    if has_one_dual:
        assert row_duals == pytest.approx(plain.row_duals, abs=TOLERANCE)
    return int(has_one_point) + int(has_one_dual)


def check_against_plain(program, plain, presolved):
    reduced, restored = solve_through(presolved)
    x, row_duals, _, basis = restored
    assert_optimal_basis(program, *restored)
    for objective in (
        reduced.objective,
        program.cost @ x + program.offset,
        program.cost @ presolved.restore_values(reduced.x) + program.offset,
    ):
        assert objective == pytest.approx(plain.objective, abs=TOLERANCE)
    assert solve_plainly(program, basis=basis).iterations == 0
    return compare_where_unique(program, plain, x, row_duals)


@pytest.mark.parametrize("share", [0.0, 0.7], ids=["alone", "among_others"])
@pytest.mark.parametrize("rule", LP_RULES)
def test_rule_restores_values_duals_and_basis(rule, share):
    fired = compared = 0
    for seed in range(2000):
        rules = some_rules(seed, share) | {rule}
        presolved = reduce(program_of(seed), rules)
        if isinstance(presolved, Presolved) and rule in presolved.uses:
            assert set(presolved.uses) <= rules
            program, plain = solved_program(seed)
            if plain.status == "optimal":
                fired += 1
                compared += check_against_plain(program, plain, presolved)
        if fired >= 25 and compared >= 2:
            return
    pytest.fail(f"the rule fired on {fired} problems, with {compared} unique answers")


def test_the_only_lock_of_a_column_that_gains_becomes_an_equation():
    inf = np.inf
    program = make_program([-1, -3], [[1, 2]], [-inf], [4], [0, 0], [inf, 1])
    presolved = reduce(program, {"dominated_column"})
    assert list(presolved.program.row_lower) == list(presolved.program.row_upper) == [4]
    check_against_plain(program, solve_plainly(program), presolved)


def test_any_choice_of_rules_keeps_the_verdict_on_rescaled_problems():
    findings = set()
    for seed in range(200):
        rng = np.random.default_rng(seed)
        original, plain = solved_program(seed)
        program = rescaled(original, rng)
        outcome = reduce(program, some_rules(seed, 0.7))
        if outcome is PresolveStatus.INFEASIBLE:
            assert plain.status == "infeasible"
        elif outcome is PresolveStatus.IMPROVING_RAY:
            assert plain.status in ("infeasible", "unbounded")
        elif isinstance(outcome, Presolved) and plain.status == "optimal":
            reduced, restored = solve_through(outcome)
            assert reduced.objective == pytest.approx(plain.objective, abs=TOLERANCE)
            assert_optimal_basis(program, *restored)
        elif isinstance(outcome, Presolved):
            assert solve_plainly(outcome.program).status == plain.status
        findings.add(outcome if isinstance(outcome, PresolveStatus) else None)
    assert findings >= {PresolveStatus.INFEASIBLE, PresolveStatus.IMPROVING_RAY, None}


def test_any_feasible_point_is_restored_to_a_feasible_one_of_the_same_cost():
    checked = 0
    for seed in range(300):
        program, plain = solved_program(seed)
        presolved = reduce(program, set(all_rules()) - {"dominated_column", "dual_fixing"})
        if plain.status != "optimal" or not isinstance(presolved, Presolved):
            continue
        small = presolved.program
        best = solve_plainly(small)
        other = solve_plainly(replace(small, cost=0 * small.cost))
        inside = (best.x + 2 * other.x) / 3
        x = presolved.restore_values(inside)
        assert is_feasible(program, x)
        assert program.cost @ x + program.offset == pytest.approx(
            small.cost @ inside + small.offset, abs=TOLERANCE
        )
        checked += not np.allclose(best.x, other.x)
    assert checked > 20


@pytest.mark.instances
@pytest.mark.parametrize("is_rescaled", [False, True], ids=["as_given", "rescaled"])
@pytest.mark.parametrize("instance", [i for i in instances("netlib") if i.rows < 900], ids=str)
def test_netlib_bases_are_restored_optimal(instance, is_rescaled):
    program = to_program(lp.read(instance.path).compile())
    if is_rescaled:
        program = rescaled(program, np.random.default_rng(0))
    presolved = reduce(program)
    if presolved is PresolveStatus.NOTHING:
        return
    reduced, restored = solve_through(presolved)
    assert reduced.objective == pytest.approx(instance.objective, rel=1e-6, abs=1e-6)
    assert_optimal_basis(program, *restored)
