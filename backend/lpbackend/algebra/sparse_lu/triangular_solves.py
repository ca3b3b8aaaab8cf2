"""The triangular solves inside FTRAN and BTRAN, from hyper-sparse to dense, and the eta file.

A solve takes each nonzero x_s in the order of elimination, and subtracts x_s times vector s of the
factor. When few x_s are nonzero (hyper-sparsity), finding them is the main cost. Gilbert and
Peierls find them by a depth-first search of the factor's graph. Here a bit marks each slot that may
be nonzero, and a scan of the bits gives them in order, 64 slots at a time. Once that has cost a
share of a dense solve, the marks are dropped and the rest of the factor is read in one stream.

Gilbert and Peierls, Sparse partial pivoting in time proportional to arithmetic operations (1988).
Hall and McKinnon, Hyper-sparsity in the revised simplex method and how to exploit it (2005).
"""

from __future__ import annotations

import cython
import numpy as np

if not cython.compiled:
    from lpbackend.algebra.sparse_lu.storage import SparseStorage, append_entry
    from lpbackend.core.bit_vector import BitVector, clear_bit, has_bit, member_at, set_bit, word_of
    from lpbackend.core.types import Flag, Index, Vectorised, Word, highest_bit, lowest_bit

    def in_lane(slot: Index, lane: Index) -> Index:
        """Return where `WorkVector.value` has a slot of lane 0 or 1. Its C twin is in the .pxd."""
        return 2 * slot + lane


START_WORK = cython.declare(cython.Py_ssize_t, 6)  # Starting a vector costs so many entries.
LONG_VECTOR = cython.declare(cython.Py_ssize_t, 16)  # From this length a test for zero pays.


class WorkVector:
    """Two right-hand sides by slot, the lanes, with a mark for each slot that may be nonzero.

    The lanes are interleaved, so one vector instruction serves both. `size` slots are in use.
    `work` counts the entries of the factors that this solve has read. When it passes
    `most_sparse_work`, the solve `is_dense` and the marks are no longer kept.
    """

    def __init__(self, slot_count: Index, drop: float) -> None:
        self.marks = BitVector(slot_count)
        self.value = np.zeros(2 * slot_count)
        self.drop = drop
        self.size = 0
        self.is_dense = False
        self.work = 0
        self.most_sparse_work = 0

    def word_count(self) -> Index:
        return word_of(self.size + 63)

    def clear_slot(self, slot: Index) -> None:
        self.value[in_lane(slot, 0)] = self.value[in_lane(slot, 1)] = 0.0

    def subtract(self, slot: Index, first: float, second: float) -> None:
        first, second = self.value[in_lane(slot, 0)] - first, self.value[in_lane(slot, 1)] - second
        self.value[in_lane(slot, 0)], self.value[in_lane(slot, 1)] = first, second

    def scatter(self, storage: SparseStorage, begin: Index, end: Index, source: Index) -> Flag:
        """Subtract a run of entries times a slot's value, unless that is round-off."""
        first: float = self.value[in_lane(source, 0)]
        second: float = self.value[in_lane(source, 1)]
        if max(abs(first), abs(second)) <= self.drop:
            return False
        self.work += end - begin + START_WORK
        if self.is_dense:
            for k in range(begin, end):
                self.subtract(storage.index[k], first * storage.value[k], second * storage.value[k])
        else:
            for k in range(begin, end):
                self.subtract(storage.index[k], first * storage.value[k], second * storage.value[k])
                set_bit(self.marks, storage.index[k])
            self.is_dense = self.work > self.most_sparse_work
        return True

    def gather(self, storage: SparseStorage, vector: Index, target: Index) -> None:
        """Subtract from a slot the dot product of a stored vector with each lane."""
        first: float = 0.0
        second: float = 0.0
        for k in range(storage.start[vector], storage.end[vector]):
            slot: Index = storage.index[k]
            first += storage.value[k] * self.value[in_lane(slot, 0)]
            second += storage.value[k] * self.value[in_lane(slot, 1)]
        self.subtract(target, first, second)


def _scatter_consecutive(
    x: WorkVector, storage: SparseStorage, begin: Index, end: Index, source: Index
) -> Vectorised:
    """Do what `scatter` does, in vector instructions, for entries in consecutive slots."""
    first: float = x.value[in_lane(source, 0)]
    second: float = x.value[in_lane(source, 1)]
    shift: Index = storage.index[begin] - begin
    for k in range(begin, end):
        x.subtract(k + shift, first * storage.value[k], second * storage.value[k])


class TriangularFactor(SparseStorage):
    """A unit triangular matrix, whose vector s is subtracted, times x_s, from later slots.

    "Later" means higher when the factor is ascending, else lower. `occupied` marks the vectors that
    take part in a solve: those that are neither empty nor retired.
    """

    def __init__(self, slot_count: Index, capacity: Index, is_ascending: Flag) -> None:
        SparseStorage.__init__(self, slot_count, capacity)
        self.is_ascending = is_ascending
        self.occupied = BitVector(slot_count)

    def clear(self, slot_count: Index) -> None:
        self.used = 0
        for slot in range(slot_count):
            self.start[slot] = self.end[slot] = self.limit[slot] = 0
        self.occupied.clear()

    def set_occupied(self, slot: Index, wanted: Flag) -> None:
        if wanted and self.end[slot] > self.start[slot]:
            set_bit(self.occupied, slot)
        else:
            clear_bit(self.occupied, slot)

    def solve_hypersparse(self, x: WorkVector, first_word: Index, stops_when_dense: Flag) -> Index:
        """Eliminate the marked slots. Return the slot at which x turned dense, or -1 if done."""
        if self.used == 0:
            return -1
        one: Word = 1
        last_word: Index = x.word_count() - 1
        stride: Index = 1 if self.is_ascending else -1
        word: Index = (first_word if self.is_ascending else last_word) - stride
        for _ in range(last_word + 1 - first_word):
            word += stride
            if not (x.marks.words[word] | x.is_dense):
                continue
            pending: Word = self.occupied.words[word]
            while pending and (x.is_dense or pending & x.marks.words[word]):
                ready: Word = pending if x.is_dense else pending & x.marks.words[word]
                bit: Index = lowest_bit(ready) if self.is_ascending else highest_bit(ready)
                pending &= ~one << bit if self.is_ascending else (one << bit) - 1
                slot: Index = member_at(word, bit)
                x.scatter(self, self.start[slot], self.end[slot], slot)
                if x.is_dense and stops_when_dense:
                    return slot
        return -1

    def add_transposed(self, slot: Index, source: TriangularFactor) -> None:
        """Keep this factor the transpose of `source`, which has gained the slot's vector."""
        self.start[slot] = self.end[slot] = self.limit[slot] = 0
        for k in range(source.start[slot], source.end[slot]):
            vector: Index = source.index[k]
            if self.end[vector] == self.limit[vector]:
                self.make_room(vector, 1)
            append_entry(self, vector, slot, source.value[k])
            set_bit(self.occupied, vector)

    def gather_from(self, first_slot: Index, x: WorkVector) -> None:
        """Solve with the transpose, for a dense x and a descending factor."""
        for slot in range(first_slot, x.size):
            if has_bit(self.occupied, slot):
                x.gather(self, slot, slot)


class PackedFactor(TriangularFactor):
    """A factor that no longer grows. Its pool holds the vectors in the order of their use.

    Most vectors have two or three entries, and a loop over each would mostly mispredict branches.
    So a dense solve streams through the pool in one loop, with `owner` naming each entry's slot.
    Retired entries belong to `nowhere`, a slot that is always zero. The long vectors are listed in
    `long_slot`, and `long_run` says from which entry on their slots are consecutive.
    """

    def __init__(self, slot_count: Index, capacity: Index, is_ascending: Flag) -> None:
        TriangularFactor.__init__(self, slot_count, capacity, is_ascending)
        self.nowhere = slot_count - 1
        self.owner = np.empty(capacity, dtype=np.int32)
        self.long_slot = np.empty(slot_count, dtype=np.int32)
        self.long_run = np.empty(slot_count, dtype=np.int32)
        self.long_count = 0

    def seal(self, size: Index) -> None:
        """Prepare for solves, once the vectors are written."""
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
        # Taking the slots in rising order makes the indices of a dense block consecutive.
        for turn in range(source.used):
            k = turn if source.is_ascending else source.used - 1 - turn
            append_entry(self, source.index[k], source.owner[k], source.value[k])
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
            first: float = self.value[k] * x.value[in_lane(self.owner[k], 0)]
            second: float = self.value[k] * x.value[in_lane(self.owner[k], 1)]
            x.subtract(self.index[k], first, second)


class EtaFile(SparseStorage):
    """The row etas R₁ ... Rₖ of the Forrest-Tomlin updates.

    Eta e writes minus its product with x to the slot `first_slot` + e, and clears the retired slot.
    """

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
            first, second = x.value[in_lane(slot, 0)], x.value[in_lane(slot, 1)]
            if not x.is_dense and (first != 0.0 or second != 0.0):
                set_bit(x.marks, slot)

    def apply_transposed(self, x: WorkVector) -> None:
        for eta in range(self.count - 1, -1, -1):
            x.clear_slot(self.retired_slot[eta])
            x.scatter(self, self.start[eta], self.end[eta], self.first_slot + eta)
            x.clear_slot(self.first_slot + eta)

    def clear_retired(self, x: WorkVector) -> None:
        for eta in range(self.count):
            x.clear_slot(self.retired_slot[eta])
