"""An interior or first-order point as the answer itself, for crossover=False."""

from __future__ import annotations

import numpy as np

from lpbackend.core.program import Program
from lpbackend.core.result import Result, Status
from lpbackend.start.base import Estimate
from lpbackend.verify.certificate import proves_optimal
from lpbackend.verify.grade import set_point


def as_optimum(program: Program, estimate: Estimate) -> Result:
    """Return the claim that the estimate itself is optimal, unchecked."""
    y = estimate.row_duals
    y = np.where(np.isinf(np.where(y > 0.0, program.row_lower, program.row_upper)), 0.0, y)
    reduced_costs = program.cost - program.matrix.transposed_times(y)
    result = Result(Status.OPTIMAL, row_duals=y, reduced_costs=reduced_costs)
    set_point(program, result, np.clip(estimate.x, program.lower, program.upper))
    return result


def is_optimum(program: Program, estimate: Estimate, tolerance_factor: float) -> bool:
    claim = as_optimum(program, estimate)
    duals = claim.row_duals, claim.reduced_costs
    return proves_optimal(program, claim.x, *duals, tolerance_factor)
