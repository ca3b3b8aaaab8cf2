"""Zero-half cuts: half the sum of some rows with integer entries, rounded down.

Measure each integer, and each row's logical, from its nearest bound. A sum of rows with an odd
right side gives a cut that is violated by (1 - w) / 2, where w adds up the values of the variables
with odd entries. Gaussian elimination modulo 2 cancels those with the largest values first.

Caprara and Fischetti, {0, 1/2}-Chvátal-Gomory cuts (1996). Koster, Zymolka and Kutschka,
Algorithms to separate {0, 1/2}-Chvátal-Gomory cuts (2009).
"""

from __future__ import annotations

import cython
import numpy as np
from cython.cimports.libc.math import fmod, rint

if not cython.compiled:
    from lpbackend.core.types import Flag, Index, Indices, Word, lowest_bit
    from lpbackend.mip.cuts.pool import CutPool
    from lpbackend.mip.cuts.rounding import MixedIntegerRounding
    from lpbackend.mip.cuts.separation_point import OFF_BOUND, SeparationPoint
    from lpbackend.mip.cuts.separators.base import Separator
    from lpbackend.mip.cuts.sparse_sum import SparseSum

MOST_WEIGHT = cython.declare(cython.double, 0.9)  # A heavier sum gives too weak a cut.
MOST_ROWS = 2000  # The system takes the shortest tight rows.
MOST_CUTS = cython.declare(cython.Py_ssize_t, 200)


class ZeroHalfSeparator(Separator):
    """Each line of `bits` has `width` words: a bit for each of `variables`, and then for each row.

    The variables are the columns that are off their bounds, by falling `distance` from them.
    """

    order = 50
    is_for_hard_problems = True

    def separate(self, point: SeparationPoint, pool: CutPool) -> None:
        self.point, n = point, point.column_count
        value, lower, upper = np.asarray(point.value), point.lower, point.upper
        self.nearest = np.where(value - lower <= upper - value, lower, upper)
        self.distance = distance = np.abs(value - self.nearest)
        is_usable = np.logical_and(point.is_integer, distance <= OFF_BOUND)
        tight = np.flatnonzero(is_usable[n : n + point.model_row_count]).tolist()
        rows = [i for i in tight if self.has_odd_variable(i)]
        if len(rows) < 2:
            return
        lengths = np.diff(point.rows.start)[rows]
        self.rows = np.array(rows, dtype=np.int32)[np.argsort(lengths, kind="stable")[:MOST_ROWS]]
        columns = np.flatnonzero(np.logical_and(point.is_integer, distance > OFF_BOUND)[:n])
        self.variables = columns[np.argsort(-distance[columns], kind="stable")].astype(np.int32)
        self.fill_system()
        self.rounding = MixedIntegerRounding(point, pool, False)
        self.combination = SparseSum(point.magnitude)
        self.eliminate()

    def has_odd_variable(self, i: Index) -> Flag:
        for k in range(self.point.rows.start[i], self.point.rows.start[i + 1]):
            is_off_bound: Flag = self.distance[self.point.rows.index[k]] > OFF_BOUND
            if is_off_bound and is_odd(self.point.rows.value[k]):
                return True
        return False

    def fill_system(self) -> None:
        place: Indices = np.full(self.point.column_count, -1, dtype=np.int32)
        np.asarray(place)[self.variables] = np.arange(len(self.variables))
        self.variable_words = self.variables.shape[0] // 64 + 1
        self.width = self.variable_words + self.rows.shape[0] // 64 + 1
        self.bits = np.zeros(self.rows.shape[0] * self.width, dtype=np.uint64)
        self.has_odd_side = np.zeros(self.rows.shape[0], dtype=np.int8)
        for line in range(self.rows.shape[0]):
            i: Index = self.rows[line]
            side: float = self.nearest[self.point.column_count + i]
            self.set_bit(line, 64 * self.variable_words + line)
            for k in range(self.point.rows.start[i], self.point.rows.start[i + 1]):
                j, entry = self.point.rows.index[k], self.point.rows.value[k]
                if is_odd(entry):
                    side += self.nearest[j]
                    if place[j] >= 0:
                        self.set_bit(line, place[j])
            self.has_odd_side[line] = is_odd(side)

    def set_bit(self, line: Index, bit: Index) -> None:
        one: Word = 1
        self.bits[line * self.width + bit // 64] |= one << bit % 64

    def eliminate(self) -> None:
        """Pivot each line on its heaviest variable, unless it gives a cut as it is."""
        cuts: Index = 0
        for line in range(self.rows.shape[0]):
            if self.has_odd_side[line] and self.weight(line) < MOST_WEIGHT:
                cuts += 1
                self.cut(line)
                if cuts == MOST_CUTS:
                    break
                continue
            word: Index = 0
            while word < self.variable_words and not self.bits[line * self.width + word]:
                word += 1
            if word < self.variable_words:
                self.pivot(line, word, lowest_bit(self.bits[line * self.width + word]))

    def pivot(self, line: Index, word: Index, bit: Index) -> None:
        for other in range(line + 1, self.rows.shape[0]):
            if self.bits[other * self.width + word] >> bit & 1:
                self.has_odd_side[other] ^= self.has_odd_side[line]
                for k in range(word, self.variable_words + line // 64 + 1):
                    self.bits[other * self.width + k] ^= self.bits[line * self.width + k]

    def weight(self, line: Index) -> float:
        total: float = 0.0
        for k in range(self.variable_words):
            word: Word = self.bits[line * self.width + k]
            while word and total < MOST_WEIGHT:
                total += self.distance[self.variables[64 * k + lowest_bit(word)]]
                word &= word - 1
        return total

    def cut(self, line: Index) -> None:
        """Sum half of each row in a line, and round that."""
        self.combination.clear()
        for k in range(self.width - self.variable_words):
            word: Word = self.bits[line * self.width + self.variable_words + k]
            while word:
                self.point.add_row(self.combination, self.rows[64 * k + lowest_bit(word)], 0.5)
                word &= word - 1
        if not self.rounding.cut(self.combination, 1.0, False):
            self.rounding.cut(self.combination, -1.0, False)


def is_odd(number: float) -> Flag:
    return bool(abs(fmod(rint(number), 2.0)) == 1.0)


RULE = ZeroHalfSeparator
