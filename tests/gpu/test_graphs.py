"""A CUDA graph saves launches, and changes no result even if it cannot be captured."""

import pytest
import torch

from lpbackend.gpu.graphs import Replayed
from tests.support.cards import break_capture


def doubling(device, more=lambda values: 0.0):
    """Return tensors and work that takes them from v to 2 v + 1, and counts its calls."""
    values = torch.tensor([0.0, 1.0, torch.inf, torch.nan], dtype=torch.float64, device=device)
    count = torch.zeros(1, dtype=torch.int64, device=device)

    def work():
        values.mul_(2.0).add_(1.0 + more(values))
        count.add_(1)

    return values, count, Replayed(work, [values, count])


def assert_ran_three_times(values, count, work):
    for _ in range(3):
        work()
    assert (values[:3].tolist(), count.tolist()) == ([7.0, 15.0, torch.inf], [3])


@pytest.mark.parametrize("device", ["cpu", "cuda"])
def test_each_call_does_the_work_once(gpu, device):
    values, count, work = doubling(device)
    assert_ran_three_times(values, count, work)
    assert (work.graph is not None) == (device == "cuda")


def test_a_replay_is_one_launch(simulated_gpu):
    work = doubling("cuda")[2]
    work()
    launches, waits = simulated_gpu.launches, simulated_gpu.waits
    work()
    assert (simulated_gpu.launches, simulated_gpu.waits) == (launches + 1, waits)


@pytest.mark.parametrize("how", ["begin", "end", "replay", "wrong"])
def test_the_work_goes_on_without_a_graph(simulated_gpu, monkeypatch, how):
    break_capture(monkeypatch, how)
    values, count, work = doubling("cuda")
    assert_ran_three_times(values, count, work)
    assert work.graph is None


def test_work_that_waits_is_not_captured(simulated_gpu):
    values, count, work = doubling("cuda", lambda values: 0.0 * values[0].item())
    assert_ran_three_times(values, count, work)
    assert work.graph is None


def test_a_python_number_that_changes_is_noticed(gpu):
    numbers = iter([0.0, 5.0, 0.0, 0.0])
    values, count, work = doubling("cuda", lambda _: next(numbers))
    assert_ran_three_times(values, count, work)
    assert work.graph is None
