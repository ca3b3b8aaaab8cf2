"""The simplex in fractions reaches a proved verdict from any basis."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from benchmarks.highs import solve_with_highs
from lpbackend.core.result import Basis
from lpbackend.exact import certificate
from lpbackend.exact.basic_solution import BasicSolution
from lpbackend.exact.deadline import Deadline
from lpbackend.exact.lifting import PRIME, DixonLU, factorize
from lpbackend.exact.lu import RationalLU
from lpbackend.exact.pricing import Bland, Dantzig, Devex, SteepestEdge
from lpbackend.exact.program import RationalProgram, shortest_decimal, to_rational
from lpbackend.exact.proof import prove
from lpbackend.exact.rounded import Rounded
from lpbackend.exact.simplex import RationalSimplex
from lpmodel.core.problem import to_program
from tests.support.random_problems import random_problem


def fractions(*numbers):
    return [None if number is None else Fraction(number) for number in numbers]


def dense_program(cost, rows, row_lower, row_upper, lower, upper):
    columns = [
        {i: Fraction(row[j]) for i, row in enumerate(rows) if row[j]} for j in range(len(cost))
    ]
    bounds = (fractions(*side) for side in (row_lower, row_upper, lower, upper))
    return RationalProgram(fractions(*cost), columns, *bounds)


def random_basis(rng, program):
    """Any statuses at all: the count of basics is mostly wrong, and their columns dependent."""
    sizes = len(program.lower), len(program.row_lower)
    return Basis(*(rng.choice([0, 0, 1, 2, 3], size).astype(np.int8) for size in sizes))


@pytest.mark.parametrize(
    ("number", "fraction"),
    [(0.1, "1/10"), (-2.5e-7, "-1/4000000"), (1e22, 10**22), (0.1 + 0.2, "0.30000000000000004")],
)
def test_a_float_is_its_shortest_decimal(number, fraction):
    assert shortest_decimal(number) == Fraction(fraction)


@pytest.mark.parametrize("seed", range(10))
def test_factors_solve_both_ways_before_and_after_exchanges(seed):
    rng = np.random.default_rng(seed)
    size = 12
    A = rng.integers(-2, 3, (size, 4 * size)) * (rng.random((size, 4 * size)) < 0.35)
    A = np.hstack([A, np.eye(size, dtype=int)])
    columns = {j: {i: Fraction(int(a)) for i, a in enumerate(A[:, j]) if a} for j in range(60)}
    factors = RationalLU(columns, Deadline())
    basic = [step.variable for step in factors.eliminations]
    assert len(basic) == size
    for entering in rng.permutation([j for j in columns if j not in basic and columns[j]])[:15]:
        factors = (
            factors if factors.etas else RationalLU({j: columns[j] for j in basic}, Deadline())
        )
        x = factors.ftran(columns[entering])
        assert list(A[:, basic] @ [x.get(j, 0) for j in basic]) == list(A[:, entering])
        y = factors.btran(x)
        assert list([y.get(i, 0) for i in range(size)] @ A[:, basic]) == [
            x.get(j, 0) for j in basic
        ]
        leaving = rng.choice(list(x))
        factors.exchange(entering, leaving, x)
        basic[basic.index(leaving)] = entering


def dense_columns(rng, size):
    return {j: dict(enumerate(map(shortest_decimal, rng.normal(size=size)))) for j in range(size)}


@pytest.mark.parametrize("size", [1, 2, 7, 12])
def test_lifting_gives_the_fractions_that_elimination_gives(size):
    columns = dense_columns(np.random.default_rng(size), size)
    lifted, plain = DixonLU(columns, Deadline()), RationalLU(columns, Deadline())
    for side in ({}, {0: Fraction(-1, 3)}, {0: Fraction(PRIME**2, 7)}, columns[0]):
        assert lifted.ftran(side) == plain.ftran(side)
        assert lifted.btran(side) == plain.btran(side)


def test_a_dense_basis_is_lifted_unless_the_prime_divides_its_determinant():
    columns = dense_columns(np.random.default_rng(0), 24)
    assert isinstance(factorize(columns, Deadline()), DixonLU)
    columns[0] = columns[1] | {0: columns[1][0] + PRIME}
    assert len(factorize(columns, Deadline()).eliminations) == 24


def test_pivots_go_on_from_a_dense_basis():
    rng = np.random.default_rng(0)
    A = rng.integers(1, 99, (22, 24))
    b = (A @ rng.integers(1, 4, 24)).tolist()
    program = dense_program(range(24), A.tolist(), b, b, [0] * 24, [None] * 24)
    basis = Basis(np.array([1, 1] + [0] * 22, dtype=np.int8), np.ones(22, dtype=np.int8))
    proof = prove(program, basis, Deadline())
    assert proof.status == "optimal" and proof.pivots > 0


def test_random_problems_agree_with_highs_from_any_basis():
    verdicts = set()
    for seed in range(150):
        problem = random_problem(seed, size=10)
        if not len(problem.c):
            continue
        program = to_rational(to_program(problem))
        status, objective = solve_with_highs(problem, presolve="off")
        for basis in (None, random_basis(np.random.default_rng(seed), program)):
            proof = prove(program, basis, Deadline())
            assert proof.status == status, seed
            if status == "optimal":
                minimum = certificate.inner_product(program.cost, proof.x) + program.offset
                assert (-1 if problem.maximize else 1) * minimum == pytest.approx(objective)
        verdicts.add(status)
    assert verdicts == {"optimal", "infeasible", "unbounded"}


@pytest.mark.parametrize("rule", [Bland, Dantzig, Devex, SteepestEdge])
def test_primal_pivots_alone_reach_the_same_verdict(rule):
    for seed in range(60):
        program = to_rational(to_program(random_problem(seed)))
        cost = {j: price for j, price in enumerate(program.cost) if price}
        simplex = RationalSimplex(BasicSolution(program, []), cost, rule())
        list(simplex.moves())
        proof = prove(program, None, Deadline())
        assert simplex.status == proof.status
        if proof.status == "optimal":
            x = [simplex.solution.values[j] for j in range(len(program.cost))]
            assert certificate.proves_optimal(program, x, proof.row_duals)


def test_dual_pivots_do_not_cycle_on_the_dual_of_beales_problem():
    rows = [["1/4", "1/2", 0], [-8, -12, 0], [-1, "-1/2", 1], [9, 3, 0]]
    program = dense_program(
        [0, 0, 1], rows, ["3/4", -20, "1/2", -6], [None] * 4, [0] * 3, [None] * 3
    )
    proof = prove(program, None, Deadline(10))
    assert certificate.inner_product(program.cost, proof.x) == Fraction(5, 4)


def test_a_passed_deadline_gives_no_verdict():
    program = dense_program([1], [[1]], [1], [None], [0], [None])
    assert prove(program, None, Deadline(0)).status == "time_limit"


HAIR = Fraction(1, 10**60)
# min x + y with x + 2 y >= 1, 3 x + y >= 1
COVER = dense_program([1, 1], [[1, 2], [3, 1]], [1, 1], [None, None], [0, 0], [None, None])


def test_the_check_of_an_optimum_refuses_the_smallest_error():
    x, y = fractions("1/5", "2/5"), fractions("2/5", "1/5")
    assert certificate.proves_optimal(COVER, x, y)
    for first, second in ((HAIR, 0), (-HAIR, 0), (HAIR, -HAIR), (-HAIR, HAIR)):
        assert not certificate.proves_optimal(COVER, [x[0] + first, x[1] + second], y)
        assert not certificate.proves_optimal(COVER, x, [y[0] + first, y[1] + second])


def test_the_check_of_infeasibility_needs_a_strict_contradiction():
    touching = replace(COVER, upper=fractions("1/3", "1/3"))
    assert not certificate.proves_infeasible(touching, fractions(1, 0))
    apart = replace(COVER, upper=[Fraction(1, 3) - HAIR, Fraction(1, 3)])
    assert certificate.proves_infeasible(apart, fractions(1, 0))
    assert not certificate.proves_infeasible(apart, fractions(1, -HAIR))


def test_the_check_of_a_ray_needs_a_start_a_gain_and_no_obstacle():
    open_ended = replace(COVER, cost=fractions(-1, 0))
    assert certificate.proves_unbounded(open_ended, fractions(1, 1), fractions(1, 0))
    assert not certificate.proves_unbounded(open_ended, fractions(0, 0), fractions(1, 0))
    assert not certificate.proves_unbounded(open_ended, fractions(1, 1), fractions(0, 1))
    assert not certificate.proves_unbounded(open_ended, fractions(1, 1), fractions(1, -HAIR))


def test_rounded_sums_cancel_to_zero_and_keep_small_differences():
    third = Rounded(1) / Fraction(3)
    assert not Fraction(1) - third * Fraction(3)
    assert float(third + Fraction(1, 10**30) - third) == pytest.approx(1e-30, abs=0)
