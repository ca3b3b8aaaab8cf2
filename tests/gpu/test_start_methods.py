"""A GPU runs the best start method, and device="auto" sends one there only if that pays."""

import numpy as np
import pytest
import scipy.sparse
import torch

import lpmodel as lp
from lpbackend.lp import placement
from lpbackend.lp.start_placement import Forecast
from lpmodel.generate import dense_family
from tests.support.cards import break_capture, break_card, make_cards_attractive
from tests.support.certificates import assert_optimal

SHAPES = {
    "packing": (120, 120),
    "game": (80, 80),
    "pursuit": (40, 150),
    "quantile": (20, 300),
    "chebyshev": (300, 21),
}


def smooth_fit(rows=110, columns=200):
    """Its columns are so alike that PDHG would be slow."""
    rng = np.random.default_rng(0)
    A = np.exp(-30 * abs(rng.random((rows, 1)) - rng.random(columns)))
    return lp.Problem(rng.uniform(1, 2, columns), A, row_lower=A @ rng.random(columns), lower=0)


def chain(rows):
    """Each row asks for a weighted sum of two neighbours."""
    rng = np.random.default_rng(0)
    entries = [rng.uniform(1, 2, rows), rng.uniform(0.1, 0.3, rows - 1), np.full(rows - 7, 0.1)]
    A = scipy.sparse.diags_array(entries, offsets=[0, 1, 7], format="csr")
    return lp.Problem(rng.uniform(1, 2, rows), A, row_lower=rng.uniform(1, 2, rows), lower=0)


@pytest.mark.parametrize("family", SHAPES)
def test_a_card_needs_a_third_of_the_cold_pivots(gpu, family):
    problem = dense_family(family, *SHAPES[family])
    solution = lp.solve(problem, device="cuda")
    assert_optimal(problem, solution)
    assert solution.iterations <= lp.solve(problem, device="cpu", method="dual").iterations / 3
    assert (solution.stats.device, solution.stats.recoveries) == ("cuda:0", [])


def test_a_coherent_matrix_gets_the_interior_point(gpu, monkeypatch):
    monkeypatch.setattr("lpbackend.start.interior.dense.GPU_PER_ITERATION", 1e6)
    problem = smooth_fit()
    solution = lp.solve(problem, device="cuda")
    assert_optimal(problem, solution)
    assert (solution.stats.method, solution.stats.recoveries) == ("interior", [])


def test_the_interior_point_follows_a_guess_that_fails(gpu, monkeypatch):
    monkeypatch.setattr("lpbackend.start.pdhg.method.guess_basis", lambda *_, **__: None)
    problem = dense_family("pursuit", 100, 200)
    solution = lp.solve(problem, device="cuda")
    assert_optimal(problem, solution)
    assert (solution.stats.method, solution.stats.recoveries) == ("interior", [])


@pytest.mark.parametrize("method", ["auto", "interior"])
def test_the_start_and_the_simplex_share_one_upload(simulated_gpu, method):
    problem = dense_family("packing", 300, 300)
    lp.solve(problem, device="cuda", method=method)
    assert 1 <= simulated_gpu.bytes_up / problem.A.nbytes < 1.25


def test_a_named_simplex_method_runs_alone(gpu):
    problem = dense_family("game", 80, 80)
    solution = lp.solve(problem, device="cuda", method="dual", iteration_limit=3)
    assert set(solution.stats.seconds) == {"simplex", "total"}


def test_tf32_and_a_failed_capture_change_no_bit(simulated_gpu, monkeypatch):
    problem, dispatch = dense_family("pursuit", 40, 150), type(simulated_gpu).__torch_dispatch__
    expected, in_single = lp.solve(problem, device="cuda"), set()

    def watched(gpu, func, types, args=(), kwargs=None):
        if any(getattr(each, "dtype", None) == torch.float32 for each in args):
            in_single.add(func.overloadpacket.__name__)
        return dispatch(gpu, func, types, args, kwargs)

    monkeypatch.setattr(type(simulated_gpu), "__torch_dispatch__", watched)
    break_capture(monkeypatch, "end")
    assert lp.solve(problem, device="cuda").x.tobytes() == expected.x.tobytes()
    assert "mv" in in_single and not in_single & {"mm", "addmm", "addmm_", "bmm", "baddbmm"}


def test_a_large_sparse_lp_ends_on_the_cpu(gpu):
    problem = chain(30_000)
    solution = lp.solve(problem, device="cuda", presolve=False)
    assert_optimal(problem, solution)
    stats = solution.stats
    assert (stats.method, stats.engine, stats.device) == ("pdhg", "sparse", "cuda:0")
    assert stats.recoveries == [] and solution.basis is not None
    assert lp.solve(problem, device="cuda", basis=solution.basis).iterations == 0


def test_so_does_one_whose_inverse_would_not_fit(simulated_gpu, monkeypatch):
    monkeypatch.setattr("torch.cuda.mem_get_info", lambda device: (20 << 20, 1 << 30))
    assert lp.solve(chain(2000), device="cuda", presolve=False).stats.engine == "sparse"
    with pytest.raises(lp.DeviceError, match="dense engine needs"):
        lp.solve(chain(2000), device="cuda", presolve=False, method="dual")
    with pytest.raises(lp.DeviceError, match="PDHG method needs"):
        lp.solve(chain(30_000), device="cuda", presolve=False)


AUTO_CASES = {
    "auto": lambda: dense_family("packing", 250, 250),
    "interior": lambda: dense_family("packing", 150, 150),
    "pdhg": lambda: chain(500),
}


@pytest.mark.parametrize("method", AUTO_CASES)
def test_auto_sends_a_start_to_a_card_and_survives_its_failure(simulated_gpu, monkeypatch, method):
    make_cards_attractive(monkeypatch)
    monkeypatch.setattr("lpbackend.core.thresholds.GPU_METHOD_SECONDS", 0.0)
    monkeypatch.setattr("lpbackend.core.thresholds.LEAST_HANDOVER_PIVOTS", 500)
    problem, options = AUTO_CASES[method](), {"method": method, "presolve": False}
    solution = lp.solve(problem, **options)
    assert_optimal(problem, solution)
    assert (solution.stats.device, solution.stats.recoveries) == ("cuda:0", [])
    break_card(simulated_gpu, monkeypatch, "other", after=60)
    with pytest.warns(UserWarning, match="on the CPU instead"):
        solution = lp.solve(problem, **options)
    assert_optimal(problem, solution)
    assert (solution.stats.device, solution.stats.recoveries) == ("cpu", ["cpu_fallback"])


def test_the_default_models_weigh_the_work_against_the_start_up(simulated_gpu):
    gpus = placement.Candidates.find(10**8, trusts_default=True)

    def pays(operation, side, repeats):
        work = Forecast(operation, placement.Size(side, side), repeats, side**2)
        return gpus.may_pay(work.saving, placement.start_up_seconds())

    assert (pays("dense_step", 3000, 300), pays("dense_step", 15_000, 300)) == (False, True)
    assert (pays("interior", 1000, 25), pays("interior", 4000, 25)) == (False, True)
