"""The LU update of Forrest and Tomlin, and FTRAN and BTRAN with the updated factors.

After k updates Rₖ ⋯ R₁ L⁻¹ B = U D, where the row etas R make up the eta file. So

    FTRAN:  B⁻¹ b = D⁻¹ U⁻¹ Rₖ ⋯ R₁ L⁻¹ b,        BTRAN:  B⁻ᵀ c = L⁻ᵀ R₁ᵀ ⋯ Rₖᵀ U⁻ᵀ D⁻¹ c.

An update retires the slot of the leaving column and opens a new, last one. The new column of U is
the spike: the entering column as FTRAN had it before the solve with U. The new row is the
combination of the old rows that is zero in all other columns. Its multipliers, the eta, are the
unit vector as BTRAN had it after the solve with Uᵀ. Entries that point at retired slots stay and
are never read, so an update only appends, and can be undone.

Forrest and Tomlin, Updated triangular factors of the basis to maintain sparsity in the product
form simplex method (1972).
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
        in_lane,
    )
    from lpbackend.core.bit_vector import member_at, set_bit, word_of
    from lpbackend.core.sparse_vector import SparseVector
    from lpbackend.core.types import Flag, Index, Word, lowest_bit

HYPERSPARSE_SHARE = cython.declare(cython.double, 0.3)  # of the work of a dense solve
RETIRED = cython.declare(cython.int, -1)


class ForrestTomlin:
    """The LU factors by columns and by rows, with the spikes and the etas of their updates.

    A solve takes a right-hand side in lane 0 and, if loaded after it, another in lane 1. Of the
    second result only the values are valid; without a second it is left alone. `wasted_work` counts
    what the solves have spent on the updates.
    """

    def __init__(self, size: Index, most_updates: Index, drop: float) -> None:
        slot_count: Index = size + most_updates + 2
        self.size = size
        self.lu = LuFactors(size, slot_count, 2 * size)
        self.lower_rows = PackedFactor(slot_count, 2 * size, False)
        self.upper_rows = PackedFactor(slot_count, 2 * size, True)
        self.spikes = TriangularFactor(slot_count, 2 * slot_count, False)
        self.spike_rows = TriangularFactor(slot_count, 2 * slot_count, True)
        self.etas = EtaFile(size, most_updates + 1, 2 * slot_count)
        self.x = WorkVector(slot_count, drop)

    def restart(self) -> None:
        """Forget the updates, once `lu` holds a fresh factorisation."""
        self.lower_rows.transpose(self.lu.lower, self.size)
        self.upper_rows.transpose(self.lu.upper, self.size)
        self.spikes.clear(0)
        self.spike_rows.clear(self.size)
        self.etas.count = self.etas.used = 0
        self.x.size = self.size
        self.fresh_entries = self.size + self.lu.lower.used + self.lu.upper.used
        dense_work: Index = self.fresh_entries + self.size
        self.x.most_sparse_work = cython.cast(Index, HYPERSPARSE_SHARE * dense_work)
        self.wasted_work = 0.0

    def load_by_row(self, source: SparseVector, lane: Index) -> None:
        self.prepare_for(source, lane)
        for k in range(source.count):
            slot: Index = self.lu.slot_of_row[source.index[k]]
            self.x.value[in_lane(slot, lane)] = source.value[source.index[k]]
            set_bit(self.x.marks, slot)

    def load_by_position(self, source: SparseVector, lane: Index) -> None:
        self.prepare_for(source, lane)
        for k in range(source.count):
            slot: Index = self.lu.slot_of_position[source.index[k]]
            entry: float = source.value[source.index[k]] * self.lu.reciprocal[slot]
            self.x.value[in_lane(slot, lane)] = entry
            set_bit(self.x.marks, slot)

    def prepare_for(self, source: SparseVector, lane: Index) -> None:
        self.has_second = lane == 1
        if lane == 0:
            self.x.work = 0
            self.x.is_dense = False
        self.x.is_dense |= 8 * source.count > self.size

    def ftran(self, first: SparseVector, second: SparseVector, keeps_spike: Flag) -> None:
        """Apply B⁻¹ to what was loaded by row, and keep the spike if an update is to follow."""
        self.lu.lower.solve(self.x)
        self.etas.apply(self.x)
        before: Index = self.x.work
        if keeps_spike:
            self.keep(self.spikes, self.x.size)
        self.spikes.solve_hypersparse(self.x, word_of(self.size), False)
        self.wasted_work += self.x.work - before + self.etas.used + 8 * self.etas.count
        self.lu.upper.solve(self.x)
        self.collect(first, second, True)

    def btran(self, first: SparseVector, second: SparseVector, keeps_eta: Flag) -> None:
        """Apply B⁻ᵀ to what was loaded by position. Only a unit vector gives an eta."""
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

    def keep(self, storage: SparseStorage, vector: Index) -> None:
        """Write lane 0's live entries beyond the pool's end, for an update to claim."""
        storage.reserve(self.x.size + 1)
        end: Index = storage.used
        if self.x.is_dense:
            self.etas.clear_retired(self.x)
            for slot in range(self.x.size):
                storage.index[end] = slot
                end += abs(self.x.value[in_lane(slot, 0)]) > self.x.drop
        else:
            for word in range(self.x.word_count()):
                marks: Word = self.x.marks.words[word]
                while marks:
                    slot = member_at(word, lowest_bit(marks))
                    marks &= marks - 1
                    storage.index[end] = slot
                    is_live: Flag = self.lu.position_of_slot[slot] != RETIRED
                    end += is_live & (abs(self.x.value[in_lane(slot, 0)]) > self.x.drop)
        for k in range(storage.used, end):
            storage.value[k] = self.x.value[in_lane(storage.index[k], 0)]
        storage.start[vector], storage.end[vector] = storage.used, end

    def collect(self, first: SparseVector, second: SparseVector, by_position: Flag) -> None:
        """Move the lanes to the results, by position or by row, and leave the work vector clear."""
        if self.x.is_dense:
            self.collect_all(first, second, by_position)
            return
        first.clear()
        if self.has_second:
            second.clear()
        drop: float = self.x.drop
        count: Index = 0
        for word in range(self.x.word_count()):
            marks: Word = self.x.marks.words[word]
            while marks:
                slot: Index = member_at(word, lowest_bit(marks))
                marks &= marks - 1
                factor: float = self.lu.reciprocal[slot] if by_position else 1.0
                entry: float = factor * self.x.value[in_lane(slot, 0)]
                place: Index = (
                    self.lu.position_of_slot[slot] if by_position else self.lu.row_of_slot[slot]
                )
                if place != RETIRED:
                    is_kept: Index = abs(entry) > drop
                    first.index[count], first.value[place] = place, entry * is_kept
                    count += is_kept
                    if self.has_second:
                        second.index[second.count] = place
                        second.value[place] = factor * self.x.value[in_lane(slot, 1)]
                        second.count += 1
                self.x.value[in_lane(slot, 0)] = self.x.value[in_lane(slot, 1)] = 0.0
                self.x.marks.words[word] = 0
        first.count = count

    def collect_all(self, first: SparseVector, second: SparseVector, by_position: Flag) -> None:
        drop: float = self.x.drop
        count: Index = 0
        for place in range(self.size):
            slot: Index = (
                self.lu.slot_of_position[place] if by_position else self.lu.slot_of_row[place]
            )
            factor: float = self.lu.reciprocal[slot] if by_position else 1.0
            entry: float = factor * self.x.value[in_lane(slot, 0)]
            is_kept: Index = abs(entry) > drop
            first.index[count], first.value[place] = place, entry * is_kept
            count += is_kept
            if self.has_second:
                second.value[place] = factor * self.x.value[in_lane(slot, 1)]
        first.count = count
        if self.has_second:
            second.count = self.size
        for k in range(2 * self.x.size):
            self.x.value[k] = 0.0
        self.x.marks.clear()

    def update(self, position: Index, element: float) -> None:
        """The LU update: replace the column at a position, given the kept spike and eta."""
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
