import numpy as np
import pytest
import scipy.sparse
import torch

import lpmodel as lp
from lpbackend.batch import parameters
from lpbackend.batch.solve import solve_batch
from lpbackend.batch.tensors import to_device
from lpmodel.batch import gradients
from lpmodel.batch.inputs import ABSENT, checked_batch, shaped_batch
from tests.support.cards import break_card, make_cards_attractive


def leaf(values, dtype=torch.float64):
    return torch.tensor(np.array(values), dtype=dtype, requires_grad=True)


def boxed_data(seed, rows, columns, shared=()):
    """Continuous random data, so that no optimum is degenerate; bounds of all kinds bind."""
    rng = np.random.default_rng(seed)
    data = {
        "c": rng.normal(size=(3, columns)),
        "A": rng.normal(size=(3, rows, columns)),
        "row_lower": -rng.uniform(0.5, 1.5, (3, rows)),
        "row_upper": rng.uniform(0.5, 1.5, (3, rows)),
        "lower": -rng.uniform(0.5, 1, (3, columns)),
        "upper": rng.uniform(0.5, 1, (3, columns)),
    }
    return [leaf(array[0] if name in shared else array) for name, array in data.items()]


def answers(*data, maximize=(False, True, False)):
    solution = lp.solve_batch(*data, maximize=maximize)
    return solution.objective, solution.x, solution.row_duals


@pytest.mark.parametrize(
    ("shape", "shared"), [((3, 4), ()), ((5, 2), ("A", "lower")), ((2, 4), ("c", "row_upper"))]
)
def test_gradients_match_finite_differences(shape, shared):
    assert torch.autograd.gradcheck(answers, boxed_data(0, *shape, shared), fast_mode=not shared)


def test_second_derivatives_match_finite_differences():
    assert torch.autograd.gradgradcheck(answers, boxed_data(1, 2, 3), fast_mode=True)


def test_gradients_from_the_main_solvers_basis_and_in_pieces(monkeypatch):
    monkeypatch.setattr(parameters, "pivot_limit", lambda rows, columns: 0)
    monkeypatch.setattr(gradients, "PIECE_CELLS", 20)
    assert torch.autograd.gradcheck(answers, boxed_data(2, 3, 4), fast_mode=True)


def test_one_tensor_as_both_bounds_of_equalities_and_fixed_columns():
    c, A, _, b, _, _ = boxed_data(3, 2, 5)

    def with_equalities(c, A, b, level):
        box = torch.full((4,), 3.0)
        return answers(c, A, b, b, torch.cat((level, -box)), torch.cat((level, box)))

    assert torch.autograd.gradcheck(with_equalities, (c, A, b, leaf([0.3])))


def test_of_two_equal_bounds_the_one_that_binds_gets_the_gradient():
    low, high = leaf([[1.0], [1.0]]), leaf([[1.0], [1.0]])
    lp.solve_batch([2.0], [[1.0]], low, high, maximize=[False, True]).objective.sum().backward()
    assert (low.grad.tolist(), high.grad.tolist()) == ([[2], [0]], [[0], [2]])


def test_a_degenerate_vertex_gives_a_subgradient():
    b = leaf([1.0, 1.0])
    lp.solve_batch([1.0], [[1.0], [1.0]], row_upper=b, maximize=True).objective.backward()
    assert sorted(b.grad.tolist()) == [0, 1]


def test_problems_without_an_optimum_spoil_no_gradient():
    def gradients_of(chosen):
        A, lower = leaf([[1.0, 2.0]]), leaf(0.0)
        c, b = np.array([[-1, -1], [-1, -1], [-1, -1]]), np.array([[4], [-1], [np.inf]])
        solution = lp.solve_batch(c[chosen], A, row_upper=b[chosen], lower=lower)
        parts = (solution.objective, solution.x, solution.row_duals)
        sum(part.square().sum() for part in parts).backward()
        return list(solution.status), [*A.grad.ravel().tolist(), lower.grad.item()]

    status, together = gradients_of([0, 1, 2])
    assert status == ["optimal", "infeasible", "unbounded"]
    assert together == pytest.approx(gradients_of([0])[1])


@pytest.mark.parametrize("dtype", [torch.float32, torch.bfloat16])
def test_results_and_gradients_keep_the_dtype(dtype):
    c = leaf([[1.0, 3.0]], dtype)
    solution = lp.solve_batch(c, scipy.sparse.csr_array([[1.0, 1.0]]), row_lower=2, lower=0)
    solution.objective.sum().backward()
    assert solution.objective.dtype == solution.x.dtype == solution.row_duals.dtype == dtype
    assert c.grad.tolist() == [[2, 0]]


def test_an_expanded_tensor_gets_a_gradient_for_each_problem():
    A = leaf([[2.0]]).expand(2, 1, 1)
    objective = lp.solve_batch([1.0], A, row_lower=[[4.0], [8.0]]).objective
    assert torch.autograd.grad(objective.sum(), A)[0].ravel().tolist() == [-1, -2]


def test_no_rows_and_no_problems():
    c, upper = leaf([[-1.0, -2.0]]), leaf([3.0, 4.0])
    solution = lp.solve_batch(c, np.zeros((0, 2)), upper=upper)
    (solution.objective + solution.x.sum()).backward()
    assert upper.grad.tolist() == [0, -1]
    lp.solve_batch(c[:0], np.ones((1, 2)), upper=upper).x.sum().backward()
    assert upper.grad.tolist() == [0, -1]


def test_the_backward_pass_runs_on_a_card(gpu):
    c, A, *bounds = (tensor.detach().numpy() for tensor in boxed_data(4, 3, 4))
    batch = checked_batch(shaped_batch(c, A, dict(zip(ABSENT, bounds, strict=True)), False))

    def carried_back(place, solver):
        found = to_device(solve_batch(batch, solver), place)
        weights = (found.objective, found.x, found.row_duals)
        parts = gradients.carry_back(to_device(batch, place), found, weights)
        return torch.cat([part.cpu().ravel() for part in parts])

    assert torch.allclose(carried_back("cuda", "cuda"), carried_back("cpu", "cpu"))


def gradient_by_hand(node, gradient, output=0):
    """Walk a graph to its one leaf, since autograd's engine does not run on the simulated card."""
    if hasattr(node, "variable"):
        return gradient
    if hasattr(node, "apply"):
        parts = node.apply(*(gradient if k == output else None for k in range(3)))[2:]
    else:
        parts = [node(gradient)]
    edges = zip(node.next_functions, parts, strict=True)
    [(parent, place, part)] = [(*edge, part) for edge, part in edges if edge[0] is not None]
    return gradient_by_hand(parent, part, place)


def plan_on_card(device):
    hours = torch.tensor([40.0, 30.0], device="cuda").requires_grad_()
    A, weights = [[2, 1], [1, 1]], torch.tensor([[1.0, 0.0]], device="cuda")
    x = lp.solve_batch([3, 2], A, row_upper=hours, lower=0, maximize=True, device=device).x
    return lambda: gradient_by_hand(x.grad_fn, weights)


@pytest.mark.parametrize(("device", "is_on_card"), [("auto", False), ("cuda", True)])
def test_gradients_come_back_on_the_callers_card(simulated_gpu, device, is_on_card):
    gradient = plan_on_card(device)()
    assert (gradient.tolist(), gradient.is_cuda, gradient.dtype) == ([1, -1], True, torch.float32)
    assert ("_linalg_solve_ex" in simulated_gpu.ops) == is_on_card


def test_a_card_that_fails_in_the_backward_pass(simulated_gpu, monkeypatch):
    make_cards_attractive(monkeypatch)
    automatic, named = plan_on_card("auto"), plan_on_card("cuda")
    solve = torch.linalg.solve_ex

    def solve_or_run_out(matrix, target):
        if matrix.is_cuda:
            raise torch.cuda.OutOfMemoryError("CUDA out of memory.")
        return solve(matrix, target)

    monkeypatch.setattr(torch.linalg, "solve_ex", solve_or_run_out)
    with pytest.warns(UserWarning, match="card is full"):
        gradient = automatic()
    assert (gradient.tolist(), gradient.is_cuda) == ([1, -1], True)
    with pytest.raises(lp.DeviceError, match="card is full"):
        named()
    break_card(simulated_gpu, monkeypatch, "other", after=1)
    with pytest.warns(UserWarning, match="driver"), pytest.raises(lp.DeviceError, match="driver"):
        automatic()


def test_no_solve_is_given_more_than_65535_systems(monkeypatch):
    counts, solve = [], torch.linalg.solve_ex
    monkeypatch.setattr(torch.linalg, "solve_ex", lambda a, b: counts.append(len(a)) or solve(a, b))
    upper = leaf(np.ones((70_000, 1)))
    lp.solve_batch([-1], [[2]], row_upper=upper).x.sum().backward()
    assert counts == [65_535, 4465]
    assert torch.all(upper.grad == 0.5)
