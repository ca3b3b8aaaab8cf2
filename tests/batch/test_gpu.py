"""What a batch costs a card, and how it copes with the card's memory."""

import numpy as np
import pytest
import torch

import lpmodel as lp
from benchmarks.batch import packing_batch
from lpbackend.batch import parameters
from lpbackend.batch.gpu import replayed, simplex, solve
from tests.batch.problems import mixed_batch
from tests.support.cards import break_capture, make_cards_attractive


def assert_same_answers(solution, batch):
    expected = lp.solve_batch(**batch, device="cpu")
    assert list(solution.status) == list(expected.status)
    assert solution.objective.tolist() == pytest.approx(expected.objective, nan_ok=True)


@pytest.mark.parametrize(
    "batch_of", [lambda count: packing_batch(count, 10, 20), lambda n: mixed_batch(0, n, 6, 9)]
)
def test_launches_and_waits_hardly_grow_with_the_batch(simulated_gpu, batch_of):
    def cost(count):
        simulated_gpu.launches = simulated_gpu.waits = 0
        lp.solve_batch(**batch_of(count), device="cuda")
        return np.array([simulated_gpu.launches, simulated_gpu.waits])

    few, many = cost(10), cost(1000)
    assert np.all(few > 0)
    assert np.all(many <= 3 * few)


def costs(seed):
    return {"c": np.random.default_rng(seed).random((32, 20))}


BATCHES = {
    "own matrices": lambda seed: packing_batch(32, 10, 20) | costs(seed),
    "shared matrix": lambda seed: packing_batch(32, 10, 20, shared=True) | costs(seed),
    "both phases": lambda seed: mixed_batch(seed, 60, 6, 9),
}


@pytest.mark.parametrize("kind", BATCHES)
def test_graphs_serve_the_next_batch_of_that_shape(simulated_gpu, monkeypatch, kind):
    def launches_of(batch):
        before = simulated_gpu.launches
        assert_same_answers(lp.solve_batch(**batch, device="cuda"), batch)
        return simulated_gpu.launches - before

    launches_of(BATCHES[kind](0))
    with_graphs = launches_of(BATCHES[kind](1))
    monkeypatch.setattr(replayed, "MOST_CELLS", 0)
    assert with_graphs <= launches_of(BATCHES[kind](1)) / 5


def test_a_failed_capture_changes_no_bit(simulated_gpu, monkeypatch):
    batch = mixed_batch(0, 20, 3, 4)
    expected = [lp.solve_batch(**batch, device="cuda") for _ in range(2)][1]
    replayed.release_graphs()
    break_capture(monkeypatch, "end")
    replays = simulated_gpu.replays
    assert lp.solve_batch(**batch, device="cuda").x.tobytes() == expected.x.tobytes()
    assert simulated_gpu.replays == replays > 0


def test_answers_outlive_the_next_batch(gpu):
    first, second = (mixed_batch(seed, 9, 3, 4) for seed in range(2))
    on_card = first | {"c": torch.tensor(first["c"], device="cuda")}
    solution = lp.solve_batch(**on_card, device="cuda")
    lp.solve_batch(**second, device="cuda")
    assert_same_answers(solution, first)


def test_finished_problems_drop_out_of_a_large_batch(gpu, monkeypatch):
    monkeypatch.setattr(replayed, "MOST_CELLS", 0)
    sizes, step = [], simplex.primal_step
    monkeypatch.setattr(simplex, "primal_step", lambda t: sizes.append(len(t.pivots)) or step(t))
    lp.solve_batch(**packing_batch(200, 10, 20), device="cuda")
    assert sizes[0] == 200
    assert sizes[-1] < 40


def test_a_shared_matrix_is_uploaded_once(simulated_gpu):
    batch = packing_batch(100, 20, 40, shared=True)
    lp.solve_batch(**batch, device="cuda")
    assert simulated_gpu.bytes_up < 10 * batch["A"].nbytes + 2 * batch["c"].nbytes


def test_a_batch_is_cut_to_fit_the_memory(gpu, monkeypatch):
    sizes, solve_piece = [], solve._solve_piece

    def solve_or_run_out(batch, start):
        sizes.append(batch.count)
        if batch.count > 10:
            raise torch.cuda.OutOfMemoryError
        return solve_piece(batch, start)

    monkeypatch.setattr(solve, "_solve_piece", solve_or_run_out)
    monkeypatch.setattr(solve, "free_bytes", lambda card: 50_000)
    batch = mixed_batch(1, 22, 3, 4)
    assert_same_answers(lp.solve_batch(**batch, device="cuda"), batch)
    assert sizes == [16, 8, 8, 6]


def test_a_full_card_is_refused_when_asked_for_and_avoided_otherwise(gpu, monkeypatch):
    monkeypatch.setattr(solve, "free_bytes", lambda card: 100)
    make_cards_attractive(monkeypatch)
    batch = mixed_batch(1, 5, 3, 4)
    with pytest.raises(lp.DeviceError, match="has 100 free"):
        lp.solve_batch(**batch, device="cuda")
    with pytest.warns(UserWarning, match="on the CPU instead"):
        assert_same_answers(lp.solve_batch(**batch), batch)


def test_a_small_batch_stays_on_the_host(simulated_gpu):
    lp.solve_batch(**mixed_batch(1, 5, 3, 4))
    assert simulated_gpu.launches == 0


@pytest.mark.parametrize("device", ["auto", "cpu", "cuda:0"])
def test_tensors_on_a_card_give_answers_on_that_card(gpu, device, monkeypatch):
    monkeypatch.setattr(parameters, "pivot_limit", lambda rows, columns: 1)  # leaves some doubtful
    batch, card = mixed_batch(2, 20, 6, 9), f"cuda:{torch.cuda.device_count() - 1}"
    tensors = {name: torch.tensor(batch[name], device=card).float() for name in ("c", "upper")}
    solution = lp.solve_batch(**batch | tensors, device=device)
    assert (str(solution.x.device), solution.x.dtype) == (card, torch.float32)
    assert_same_answers(solution, batch)


def test_only_statuses_leave_the_card(simulated_gpu):
    batch = packing_batch(100, 4, 8)
    tensors = {name: torch.tensor(batch[name], device="cuda") for name in ("c", "A", "row_upper")}
    lp.solve_batch(**batch | tensors, device="cuda")
    assert simulated_gpu.bytes_down < 200
    assert "exp2" not in simulated_gpu.ops  # which CUDA would have to compile first


def test_bad_tensors_on_a_card_are_named(gpu):
    c = torch.tensor([[1.0], [np.nan]], device="cuda")
    with pytest.raises(lp.ModelError, match=r"c\[1, 0\] is NaN"):
        lp.solve_batch(c, [[1]])
    with pytest.raises(lp.ModelError, match=r"lower\[1\]\[0\] is NaN"):
        lp.solve_batch([1], [[1]], lower=c)


def test_tensors_on_two_cards_are_refused(simulated_gpu):
    with pytest.raises(lp.DeviceError, match="cuda:0 and cuda:1"):
        lp.solve_batch(torch.ones(1, device="cuda:0"), torch.ones(1, 1, device="cuda:1"))
