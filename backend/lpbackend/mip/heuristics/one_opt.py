"""1-opt: move each integer of the incumbent towards a lower cost, as far as the rows' slacks allow.

Achterberg, Constraint Integer Programming (2007), section 9.4.
"""

from __future__ import annotations

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, floor

from lpbackend.mip.heuristics.base import Context, Heuristic, Timing

if not cython.compiled:
    from lpbackend.core.types import Flag, Index, Indices, Reals
    from lpbackend.mip.domain import Domain


class OneOpt(Heuristic):
    """Takes the costliest integers first."""

    timings = (Timing.NEW_INCUMBENT,)

    def run(self, context: Context) -> list[Any]:
        data = context.root.data
        costly = np.flatnonzero(np.multiply(data.cost, data.is_integer)).astype(np.int32)
        order = costly[np.argsort(-np.abs(data.cost)[costly], kind="stable")]
        return [context.x] if shift_integers(context.root.domain, context.x, order) else []


def shift_integers(domain: Domain, x: Reals, order: Indices) -> Flag:
    """Shift the listed columns of x in turn, and say whether any moved."""
    data, columns = domain.data, domain.columns
    activity: Reals = np.zeros(data.row_count + 1)
    for j in range(data.column_count):
        for k in range(columns.start[j], columns.start[j + 1]):
            activity[columns.index[k]] += columns.value[k] * x[j]
    has_moved: Flag = False
    for place in range(order.shape[0]):
        j = order[place]
        direction: float = -1.0 if data.cost[j] > 0.0 else 1.0
        steps: float = x[j] - domain.lower[j] if direction < 0.0 else domain.upper[j] - x[j]
        for k in range(columns.start[j], columns.start[j + 1]):
            i: Index = columns.index[k]
            rises: Flag = direction * columns.value[k] > 0.0
            slack = data.row_upper[i] - activity[i] if rises else activity[i] - data.row_lower[i]
            steps = min(steps, (slack + data.row_tolerance[i]) / abs(columns.value[k]))
        if 1.0 <= steps < INFINITY:
            has_moved = True
            x[j] += direction * floor(steps)
            for k in range(columns.start[j], columns.start[j + 1]):
                activity[columns.index[k]] += columns.value[k] * direction * floor(steps)
    return has_moved


RULE = OneOpt
