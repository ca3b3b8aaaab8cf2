"""When a card fails, "auto" warns and finishes on the CPU, and a named card raises DeviceError."""

import multiprocessing
import os
import warnings
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
import torch

import lpmodel as lp
from benchmarks.batch import packing_batch
from lpbackend.gpu import devices
from lpmodel.generate import dense_family
from tests.mip import problems
from tests.support.cards import FAULTS, break_card, make_cards_attractive
from tests.support.certificates import assert_optimal

each_fault = pytest.mark.parametrize("fault", FAULTS)
LP = dense_family("packing", 12, 12)
MOVING = {"engine": "dense", "method": "dual"}
FALLBACK = ["cpu_fallback"]
ON_CARD_AT_ONCE = {"pricing_on": "device"}


@pytest.fixture
def card(simulated_gpu, monkeypatch):
    make_cards_attractive(monkeypatch)
    return simulated_gpu


def falls_back(fault):
    return pytest.warns(UserWarning, match=f"{FAULTS[fault][1]}.* on the CPU")


def refuses(fault):
    return pytest.raises(lp.DeviceError, match=f'{FAULTS[fault][1]}.*device="cpu"')


def moments(gpu, work, count):
    """Return some numbers of launches, from the first to the last of those that `work` makes."""
    devices.start_device("cuda")
    before = gpu.launches
    work()
    return np.linspace(0, gpu.launches - before - 1, count).astype(int)


@each_fault
@pytest.mark.parametrize("options", [MOVING, ON_CARD_AT_ONCE])
def test_an_lp(card, monkeypatch, fault, options):
    break_card(card, monkeypatch, fault)
    with falls_back(fault) as caught:
        solution = lp.solve(LP, **options)
    assert_optimal(LP, solution)
    assert (solution.stats.device, solution.stats.recoveries, len(caught)) == ("cpu", FALLBACK, 1)
    with refuses(fault) as raised:
        lp.solve(LP, device="cuda", **options)
    assert isinstance(raised.value.__cause__, RuntimeError)


@pytest.mark.parametrize(
    "options",
    [MOVING, {"engine": "tableau", "method": "primal"}, ON_CARD_AT_ONCE | {"time_steps": True}],
)
def test_an_lp_at_any_moment(card, monkeypatch, options):
    for after in moments(card, lambda: lp.solve(LP, **options), 8):
        break_card(card, monkeypatch, "full card", after)
        with falls_back("full card"):
            solution = lp.solve(LP, **options)
        assert_optimal(LP, solution)
        assert (solution.stats.device, solution.stats.recoveries) == ("cpu", FALLBACK)
        break_card(card, monkeypatch, "other", after)
        with refuses("other"):
            lp.solve(LP, device="cuda:0", **options)


def test_the_pivots_of_a_card_are_not_lost_with_it(card, monkeypatch):
    problem = dense_family("game", 25, 25)
    last = moments(card, lambda: lp.solve(problem, **MOVING), 2)[-1]
    unharmed = lp.solve(problem, **MOVING).iterations
    break_card(card, monkeypatch, "other", last)
    with falls_back("other"):
        assert lp.solve(problem, **MOVING).iterations == unharmed


def test_a_model_is_solved_again_after_its_card_has_failed(card, monkeypatch):
    m = lp.Model()
    x = m.add_variables(12, lower=0)
    m.add_constraints(LP.A @ x <= LP.row_upper)
    m.maximize(LP.c @ x)
    first = m.optimize(**ON_CARD_AT_ONCE)
    break_card(card, monkeypatch, "other")
    m.maximize(2 * LP.c @ x)
    with falls_back("other"):
        second = m.optimize(**ON_CARD_AT_ONCE)
    assert (first.stats.device, second.stats.device) == ("cuda:0", "cpu")
    assert second.objective == pytest.approx(2 * first.objective)


@pytest.mark.parametrize("options", [MOVING, ON_CARD_AT_ONCE])
def test_a_card_without_room_is_refused_before_the_upload(card, monkeypatch, options):
    monkeypatch.setattr("torch.cuda.mem_get_info", lambda device: (1000, 1 << 30))
    with pytest.raises(lp.DeviceError, match=r"needs .* on cuda:0 for this 12 x 12 problem"):
        lp.solve(LP, device="cuda", **options)
    with pytest.warns(UserWarning, match="is free. Solving on the CPU"):
        assert lp.solve(LP, **options).stats.device == "cpu"
    assert card.bytes_up == 0


@pytest.mark.parametrize("options", [{"device": "cuda"}, ON_CARD_AT_ONCE])
def test_an_error_of_the_callback_is_not_blamed_on_the_card(card, options):
    def callback(_):
        raise RuntimeError("CUDA error: of the user's own network")

    with warnings.catch_warnings(action="error"), pytest.raises(RuntimeError, match="own network"):
        lp.solve(LP, callback=callback, **options)


@pytest.mark.parametrize(("fault", "after"), [*((fault, 0) for fault in FAULTS), ("other", 600)])
def test_an_integer_problem(card, monkeypatch, fault, after):
    problem = problems.market_split(1, 7)
    expected = lp.solve(problem, device="cpu").objective
    break_card(card, monkeypatch, fault, after)
    with falls_back(fault):
        solution = lp.solve(problem, **ON_CARD_AT_ONCE)
    assert (solution.objective, solution.stats.device) == (pytest.approx(expected), "cpu")
    assert solution.stats.recoveries == FALLBACK
    for where in ({"device": "cuda"}, {"devices": ["cpu", "cuda:1"]}):
        with refuses(fault):
            lp.solve(problem, **where)


@each_fault
def test_many_problems(card, monkeypatch, fault):
    break_card(card, monkeypatch, fault)
    with falls_back(fault):
        solutions = lp.solve_many([LP] * 3, **MOVING)
    assert [(s.status, s.stats.device) for s in solutions] == [("optimal", "cpu")] * 3
    errors = lp.solve_many([LP] * 3, device="cuda")
    assert all(isinstance(e, lp.DeviceError) and FAULTS[fault][1] in str(e) for e in errors)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*(fork|on the CPU)")
def test_a_real_fork_while_another_thread_starts_a_card(card, monkeypatch):
    assert lp.solve(LP, **MOVING).stats.device == "cuda:0"
    context, setup = multiprocessing.get_context("fork"), (card, monkeypatch, "fork")
    with devices._starting, ProcessPoolExecutor(1, context, break_card, setup) as pool:
        [solution] = lp.solve_many([LP], pool, **MOVING)
        [error] = lp.solve_many([LP], pool, device="cuda:0")
    assert (solution.status, solution.stats.device) == ("optimal", "cpu")
    assert isinstance(error, lp.DeviceError) and "spawn" in str(error)


@pytest.mark.parametrize(("fault", "after"), [*((fault, 0) for fault in FAULTS), ("other", 300)])
@pytest.mark.parametrize("is_large", [False, True])
def test_a_batch(card, monkeypatch, fault, after, is_large):
    batch = packing_batch(2, 33, 33) if is_large else packing_batch(8, 4, 6)
    expected = lp.solve_batch(**batch, device="cpu").objective
    if is_large:
        monkeypatch.setattr("lpbackend.batch.solve.LARGEST_TABLEAU", 0)
    break_card(card, monkeypatch, fault, after)
    with falls_back(fault):
        assert lp.solve_batch(**batch).objective == pytest.approx(expected)
    with refuses(fault):
        lp.solve_batch(**batch, device="cuda")


def test_a_batch_of_cuda_tensors_comes_back_if_the_card_can_take_it(card, monkeypatch):
    batch = packing_batch(8, 4, 6)
    expected = pytest.approx(lp.solve_batch(**batch, device="cpu").objective, rel=1e-5)
    batch["c"] = torch.tensor(batch["c"], device="cuda").float()
    with monkeypatch.context() as patch:
        patch.setattr("torch.cuda.mem_get_info", lambda device: (100, 1 << 30))
        with pytest.warns(UserWarning, match="100 free. Solving on the CPU"):
            objective = lp.solve_batch(**batch).objective
    assert (objective.tolist(), objective.is_cuda) == (expected, True)

    break_card(card, monkeypatch, "old card")
    with falls_back("old card") as caught:
        objective = lp.solve_batch(**batch).objective
    assert (objective.tolist(), objective.is_cuda) == (expected, False)
    assert "results are left on the CPU" in str(caught[-1].message)
    for device in ("cuda", "cpu"):
        with refuses("old card"):
            lp.solve_batch(**batch, device=device)


@each_fault
def test_calibration_and_estimates(card, monkeypatch, fault):
    from tests.calibration.test_calibration import install, sample_record

    monkeypatch.setattr("lpbackend.survey.samples.LEAST_SAMPLES", 1)
    monkeypatch.setattr("lpbackend.survey.samples.operations.RUNS", 1)
    monkeypatch.setattr("lpbackend.survey.samples.operations.RUN_PIVOTS", 3)
    install(sample_record())
    break_card(card, monkeypatch, fault)
    with pytest.warns(UserWarning, match="left out"):
        assert {device for _, device in lp.estimate(LP)} == {"cpu"}
    if fault == "other":
        break_card(card, monkeypatch, fault, after=30)
        with pytest.warns(UserWarning, match="left out"):
            assert list(lp.calibrate(seconds=0).models) == ["numpy", "torch"]
