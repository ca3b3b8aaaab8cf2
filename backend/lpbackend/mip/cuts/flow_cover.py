"""Generalised flow cover cuts (Van Roy and Wolsey), for rows of flows that binaries switch on."""

from __future__ import annotations

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY

from lpbackend.core import tolerances

if not cython.compiled:
    from lpbackend.core.error_bounds import TERM_ERROR, sum_up
    from lpbackend.core.types import Flag, Index
    from lpbackend.mip.arrays import sort_by_key
    from lpbackend.mip.cuts.separation_point import Vertex

OFF_BOUND = cython.declare(cython.double, tolerances.OFF_BOUND)
COVER_EXCESS = cython.declare(cython.double, tolerances.COVER_EXCESS)
ALWAYS_OPEN = cython.declare(cython.Py_ssize_t, -1)  # in place of a switch


class FlowCover:
    """Reads a row as a node: inflows - outflows <= demand, with 0 <= flow <= capacity · switch.

    An arc's flow is factor · (its column - origin), and `opening` is its switch at the vertex.
    """

    def __init__(self, vertex: Vertex) -> None:
        self.vertex = vertex
        size: Index = vertex.column_count
        self.column = np.zeros(size, dtype=np.int32)
        self.switch = np.zeros(size, dtype=np.int32)
        self.order = np.zeros(size, dtype=np.int32)
        self.factor = np.zeros(size)
        self.origin = np.zeros(size)
        self.capacity = np.zeros(size)
        self.flow = np.zeros(size)
        self.opening = np.zeros(size)
        self.key = np.zeros(size)
        self.is_inflow = np.zeros(size, dtype=np.int8)
        self.is_in_cover = np.zeros(size, dtype=np.int8)

    def separate(self) -> None:
        for i in range(self.vertex.model_row_count):
            logical: Index = self.vertex.column_count + i
            if self.load(i, 1.0, self.vertex.upper[logical]) and self.find_cover():
                self.emit()
            if self.load(i, -1.0, self.vertex.lower[logical]) and self.find_cover():
                self.emit()

    def load(self, i: Index, sign: float, side: float) -> Flag:
        """Read one side of a row; return False unless it has a real flow and a half-open switch."""
        if abs(side) == INFINITY:
            return False
        self.count = 0
        self.demand = sum_up(0.0, sign * side)
        for k in range(self.vertex.rows.start[i], self.vertex.rows.start[i + 1]):
            if not self.add_arc(self.vertex.rows.index[k], sign * self.vertex.rows.value[k]):
                return False
        has_real: Flag = False
        has_fraction: Flag = False
        for arc in range(self.count):
            has_real |= self.column[arc] != self.switch[arc]
            has_fraction |= OFF_BOUND < self.opening[arc] < 1.0 - OFF_BOUND
        return has_real and has_fraction

    def add_arc(self, j: Index, entry: float) -> Flag:
        origin: float = self.vertex.lower[j]
        width: float = self.vertex.upper[j] - origin
        if origin == -INFINITY:
            return False
        self.demand = sum_up(self.demand, -entry * origin)
        if width == 0.0:
            return True
        switch: Index = self.vertex.switch[2 * j + 1]
        if self.vertex.is_binary(j):
            switch = j
        elif (
            switch >= 0
            and self.vertex.is_binary(switch)
            and self.vertex.constant[2 * j + 1] == origin
            and self.vertex.slope[2 * j + 1] > 0.0
        ):
            width = min(width, self.vertex.slope[2 * j + 1])
        else:
            switch = ALWAYS_OPEN
        arc: Index = self.count
        self.count += 1
        self.column[arc] = j
        self.switch[arc] = switch
        self.factor[arc] = abs(entry)
        self.origin[arc] = origin
        self.capacity[arc] = abs(entry) * width
        self.flow[arc] = abs(entry) * (self.vertex.value[j] - origin)
        self.opening[arc] = 1.0 if switch == ALWAYS_OPEN else self.vertex.value[switch]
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
                wanted: float = self.opening[arc]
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

    def emit(self) -> Flag:
        self.vertex.pool.begin(self.demand)
        for arc in range(self.count):
            if self.is_inflow[arc]:
                if self.is_in_cover[arc]:
                    spare: float = max(self.capacity[arc] - self.excess, 0.0)
                    self.add_flow(arc, 1.0)
                    self.add_switch(arc, -spare)
                    self.vertex.pool.add_to_limit(-spare)
            elif self.is_in_cover[arc]:
                self.vertex.pool.add_to_limit(self.capacity[arc])
            elif self.excess * self.opening[arc] < self.flow[arc] + OFF_BOUND and (
                self.capacity[arc] > self.excess
            ):
                self.add_switch(arc, -self.excess)
            else:
                self.add_flow(arc, -1.0)
        return self.vertex.pool.finish()

    def add_flow(self, arc: Index, multiple: float) -> None:
        self.vertex.pool.add_term(self.column[arc], multiple * self.factor[arc])
        self.vertex.pool.add_to_limit(multiple * self.factor[arc] * self.origin[arc])

    def add_switch(self, arc: Index, multiple: float) -> None:
        if self.switch[arc] == ALWAYS_OPEN:
            self.vertex.pool.add_to_limit(-multiple)
        else:
            self.vertex.pool.add_term(self.switch[arc], multiple)
