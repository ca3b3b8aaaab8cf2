"""method="pdhg": right answers with and without crossover, on the CPU and on a card."""

import numpy as np
import pytest
import scipy.sparse

import lpmodel as lp
from benchmarks.engines import mixed_problem
from benchmarks.instances import instances
from lpbackend.core.monitor import Monitor
from lpbackend.core.options import Options
from lpbackend.start.pdhg import saddle
from lpbackend.start.pdhg.dense_saddle import DenseSaddle
from lpbackend.start.pdhg.restarts import RestartedPdhg
from lpmodel.core.problem import to_program
from lpmodel.generate import DENSE_FAMILIES, dense_family, planted
from tests.support.cards import break_capture
from tests.support.certificates import assert_optimal, assert_proved
from tests.support.random_problems import random_problem
from tests.support.rules import assert_proved_without_remedy

POINT = {"method": "pdhg", "crossover": False}
FORMS = {
    "full": lambda: dense_family("packing", 40, 50),
    "csr": lambda: mixed_problem(60, 90, 0.08),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("crossover", [True, False])
def test_random_problems_get_their_verdict(crossover):
    statuses, remedies = set(), 0
    for seed in range(60):
        problem = random_problem(seed, 12)
        solution = lp.solve(problem, method="pdhg", presolve=False, crossover=crossover)
        assert_proved(problem, solution)
        statuses.add(solution.status)
        remedies += bool(solution.stats.recoveries)
    assert statuses == {"optimal", "infeasible", "unbounded"} and remedies <= 3


@pytest.mark.parametrize("kind", ["infeasible", "unbounded"])
@pytest.mark.parametrize("density", [1.0, 0.1])
def test_it_finds_the_ray_itself(kind, density, capsys):
    problem = planted(40, 60, kind=kind, density=density).problem
    solution = lp.solve(problem, method="pdhg", presolve=False, verbose=True)
    assert_proved_without_remedy(problem, solution)
    assert solution.status == kind and "simplex" not in capsys.readouterr().err


@pytest.mark.parametrize("family", DENSE_FAMILIES)
@pytest.mark.parametrize("shape", [(20, 70), (70, 20)])
def test_the_point_of_a_full_matrix_is_the_answer(family, shape):
    problem = dense_family(family, *shape)
    solution = lp.solve(problem, **POINT)
    assert_proved(problem, solution)
    assert (solution.basis, solution.stats.method, solution.stats.recoveries) == (None, "pdhg", [])


def test_whitening_is_undone():
    rng = np.random.default_rng(0)
    features = rng.standard_normal((30, 200)).cumsum(axis=0) * 10 ** rng.uniform(-2, 2, (30, 1))
    problem = lp.Problem(rng.standard_normal(200), features, 0, 0, lower=-0.5, upper=0.5)
    changes = DenseSaddle(to_program(problem), Monitor(Options()), None, np.float64).short_changes
    assert any(change.ndim == 2 for _, change in changes)
    solution = lp.solve(problem, **POINT)
    assert_proved(problem, solution)
    assert (solution.status, solution.stats.recoveries) == ("optimal", [])


def test_the_compiled_steps_are_those_in_torch():
    rng = np.random.default_rng(0)
    A = rng.standard_normal((300, 700)) * (rng.random((300, 700)) < rng.random((300, 1)) ** 9)
    program = to_program(lp.Problem(rng.normal(size=700), scipy.sparse.csr_array(A), 1, 2, 0, 3))
    points = []
    for device in (None, "cpu"):
        pdhg = RestartedPdhg(saddle.SparseSaddle(program, Monitor(Options()), device))
        pdhg.norm = 1.0
        pdhg.restart()
        pdhg.advance(21)
        pdhg.plain_step()
        points.append(np.concatenate(pdhg.saddle.restore(*pdhg.matrix.read(*pdhg.point()))))
    assert points[0] == pytest.approx(points[1], abs=1e-10) and points[0].any()


def test_a_norm_that_is_underestimated_is_corrected(monkeypatch):
    condition = DenseSaddle.condition
    monkeypatch.setattr(DenseSaddle, "condition", lambda self: 0.5 * condition(self))
    solution = lp.solve(FORMS["full"](), **POINT)
    assert (solution.status, solution.stats.recoveries) == ("optimal", [])


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("limit", [0, 1, 57])
def test_its_steps_are_iterations(form, limit):
    solution = lp.solve(FORMS[form](), method="pdhg", iteration_limit=limit)
    assert (solution.status, solution.iterations) == ("iteration_limit", limit)


def test_a_callback_stops_it():
    solution = lp.solve(FORMS["csr"](), callback=lambda progress: progress.iterations > 0, **POINT)
    assert solution.status == "interrupted" and solution.iterations < 50


def test_looser_tolerances_end_it_sooner():
    problem = FORMS["csr"]()
    loose = lp.solve(problem, feasibility_tolerance=1e-4, optimality_tolerance=1e-4, **POINT)
    usual = lp.solve(problem, **POINT)
    assert loose.iterations < usual.iterations and loose.stats.recoveries == []
    assert loose.objective == pytest.approx(usual.objective, rel=1e-2)


@pytest.mark.parametrize("form", FORMS)
def test_on_a_card(gpu, form):
    problem = FORMS[form]()
    solution = lp.solve(problem, method="pdhg", device="cuda")
    assert_optimal(problem, solution)
    stats = solution.stats
    assert (stats.method, stats.device, stats.recoveries) == ("pdhg", "cuda:0", [])


@pytest.mark.parametrize("form", FORMS)
def test_a_whole_solve_makes_few_waits_and_launches(simulated_gpu, form):
    tight = {"feasibility_tolerance": 1e-11, "optimality_tolerance": 1e-11}
    solution = lp.solve(FORMS[form](), device="cuda", **tight, **POINT)
    assert (solution.status, solution.stats.recoveries) == ("optimal", [])
    assert 0 < simulated_gpu.waits <= solution.iterations / 40
    assert 0 < simulated_gpu.launches < solution.iterations


@pytest.mark.parametrize("form", FORMS)
def test_a_failed_capture_changes_no_bit(simulated_gpu, monkeypatch, form):
    problem, options = FORMS[form](), {"feasibility_tolerance": 1e-3, "device": "cuda", **POINT}
    replayed = lp.solve(problem, **options)
    assert simulated_gpu.replays > 10
    break_capture(monkeypatch, "end")
    assert lp.solve(problem, **options).x.tobytes() == replayed.x.tobytes()


@pytest.mark.instances
def test_netlib_up_to_500_rows():
    small, remedies = [each for each in instances("netlib") if each.rows <= 500], 0
    for instance in small:
        problem = lp.read(instance.path).compile()
        solution = lp.solve(problem, method="pdhg")
        assert_optimal(problem, solution)
        assert solution.objective == pytest.approx(instance.objective, rel=1e-6)
        remedies += bool(solution.stats.recoveries)
    assert remedies <= 0.3 * len(small)
