"""Which data are so ill-conditioned that the search must verify the result of each LP."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lpbackend.core.program import Program
from lpbackend.core.tolerances import GAP_THAT_NEEDS_VERIFYING
from lpbackend.core.types import Reals

LARGE_ENTRY = 1e6  # With such an entry, or ratio in a row, the integrality tolerance moves a row.
LARGE_VALUE = 1e7  # Doubles of this size are nearly as far apart as the finest LP tolerance.
WIDE_COSTS = 1e7  # At this ratio of costs, the LP's tolerance hides the smallest.
HUGE_BOUND = 1e15
LARGEST_EXACT = 2.0**53  # Every integer below this is a double.


def needs_safe_bounds(program: Program, gap: float) -> bool:
    """Say whether each bound and each infeasibility must be verified in double-double."""
    sides = _finite_sizes(np.concatenate([program.row_lower, program.row_upper]))
    bounds = np.maximum(_finite_sizes(program.lower), _finite_sizes(program.upper))
    least_values = np.abs(np.clip(0.0, program.lower, program.upper))
    # A continuous column's far bound commonly stands for infinity, and no vertex reaches it.
    values = bounds if program.integer is None else np.where(program.integer, bounds, least_values)
    largest_value = max(sides.max(initial=1.0), values.max(initial=1.0))
    if largest_value >= LARGE_VALUE or _has_large_entries(program):
        return True
    costs = np.abs(program.cost[program.cost != 0.0])
    if len(costs) == 0:  # A restart can leave all of the objective in the offset.
        return abs(program.offset) >= WIDE_COSTS
    if gap >= GAP_THAT_NEEDS_VERIFYING:
        return bool(max(costs.max(), abs(program.offset)) >= WIDE_COSTS * costs.min())
    largest_term = max(costs.max() * max(largest_value, bounds.max()), abs(program.offset))
    return bool(largest_term >= WIDE_COSTS * min(costs.min(), 1.0))


def without_huge_bounds(program: Program) -> Program | None:
    """Return the relaxation that lacks the columns' huge bounds, or None if there are none."""
    lower = np.where(program.lower <= -HUGE_BOUND, -np.inf, program.lower)
    upper = np.where(program.upper >= HUGE_BOUND, np.inf, program.upper)
    is_same = np.array_equal(lower, program.lower) and np.array_equal(upper, program.upper)
    return None if is_same else replace(program, lower=lower, upper=upper)


def may_be_rounded(numbers: Reals) -> Reals:
    """Return the size of each number that may differ from what its author wrote, else 0."""
    sizes = _finite_sizes(numbers)
    return np.where((sizes == np.rint(sizes)) & (sizes < LARGEST_EXACT), 0.0, sizes)


def _finite_sizes(numbers: Reals) -> Reals:
    return np.where(np.isfinite(numbers), np.abs(numbers), 0.0)


def _has_large_entries(program: Program) -> bool:
    matrix = program.matrix.to_sparse()
    rows = np.asarray(matrix.index)[: matrix.nonzero_count]
    sizes = np.abs(np.asarray(matrix.value)[: matrix.nonzero_count])
    smallest = np.ones(matrix.row_count)
    np.minimum.at(smallest, rows, sizes)
    return bool(np.any(sizes >= LARGE_ENTRY * smallest[rows]))
