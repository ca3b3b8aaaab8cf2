"""Generalised flow cover cuts (Van Roy and Wolsey), for rows of flows that binaries binary on."""

from __future__ import annotations

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY

from lpbackend.core import tolerances

if not cython.compiled:
    from lpbackend.core.error_bounds import TERM_ERROR, sum_up
    from lpbackend.core.types import Flag, Index
    from lpbackend.mip.arrays import sort_by_key
    from lpbackend.mip.cuts.separation_point import SeparationPoint

OFF_BOUND = cython.declare(cython.double, tolerances.OFF_BOUND)
COVER_EXCESS = cython.declare(cython.double, tolerances.COVER_EXCESS)
NO_BINARY = cython.declare(cython.Py_ssize_t, -1)  # in place of a binary


class FlowCover:
    """Reads a row as a node: inflows - outflows <= demand, with 0 <= flow <= capacity · binary.

    An arc's flow is factor · (its column - origin), and `binary_value` is its binary at the point.
    """

    def __init__(self, point: SeparationPoint) -> None:
        self.point = point
        size: Index = point.column_count
        self.column = np.zeros(size, dtype=np.int32)
        self.binary = np.zeros(size, dtype=np.int32)
        self.order = np.zeros(size, dtype=np.int32)
        self.factor = np.zeros(size)
        self.origin = np.zeros(size)
        self.capacity = np.zeros(size)
        self.flow = np.zeros(size)
        self.binary_value = np.zeros(size)
        self.key = np.zeros(size)
        self.is_inflow = np.zeros(size, dtype=np.int8)
        self.is_in_cover = np.zeros(size, dtype=np.int8)

    def separate(self) -> None:
        for i in range(self.point.model_row_count):
            logical: Index = self.point.column_count + i
            if self.load(i, 1.0, self.point.upper[logical]) and self.find_cover():
                self.offer_cut()
            if self.load(i, -1.0, self.point.lower[logical]) and self.find_cover():
                self.offer_cut()

    def load(self, i: Index, sign: float, side: float) -> Flag:
        """Read one side of a row; return False unless it has a real flow and a half-open binary."""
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
        binary: Index = self.point.bound_column[2 * j + 1]
        if self.point.is_binary(j):
            binary = j
        elif (
            binary >= 0
            and self.point.is_binary(binary)
            and self.point.constant[2 * j + 1] == origin
            and self.point.slope[2 * j + 1] > 0.0
        ):
            width = min(width, self.point.slope[2 * j + 1])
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
                self.order[count] = arc
                count += 1
        tolerance: float = COVER_EXCESS * max(1.0, abs(self.demand))
        tolerance += 4.0 * TERM_ERROR * count * abs(self.excess)  # so that the true one is positive
        if self.excess <= tolerance:
            return False
        sort_by_key(self.order, count, self.key)
        for place in range(count):
            arc = self.order[place]
            if self.key[arc] < 1.0 - OFF_BOUND and self.excess - self.capacity[arc] > tolerance:
                self.excess = sum_up(self.excess, -self.capacity[arc])
                self.is_in_cover[arc] = not self.is_in_cover[arc]
        return True

    def offer_cut(self) -> Flag:
        self.point.pool.begin(self.demand)
        for arc in range(self.count):
            if self.is_inflow[arc]:
                if self.is_in_cover[arc]:
                    spare: float = max(self.capacity[arc] - self.excess, 0.0)
                    self.add_flow(arc, 1.0)
                    self.add_binary(arc, -spare)
                    self.point.pool.add_to_limit(-spare)
            elif self.is_in_cover[arc]:
                self.point.pool.add_to_limit(self.capacity[arc])
            elif self.excess * self.binary_value[arc] < self.flow[arc] + OFF_BOUND and (
                self.capacity[arc] > self.excess
            ):
                self.add_binary(arc, -self.excess)
            else:
                self.add_flow(arc, -1.0)
        return self.point.pool.finish()

    def add_flow(self, arc: Index, multiple: float) -> None:
        self.point.pool.add_term(self.column[arc], multiple * self.factor[arc])
        self.point.pool.add_to_limit(multiple * self.factor[arc] * self.origin[arc])

    def add_binary(self, arc: Index, multiple: float) -> None:
        if self.binary[arc] == NO_BINARY:
            self.point.pool.add_to_limit(-multiple)
        else:
            self.point.pool.add_term(self.binary[arc], multiple)
