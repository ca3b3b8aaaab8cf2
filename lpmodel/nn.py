"""Train a model that predicts the costs of an LP.

An optimal x jumps from vertex to vertex as the costs change, so its exact gradient with respect to
them is zero and teaches nothing. `perturbed_solution` smooths x, and `spo_plus_loss` bounds the
`regret` by a convex function.

In each function the costs have shape (columns,) or (problems, columns), and `A` and the keywords
`row_lower`, `row_upper`, `lower`, `upper`, `maximize` and `device` are those of `solve_batch`.
Gradients reach the costs only. A problem without an optimum gives NaN and a zero gradient.
"""

from __future__ import annotations

import math
from typing import Any

import torch
from torch import Tensor

from lpbackend.core.errors import ModelError
from lpmodel.batch.solve import solve_batch
from lpmodel.core.inputs.dense import finite_number, real_array, whole_number

__all__ = ["perturbed_solution", "regret", "spo_plus_loss"]


def perturbed_solution(
    c: Tensor,
    A: Any,
    *,
    sigma: float = 1.0,
    samples: int = 16,
    generator: torch.Generator | None = None,
    **problem: Any,
) -> Tensor:
    """Return the mean optimal x over the costs `c + sigma · Z`, with Z standard normal.

    The expectation of this mean is smooth in `c`, with the Jacobian E[x Zᵀ] / sigma (Berthet and
    others, 2020). The gradient is an unbiased estimate of that, from the same samples.

    Args:
        sigma: The size of the noise, in the units of `c`. More is smoother, and further from
            the true optimum.
        samples: How many perturbed copies of each problem are solved, all in one batch.
        generator: The source of the noise, on the device of `c`, for runs that repeat.
    """
    if not finite_number("sigma", sigma) > 0.0:
        raise ModelError(f"sigma must be positive, not {sigma!r}.")
    samples = whole_number("samples", samples, 1)
    costs = _costs("c", c)
    shape = (samples, *costs.shape)
    noise = torch.randn(shape, generator=generator, dtype=costs.dtype, device=costs.device)
    x = _optima(costs.detach() + sigma * noise, A, problem)
    mean = x.mean(dim=0)
    if not costs.requires_grad:
        return mean
    # Measuring each x from the mean of the others lowers the variance and adds no bias.
    spread = (x - mean) / (samples - 1) if samples > 1 else x
    smoothed: Tensor = _WithJacobian.apply(costs, mean, spread / sigma, noise)  # type: ignore[no-untyped-call]
    return smoothed


def spo_plus_loss(
    predicted: Tensor, true: Any, A: Any, *, true_x: Any = None, **problem: Any
) -> Tensor:
    """Return the SPO+ loss of each problem (Elmachtoub and Grigas, 2022).

    It is convex in the predicted costs, never below the `regret`, and zero at the true costs.
    When minimising it is (2 predicted − true)·(x* − x), where x* is optimal for the true costs
    and x for 2 predicted − true, so its gradient is 2 (x* − x). The feasible set should be
    bounded, or that second problem may have no optimum.

    Args:
        true_x: The optima for the true costs, if they are known; they are solved for otherwise.
    """
    costs = _costs("predicted", predicted)
    true = _like("true", true, costs)
    best = _optima(true[None], A, problem)[0] if true_x is None else _like("true_x", true_x, costs)
    contrast = 2.0 * costs - true
    return _excess(contrast, best, _optima(contrast[None], A, problem)[0], problem)


def regret(predicted: Any, true: Any, A: Any, **problem: Any) -> Tensor:
    """Return, for each problem, how much acting on the predicted costs loses at the true ones.

    This is the measure to report. It is piecewise constant, so it carries no gradient.
    """
    costs = _costs("predicted", predicted).detach()
    true = _like("true", true, costs)
    chosen, best = _optima(torch.stack((costs, true)), A, problem)
    return _excess(true, chosen, best, problem)


class _WithJacobian(torch.autograd.Function):
    """Gives `mean` the Jacobian Σ spread · noiseᵀ, summed over the samples and never formed."""

    @staticmethod
    def forward(ctx: Any, costs: Tensor, mean: Tensor, spread: Tensor, noise: Tensor) -> Tensor:
        ctx.save_for_backward(spread, noise)
        return mean.clone()

    @staticmethod
    def backward(ctx: Any, of_mean: Tensor) -> tuple[Tensor | None, ...]:
        spread, noise = ctx.saved_tensors
        weights = torch.where(spread.isnan(), 0.0, spread * of_mean).sum(dim=-1, keepdim=True)
        return (weights * noise).sum(dim=0), None, None, None


def _optima(costs: Tensor, A: Any, problem: dict[str, Any]) -> Tensor:
    """Return the optimal x for several versions of the costs, which the first axis runs over."""
    versions, count = len(costs), math.prod(costs.shape[1:-1])

    def repeated(name: str, value: Any) -> Any:
        if name == "device" or value is None or isinstance(value, bool) or hasattr(value, "nnz"):
            return value
        if not isinstance(value, Tensor):
            value = real_array(name, value, -math.inf if "lower" in name else math.inf)
        if value.ndim != {"A": 3, "maximize": 1}.get(name, 2) or len(value) == 1:
            return value
        if len(value) != count:
            raise ModelError(f"{name} is for {len(value)} problems, but the costs for {count}.")
        return value if versions == 1 else value[list(range(count)) * versions]

    arguments = {name: repeated(name, value) for name, value in {"A": A, **problem}.items()}
    with torch.no_grad():
        x: Tensor = solve_batch(costs.flatten(end_dim=-2), **arguments).x
    return x.reshape(costs.shape).to(costs)


def _excess(costs: Tensor, x: Tensor, best: Tensor, problem: dict[str, Any]) -> Tensor:
    """Return how much worse x is than `best`: NaN, with a zero gradient, if either is NaN."""
    flags = torch.as_tensor(problem.get("maximize", False)).to(costs)
    difference = x - best
    excess = (1.0 - 2.0 * flags) * (costs * difference.nan_to_num()).sum(dim=-1)
    return torch.where(difference.isnan().any(dim=-1), math.nan, excess)


def _costs(name: str, value: Any) -> Tensor:
    costs = value if isinstance(value, Tensor) else torch.tensor(real_array(name, value))
    if costs.ndim not in (1, 2):
        raise ModelError(
            f"{name} must have shape (columns,) or (problems, columns), not {tuple(costs.shape)}."
        )
    return costs if costs.is_floating_point() else costs.double()


def _like(name: str, value: Any, costs: Tensor) -> Tensor:
    tensor = _costs(name, value).detach().to(costs)
    if tensor.shape not in (costs.shape, costs.shape[-1:]):
        raise ModelError(
            f"{name} has shape {tuple(tensor.shape)}, but predicted has {tuple(costs.shape)}."
        )
    return tensor.expand(costs.shape)
