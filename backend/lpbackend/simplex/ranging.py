"""Sensitivity ranging: the ratio tests along the rows and the columns of an optimal tableau.

Let α be the entry of the tableau for the basic variable p and the nonbasic variable q. Raising the
cost of p by t takes t α from the reduced cost of q. Raising the value of q by t takes t α from the
value of p. So each entry limits two ranges, and one pass over the tableau, by rows or by columns,
gives them all.

Chvátal, Linear Programming (1983), chapter 10.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from lpbackend.algebra.base import Algebra
    from lpbackend.core.bit_vector import has_bit
    from lpbackend.core.types import Flag, Index, Indices, Reals, Table
    from lpbackend.simplex.state import State


class Ranging:
    """Shortens `step[k]`, which is how far a basic cost or a nonbasic value may fall and rise.

    `room[k]` is how far a basic value or a nonbasic reduced cost may fall and rise. In the units of
    those two tables, variable k is its scaled self times `scale[k]`, and an entry of the tableau up
    to `round_off` is zero.
    """

    def __init__(
        self, state: State, scale: Reals, room: Table, step: Table, round_off: float
    ) -> None:
        self.state = state
        self.algebra: Algebra = state.algebra
        self.scale = scale
        self.room = room
        self.step = step
        self.round_off = round_off
        self.algebra.wants_row_list = True
        self.algebra.wants_dse_tau = self.algebra.wants_edge_products = False
        self.algebra.exclude_fixed(state.lower, state.upper)

    def scan_rows(self, positions: Indices) -> None:
        """Complete the steps of the basic variables at these positions."""
        with cython.nogil:
            for turn in range(positions.shape[0]):
                basic: Index = self.state.header.variable[positions[turn]]
                self.algebra.compute_pivot_row(positions[turn])
                for k in range(self.algebra.row.count):
                    j: Index = self.algebra.row.index[k]
                    if not has_bit(self.state.header.basic, j):
                        self.use_entry(basic, j, self.algebra.row.value[j])

    def scan_columns(self, variables: Indices) -> None:
        """Complete the steps of these nonbasic variables."""
        with cython.nogil:
            for turn in range(variables.shape[0]):
                j: Index = variables[turn]
                self.algebra.compute_pivot_column(j)
                for k in range(self.algebra.column.count):
                    position: Index = self.algebra.column.index[k]
                    basic: Index = self.state.header.variable[position]
                    self.use_entry(basic, j, self.algebra.column.value[position])

    def use_entry(self, basic: Index, nonbasic: Index, entry: float) -> None:
        rate: float = abs(entry) * self.scale[basic] / self.scale[nonbasic]
        if rate > self.round_off:
            self.limit(basic, nonbasic, rate, entry > 0.0)
            self.limit(nonbasic, basic, rate, entry > 0.0)

    def limit(self, moved: Index, other: Index, rate: float, is_positive: Flag) -> None:
        """With a positive entry, a rise of the one uses up the other's room to fall."""
        for way in range(2):
            room: float = self.room[other, way ^ is_positive]
            if room < rate * self.step[moved, way]:
                self.step[moved, way] = room / rate
