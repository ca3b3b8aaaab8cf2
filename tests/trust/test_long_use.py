"""Many solves in one process: memory stays level, results repeat, and threads do not interfere."""

import gc
import sys
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import lpmodel as lp
from tests.mip.problems import knapsacks, market_split
from tests.trust import integer_campaign
from tests.trust.hard_problems import around_a_point, make_case, random_options

FIELDS = ("x", "objective", "row_duals", "reduced_costs", "farkas", "ray", "iterations", "nodes")


def lp_job(seed):
    rng = np.random.default_rng(seed)
    problem = make_case(rng).problem
    return problem, random_options(rng, problem)


def integer_job(seed):
    rng = np.random.default_rng(seed)
    problem = integer_campaign.make_case(rng).problem
    return problem, integer_campaign.random_options(rng) | {"workers": 1, "node_limit": 500}


def dense_problem(size):
    rng = np.random.default_rng(size)
    return around_a_point(rng, rng.normal(size=(size, size)), has_optimum=True)


@pytest.fixture(scope="module")
def jobs():
    larger = [(dense_problem(150), {}), (knapsacks(4, 25), {})]
    return [*map(lp_job, range(150)), *map(integer_job, range(30)), *larger]


def bits_of_answer(job):
    result = lp.solve(job[0], **job[1])._result
    values = [getattr(result, name) for name in FIELDS]
    return result.status, [None if v is None else np.asarray(v).tobytes() for v in values]


def collect():
    """Python's cache of attributes keeps up to 4,096 of the names that `getattr` was given."""
    getattr(sys, "_clear_internal_caches", sys._clear_type_cache)()
    gc.collect()


def assert_memory_stays_level(step, count=10_000):
    """Blocks show leaked objects, and traced bytes a growing list or array. Tracing is slow."""
    for k in range(count // 10):
        step(k)
    collect()
    blocks = sys.getallocatedblocks()
    for k in range(count):
        step(k)
    collect()
    assert (
        sys.getallocatedblocks() - blocks < 500
    )  # caches fill a little; a leak gives 1,000 or more
    tracemalloc.start()
    try:
        sizes = []
        for _ in range(2):
            for k in range(count // 20):
                step(k)
            collect()
            sizes.append(tracemalloc.get_traced_memory()[0])
    finally:
        tracemalloc.stop()
    assert sizes[1] - sizes[0] < 10_000


def test_ten_thousand_solves_do_not_grow_memory():
    quick = lp.Problem([1, 2, 3], [[1, 1, 1], [1, -1, 0.3]], row_lower=[1, 0.1], lower=0), {}
    mix = [quick] * 219 + [*map(lp_job, range(30)), integer_job(0)]
    problems, options = zip(*mix, strict=True)
    assert_memory_stays_level(lambda k: lp.solve(problems[k % len(mix)], **options[k % len(mix)]))


def test_edits_and_solves_of_one_model_do_not_grow_memory():
    model = lp.Model()
    x = model.add_variables(4, lower=0, upper=5)
    row = model.add_constraint(x.sum() <= 6)

    def step(k):
        row.upper, x[0].upper = 3 + k % 5, 1 + k % 3
        if k % 10 == 0:
            model.maximize(np.roll([1.0, 2, 3, 4], k // 10) @ x)
            model.set_coefficient(row, x[1], 1 + k % 3)
        assert model.optimize().status == "optimal"

    assert_memory_stays_level(step)


def test_the_same_input_gives_the_same_bits_whatever_was_solved_before(jobs):
    assert list(map(bits_of_answer, jobs)) == list(map(bits_of_answer, jobs[::-1]))[::-1]


def test_solves_in_threads_give_the_same_bits(jobs):
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(bits_of_answer, jobs * 2)) == list(map(bits_of_answer, jobs)) * 2


def test_two_solves_are_under_way_at_once():
    meeting = threading.Barrier(2, timeout=30)

    def solve_until_met(seed):
        return lp.solve(market_split(5, 50, seed), callback=lambda _: meeting.wait() >= 0).status

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(solve_until_met, range(2))) == ["interrupted"] * 2
