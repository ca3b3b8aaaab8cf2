"""Lifted cover cuts of the model's rows, and clique cuts, which extend covers of two.

`lifted_cover.py` and `implications.py` have the mathematics. With this family, the knapsacks of the
MIR and Gomory families are searched for covers too.
"""

from __future__ import annotations

import cython
from cython.cimports.libc.math import INFINITY

if not cython.compiled:
    from lpbackend.core.types import Index
    from lpbackend.mip.cuts.knapsack import Knapsack
    from lpbackend.mip.cuts.lifted_cover import LiftedCover
    from lpbackend.mip.cuts.pool import CutPool
    from lpbackend.mip.cuts.separation_point import SeparationPoint
    from lpbackend.mip.cuts.separators.base import Separator
    from lpbackend.mip.cuts.sparse_sum import SparseSum


class CoverSeparator(Separator):
    """Reads each side of each of the model's rows as a knapsack."""

    order = 10

    def separate(self, point: SeparationPoint, pool: CutPool) -> None:
        knapsack: Knapsack = Knapsack(point, pool)
        cover: LiftedCover = LiftedCover(knapsack)
        row: SparseSum = SparseSum(point.magnitude)
        for i in range(point.model_row_count):
            logical: Index = point.column_count + i
            row.clear()
            point.add_row(row, i, 1.0)
            row.terms.value[logical] = 0.0
            for is_upper in range(2):
                sign: float = 1.0 if is_upper else -1.0
                side: float = point.bound(logical, is_upper == 1)
                if abs(side) < INFINITY and knapsack.load(row, sign, True):
                    knapsack.shift(-sign * side)
                    cover.cut()
        self.implications.separate_cliques(point)


RULE = CoverSeparator
