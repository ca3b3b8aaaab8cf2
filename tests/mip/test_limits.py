"""However a search is cut short, its point is feasible and its bound is valid."""

import _thread
import re
import threading
from dataclasses import replace

import numpy as np
import pytest

import lpmodel as lp
from benchmarks.textbook_models import graph_colouring
from lpbackend.core.options import Options
from lpbackend.mip.incumbent import Incumbent
from lpbackend.mip.monitor import MipMonitor
from lpmodel.core.problem import to_program
from tests.mip import problems

ENDLESS = problems.market_split(6, 50)
KNAPSACKS = problems.knapsacks(5, 30)


@pytest.fixture(scope="module")
def best():
    return lp.solve(KNAPSACKS, mip_gap=0)


def assert_honest(solution, status):
    assert solution.status == status
    problems.assert_integer_point(ENDLESS, solution.x)
    assert -1e-6 <= solution.bound < solution.objective
    assert solution.gap == pytest.approx(1 - solution.bound / solution.objective)


@pytest.mark.parametrize("limit", [1, 2, 10, 60])
def test_a_node_limit_brackets_the_optimum(best, limit):
    solution = lp.solve(KNAPSACKS, node_limit=limit)
    assert (solution.status, solution.nodes) == ("node_limit", limit)
    assert solution.objective <= best.objective <= solution.bound < np.inf


@pytest.mark.parametrize("limit", [0, 3, 50, 1000])
def test_an_iteration_limit_leaves_a_valid_bound(best, limit):
    solution = lp.solve(KNAPSACKS, iteration_limit=limit)
    assert (solution.status, solution.iterations) == ("iteration_limit", limit)
    assert solution.objective <= best.objective <= solution.bound < np.inf


@pytest.mark.parametrize("gap", [0.003, 0.01, 0.1, 5])
def test_a_wide_gap_ends_early_and_says_so(best, gap):
    solution = lp.solve(KNAPSACKS, mip_gap=gap)
    assert solution.status == "optimal"
    assert solution.objective <= best.objective <= solution.bound
    assert 0 < solution.gap <= gap


@pytest.mark.parametrize("limit", [{"node_limit": 0}, {"time_limit": 0}], ids=str)
def test_no_effort_gives_no_point(limit):
    solution = lp.solve(ENDLESS, **limit)
    assert (solution.status, solution.bound, solution.gap) == (*limit, -np.inf, np.inf)
    with pytest.raises(lp.NoSolutionError):
        _ = solution.x


@pytest.mark.parametrize("workers", [1, 2])
def test_time_limit(workers):
    assert_honest(lp.solve(ENDLESS, time_limit=0.7, workers=workers), "time_limit")


@pytest.mark.parametrize("workers", [1, 2])
def test_the_callback_sees_the_search_and_can_stop_it(workers):
    seen = []

    def callback(progress):
        seen.append(progress)
        return progress.nodes > 0

    solution = lp.solve(ENDLESS, callback=callback, workers=workers)
    assert_honest(solution, "interrupted")
    assert seen[-1].bound <= solution.bound < solution.objective <= seen[-1].objective
    assert 0 < seen[-1].gap <= 1 + 1e-6


@pytest.mark.parametrize("workers", [1, 2])
def test_ctrl_c(workers):
    def press(progress):
        if progress.nodes and not timer.ident:
            timer.start()

    timer = threading.Timer(0.01, _thread.interrupt_main)
    assert_honest(lp.solve(ENDLESS, callback=press, workers=workers), "interrupted")


def test_an_error_in_the_callback_ends_the_workers_too():
    threads = threading.active_count()
    with pytest.raises(ZeroDivisionError):
        lp.solve(ENDLESS, callback=lambda progress: progress.nodes and 1 / 0, workers=2)
    assert threading.active_count() == threads


def test_the_log_is_a_table_that_marks_each_new_point(capsys):
    solution = lp.solve(KNAPSACKS, verbose=True, node_limit=5)
    out, err = capsys.readouterr()
    assert out == ""
    assert err.count("Best bound") == 1
    rows = re.findall(r"\] +(\d+) +\d+ +\d+ +(\S+) +(\S+) +\S+(?:  \* (\w+))?\n", err)
    assert list(map(float, rows[-1][:3])) == pytest.approx([5, solution.bound, solution.objective])
    marked = [(float(objective), source) for _, _, objective, source in rows if source]
    assert len(set(marked)) == len(marked) and marked[-1][0] == solution.objective
    assert f"Improving points: {len(marked)}." in err
    assert f"The best point came from {marked[-1][1]}." in err


def lot_sizing(periods):
    rng, m = np.random.default_rng(0), lp.Model()
    make, stock = m.add_variables(periods, lower=0), m.add_variables(periods + 1, lower=0)
    set_up = m.add_variables(periods, lower=0, upper=1, integer=True)
    m.add_constraints(stock[:-1] + make - stock[1:] == rng.integers(10, 60, periods))
    m.add_constraints(make <= 100 * set_up)
    m.minimize(rng.integers(50, 200, periods) @ set_up + stock.sum() + 99 * stock[0])
    return m


@pytest.mark.parametrize("method", ["dual", "interior"])
def test_only_the_first_lp_logs_its_method(method, capsys):
    lot_sizing(40).optimize(verbose=True, node_limit=20, method=method)
    err = capsys.readouterr().err
    assert err.count(" simplex, ") == err.count("Best bound") == 1
    assert err.count("Starting by") == (method == "interior")


def test_the_continuous_part_of_a_point_is_presolved():
    m = lp.Model()
    make, is_on = m.add_variables(300, lower=0), m.add_variables(300, lower=0, integer=True)
    m.add_constraints(make >= 3 * is_on)
    m.minimize(make.sum())
    monitor = MipMonitor(Options(), 1.0)
    incumbent = Incumbent(to_program(m.compile()), Options(), monitor)
    assert incumbent.offer(np.ones(600), "test") == 900
    assert monitor.iterations == 0  # Without presolve, each row takes a pivot.


@pytest.mark.parametrize("workers", [1, 2])
def test_the_solution_limit(best, workers):
    first = lp.solve(KNAPSACKS, solution_limit=1, workers=workers)
    assert first.status == "solution_limit"
    assert first.objective != best.objective
    assert (first.objective - best.objective) * (first.bound - best.objective) < 0
    assert lp.solve(KNAPSACKS, solution_limit=1, start=best.x).objective == best.objective
    assert lp.solve(KNAPSACKS, solution_limit=10**6, workers=workers).status == "optimal"


@pytest.mark.parametrize("unit", [1.0, -1.0, 1e-4])
def test_the_cutoff_keeps_points_that_are_as_good(best, unit):
    maximize = KNAPSACKS.maximize == (unit > 0)
    problem = replace(KNAPSACKS, c=KNAPSACKS.c * unit, maximize=maximize)
    optimum, better = best.objective * unit, abs(unit) * (1 if maximize else -1)
    for cutoff in (optimum, optimum - 20 * better, -np.inf * better):
        found = lp.solve(problem, cutoff=cutoff, mip_gap=0)
        assert (found.status, found.objective) == ("optimal", pytest.approx(optimum))
    assert lp.solve(problem, cutoff=optimum, mip_gap=0.5).objective == pytest.approx(optimum)
    for cutoff in (optimum + 0.01 * better, np.inf * better):
        assert lp.solve(problem, cutoff=cutoff).status == "infeasible"


def test_the_absolute_gap(best):
    loose = lp.solve(KNAPSACKS, mip_gap=0, mip_absolute_gap=40)
    assert loose.status == "optimal" and loose.nodes < best.nodes
    assert abs(loose.objective - best.objective) <= abs(loose.objective - loose.bound) <= 40
    assert lp.solve(KNAPSACKS, mip_absolute_gap=np.inf).status == "optimal"


def test_a_seed_changes_the_way_but_not_the_optimum():
    runs = [graph_colouring(20, 0).optimize(seed=seed) for seed in (1, 1, 2, 3, 4)]
    assert len({run.objective for run in runs}) == 1
    assert runs[0].x.tolist() == runs[1].x.tolist()
    assert len({tuple(run.x) for run in runs}) > 1


def test_a_start_is_the_first_point(best):
    solution = lp.solve(KNAPSACKS, start=best.x, node_limit=0)
    assert (solution.status, solution.objective) == ("node_limit", best.objective)
    assert lp.solve(KNAPSACKS, start=np.zeros(30), mip_gap=0).objective == best.objective


def test_a_partial_start_is_completed(best):
    start = np.where(np.arange(30) < 20, best.x, np.nan)
    assert lp.solve(KNAPSACKS, start=start, node_limit=0).objective == best.objective


def test_the_reals_of_a_start_are_mended():
    solution = lp.solve(ENDLESS, start=np.zeros(62), node_limit=0)
    assert solution.objective == ENDLESS.row_upper.sum()


@pytest.mark.parametrize("value", [1, 0.5, -1])
def test_an_infeasible_start_is_ignored_with_a_warning(best, value):
    with pytest.warns(UserWarning, match="start is ignored"):
        assert lp.solve(KNAPSACKS, start=np.full(30, value), mip_gap=0.1).status == "optimal"


@pytest.mark.parametrize("start", [np.zeros(3), np.full(30, np.inf)])
def test_a_senseless_start_is_an_error(start):
    with pytest.raises(lp.ModelError, match="start"):
        lp.solve(KNAPSACKS, start=start)
