"""The interface of a branching rule, which chooses the column on which a node is split."""

from __future__ import annotations

import cython
import numpy as np
from cython.cimports.libc.math import rint

from lpbackend.core import tolerances

if not cython.compiled:
    from lpbackend.core.types import Flag, Index
    from lpbackend.mip.acceptance import RowCheck
    from lpbackend.mip.arrays import sort_by_key
    from lpbackend.mip.pseudocosts import Pseudocosts
    from lpbackend.mip.relaxation import Relaxation
    from lpbackend.mip.tree.path import Path

LEAST_FRACTIONALITY = cython.declare(cython.double, tolerances.LEAST_FRACTIONALITY)
ZERO_RATE = cython.declare(cython.double, tolerances.DEGENERATE_REDUCED_COST)
DEGENERATE_SHARE = cython.declare(cython.double, 0.8)
LARGEST_SPLIT = cython.declare(cython.double, 2.0**52)  # No double lies between larger integers.


class BranchingRule:
    """Chooses the fractional `column` with the highest score. Each worker has its own instance.

    A rule in plain Python defines `score`. A compiled one overrides `compiled_score` instead, and
    may override `look_ahead`. `value` holds the candidates' values in the node's LP solution, and
    `child_bound[is_down]` the bound that is proved for each child. `estimate` is the LP's
    `objective` plus the pseudocosts of rounding each candidate the cheaper way.
    """

    def __init__(self, relaxation: Relaxation, path: Path, pseudocosts: Pseudocosts) -> None:
        self.relaxation = relaxation
        self.data = relaxation.data
        self.path = path
        self.pseudocosts = pseudocosts
        self.pivots = 0  # These are spent by the rule itself, on strong branching.
        self.row_check = RowCheck(self.data)
        self.candidates = np.zeros(self.data.column_count, dtype=np.int32)
        self.value, self.key = np.zeros((2, self.data.column_count))
        self.child_bound = np.zeros(2)

    def score(self, j: Index, value: float) -> float:
        """Rate column j, which has a fractional value."""
        raise NotImplementedError(f"{type(self).__name__} must define score.")

    def compiled_score(self, j: Index, value: float) -> float:
        with cython.gil:
            return self.score(j, value)

    def choose(self) -> None:
        """Sort the fractional columns by falling score, and choose the first."""
        self.objective = self.estimate = self.relaxation.objective
        self.child_bound[0] = self.child_bound[1] = self.relaxation.bound
        self.count = self.relaxation.fractional_count
        self.degeneracy = self.measure_degeneracy()
        for k in range(self.count):
            j: Index = self.relaxation.fractional[k]
            self.candidates[k], self.value[j] = j, self.relaxation.value[j]
            self.estimate += self.pseudocosts.least_gain(j, self.value[j])
            self.key[j] = -self.compiled_score(j, self.value[j])
        sort_by_key(self.candidates, self.count, self.key)
        self.column = self.candidates[0]

    def measure_degeneracy(self) -> float:
        """Return a factor from 1 up, which grows with the size of the LP's optimal face.

        Gamrath, Berthold and Salvagnin, An exploratory computational analysis of dual degeneracy
        in mixed-integer programming (2020).
        """
        movable: Index = 0
        costless: Index = 0
        for j in range(self.relaxation.simplex.state.variable_count):
            is_movable: Flag = self.relaxation.simplex.state.side[j] != 0.0
            is_costless: Flag = abs(self.relaxation.simplex.state.reduced_cost[j]) <= ZERO_RATE
            movable += is_movable
            costless += is_movable and is_costless
        share: float = costless / max(1.0, movable)
        freedom: float = 1.0 + costless / max(1.0, self.relaxation.simplex.state.row_count)
        factor: float = 10.0 ** (10.0 * share - 7.0) if share >= DEGENERATE_SHARE else 1.0
        return factor * 10.0 * freedom if freedom >= 2.0 else factor

    def look_ahead(self, search_pivots: Index, node_count: Index) -> Flag:
        """Revise the choice. Return False after tightening a bound: the node is solved again."""
        return True

    def choose_any(self, bound: float, has_vertex: Flag) -> Flag:
        """With no fractional candidate, choose the unfixed integer whose rounding matters most.

        Return False if none can be split. `is_leaf` then says whether all are fixed.
        """
        self.count = 0
        self.objective = self.relaxation.objective if has_vertex else bound
        self.estimate = self.child_bound[0] = self.child_bound[1] = bound
        self.largest_effect, self.is_leaf = -1.0, True
        i: Index = self.row_check.violated_row(self.relaxation.point, False) if has_vertex else -1
        if i >= 0:
            for k in range(self.data.rows.start[i], self.data.rows.start[i + 1]):
                entry: float = abs(self.data.rows.value[k])
                self.consider(self.data.rows.index[k], entry, True)
        if self.largest_effect < 0.0:
            for k in range(self.data.integer_count):
                j: Index = self.data.integers[k]
                self.consider(j, 1.0 + abs(self.data.cost[j]), has_vertex)
        return self.largest_effect >= 0.0

    def consider(self, j: Index, weight: float, has_vertex: Flag) -> None:
        """Choose column j if it is an unfixed integer whose rounding has the most effect so far."""
        lower: float = self.path.domain.lower[j]
        upper: float = self.path.domain.upper[j]
        if lower == upper or not self.data.is_integer[j]:
            return
        self.is_leaf = False
        value: float = self.relaxation.value[j] if has_vertex else 0.0
        nearest: float = min(max(rint(value), lower), upper)
        effect: float = weight * (abs(value - nearest) + LEAST_FRACTIONALITY)
        if effect > self.largest_effect and abs(nearest) < LARGEST_SPLIT:
            self.largest_effect, self.column = effect, j
            is_below: Flag = nearest == upper or (value < nearest and nearest > lower)
            self.value[j] = nearest - 0.5 if is_below else nearest + 0.5
