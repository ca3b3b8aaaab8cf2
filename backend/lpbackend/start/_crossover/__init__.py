"""Crossover: from a nearly optimal point to a nearly optimal basis."""

from __future__ import annotations

import numpy as np

from lpbackend.core.program import Program
from lpbackend.core.result import BasisStatus
from lpbackend.simplex.driver import Simplex
from lpbackend.start.base import Estimate


def cross_over(simplex: Simplex, program: Program, estimate: Estimate) -> None:
    """Leave the program's simplex at a basis near the estimate."""
    state, unit = simplex.state, np.asarray(simplex.unit)
    x, y = estimate.x, estimate.row_duals
    value = np.concatenate([x, program.matrix.times(x)]) / unit
    dual = np.concatenate([program.cost - program.matrix.transposed_times(y), y])
    above, below = value - state.original_lower, state.original_upper - value
    score = np.minimum(above, below) - abs(dual) * unit / simplex.cost_unit
    if estimate.weights is not None:
        score = estimate.weights / unit
    status = np.where(below < above, BasisStatus.AT_UPPER, BasisStatus.AT_LOWER).astype(np.int8)
    status[np.argsort(-score, kind="stable")[: state.row_count]] = BasisStatus.BASIC
    simplex.load_statuses(status)
