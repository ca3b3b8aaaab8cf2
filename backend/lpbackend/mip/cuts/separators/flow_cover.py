"""Simple generalised flow cover cuts.

A row is read as a single-node flow set Σ_in y_j - Σ_out y_j <= b, with 0 <= y_j <= u_j x_j for
binaries x. A flow cover has inflows C⁺ and outflows C⁻ with an excess λ = u(C⁺) - u(C⁻) - b > 0.
For any set L of the other outflows, and R the rest of them, its cut is

    Σ_C⁺ (y_j + (u_j - λ)⁺ (1 - x_j)) <= b + u(C⁻) + λ Σ_L x_j + Σ_R y_j.

Van Roy and Wolsey, Valid inequalities for mixed 0-1 programs (1986). Gu, Nemhauser and Savelsbergh,
Lifted flow cover inequalities for mixed 0-1 integer programs (1999). These cuts are not lifted.
"""

from __future__ import annotations

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY

from lpbackend.core import tolerances

if not cython.compiled:
    from lpbackend.core.error_bounds import TERM_ERROR, sum_up
    from lpbackend.core.types import Flag, Index
    from lpbackend.mip.arrays import sort_by_key
    from lpbackend.mip.cuts.pool import CutPool
    from lpbackend.mip.cuts.separation_point import OFF_BOUND, SeparationPoint
    from lpbackend.mip.cuts.separators.base import Separator
    from lpbackend.mip.indexing import bound_index

COVER_EXCESS = cython.declare(cython.double, tolerances.COVER_EXCESS)
NO_BINARY = cython.declare(cython.Py_ssize_t, -1)  # It marks an arc that is always open.


class FlowCoverSeparator(Separator):
    """Reads each side of each of the model's rows as a node, with an arc for each column.

    An arc's flow is factor · (its column - origin), and at most capacity · its binary.
    """

    order = 20

    def separate(self, point: SeparationPoint, pool: CutPool) -> None:
        self.point, self.pool = point, pool
        size: Index = point.column_count
        self.column, self.binary, self.candidates = np.zeros((3, size), dtype=np.int32)
        self.factor, self.origin, self.capacity = np.zeros((3, size))
        self.flow, self.binary_value, self.key = np.zeros((3, size))
        self.is_inflow, self.is_in_cover = np.zeros((2, size), dtype=np.int8)
        for i in range(self.point.model_row_count):
            logical: Index = self.point.column_count + i
            if self.load(i, 1.0, self.point.upper[logical]) and self.find_cover():
                self.offer_cut()
            if self.load(i, -1.0, self.point.lower[logical]) and self.find_cover():
                self.offer_cut()

    def load(self, i: Index, sign: float, side: float) -> Flag:
        """Read one side of a row; say whether it has a continuous flow and a fractional binary."""
        if abs(side) == INFINITY:
            return False
        self.count = 0
        self.demand = sum_up(0.0, sign * side)
        for k in range(self.point.rows.start[i], self.point.rows.start[i + 1]):
            if not self.add_arc(self.point.rows.index[k], sign * self.point.rows.value[k]):
                return False
        has_continuous: Flag = False
        has_fraction: Flag = False
        for arc in range(self.count):
            has_continuous |= self.column[arc] != self.binary[arc]
            has_fraction |= OFF_BOUND < self.binary_value[arc] < 1.0 - OFF_BOUND
        return has_continuous and has_fraction

    def add_arc(self, j: Index, entry: float) -> Flag:
        origin: float = self.point.lower[j]
        width: float = self.point.upper[j] - origin
        if origin == -INFINITY:
            return False
        self.demand = sum_up(self.demand, -entry * origin)
        if width == 0.0:
            return True
        bound: Index = bound_index(j, True)
        binary: Index = self.point.bound_column[bound]
        is_switched: Flag = binary >= 0 and self.point.is_binary(binary)
        if self.point.is_binary(j):
            binary = j
        elif is_switched and self.point.constant[bound] == origin and self.point.slope[bound] > 0.0:
            width = min(width, self.point.slope[bound])
        else:
            binary = NO_BINARY
        arc: Index = self.count
        self.count += 1
        self.column[arc] = j
        self.binary[arc] = binary
        self.factor[arc] = abs(entry)
        self.origin[arc] = origin
        self.capacity[arc] = abs(entry) * width
        self.flow[arc] = abs(entry) * (self.point.value[j] - origin)
        self.binary_value[arc] = 1.0 if binary == NO_BINARY else self.point.value[binary]
        self.is_inflow[arc] = entry > 0.0
        return True

    def find_cover(self) -> Flag:
        """Choose arcs whose inward capacity passes the outward and the demand by a small excess.

        Start from the arcs that carry flow, where the excess is greatest with the inflows in and
        the outflows out. Then change over the arcs that lose least, while an excess remains.
        The excess is rounded up, which only weakens the cut.
        """
        self.excess = -self.demand
        count: Index = 0
        for arc in range(self.count):
            is_used: Flag = self.flow[arc] > OFF_BOUND and self.capacity[arc] < INFINITY
            self.is_in_cover[arc] = is_used and self.is_inflow[arc]
            if self.is_in_cover[arc]:
                self.excess = sum_up(self.excess, self.capacity[arc])
            if is_used:
                wanted: float = self.binary_value[arc]
                self.key[arc] = wanted if self.is_inflow[arc] else 1.0 - wanted
                self.candidates[count] = arc
                count += 1
        tolerance: float = COVER_EXCESS * max(1.0, abs(self.demand))
        tolerance += 4.0 * TERM_ERROR * count * abs(self.excess)  # The true excess is positive.
        if self.excess <= tolerance:
            return False
        sort_by_key(self.candidates, count, self.key)
        for place in range(count):
            arc = self.candidates[place]
            if self.key[arc] < 1.0 - OFF_BOUND and self.excess - self.capacity[arc] > tolerance:
                self.excess = sum_up(self.excess, -self.capacity[arc])
                self.is_in_cover[arc] = not self.is_in_cover[arc]
        return True

    def offer_cut(self) -> Flag:
        self.pool.draft.begin(self.demand)
        for arc in range(self.count):
            if self.is_inflow[arc]:
                if self.is_in_cover[arc]:
                    spare: float = max(self.capacity[arc] - self.excess, 0.0)
                    self.add_flow(arc, 1.0)
                    self.add_binary(arc, -spare)
                    self.pool.draft.add_to_limit(-spare)
            elif self.is_in_cover[arc]:
                self.pool.draft.add_to_limit(self.capacity[arc])
            elif self.excess * self.binary_value[arc] < self.flow[arc] + OFF_BOUND and (
                self.capacity[arc] > self.excess
            ):  # The arc joins L, where its term is the smaller.
                self.add_binary(arc, -self.excess)
            else:
                self.add_flow(arc, -1.0)
        return self.pool.add_draft()

    def add_flow(self, arc: Index, multiple: float) -> None:
        self.pool.draft.add_term(self.column[arc], multiple * self.factor[arc])
        self.pool.draft.add_to_limit(multiple * self.factor[arc] * self.origin[arc])

    def add_binary(self, arc: Index, multiple: float) -> None:
        if self.binary[arc] == NO_BINARY:
            self.pool.draft.add_to_limit(-multiple)
        else:
            self.pool.draft.add_term(self.binary[arc], multiple)


RULE = FlowCoverSeparator
