"""Which variables are basic, and where. This bookkeeping always stays on the host.

Variables 0 .. n-1 are the columns of A. Variable n + i is the logical of row i: its value is the
row's activity, and its column in M = [A, -I] is -eᵢ.
"""

from __future__ import annotations

import cython
import numpy as np

if not cython.compiled:
    from lpbackend.core.types import Flag, Index, Word


class BitVector:
    """A set of small integers, packed 64 to a word."""

    def __init__(self, size: Index) -> None:
        self.words = np.zeros(size // 64 + 1, dtype=np.uint64)

    def contains(self, member: Index) -> Flag:
        found: Flag = (self.words[member >> 6] >> (member & 63)) & 1 == 1
        return found

    def add(self, member: Index) -> None:
        one: Word = 1
        self.words[member >> 6] |= one << (member & 63)

    def discard(self, member: Index) -> None:
        one: Word = 1
        self.words[member >> 6] &= ~(one << (member & 63))

    def clear(self) -> None:
        for word in range(self.words.shape[0]):
            self.words[word] = 0


class BasisHeader:
    """The basic variables as a BitVector and as a list by position. It starts as the logicals."""

    def __init__(self, row_count: Index, column_count: Index) -> None:
        self.basic = BitVector(row_count + column_count)
        self.variable = np.empty(row_count, dtype=np.int32)
        for position in range(row_count):
            self.variable[position] = column_count + position
            self.basic.add(column_count + position)

    def replace(self, position: Index, entering: Index) -> None:
        self.basic.discard(self.variable[position])
        self.basic.add(entering)
        self.variable[position] = entering
