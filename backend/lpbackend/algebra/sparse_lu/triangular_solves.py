"""Triangular solves, from hyper-sparse to dense.

A solve starts by following bits that mark the nonzeros, which visits them in the order of
elimination without a search of the factor's graph. When that has cost enough, it drops the bits
and streams through the rest of the factors.
"""

from __future__ import annotations

import cython
import numpy as np

if not cython.compiled:
    from lpbackend.algebra.sparse_lu.storage import SparseStorage
    from lpbackend.core.types import Flag, Index, Vectorised, Word, highest_bit, lowest_bit

START_WORK = cython.declare(
    cython.Py_ssize_t, 6
)  # starting a vector costs as much as so many entries
LONG_VECTOR = cython.declare(
    cython.Py_ssize_t, 16
)  # worth a test for zero, and vector instructions


class WorkVector:
    """The two vectors being solved for, by slot, with a bit for each slot that may be nonzero.

    They are interleaved, at 2·slot and 2·slot + 1, so the second rides along in the first's vector
    instructions.
    """

    def __init__(self, slot_count: Index, drop: float) -> None:
        self.marks = np.zeros(slot_count // 64 + 1, dtype=np.uint64)
        self.value = np.zeros(2 * slot_count)
        self.drop = drop
        self.size = 0  # the slots in use
        self.is_dense = False  # the marks are no longer kept
        self.work = 0  # entries of the factors that this solve has read
        self.most_sparse_work = 0

    def word_count(self) -> Index:
        return (self.size + 63) >> 6

    def mark(self, slot: Index) -> None:
        one: Word = 1
        self.marks[slot >> 6] |= one << (slot & 63)

    def clear_slot(self, slot: Index) -> None:
        self.value[2 * slot] = self.value[2 * slot + 1] = 0.0

    def subtract(self, slot: Index, first: float, second: float) -> None:
        first, second = self.value[2 * slot] - first, self.value[2 * slot + 1] - second
        self.value[2 * slot], self.value[2 * slot + 1] = first, second

    def scatter(self, storage: SparseStorage, begin: Index, end: Index, source: Index) -> Flag:
        """Subtract a run of entries times a slot's value, unless that is round-off."""
        first: float = self.value[2 * source]
        second: float = self.value[2 * source + 1]
        if max(abs(first), abs(second)) <= self.drop:
            return False
        self.work += end - begin + START_WORK
        if self.is_dense:
            for k in range(begin, end):
                self.subtract(storage.index[k], first * storage.value[k], second * storage.value[k])
        else:
            for k in range(begin, end):
                self.subtract(storage.index[k], first * storage.value[k], second * storage.value[k])
                self.mark(storage.index[k])
            self.is_dense = self.work > self.most_sparse_work
        return True

    def gather(self, storage: SparseStorage, vector: Index, target: Index) -> None:
        """Subtract a vector's product with the vector from a slot."""
        first: float = 0.0
        second: float = 0.0
        for k in range(storage.start[vector], storage.end[vector]):
            slot: Index = storage.index[k]
            first += storage.value[k] * self.value[2 * slot]
            second += storage.value[k] * self.value[2 * slot + 1]
        self.subtract(target, first, second)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _scatter_consecutive(
    x: WorkVector, storage: SparseStorage, begin: Index, end: Index, source: Index
) -> Vectorised:
    first: float = x.value[2 * source]
    second: float = x.value[2 * source + 1]
    shift: Index = storage.index[begin] - begin
    for k in range(begin, end):
        x.subtract(k + shift, first * storage.value[k], second * storage.value[k])


class TriangularFactor(SparseStorage):
    """A unit triangular matrix: vector s holds what a unit in slot s takes from later slots.

    "Later" means higher when the triangle is ascending, else lower.
    """

    def __init__(self, slot_count: Index, capacity: Index, is_ascending: Flag) -> None:
        SparseStorage.__init__(self, slot_count, capacity)
        self.is_ascending = is_ascending
        self.occupied = np.zeros(slot_count // 64 + 1, dtype=np.uint64)  # storage that take part

    def clear(self, slot_count: Index) -> None:
        self.used = 0
        for slot in range(slot_count):
            self.start[slot] = self.end[slot] = self.limit[slot] = 0
        for word in range(self.occupied.shape[0]):
            self.occupied[word] = 0

    def set_occupied(self, slot: Index, wanted: Flag) -> None:
        one: Word = 1
        if wanted and self.end[slot] > self.start[slot]:
            self.occupied[slot >> 6] |= one << (slot & 63)
        else:
            self.occupied[slot >> 6] &= ~(one << (slot & 63))

    def solve_hypersparse(self, x: WorkVector, first_word: Index, stops_when_dense: Flag) -> Index:
        """Eliminate the marked slots. Return the slot at which x turned dense, or -1 if done."""
        one: Word = 1
        last_word: Index = x.word_count() - 1
        for turn in range(last_word + 1 - first_word):
            word: Index = first_word + turn if self.is_ascending else last_word - turn
            pending: Word = self.occupied[word]
            while pending and (x.is_dense or pending & x.marks[word]):
                ready: Word = pending if x.is_dense else pending & x.marks[word]
                bit: Index = lowest_bit(ready) if self.is_ascending else highest_bit(ready)
                pending &= ~one << bit if self.is_ascending else (one << bit) - 1
                slot: Index = 64 * word + bit
                x.scatter(self, self.start[slot], self.end[slot], slot)
                if x.is_dense and stops_when_dense:
                    return slot
        return -1

    def add_transposed(self, slot: Index, source: TriangularFactor) -> None:
        """Follow another triangle, of which this is the transpose, as it gains a vector."""
        one: Word = 1
        self.start[slot] = self.end[slot] = self.limit[slot] = 0
        for k in range(source.start[slot], source.end[slot]):
            vector: Index = source.index[k]
            if self.end[vector] == self.limit[vector]:
                self.make_room(vector, 1)
            self.index[self.end[vector]], self.value[self.end[vector]] = slot, source.value[k]
            self.end[vector] += 1
            self.occupied[vector >> 6] |= one << (vector & 63)

    def gather_from(self, first_slot: Index, x: WorkVector) -> None:
        """Solve with the transpose, for a dense x and a descending triangle."""
        for slot in range(first_slot, x.size):
            if (self.occupied[slot >> 6] >> (slot & 63)) & 1:
                x.gather(self, slot, slot)


class PackedFactor(TriangularFactor):
    """A triangle that no longer grows. Its pool holds the storage in the order of their use.

    Most storage have two or three entries, and a loop over each would spend its time mispredicting.
    A dense solve runs through the pool in one loop, each entry knowing the slot that it belongs to.
    """

    def __init__(self, slot_count: Index, capacity: Index, is_ascending: Flag) -> None:
        TriangularFactor.__init__(self, slot_count, capacity, is_ascending)
        self.nowhere = slot_count - 1  # a slot that is never used, and so is always zero
        self.owner = np.empty(capacity, dtype=np.int32)
        self.long_slot = np.empty(slot_count, dtype=np.int32)
        self.long_run = np.empty(slot_count, dtype=np.int32)  # where its slots turn consecutive
        self.long_count = 0

    def seal(self, size: Index) -> None:
        """Prepare for solves, once the storage are written."""
        if self.owner.shape[0] < self.used:
            with cython.gil:
                self.owner = np.empty(self.index.shape[0], dtype=np.int32)
        self.long_count = 0
        for turn in range(size):
            slot: Index = turn if self.is_ascending else size - 1 - turn
            if self.end[slot] > self.start[slot]:
                self.set_live(slot, True)
            if self.end[slot] - self.start[slot] >= LONG_VECTOR:
                run: Index = self.end[slot] - 1
                while run > self.start[slot] and self.index[run - 1] == self.index[run] - 1:
                    run -= 1
                self.long_slot[self.long_count] = slot
                self.long_run[self.long_count] = run if run + 8 < self.end[slot] else self.end[slot]
                self.long_count += 1

    def set_live(self, slot: Index, wanted: Flag) -> None:
        self.set_occupied(slot, wanted)
        for k in range(self.start[slot], self.end[slot]):
            self.owner[k] = slot if wanted else self.nowhere

    def transpose(self, source: PackedFactor, size: Index) -> None:
        self.clear(size)
        self.reserve(source.used)
        for k in range(source.used):
            self.limit[source.index[k]] += 1
        for turn in range(size):
            slot: Index = turn if self.is_ascending else size - 1 - turn
            self.start[slot] = self.end[slot] = self.used
            self.used += self.limit[slot]
        # Rising slots, so that the storage of a dense block come out consecutive.
        for turn in range(source.used):
            k = turn if source.is_ascending else source.used - 1 - turn
            place: Index = self.end[source.index[k]]
            self.index[place], self.value[place] = source.owner[k], source.value[k]
            self.end[source.index[k]] += 1
        self.seal(size)

    def solve(self, x: WorkVector) -> None:
        done: Index = 0
        if not x.is_dense:
            slot: Index = self.solve_hypersparse(x, 0, True)
            if slot < 0:
                return
            done = self.end[slot]
        for long in range(self.long_count):
            slot = self.long_slot[long]
            if self.start[slot] >= done:
                self.stream(x, done, self.start[slot])
                done = self.end[slot]
                run: Index = self.long_run[long]
                source: Index = self.owner[self.start[slot]]
                if x.scatter(self, self.start[slot], run, source) and run < done:
                    _scatter_consecutive(x, self, run, done, source)
        self.stream(x, done, self.used)

    def stream(self, x: WorkVector, begin: Index, end: Index) -> None:
        for k in range(begin, end):
            source: Index = self.owner[k]
            entry: float = self.value[k]
            x.subtract(self.index[k], entry * x.value[2 * source], entry * x.value[2 * source + 1])


class EtaFile(SparseStorage):
    """The row transformations of the updates. Each moves minus a vector's product to a new slot."""

    def __init__(self, first_slot: Index, most: Index, capacity: Index) -> None:
        SparseStorage.__init__(self, most, capacity)
        self.first_slot = first_slot
        self.retired_slot = np.zeros(most, dtype=np.int32)
        self.count = 0

    def apply(self, x: WorkVector) -> None:
        for eta in range(self.count):
            slot: Index = self.first_slot + eta
            x.gather(self, eta, slot)
            x.clear_slot(self.retired_slot[eta])
            if not x.is_dense and (x.value[2 * slot] != 0.0 or x.value[2 * slot + 1] != 0.0):
                x.mark(slot)

    def apply_transposed(self, x: WorkVector) -> None:
        for eta in range(self.count - 1, -1, -1):
            x.clear_slot(self.retired_slot[eta])
            x.scatter(self, self.start[eta], self.end[eta], self.first_slot + eta)
            x.clear_slot(self.first_slot + eta)

    def clear_retired(self, x: WorkVector) -> None:
        for eta in range(self.count):
            x.clear_slot(self.retired_slot[eta])
