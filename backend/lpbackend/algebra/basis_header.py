"""Which variables are basic, and where. This bookkeeping always stays on the host.

Variables 0 .. n-1 are the columns of A. Variable n + i is the logical of row i: its value is the
row's activity, and its column in M = [A, -I] is -eᵢ.
"""

from __future__ import annotations

import cython
import numpy as np

if not cython.compiled:
    from lpbackend.core.bit_vector import BitVector, clear_bit, set_bit
    from lpbackend.core.types import Index


class BasisHeader:
    """The basic variables as a BitVector and as a list by position. It starts as the logicals."""

    def __init__(self, row_count: Index, column_count: Index) -> None:
        self.basic = BitVector(row_count + column_count)
        self.variable = np.empty(row_count, dtype=np.int32)
        for position in range(row_count):
            self.variable[position] = column_count + position
            set_bit(self.basic, column_count + position)

    def replace(self, position: Index, entering: Index) -> None:
        clear_bit(self.basic, self.variable[position])
        set_bit(self.basic, entering)
        self.variable[position] = entering
