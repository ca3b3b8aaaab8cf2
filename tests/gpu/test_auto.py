"""device="auto" uses a card only for work that repays it."""

import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.sparse
import torch

import lpmodel as lp
from benchmarks.batch import packing_batch
from lpbackend.calibration.cost_model import Size
from lpbackend.gpu import devices
from lpbackend.lp import placement
from lpbackend.lp.handover import Handover
from lpmodel.generate import dense_family
from tests.support.cards import make_cards_attractive
from tests.support.certificates import assert_optimal


def assert_untouched(gpu):
    assert (gpu.launches, gpu.waits, gpu.bytes_up) == (0, 0, 0)
    assert not devices.has_cuda_started()


def test_a_quick_first_order_start_leaves_nothing_for_the_card(simulated_gpu, monkeypatch):
    make_cards_attractive(monkeypatch)
    monkeypatch.setattr("lpbackend.core.thresholds.CUDA_START_SECONDS", 1.5)
    monkeypatch.setattr("lpbackend.core.thresholds.LEAST_HANDOVER_PIVOTS", 50)
    solution = lp.solve(dense_family("packing", 400, 400))
    assert "guess" in solution.stats.seconds
    assert (solution.status, solution.stats.device) == ("optimal", "cpu")
    assert_untouched(simulated_gpu)


def test_pivots_that_cost_less_than_the_start_up_stay_on_the_cpu(simulated_gpu, monkeypatch):
    make_cards_attractive(monkeypatch)
    monkeypatch.setattr("lpbackend.core.thresholds.CUDA_START_SECONDS", 1.5)
    problem = dense_family("game", 150, 150)
    solution, alone = (lp.solve(problem, method="dual", device=d) for d in ("auto", "cpu"))
    assert solution.iterations == alone.iterations > 100
    assert np.array_equal(solution.x, alone.x)
    assert_untouched(simulated_gpu)


def test_torch_is_not_imported_for_a_few_pivots():
    program = """
import sys, lpmodel as lp
from lpbackend.gpu import devices
from lpbackend.lp import placement
devices._has_driver = devices._is_torch_built_for_gpus = lambda: True
from lpbackend.core import thresholds
thresholds.CPU_GPU_LP_THRESHOLD = thresholds.CPU_GPU_BATCH_THRESHOLD = 0
assert devices.may_have_gpu()
problem = lp.generate.dense_family("packing", 300, 300)
for method in ("auto", "dual"):
    assert lp.solve(problem, method=method).status == "optimal"
assert placement.device_for_batch(100_000, 10, 20) == "cpu"
assert "torch" not in sys.modules
"""
    environment = os.environ | {"CUDA_VISIBLE_DEVICES": "0"}
    subprocess.run([sys.executable, "-c", program], check=True, env=environment)


@pytest.mark.parametrize("engine", ["dense", "tableau"])
@pytest.mark.parametrize("method", ["dual", "primal"])
def test_a_long_solve_moves_with_its_basis(gpu, monkeypatch, engine, method):
    make_cards_attractive(monkeypatch)
    monkeypatch.setattr("lpbackend.core.thresholds.LEAST_HANDOVER_PIVOTS", 25)
    problem = dense_family("game", 40, 40)
    solution, alone = (
        lp.solve(problem, engine=engine, method=method, device=device) for device in ("auto", "cpu")
    )
    assert_optimal(problem, solution)
    assert (solution.stats.device, solution.stats.recoveries) == ("cuda:0", [])
    assert solution.iterations < alone.iterations + 20


def test_a_solve_that_is_nearly_done_does_not_move(simulated_gpu, monkeypatch):
    make_cards_attractive(monkeypatch)
    problem = dense_family("game", 60, 60)
    pivots = lp.solve(problem, method="dual", device="cpu").iterations
    monkeypatch.setattr(Handover, "_saving", lambda self, count, *_: count - (pivots - 4))
    monkeypatch.setattr("lpbackend.core.thresholds.LEAST_HANDOVER_PIVOTS", pivots - 3)
    solution = lp.solve(problem, method="dual")
    assert_optimal(problem, solution)
    assert solution.stats.recoveries == []
    assert_untouched(simulated_gpu)


@pytest.mark.parametrize("engine", ["dense", "tableau"])
@pytest.mark.parametrize("method", ["dual", "primal"])
@pytest.mark.parametrize("family", ["game", "pursuit"])
def test_considering_a_move_changes_no_pivot(simulated_gpu, monkeypatch, engine, method, family):
    make_cards_attractive(monkeypatch)
    answers = []

    def pays_only_beforehand(*_):
        answers.append(not answers)
        return answers[-1]

    monkeypatch.setattr(Handover, "_pays", pays_only_beforehand)
    problem = dense_family(family, 40, 90)
    solution, alone = (
        lp.solve(problem, engine=engine, method=method, device=device) for device in ("auto", "cpu")
    )
    assert len(answers) > 3
    assert (solution.iterations, solution.basis) == (alone.iterations, alone.basis)
    assert solution.x.tobytes() == alone.x.tobytes()
    assert solution.row_duals.tobytes() == alone.row_duals.tobytes()
    assert_untouched(simulated_gpu)


@pytest.mark.parametrize(("limit", "device"), [(3, "cpu"), (8, "cuda:0")])
def test_the_iteration_limit_counts_both_devices(simulated_gpu, monkeypatch, limit, device):
    make_cards_attractive(monkeypatch)
    solution = lp.solve(dense_family("game", 40, 40), method="dual", iteration_limit=limit)
    assert (solution.status, solution.iterations) == ("iteration_limit", limit)
    assert solution.stats.device == device


def test_a_card_is_not_started_just_before_the_time_limit(simulated_gpu, monkeypatch):
    make_cards_attractive(monkeypatch)
    monkeypatch.setattr("lpbackend.core.thresholds.CUDA_START_SECONDS", 100.0)
    monkeypatch.setattr(Handover, "_saving", lambda *_: 1000.0)
    problem = dense_family("game", 40, 40)
    assert lp.solve(problem, method="dual", time_limit=150).status == "optimal"
    assert_untouched(simulated_gpu)
    assert lp.solve(problem, method="dual", time_limit=300).stats.device == "cuda:0"


def test_sparse_and_integer_problems_stay_on_the_cpu(simulated_gpu, monkeypatch):
    make_cards_attractive(monkeypatch)
    sparse = lp.Problem(np.ones(3000), scipy.sparse.eye_array(3000), row_lower=1, lower=0)
    assert lp.solve(sparse, presolve=False, engine="dense", iteration_limit=9).stats.device == "cpu"
    full = dense_family("packing", 40, 40)
    whole = lp.Problem(full.c, full.A, None, full.row_upper, 0, integer=[True] * 40, maximize=True)
    assert lp.solve(whole, node_limit=3).stats.device == "cpu"
    assert_untouched(simulated_gpu)


def test_the_default_models_send_long_runs_of_large_pivots_to_a_card(simulated_gpu):
    candidates = placement.Candidates.find(30_000_000, trusts_default=True)
    size = Size(300, 100_000, kernel=300)

    def pays(pivots):
        def saving(host, card):
            on_card = placement.card_pivot_seconds(host, card, "dense", size)
            return pivots * (host.seconds("dense", size) - on_card)

        return candidates.may_pay(saving, placement.start_up_seconds())

    assert (pays(10), pays(1000)) == (False, True)


@pytest.mark.parametrize("shape", [(32, 10, 20), (512, 10, 20), (32, 50, 100)])
def test_a_small_batch_of_cuda_tensors_is_solved_on_the_cpu(simulated_gpu, shape):
    batch = packing_batch(*shape)
    tensors = {name: torch.tensor(batch[name]).float().cuda() for name in ("c", "A", "row_upper")}
    before = simulated_gpu.launches
    solution = lp.solve_batch(**batch | tensors)
    assert simulated_gpu.launches - before <= 5  # the uploads of the results
    assert (str(solution.x.device), solution.x.dtype) == ("cuda:0", torch.float32)
    expected = lp.solve_batch(**batch).objective
    assert solution.objective.tolist() == pytest.approx(expected, rel=1e-5)


def test_a_large_batch_takes_a_card_sooner_if_it_is_there_already(simulated_gpu, monkeypatch):
    monkeypatch.setattr(placement, "core_count", lambda: 2)
    assert placement.device_for_batch(100_000, 10, 20) == "cpu"
    assert_untouched(simulated_gpu)
    assert placement.device_for_batch(10_000_000, 10, 20) == "cuda:0"
    assert placement.device_for_batch(100_000, 10, 20, "cuda:1", 23_000_000) == "cuda:1"


def test_an_estimate_does_not_start_cuda(simulated_gpu, monkeypatch):
    for question in ("current_device", "get_device_name", "is_available"):
        monkeypatch.setattr(torch.cuda, question, pytest.fail)
    assert lp.estimate(dense_family("game", 5, 5))["dense", "cuda:1"] > 0
    assert_untouched(simulated_gpu)


def test_threads_make_the_first_inverse_once_and_alone(simulated_gpu, monkeypatch):
    calls, invert, everyone = [], torch.linalg.inv_ex, threading.Barrier(4)

    def slow_inverse(matrix):
        calls.append(matrix.shape)
        threading.Event().wait(0.05)
        return invert(matrix)

    def start(_):
        everyone.wait()
        return devices.start_device("cuda"), simulated_gpu.ops["linalg_inv_ex"]

    monkeypatch.setattr(torch.linalg, "inv_ex", slow_inverse)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(start, range(4))) == [("cuda:0", 1)] * 4
    assert calls == [(2, 2)]


@pytest.mark.parametrize("device", ["cuda", "auto"])
def test_threads_use_the_card_of_their_caller(simulated_gpu, monkeypatch, device):
    caller = threading.current_thread()
    monkeypatch.setattr(
        torch.cuda, "current_device", lambda: int(threading.current_thread() is caller)
    )
    monkeypatch.setattr(torch.cuda, "is_initialized", lambda: True)
    make_cards_attractive(monkeypatch)
    problem = dense_family("packing", 35, 35)
    solutions = lp.solve_many([problem] * 2, device=device, method="dual", iteration_limit=5)
    assert [solution.stats.device for solution in solutions] == ["cuda:1"] * 2
    monkeypatch.setattr("lpbackend.batch.solve.LARGEST_TABLEAU", 0)
    matrices = np.stack([problem.A] * 3)
    lp.solve_batch(-problem.c, matrices, row_upper=problem.row_upper, lower=0, device=device)
    assert devices._started == {"cuda:1"}
