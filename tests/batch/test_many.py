import multiprocessing
import pickle
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest

import lpbackend.solve
import lpmodel as lp
from lpmodel.api import solve_many
from tests.support.certificates import assert_proved
from tests.support.random_problems import random_problem


def small_model(limit):
    m = lp.Model()
    x = m.add_variable("x", lower=0)
    m.add_constraint(2 * x <= limit, name="cap")
    m.maximize(x)
    return m, x


def assert_solves_a_mixture(executor, folder):
    m, x = small_model(6)
    m.write(folder / "good.lp")
    (folder / "bad.mps").write_text("not a model\n")
    spoiled = random_problem(3)
    spoiled.offset = float("nan")
    problems = [random_problem(seed) for seed in range(10)]
    files = [folder / "good.lp", str(folder / "bad.mps"), folder / "absent.lp"]
    of_model, good, bad, absent, *rest = lp.solve_many([m, *files, spoiled, 7, *problems], executor)
    assert of_model.value(x) == good.value("x") == 3
    assert all(isinstance(error, lp.FormatError) for error in (bad, absent))
    assert [type(error) for error in rest[:2]] == [lp.ModelError] * 2
    for problem, solution in zip(problems, rest[2:], strict=True):
        assert_proved(problem, solution)


def test_local_threads(tmp_path, capsys):
    assert_solves_a_mixture(None, tmp_path)
    assert capsys.readouterr() == ("", "")


def test_worker_processes(tmp_path):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert_solves_a_mixture(pool, tmp_path)


def test_a_model_is_taken_as_it_is_when_its_turn_comes():
    m, x = small_model(100)

    def edits():
        for x.upper in range(5):
            yield m

    assert [solution.objective for solution in lp.solve_many(edits())] == [0, 1, 2, 3, 4]


def test_options_reach_each_problem_and_bad_ones_raise():
    problem = lp.Problem([-1], [[2]], row_upper=3, integer=True)
    assert lp.solve_many([problem], relax=True)[0].objective == -1.5
    with pytest.raises(lp.ModelError, match="time_limit"):
        lp.solve_many([], timelimit=1)
    with pytest.raises(lp.ModelError, match="takes a list"):
        lp.solve_many("model.lp")
    with pytest.raises(lp.ModelError, match="executor"):
        lp.solve_many([], executor=4)
    assert lp.solve_many([]) == []


def test_a_failure_of_the_executor_is_reported_in_place():
    pool = ThreadPoolExecutor(1)
    pool.shutdown()
    (error,) = lp.solve_many([random_problem(0)], pool)
    assert isinstance(error, lp.LpError)
    assert isinstance(error.__cause__, RuntimeError)


@pytest.mark.parametrize("progress", [True, False])
def test_a_long_run_shows_a_bar_on_standard_error(monkeypatch, capsys, progress):
    solve = lpbackend.solve.solve
    monkeypatch.setattr(lpbackend.solve, "solve", lambda *both: time.sleep(0.2) or solve(*both))
    monkeypatch.setattr(solve_many, "QUIET_SECONDS", 0.01)
    lp.solve_many([random_problem(0)] * 2, progress=progress)
    out, err = capsys.readouterr()
    assert (out, "2/2" in err) == ("", progress)


def test_an_interruption_stops_the_running_solves(monkeypatch):
    stopped = []

    def endless(program, options):
        while not options.callback(None):
            time.sleep(0.01)
        stopped.append(program)

    def interrupted(*arguments):
        time.sleep(0.1)
        raise KeyboardInterrupt

    monkeypatch.setattr(lpbackend.solve, "solve", endless)
    monkeypatch.setattr(solve_many._Tally, "wait", interrupted)
    with pytest.raises(KeyboardInterrupt):
        lp.solve_many([random_problem(0)] * (solve_many.core_count() + 5))
    assert 0 < len(stopped) <= solve_many.core_count()


def test_dask_loses_no_result_with_a_worker(tmp_path):
    distributed = pytest.importorskip("distributed")
    cluster = distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        processes=True,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=str(tmp_path),
    )
    with cluster, distributed.Client(cluster) as client:
        victim = cluster.workers[0]
        address, problems = victim.worker_address, [random_problem(seed) for seed in range(30)]
        # A long task keeps the worker's share of the problems waiting there until it is stopped.
        blocker = client.submit(time.sleep, 600, workers=[address])

        def stop_the_worker_midway():
            yield from problems[:20]
            deadline = time.monotonic() + 60
            while len(client.processing([address])[address]) < 2:
                assert time.monotonic() < deadline
                time.sleep(0.05)
            victim.process.process._process.kill()
            blocker.cancel()
            yield from problems[20:]

        solutions = lp.solve_many(stop_the_worker_midway(), client, progress=False)
        for problem, solution in zip(problems, solutions, strict=True):
            assert_proved(problem, solution)
        assert address not in client.nthreads()
        assert_solves_a_mixture(client, tmp_path)
        (missing,) = lp.solve_many([tmp_path / "absent.mps"], client)
        assert isinstance(pickle.loads(pickle.dumps(missing)), FileNotFoundError)
