"""Rows or columns of a sparse matrix that can grow, and triangular solves with them."""

from __future__ import annotations

import cython
import numpy as np

if not cython.compiled:
    from lpbackend.types import Flag, Index, Indices, Reals, Word, highest_bit, lowest_bit

MOST_ENTRIES = 2**31 - 1


class Lines:
    """Each line is a run of one pool. A line that outgrows its room moves to the pool's end."""

    def __init__(self, line_count: Index, capacity: Index) -> None:
        self.start = np.zeros(line_count, dtype=np.int32)
        self.end = np.zeros(line_count, dtype=np.int32)
        self.limit = np.zeros(line_count, dtype=np.int32)
        self.index = np.empty(capacity, dtype=np.int32)
        self.value = np.empty(capacity)
        self.used = 0

    def open(self, line: Index, room: Index) -> Index:
        """Make the line empty, with room for so many entries."""
        if self.used + room > self.index.shape[0]:
            with cython.gil:
                self.grow(self.used + room)
        self.start[line] = self.end[line] = self.used
        self.used += room
        self.limit[line] = self.used
        return 0

    def close(self, line: Index) -> None:
        """Give back the unused room of the line that was opened last."""
        self.used = self.limit[line] = self.end[line]

    def make_room(self, line: Index, extra: Index) -> Index:
        first: Index = self.start[line]
        last: Index = self.end[line]
        if last + extra > self.limit[line]:
            self.open(line, 2 * (last - first) + extra + 2)
            for k in range(first, last):
                self.append(line, self.index[k], self.value[k])
        return 0

    def append(self, line: Index, index: Index, value: float) -> None:
        k: Index = self.end[line]
        self.index[k] = index
        self.value[k] = value
        self.end[line] = k + 1

    def grow(self, needed: Index) -> None:
        if needed > MOST_ENTRIES:
            raise MemoryError("The factors of the basis need more than 2^31 entries.")
        index: Indices = np.empty(min(2 * needed, MOST_ENTRIES), dtype=np.int32)
        value: Reals = np.empty(index.shape[0])
        index[: self.used] = self.index[: self.used]
        value[: self.used] = self.value[: self.used]
        self.index, self.value = index, value


class Scratch:
    """The vector being solved for, by slot, with a bit for each entry that may be nonzero.

    Walking the bits visits the nonzeros in the order of elimination, so a hyper-sparse solve needs
    no search of the factor's graph. Once setting bits costs more than it saves, all are set.
    """

    def __init__(self, capacity: Index, drop: float) -> None:
        self.marks = np.zeros(capacity // 64 + 1, dtype=np.uint64)
        self.value = np.zeros(64 * self.marks.shape[0])
        self.drop = drop
        self.size = 0  # the slots in use
        self.is_dense = False
        self.work = 0  # entries of the factors that this solve has read

    def set(self, slot: Index, value: float) -> None:
        one: Word = 1
        self.value[slot] = value
        self.marks[slot >> 6] |= one << (slot & 63)

    def word_count(self) -> Index:
        return (self.size + 63) >> 6

    def turn_dense(self) -> None:
        none: Word = 0
        for word in range(self.word_count()):
            self.marks[word] = ~none
        self.is_dense = True


class Triangle(Lines):
    """A unit triangular matrix: line s holds what a unit in slot s takes from later slots.

    "Later" means higher when the triangle is ascending, else lower.
    """

    def __init__(self, slot_count: Index, capacity: Index, is_ascending: Flag) -> None:
        Lines.__init__(self, slot_count, capacity)
        self.is_ascending = is_ascending
        self.occupied = np.zeros(slot_count // 64 + 1, dtype=np.uint64)  # lines that take part

    def clear(self) -> None:
        self.used = 0
        for word in range(self.occupied.shape[0]):
            self.occupied[word] = 0

    def enable(self, slot: Index) -> None:
        is_filled: Word = self.end[slot] > self.start[slot]
        self.occupied[slot >> 6] |= is_filled << (slot & 63)

    def disable(self, slot: Index) -> None:
        one: Word = 1
        self.occupied[slot >> 6] &= ~(one << (slot & 63))

    def transpose(self, source: Triangle, size: Index, spare: Index) -> Index:
        """Become the transpose of the first `size` lines of another, with spare room in each."""
        self.clear()
        for slot in range(size):
            self.end[slot] = 0
        for k in range(source.used):
            self.end[source.index[k]] += 1
        for slot in range(size):
            self.open(slot, self.end[slot] + spare)
        for slot in range(size):
            for k in range(source.start[slot], source.end[slot]):
                self.append(source.index[k], slot, source.value[k])
        for slot in range(size):
            self.enable(slot)
        return 0

    def solve(self, x: Scratch) -> None:
        one: Word = 1
        word_count: Index = x.word_count()
        for turn in range(word_count):
            word: Index = turn if self.is_ascending else word_count - 1 - turn
            pending: Word = self.occupied[word] & x.marks[word]
            while pending:
                bit: Index = lowest_bit(pending) if self.is_ascending else highest_bit(pending)
                self.eliminate(64 * word + bit, x)
                later: Word = ~one << bit if self.is_ascending else (one << bit) - 1
                pending = self.occupied[word] & x.marks[word] & later

    def eliminate(self, slot: Index, x: Scratch) -> None:
        level: float = x.value[slot]
        if abs(level) <= x.drop:
            return
        first: Index = self.start[slot]
        last: Index = self.end[slot]
        x.work += last - first
        if x.is_dense:
            for k in range(first, last):
                x.value[self.index[k]] -= level * self.value[k]
        else:
            for k in range(first, last):
                x.set(self.index[k], x.value[self.index[k]] - level * self.value[k])
            if 2 * x.work > x.size:
                x.turn_dense()
