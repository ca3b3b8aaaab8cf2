import numpy as np
import pytest

import lpmodel as lp
from tests.mip import problems


@pytest.mark.parametrize("workers", [2, 5])
@pytest.mark.parametrize("seed", range(3))
def test_several_workers_reach_the_optimum_of_one(seed, workers):
    problem = problems.market_split(3, 18, seed)
    alone, together = (lp.solve(problem, mip_gap=0, workers=count) for count in (1, workers))
    assert together.status == "optimal"
    assert together.objective == pytest.approx(alone.objective)
    assert together.nodes > 500


def test_one_worker_repeats_exactly():
    first, second = (lp.solve(problems.knapsacks(5, 30)) for _ in range(2))
    assert (first.nodes, first.iterations) == (second.nodes, second.iterations)
    assert np.array_equal(first.x, second.x)


def test_node_lps_run_on_two_cards(simulated_gpu, monkeypatch):
    from lpbackend.mip.tree.workers import WorkerPool

    pools, enter = [], WorkerPool.__enter__
    monkeypatch.setattr(WorkerPool, "__enter__", lambda pool: pools.append(pool) or enter(pool))
    problem = problems.market_split(2, 8)
    options = {"cuts": False, "branching": "pseudocost"}
    solution = lp.solve(problem, devices=["cuda:0", "cuda:1"], **options)
    on_cards = [pool.processors for pool in pools if len(pool.processors) == 2]
    assert solution.objective == pytest.approx(lp.solve(problem).objective)
    assert solution.stats.device == "cuda:0"
    for number in range(2):
        assert sum(processors[number].node_count for processors in on_cards) > 0
        assert on_cards[0][number].relaxation.simplex.algebra.is_on_device


def test_an_absent_card_is_an_error_even_if_presolve_would_do():
    problem = lp.Problem([1], [[1]], row_lower=0.5, integer=[True])
    with pytest.raises(lp.DeviceError):
        lp.solve(problem, devices=["cpu", "cuda:99"])
