import math

import numpy as np
import pytest
import torch

import lpmodel as lp

CHOOSE_ONE = {"A": np.ones((1, 2)), "row_lower": 1, "row_upper": 1, "lower": 0}


def knapsacks(count, maximize):
    rng = np.random.default_rng(0)
    problem = {"A": rng.random((count, 2, 5)), "row_upper": rng.uniform(1, 2, (count, 2))}
    predicted, true = torch.tensor(rng.normal(size=(2, count, 5)))
    return predicted, true, problem | {"lower": 0, "upper": 1, "maximize": maximize}


def test_perturbed_choice_of_two_follows_the_normal_distribution():
    c, sigma = torch.tensor([0.0, 0.3], requires_grad=True), 0.5
    noise = torch.Generator().manual_seed(0)
    x = lp.nn.perturbed_solution(c, **CHOOSE_ONE, sigma=sigma, samples=20_000, generator=noise)
    x[0].backward()
    spread = sigma * math.sqrt(2)
    density = math.exp(-((0.3 / spread) ** 2) / 2) / (spread * math.sqrt(2 * math.pi))
    assert x[0].item() == pytest.approx((1 + math.erf(0.3 / spread / math.sqrt(2))) / 2, abs=0.02)
    assert c.grad.tolist() == pytest.approx([-density, density], abs=0.03)


def test_each_sample_keeps_its_own_problem():
    c, _, problem = knapsacks(4, [True, False, False, True])
    smoothed = lp.nn.perturbed_solution(c, **problem, sigma=1e-9, samples=3)
    assert torch.allclose(smoothed, lp.solve_batch(c, **problem).x)


@pytest.mark.parametrize("maximize", [False, True, [False, True] * 10])
def test_spo_plus_bounds_the_regret_and_vanishes_at_the_truth(maximize):
    predicted, true, problem = knapsacks(20, maximize)
    regret = lp.nn.regret(predicted, true, **problem)
    assert regret.min() >= -1e-12
    assert regret.max() > 0.1
    assert torch.all(lp.nn.spo_plus_loss(predicted, true, **problem) >= regret - 1e-12)
    assert lp.nn.spo_plus_loss(true, true, **problem).abs().max() < 1e-12


def test_spo_plus_gradient_matches_finite_differences():
    predicted, true, problem = knapsacks(3, True)
    true_x = lp.solve_batch(true, **problem).x
    assert torch.autograd.gradcheck(
        lambda c: lp.nn.spo_plus_loss(c, true, true_x=true_x, **problem), predicted.requires_grad_()
    )


def test_a_problem_without_an_optimum_gives_nan_and_no_gradient():
    problem = CHOOSE_ONE | {"upper": [[1], [0]]}
    for loss in (
        lambda c: lp.nn.spo_plus_loss(c, [2.0, 1.0], **problem),
        lambda c: lp.nn.perturbed_solution(c, **problem, samples=200)[:, 0],
    ):
        c = torch.tensor([[0.0, 1.0], [0.0, 1.0]], requires_grad=True)
        values = loss(c)
        values.square().sum().backward()
        assert values.isnan().tolist() == [False, True]
        assert c.grad[0].abs().sum() > 0
        assert c.grad[1].tolist() == [0, 0]


def test_losses_stay_on_the_card(gpu):
    predicted, true, problem = knapsacks(2, True)
    loss = lp.nn.spo_plus_loss(predicted.cuda(), true, **problem)
    assert loss.is_cuda
    assert torch.allclose(loss.cpu(), lp.nn.spo_plus_loss(predicted, true, **problem))
    assert lp.nn.perturbed_solution(predicted.cuda(), **problem, samples=2).is_cuda


@pytest.mark.parametrize(
    ("change", "message"),
    [({"sigma": 0}, "sigma"), ({"samples": 0}, "samples"), ({"upper": np.ones((3, 2))}, "for 3")],
)
def test_bad_arguments_are_named(change, message):
    with pytest.raises(lp.ModelError, match=message):
        lp.nn.perturbed_solution(torch.ones(2, 2), **CHOOSE_ONE | change)
