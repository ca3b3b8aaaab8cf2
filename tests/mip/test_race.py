import threading
import time

import numpy as np
import pytest

import lpmodel as lp
from lpbackend.core.result import VERDICTS
from lpbackend.mip import race
from tests.mip import problems

KNAPSACKS = problems.knapsacks(5, 30)
ENDLESS = problems.market_split(6, 50)


@pytest.fixture(autouse=True)
def no_head_start_and_no_thread_left(monkeypatch):
    monkeypatch.setattr(race, "HEAD_START_SECONDS", 0.0)
    threads = threading.active_count()
    yield
    assert threading.active_count() == threads


@pytest.fixture
def slow_leader(monkeypatch):
    """Hold each leader before its root until it is stopped or its racers end, and list them."""
    leaders, solve_root = [], race.Leader.solve_root

    def wait(leader, *arguments):
        leaders.append(leader)
        while any(each.thread.is_alive() for each in leader.racers) and not leader.monitor.poll():
            time.sleep(0.001)
        leader.had_stopped = leader.monitor.is_stopped
        leader.heard = leader.tree.best
        solve_root(leader, *arguments)

    monkeypatch.setattr(race.Leader, "solve_root", wait)
    return leaders


def test_a_racer_that_ends_proves_the_answer(slow_leader):
    alone, raced = (lp.solve(KNAPSACKS, mip_gap=0, workers=count) for count in (1, 2))
    (leader,) = slow_leader
    assert leader.had_stopped and leader.heard == leader.incumbent.objective
    assert (raced.status, raced.objective, raced.gap) == ("optimal", alone.objective, 0)
    assert raced.iterations > raced.nodes > 1
    problems.assert_integer_point(KNAPSACKS, raced.x)


def test_an_lp_that_the_winner_cuts_short_has_no_verdict():
    assert race.OVERTAKEN not in VERDICTS


def test_a_racer_keeps_the_gap_and_the_cutoff(slow_leader):
    best = lp.solve(KNAPSACKS, mip_gap=0).objective
    loose = lp.solve(KNAPSACKS, mip_gap=0.05, workers=2)
    assert loose.status == "optimal" and loose.objective <= best < loose.bound
    assert lp.solve(KNAPSACKS, cutoff=best + 0.5, workers=2).status == "infeasible"
    assert [leader.had_stopped for leader in slow_leader] == [True, True]


@pytest.mark.parametrize("is_held", [False, True])
def test_races_agree_with_one_worker(request, is_held):
    if is_held:
        request.getfixturevalue("slow_leader")
    for seed in range(25):
        problem = problems.mixed_problem(seed)
        alone, raced = (lp.solve(problem, mip_gap=0, workers=count) for count in (1, 3))
        assert raced.status == alone.status
        if alone.status == "optimal":
            assert raced.objective == pytest.approx(alone.objective, abs=1e-6)


@pytest.mark.parametrize(
    ("options", "status"),
    [
        ({"time_limit": 0.2}, "time_limit"),
        ({"solution_limit": 1}, "solution_limit"),
        ({"callback": lambda _: True}, "interrupted"),
    ],
)
def test_a_limit_ends_the_race(slow_leader, options, status):
    solution = lp.solve(ENDLESS, workers=3, **options)
    assert solution.status == status and solution.bound < np.inf
    assert slow_leader[0].had_stopped


@pytest.mark.parametrize("options", [{"node_limit": 5}, {"iteration_limit": 50}, {"workers": 1}])
def test_no_race_under_a_limit_on_work_or_with_one_worker(slow_leader, options):
    lp.solve(KNAPSACKS, **{"workers": 2, **options})
    assert not slow_leader


def knapsack_model():
    weights = np.random.default_rng(0).integers(10, 60, (3, 14))
    m = lp.Model()
    x = m.add_variables(14, name="x", binary=True)
    m.maximize(weights[0] @ x)
    m.add_constraint(weights[1] @ x <= 200)
    return m, weights[2] @ x <= 120


def test_racers_meet_lazy_rows_and_find_the_next_best(slow_leader):
    m, row = knapsack_model()
    objectives = []
    for workers in 1, 3:
        s = m.optimize(lazy=lambda _: row, workers=workers)
        objectives.append([t.objective for t in [s, *s.alternatives(limit=8, workers=workers)]])
    assert objectives[0] == objectives[1] and objectives[0][0] < m.optimize().objective
    assert [leader.had_stopped for leader in slow_leader] == [True, True]


def test_a_racers_error_is_raised_to_the_caller(slow_leader):
    callers = []

    def fail(_):
        callers.append(threading.current_thread())
        raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        knapsack_model()[0].optimize(lazy=fail, workers=3)
    assert len(callers) == 1 and callers[0] is not threading.current_thread()


def test_ctrl_c_in_the_leader_ends_the_racers(monkeypatch):
    def press(*_):
        time.sleep(0.05)
        raise KeyboardInterrupt

    monkeypatch.setattr(race.Leader, "solve_root", press)
    assert lp.solve(ENDLESS, workers=3).status == "interrupted"
