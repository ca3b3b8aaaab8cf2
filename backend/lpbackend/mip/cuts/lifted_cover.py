"""Lifted cover cuts of a knapsack Σ a_j x_j - s <= b over binaries.

A cover C has an excess Σ_C a_j - b > 0. Without s it gives Σ_C x_j <= |C| - 1, and the other
binaries are lifted in one by one, each by a knapsack problem that dynamic programming solves. With
s it gives Σ_C min(a_j, excess) (1 - x_j) + s >= excess, which a superadditive function lifts.

Gu, Nemhauser and Savelsbergh, Lifted cover inequalities for 0-1 integer programs: computation
(1998). Marchand and Wolsey, The 0-1 knapsack problem with a single continuous variable (1999).
"""

from __future__ import annotations

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY

from lpbackend.core import tolerances

if not cython.compiled:
    from lpbackend.core.error_bounds import sum_up
    from lpbackend.core.types import Flag, Index
    from lpbackend.mip.arrays import sort_by_key
    from lpbackend.mip.cuts.knapsack import Knapsack
    from lpbackend.mip.cuts.separation_point import LEAST_EFFICACY, OFF_BOUND

COVER_EXCESS = cython.declare(cython.double, tolerances.COVER_EXCESS)
TABLE_SIZE = cython.declare(cython.Py_ssize_t, 512)  # Lifting follows left sides up to this.


class LiftedCover:
    """Finds a cover of whatever its knapsack holds, and lifts the other binaries into its cut.

    lightest[v] is the least weight with which the items so far reach a left side of v <= `top`.
    """

    def __init__(self, knapsack: Knapsack) -> None:
        self.knapsack = knapsack
        size: Index = knapsack.weight.shape[0]
        self.order = np.zeros(size, dtype=np.int32)
        self.is_in_cover = np.zeros(size, dtype=np.int8)
        self.key = np.zeros(size)
        self.lightest = np.zeros(TABLE_SIZE + 1)

    def cut(self) -> Flag:
        """Offer the knapsack's cover cut, and say whether the pool kept it."""
        knapsack: Knapsack = self.knapsack
        for k in range(knapsack.count):
            if knapsack.weight[k] < 0.0 and knapsack.upper[k] != 1.0:
                return False
        for k in range(knapsack.count):
            if knapsack.weight[k] < 0.0:
                knapsack.complement(k)
        self.tolerance = COVER_EXCESS * max(1.0, abs(knapsack.capacity))
        if knapsack.capacity < 0.0 or not self.find_cover():
            return False
        return self.lift_with_slack() if knapsack.continuous_count else self.lift_in_sequence()

    def find_cover(self) -> Flag:
        """Take binaries by falling value until they overfill. `order` lists them, cover first.

        The excess is rounded down: a smaller one gives the cut of a larger knapsack.
        """
        count: Index = 0
        for k in range(self.knapsack.count):
            self.is_in_cover[k] = False
            self.knapsack.coefficient[k] = 0.0
            if self.knapsack.upper[k] == 1.0 and self.knapsack.value[k] > OFF_BOUND:
                heaviness: float = self.knapsack.weight[k] / (self.knapsack.capacity + 1.0)
                self.key[k] = -self.knapsack.value[k] - OFF_BOUND * min(heaviness, 1.0)
                self.order[count] = k
                count += 1
        sort_by_key(self.order, count, self.key)
        self.excess = -self.knapsack.capacity
        self.size = 0
        while self.size < count and self.excess <= self.tolerance:
            self.excess = -sum_up(-self.excess, -self.knapsack.weight[self.order[self.size]])
            self.is_in_cover[self.order[self.size]] = True
            self.size += 1
        if self.excess <= self.tolerance:
            return False
        if self.knapsack.continuous_count == 0:  # Make the cover minimal.
            for place in range(self.size - 1, -1, -1):
                k = self.order[place]
                rest: float = -sum_up(-self.excess, self.knapsack.weight[k])
                if rest > self.tolerance:
                    self.excess = rest
                    self.is_in_cover[k] = False
        self.size = count
        return True

    def lift_in_sequence(self) -> Flag:
        """Lift exactly, in the order of Gu, Nemhauser and Savelsbergh.

        The members that are 1 at the point start fixed. Then come the fractional binaries outside
        the cover, the fixed members, and the rest. An integer that is not binary is left at zero.
        """
        capacity: float = self.knapsack.capacity + self.tolerance
        self.top = 0
        self.lightest[0] = 0.0
        for place in range(self.size):
            k: Index = self.order[place]
            if self.is_in_cover[k] and self.knapsack.value[k] > 1.0 - OFF_BOUND:
                capacity -= self.knapsack.weight[k]
            elif self.is_in_cover[k] and not self.add_item(k, 1, TABLE_SIZE):
                return False
        limit: Index = self.top - 1
        if limit < 0:
            return False
        for place in range(self.size):
            k = self.order[place]
            room: float = capacity - self.knapsack.weight[k]
            if self.is_in_cover[k] or room < 0.0:
                continue
            if not self.add_item(k, limit - self.most_within(room, limit), TABLE_SIZE):
                return False
        for place in range(self.size):
            k = self.order[place]
            if self.is_in_cover[k] and self.knapsack.value[k] > 1.0 - OFF_BOUND:
                capacity += self.knapsack.weight[k]
                gain: Index = self.most_within(capacity, self.top) - limit
                limit += gain
                if not self.add_item(k, gain, TABLE_SIZE):
                    return False
        for rest in range(self.size + self.knapsack.count):
            if rest == self.size and self.knapsack.efficacy(0.0, limit) <= LEAST_EFFICACY:
                return False
            k = self.order[rest] if rest < self.size else rest - self.size
            if self.knapsack.coefficient[k] == 0.0 and self.knapsack.upper[k] == 1.0:
                room = capacity - self.knapsack.weight[k]
                self.add_item(k, limit - self.most_within(room, limit), limit)
        return self.knapsack.offer_cut(0.0, limit)

    def most_within(self, capacity: float, highest: Index) -> Index:
        """Return the largest left side, up to `highest`, that the items so far reach."""
        side: Index = min(highest, self.top)
        while side > 0 and self.lightest[side] > capacity:
            side -= 1
        return side

    def add_item(self, k: Index, coefficient: Index, highest: Index) -> Flag:
        """Give item k its coefficient; return False if the table cannot hold every left side."""
        self.knapsack.coefficient[k] = coefficient
        if coefficient == 0:
            return True
        fits: Flag = self.top + coefficient <= highest
        top: Index = min(self.top + coefficient, highest)
        for side in range(top, 0, -1):
            without: float = self.lightest[side] if side <= self.top else INFINITY
            rest: float = self.lightest[max(side - coefficient, 0)]
            self.lightest[side] = min(without, rest + self.knapsack.weight[k])
        self.top = top
        return fits

    def lift_with_slack(self) -> Flag:
        """Offer the continuous cover cut, lifted by its superadditive function."""
        heavy: Index = 0
        limit: float = -self.excess
        for place in range(self.size):
            k: Index = self.order[place]
            if self.is_in_cover[k]:
                self.knapsack.coefficient[k] = min(self.knapsack.weight[k], self.excess)
                limit = sum_up(limit, self.knapsack.coefficient[k])
                if self.knapsack.weight[k] > self.excess:
                    self.key[k] = -self.knapsack.weight[k]
                    self.order[heavy] = k
                    heavy += 1
        if heavy == 0:
            return False
        sort_by_key(self.order, heavy, self.key)
        for k in range(self.knapsack.count):
            if not self.is_in_cover[k]:
                # The function rises with slope 1 over the last `excess` of each heavy member.
                rest: float = self.knapsack.weight[k]
                for place in range(heavy):
                    rest -= self.knapsack.weight[self.order[place]]
                    rise: float = max(0.0, rest + self.excess)
                    is_last: Flag = place == heavy - 1
                    self.knapsack.coefficient[k] += rise if is_last else min(rise, self.excess)
                    if rest <= 0.0:
                        break
        is_violated: Flag = self.knapsack.efficacy(1.0, limit) > LEAST_EFFICACY
        return is_violated and self.knapsack.offer_cut(1.0, limit)
