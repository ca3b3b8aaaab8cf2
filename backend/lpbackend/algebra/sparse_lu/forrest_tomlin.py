"""Solves with the LU factors of the basis, and their Forrest-Tomlin update.

After k updates Rₖ ⋯ R₁ L⁻¹ B = U D. An update retires the slot of the leaving column and opens a
new, last one. Its column of U is the spike: the entering column as it stood before the solve with
U. Its row is the combination R of the old rows that is zero in all other columns. Entries that
point at retired slots stay and are never read, so an update only appends, and can be undone.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from lpbackend.algebra.sparse_lu.factors import LuFactors
    from lpbackend.algebra.sparse_lu.storage import SparseStorage
    from lpbackend.algebra.sparse_lu.triangular_solves import (
        EtaFile,
        PackedFactor,
        TriangularFactor,
        WorkVector,
    )
    from lpbackend.core.sparse_vector import SparseVector
    from lpbackend.core.types import Flag, Index, Word, lowest_bit

SPARSE_SHARE = cython.declare(cython.double, 0.3)  # of a dense solve's work, spent before giving up
RETIRED = cython.declare(cython.int, -1)


class ForrestTomlin:
    """A solve takes a right-hand side in lane 0 and, if loaded after it, another in lane 1.

    Of the second result only the values are valid; without a second it is leaving_variables alone.
    """

    def __init__(self, size: Index, most_updates: Index, drop: float) -> None:
        slot_count: Index = size + most_updates + 2
        self.size = size
        self.lu = LuFactors(size, slot_count, 2 * size)
        self.lower_rows = PackedFactor(slot_count, 2 * size, False)
        self.upper_rows = PackedFactor(slot_count, 2 * size, True)
        self.spikes = TriangularFactor(
            slot_count, 2 * slot_count, False
        )  # the updates' columns of U
        self.spike_rows = TriangularFactor(slot_count, 2 * slot_count, True)
        self.etas = EtaFile(size, most_updates + 1, 2 * slot_count)
        self.x = WorkVector(slot_count, drop)

    def restart(self) -> None:
        """Start from a fresh elimination."""
        self.lower_rows.transpose(self.lu.lower, self.size)
        self.upper_rows.transpose(self.lu.upper, self.size)
        self.spikes.clear(0)
        self.spike_rows.clear(self.size)
        self.etas.count = self.etas.used = 0
        self.x.size = self.size
        self.fresh_entries = self.size + self.lu.lower.used + self.lu.upper.used
        self.x.most_sparse_work = cython.cast(
            Index, SPARSE_SHARE * (self.fresh_entries + self.size)
        )
        self.wasted_work = 0.0

    def load_by_row(self, source: SparseVector, lane: Index) -> None:
        self.prepare_for(source, lane)
        one: Word = 1
        for k in range(source.count):
            slot: Index = self.lu.slot_of_row[source.index[k]]
            self.x.value[2 * slot + lane] = source.value[source.index[k]]
            self.x.marks[slot >> 6] |= one << (slot & 63)

    def load_by_position(self, source: SparseVector, lane: Index) -> None:
        self.prepare_for(source, lane)
        one: Word = 1
        for k in range(source.count):
            slot: Index = self.lu.slot_of_position[source.index[k]]
            entry: float = source.value[source.index[k]] * self.lu.reciprocal[slot]
            self.x.value[2 * slot + lane] = entry
            self.x.marks[slot >> 6] |= one << (slot & 63)

    def prepare_for(self, source: SparseVector, lane: Index) -> None:
        self.has_second = lane == 1
        if lane == 0:
            self.x.work = 0
            self.x.is_dense = False
        self.x.is_dense |= 8 * source.count > self.size

    def ftran(self, first: SparseVector, second: SparseVector, keeps_spike: Flag) -> Index:
        """Apply B⁻¹ to what was loaded by row."""
        self.lu.lower.solve(self.x)
        self.etas.apply(self.x)
        before: Index = self.x.work
        if keeps_spike:
            self.keep(self.spikes, self.x.size)
        self.spikes.solve_hypersparse(self.x, self.size >> 6, False)
        self.wasted_work += self.x.work - before + self.etas.used + 8 * self.etas.count
        self.lu.upper.solve(self.x)
        self.collect(first, second, True)
        return 0

    def btran(self, first: SparseVector, second: SparseVector, keeps_eta: Flag) -> Index:
        """Apply B⁻ᵀ to what was loaded by position. An eta comes from a unit vector."""
        self.upper_rows.solve(self.x)
        before: Index = self.x.work
        if self.x.is_dense:
            self.etas.clear_retired(self.x)
            self.spikes.gather_from(self.size, self.x)
            self.x.work += self.spikes.used + 8 * self.etas.count
        else:
            self.spike_rows.solve_hypersparse(self.x, 0, False)
        if keeps_eta:
            self.keep(self.etas, self.etas.count)
        self.etas.apply_transposed(self.x)
        self.wasted_work += self.x.work - before + 3 * self.etas.count
        self.lower_rows.solve(self.x)
        self.collect(first, second, False)
        return 0

    def keep(self, storage: SparseStorage, vector: Index) -> None:
        """Write the first vector's live entries beyond the pool's end, for an update to claim."""
        storage.reserve(self.x.size + 1)
        end: Index = storage.used
        if self.x.is_dense:
            self.etas.clear_retired(self.x)
            for slot in range(self.x.size):
                storage.index[end] = slot
                end += abs(self.x.value[2 * slot]) > self.x.drop
        else:
            for word in range(self.x.word_count()):
                marks: Word = self.x.marks[word]
                while marks:
                    slot = 64 * word + lowest_bit(marks)
                    marks &= marks - 1
                    storage.index[end] = slot
                    is_live: Flag = self.lu.position_of_slot[slot] != RETIRED
                    end += is_live & (abs(self.x.value[2 * slot]) > self.x.drop)
        for k in range(storage.used, end):
            storage.value[k] = self.x.value[2 * storage.index[k]]
        storage.start[vector], storage.end[vector] = storage.used, end

    def collect(self, first: SparseVector, second: SparseVector, by_position: Flag) -> None:
        """Move the scratch vectors to the results, and leave them clear."""
        if self.x.is_dense:
            self.collect_all(first, second, by_position)
            return
        first.clear()
        if self.has_second:
            second.clear()
        drop: float = self.x.drop
        count: Index = 0
        for word in range(self.x.word_count()):
            marks: Word = self.x.marks[word]
            while marks:
                slot: Index = 64 * word + lowest_bit(marks)
                marks &= marks - 1
                factor: float = self.lu.reciprocal[slot] if by_position else 1.0
                entry: float = factor * self.x.value[2 * slot]
                place: Index = (
                    self.lu.position_of_slot[slot] if by_position else self.lu.row_of_slot[slot]
                )
                if place != RETIRED:
                    is_kept: Index = abs(entry) > drop
                    first.index[count], first.value[place] = place, entry * is_kept
                    count += is_kept
                    if self.has_second:
                        second.index[second.count] = place
                        second.value[place] = factor * self.x.value[2 * slot + 1]
                        second.count += 1
                self.x.value[2 * slot] = self.x.value[2 * slot + 1] = 0.0
                self.x.marks[word] = 0
        first.count = count

    def collect_all(self, first: SparseVector, second: SparseVector, by_position: Flag) -> None:
        drop: float = self.x.drop
        count: Index = 0
        for place in range(self.size):
            slot: Index = (
                self.lu.slot_of_position[place] if by_position else self.lu.slot_of_row[place]
            )
            factor: float = self.lu.reciprocal[slot] if by_position else 1.0
            entry: float = factor * self.x.value[2 * slot]
            is_kept: Index = abs(entry) > drop
            first.index[count], first.value[place] = place, entry * is_kept
            count += is_kept
            if self.has_second:
                second.value[place] = factor * self.x.value[2 * slot + 1]
        first.count = count
        if self.has_second:
            second.count = self.size
        for k in range(2 * self.x.size):
            self.x.value[k] = 0.0
        for word in range(self.x.word_count()):
            self.x.marks[word] = 0

    def update(self, position: Index, element: float) -> Index:
        """Replace the column at a position, given the kept spike and eta, and the pivot."""
        old: Index = self.lu.slot_of_position[position]
        new: Index = self.x.size
        self.etas.retired_slot[self.etas.count] = old
        self.lu.position_of_slot[old] = RETIRED
        self.lu.position_of_slot[new], self.lu.slot_of_position[position] = position, new
        self.lu.reciprocal[new] = self.lu.reciprocal[old] / element

        # The eta is scaled to have -1 in the retired slot, so that rows keep their size.
        factor: float = -1.0 / self.lu.reciprocal[old]
        for k in range(self.etas.start[self.etas.count], self.etas.end[self.etas.count]):
            self.etas.value[k] *= factor
        self.etas.close(self.etas.count)
        factor = self.lu.reciprocal[new]
        for k in range(self.spikes.start[new], self.spikes.end[new]):
            self.spikes.value[k] *= factor
        self.spikes.close(new)
        self.spike_rows.add_transposed(new, self.spikes)
        self.set_live(new, True)
        self.set_live(old, False)
        self.etas.count += 1
        self.x.size += 1
        return 0

    def set_live(self, slot: Index, wanted: Flag) -> None:
        self.spike_rows.set_occupied(slot, wanted)
        if slot < self.size:
            self.lu.upper.set_live(slot, wanted)
            self.upper_rows.set_live(slot, wanted)
        else:
            self.spikes.set_occupied(slot, wanted)

    def undo_update(self) -> Index:
        """Take back the last update, and return its position."""
        self.etas.count -= 1
        self.x.size -= 1
        new: Index = self.x.size
        old: Index = self.etas.retired_slot[self.etas.count]
        position: Index = self.lu.position_of_slot[new]
        for k in range(self.spikes.start[new], self.spikes.end[new]):
            self.spike_rows.end[self.spikes.index[k]] -= 1
        self.spikes.used = self.spikes.start[new]
        self.etas.used = self.etas.start[self.etas.count]
        self.set_live(new, False)
        self.set_live(old, True)
        self.lu.position_of_slot[old], self.lu.slot_of_position[position] = position, old
        return position
