"""Rounding with propagation: fix each integer near its LP value, and propagate before the next.

The LP is solved only once, at the end, for the continuous columns.

Berthold, Heuristic algorithms in global MINLP solvers (2014).
"""

from __future__ import annotations

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import ceil, rint

from lpbackend.mip.heuristics.base import Context, Heuristic, Timing

if not cython.compiled:
    from lpbackend.core.types import Codes, Flag, Index, Indices, Reals
    from lpbackend.mip.arrays import sort_by_key
    from lpbackend.mip.domain import Domain
    from lpbackend.mip.indexing import column_of
    from lpbackend.simplex.outcome import Outcome

NEARLY_INTEGRAL = cython.declare(cython.double, 0.01)
SWEEPS = 50
LEAST_WORK = 1_000_000


class FixAndPropagate(Heuristic):
    """Rounds the root's LP solution, or the point at which a limit stopped the first LP."""

    timings = (Timing.STOPPED_LP, Timing.FIRST_LP, Timing.CUT_LOOP)
    order = 10

    def run(self, context: Context) -> list[Any]:
        root, domain = context.root, context.root.domain
        points = []
        if root.is_fractional:
            mark = root.relaxation.save()
            is_fixed = fix_towards(domain, context.x)
            if is_fixed and root.relaxation.solve(root.heuristic_pivots) == Outcome.OPTIMAL:
                root.relaxation.round_simply(self.name)
            root.relaxation.restore(mark)
            root.resolve()
        elif root.outcome == Outcome.STOPPED:
            mark = domain.trail_length
            if domain.propagate() and fix_towards(domain, context.x):
                points.append(np.clip(context.x, domain.lower, domain.upper))
            domain.backtrack(mark)
        return points


def fix_towards(domain: Domain, target: Reals) -> Flag:
    """Fix every integer as near its target as propagation allows; return False if that fails.

    Columns above their lower bounds imply the most, so they go first, those nearest to their
    ceilings leading. The work is limited to `LEAST_WORK` entries plus `SWEEPS` matrix passes.
    """
    order: Indices = np.array(domain.data.integers)
    key: Reals = np.zeros(domain.data.column_count)
    for k in range(domain.data.integer_count):
        j: Index = order[k]
        is_off_bound: Flag = target[j] > domain.lower[j] + domain.data.integer_tolerance
        key[j] = ceil(target[j] - NEARLY_INTEGRAL) - target[j] if is_off_bound else 2.0
    last_work: Index = domain.work + LEAST_WORK + SWEEPS * domain.data.rows.nonzero_count
    sort_by_key(order, domain.data.integer_count, key)
    for k in range(domain.data.integer_count):
        j = order[k]
        lower, upper = domain.lower[j], domain.upper[j]
        if lower == upper:
            continue
        if domain.work > last_work:
            return False
        value: float = min(max(rint(target[j]), lower), upper)
        is_safer_up: Flag = domain.data.down_locks[j] > domain.data.up_locks[j]
        if is_safer_up and value < target[j] - NEARLY_INTEGRAL:
            value = min(value + 1.0, upper)
        other: float = (
            value + 1.0 if value == lower or value < min(target[j], upper) else value - 1.0
        )
        if not (try_to_fix(domain, j, value) or try_to_fix(domain, j, other)):
            return False
    return True


def fix_in_order(domain: Domain, order: Indices, target: Reals, count: Index) -> Index:
    """Fix the listed integers at their targets, until `count` are fixed, by this or by propagation.

    One that cannot have its target is left free.
    """
    is_counted: Codes = np.zeros(domain.data.column_count, dtype=np.int8)
    last_work: Index = domain.work + LEAST_WORK + SWEEPS * domain.data.rows.nonzero_count
    for k in range(order.shape[0]):
        j, mark = order[k], domain.trail_length
        if count <= 0 or domain.work > last_work:
            break
        if domain.lower[j] < domain.upper[j]:
            try_to_fix(domain, j, min(max(target[j], domain.lower[j]), domain.upper[j]))
        for position in range(mark, domain.trail_length):
            j = column_of(domain.trail_bound[position])
            if domain.lower[j] == domain.upper[j] and domain.data.is_integer[j]:
                count -= not is_counted[j]
                is_counted[j] = True
    return 0


def try_to_fix(domain: Domain, j: Index, value: float) -> Flag:
    """Fix a column and propagate; or, if that leaves no point, go back and return False."""
    mark: Index = domain.trail_length
    domain.fix(j, value)
    if domain.propagate():
        return True
    domain.backtrack(mark)
    return False


RULE = FixAndPropagate
