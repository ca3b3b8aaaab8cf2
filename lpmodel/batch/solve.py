"""Solve many LPs of one shape at once."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

import lpbackend.batch.solve
from lpbackend.batch.data import STATUSES
from lpbackend.core.options import parse_options
from lpmodel.batch.inputs import checked_batch, shaped_batch
from lpmodel.core.inputs.dense import is_tensor

STATUS_NAMES = np.array([str(status) for status in STATUSES])


@dataclass(frozen=True, repr=False, eq=False)
class BatchSolution:
    """The answers of `solve_batch`, with one line for each problem.

    The numbers are tensors if any argument was one, and NaN where a problem has no optimum.

    Attributes:
        status: A NumPy array of strings: "optimal", "infeasible", "unbounded" or, when not even
            the main solver could prove one of those, "numerical_error".
        objective: The optimal values.
        x: An optimal vertex of each problem.
        row_duals: The change of the objective per unit of each row's active bound.
        iterations: The number of pivots that each problem took.
    """

    status: NDArray[np.str_]
    objective: Any
    x: Any
    row_duals: Any
    iterations: Any

    def __len__(self) -> int:
        return len(self.status)

    def __repr__(self) -> str:
        counts = zip(*np.unique(self.status, return_counts=True), strict=True)
        summary = ", ".join(f"{count} {status}" for status, count in counts)
        return f"<{type(self).__name__}: {summary or 'no problems'}>"


def solve_batch(
    c: Any,
    A: Any,
    row_lower: Any = None,
    row_upper: Any = None,
    lower: Any = None,
    upper: Any = None,
    *,
    maximize: Any = False,
    device: Any = "auto",
) -> BatchSolution:
    """Optimise `c·x` with `row_lower <= A x <= row_upper` and `lower <= x <= upper`, many times.

    Each argument is as for `Problem` and shared by all problems, or has a leading batch axis.
    A sparse SciPy `A` is shared. Columns are free by default.

    If any argument is a tensor, the results are tensors of the same device and dtype, though the
    solve is in float64. `objective`, `x` and `row_duals` then have exact gradients with respect
    to `c`, `A` and the bounds: those of the final basis, and zero where there is no optimum.
    Since `x` is piecewise constant in `c`, learn costs with `lpmodel.nn`.

    Args:
        maximize: Whether to maximise; also one flag for each problem.
        device: "cpu", "cuda" or "cuda:N". "auto" uses a GPU only for a large batch, wherever
            the tensors are, and finishes on the CPU with a warning if the GPU fails.

    Raises:
        ModelError: For NaN, an infinite coefficient, or shapes that do not fit together.
        DeviceError: When the GPU asked for is absent, or fails.
    """
    device = parse_options({"device": device}).device
    bounds = {"row_lower": row_lower, "row_upper": row_upper, "lower": lower, "upper": upper}
    shaped = shaped_batch(c, A, bounds, maximize)
    tensors = [value for value in (c, A, *bounds.values()) if is_tensor(value)]
    if tensors:
        from lpmodel.batch.gradients import solve_tensors

        answers = solve_tensors(shaped, tensors, device)
    else:
        answers = lpbackend.batch.solve.solve_batch(checked_batch(shaped), device)
    numbers = answers.objective, answers.x, answers.row_duals, answers.iterations
    return BatchSolution(STATUS_NAMES.take(answers.status), *numbers)
