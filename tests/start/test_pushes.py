"""Crossover itself reaches an optimal basis, on every engine, and leaves the simplex little."""

from dataclasses import replace

import numpy as np
import pytest
import scipy.sparse

import lpmodel as lp
from lpbackend.core.monitor import Monitor
from lpbackend.core.options import Options
from lpbackend.lp.factory import build_simplex
from lpbackend.lp.first_basis import HOW_TO_FINISH, load_start
from lpbackend.lp.plan import make_plan
from lpbackend.lp.simplex_io import read_result
from lpbackend.simplex.outcome import Outcome
from lpbackend.start.base import Estimate
from lpbackend.verify.grade import Grade, grade_of
from lpmodel.core.problem import to_program
from tests.extending.rules.highs_point import HighsPoint
from tests.support.random_problems import random_problem

EVERY_ENGINE = pytest.mark.parametrize(
    "options",
    [
        {"engine": "sparse"},
        {"engine": "dense"},
        {"engine": "tableau"},
        {"engine": "tableau", "tableau": "full"},
    ],
    ids=lambda options: "-".join(options.values()),
)


def degenerate(seed, rows=40, columns=90):
    """Return an LP whose optimal faces are both wide, and a point in the middle of them."""
    rng = np.random.default_rng(seed)
    A = scipy.sparse.random_array((rows, columns), density=0.3, rng=rng).toarray()
    A *= rng.choice([-1, 1], A.shape)
    is_inside, is_tight = rng.random(columns) < 0.5, np.arange(rows) < 0.6 * rows
    A[: rows // 4, is_inside] = 0.0  # These rows leave the duals room to move.
    x = np.where(is_inside, rng.uniform(0.5, 1.5, columns), rng.choice([0.0, 2.0], columns))
    d = np.where(is_inside, 0.0, (1.0 - x) * rng.uniform(0.5, 1.5, columns))
    y = is_tight * rng.uniform(0.5, 1.5, rows)
    problem = lp.Problem(y @ A + d, A, row_lower=A @ x - ~is_tight, lower=0, upper=2)
    return to_program(problem), Estimate(x, y)


def cross_over(program, estimate, **choices):
    """Return the simplex after crossover, and the hint for finishing."""
    options = Options(**choices)
    plan = make_plan(program, options)
    simplex = build_simplex(program, plan, Monitor(options))
    with np.errstate(all="ignore"):
        return simplex, load_start(simplex, program, plan, estimate)


def pivots_left(program, estimate, **choices):
    simplex, hint = cross_over(program, estimate, **choices)
    before = simplex.algebra.monitor.iterations
    outcome = simplex.solve(*HOW_TO_FINISH[hint])
    assert outcome == Outcome.OPTIMAL
    assert grade_of(program, read_result(program, simplex, outcome), Options()) == Grade.STRICT
    return simplex.algebra.monitor.iterations - before


@EVERY_ENGINE
@pytest.mark.parametrize("seed", range(5))
def test_the_pushes_end_at_an_optimal_basis(seed, options):
    assert pivots_left(*degenerate(seed), **options) == 0


def test_the_pushes_serve_a_simplex_on_a_gpu(gpu):
    assert pivots_left(*degenerate(0), engine="dense", device="cuda") == 0


@EVERY_ENGINE
def test_every_kind_of_bound_and_dependent_rows(options):
    problems = [random_problem(seed) for seed in range(150)]
    solvable = [p for p in problems if min(p.A.shape) > 0 and lp.solve(p).status == "optimal"]
    left = [
        pivots_left(program, HighsPoint().run(program, None, None, "cpu"), **options)
        for program in map(to_program, solvable)
    ]
    assert len(left) > 50 and np.count_nonzero(left) <= 2


@EVERY_ENGINE
@pytest.mark.parametrize(("noise", "most_pivots"), [(1e-6, 10), (1e-4, 15), (10.0, 1000)])
def test_a_rough_point_only_costs_pivots(noise, most_pivots, options):
    program, (x, y, *_) = degenerate(0)
    rng = np.random.default_rng(1)
    rough = Estimate(rng.normal(x, noise), rng.normal(y, noise))
    assert pivots_left(program, rough, **options) <= most_pivots


def test_a_slightly_infeasible_basis_is_mended_where_it_is():
    """Perturbing all costs, as for a cold start, would undo the work of crossover."""
    program, estimate = degenerate(0, 150, 400)
    simplex, _ = cross_over(program, estimate, engine="sparse")
    x = read_result(program, simplex, simplex.solve(True, False)).x
    monitor, lower, j = simplex.algebra.monitor, program.lower.copy(), abs(x - 1).argmin()
    lower[j] = x[j] + 1e-3
    simplex.load_program(replace(program, lower=lower))
    assert not simplex.suits_primal()
    before = monitor.iterations
    simplex.regain_feasibility(1000)
    assert simplex.suits_primal() and monitor.iterations - before < 20


@EVERY_ENGINE
def test_the_iteration_limit_counts_the_pivots_of_pushes(options):
    monitor = cross_over(*degenerate(0), iteration_limit=3, **options)[0].algebra.monitor
    assert (monitor.reason, monitor.iterations) == ("iteration_limit", 3)


@EVERY_ENGINE
def test_no_push_is_made_after_the_time_limit(options):
    monitor = cross_over(*degenerate(0), time_limit=0, **options)[0].algebra.monitor
    assert (monitor.reason, monitor.iterations) == ("time_limit", 0)


def press_ctrl_c(_):
    raise KeyboardInterrupt


@EVERY_ENGINE
@pytest.mark.parametrize("callback", [lambda _: True, press_ctrl_c], ids=["callback", "ctrl-c"])
def test_the_pushes_can_be_interrupted(callback, options):
    monitor = cross_over(*degenerate(0), callback=callback, **options)[0].algebra.monitor
    assert (monitor.reason, monitor.iterations) == ("interrupted", 1)
