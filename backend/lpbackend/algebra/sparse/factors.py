"""Solves with the LU factors of the basis, and their Forrest-Tomlin update.

After k updates Rₖ ⋯ R₁ L⁻¹ B = U D. An update retires the slot of the leaving column and opens a
new, last one. Its column of U is the spike, the entering column as it stood before the solve with U.
Its row is the combination R of the old rows that is zero in all other columns. Entries that point at
retired slots stay where they are and are never read, so an update only appends, and can be undone.
"""

from __future__ import annotations

import cython
import numpy as np

if not cython.compiled:
    from lpbackend.algebra.sparse.elimination import Elimination
    from lpbackend.algebra.sparse.lines import Lines, Scratch, Triangle
    from lpbackend.types import Flag, Index, Word, lowest_bit
    from lpbackend.vector import Vector

RETIRED = cython.declare(cython.int, -1)


class Factors:
    def __init__(self, size: Index, most_updates: Index, drop: float) -> None:
        slot_count: Index = size + most_updates + 1
        self.size = size
        self.record = Elimination(size, slot_count, 4 * size)
        self.lower_rows = Triangle(slot_count, 4 * size, False)
        self.upper_rows = Triangle(slot_count, 8 * size, True)
        self.etas = Lines(most_updates + 1, 4 * size)  # the rows R
        self.retired_slot = np.zeros(most_updates + 1, dtype=np.int32)
        self.pending = Lines(2, 2 * slot_count)  # the spike and the eta of the coming update
        self.pending.open(0, slot_count)
        self.pending.open(1, slot_count)
        self.x = Scratch(slot_count, drop)
        self.update_count = 0

    def adopt_record(self) -> Index:
        """Start from a fresh elimination."""
        self.lower_rows.transpose(self.record.lower, self.size, 0)
        self.upper_rows.transpose(self.record.upper, self.size, 2)
        self.update_count = self.etas.used = self.added_entries = 0
        self.x.size = self.size
        self.fresh_entries = self.size + self.record.lower.used + self.record.upper.used
        self.wasted_work = 0.0
        return 0

    def solve(self, source: Vector, result: Vector, keeps_spike: Flag) -> None:
        """Write B⁻¹ source to the result, which may be the source itself."""
        self.begin(source)
        for k in range(source.count):
            row: Index = source.index[k]
            self.x.set(self.record.slot_of_row[row], source.value[row])
        self.record.lower.solve(self.x)
        self.apply_etas()
        if keeps_spike:
            self.keep(0, 1.0)
        self.record.upper.solve(self.x)
        self.collect(result, True)

    def solve_transposed(self, source: Vector, result: Vector, keeps_eta: Flag) -> None:
        """Write B⁻ᵀ source to the result. To keep the eta, the source must be a unit vector."""
        self.begin(source)
        slot: Index = 0
        for k in range(source.count):
            position: Index = source.index[k]
            slot = self.record.slot_of_position[position]
            self.x.set(slot, source.value[position] * self.record.reciprocal[slot])
        self.upper_rows.solve(self.x)
        if keeps_eta:
            self.keep(1, 1.0 / self.record.reciprocal[slot])
        self.apply_etas_transposed()
        self.lower_rows.solve(self.x)
        self.collect(result, False)

    def begin(self, source: Vector) -> None:
        self.x.work = source.count
        self.x.is_dense = False
        if 8 * source.count > self.size:
            self.x.turn_dense()

    def apply_etas(self) -> None:
        for eta in range(self.update_count):
            total: float = 0.0
            for k in range(self.etas.start[eta], self.etas.end[eta]):
                total += self.etas.value[k] * self.x.value[self.etas.index[k]]
            self.x.value[self.retired_slot[eta]] = 0.0
            if total != 0.0:
                self.x.set(self.size + eta, total)
        self.wasted_work += self.etas.used + 4 * self.update_count

    def apply_etas_transposed(self) -> None:
        for eta in range(self.update_count - 1, -1, -1):
            level: float = self.x.value[self.size + eta]
            self.x.value[self.size + eta] = self.x.value[self.retired_slot[eta]] = 0.0
            if abs(level) > self.x.drop:
                self.x.work += self.etas.end[eta] - self.etas.start[eta]
                if self.x.is_dense:
                    for k in range(self.etas.start[eta], self.etas.end[eta]):
                        self.x.value[self.etas.index[k]] += level * self.etas.value[k]
                else:
                    for k in range(self.etas.start[eta], self.etas.end[eta]):
                        slot: Index = self.etas.index[k]
                        self.x.set(slot, self.x.value[slot] + level * self.etas.value[k])
        self.wasted_work += 2 * self.update_count

    def keep(self, line: Index, factor: float) -> None:
        """Copy the live entries of the scratch vector, times a factor, for the coming update."""
        end: Index = self.pending.start[line]
        drop: float = self.x.drop
        for word in range(self.x.word_count()):
            marks: Word = self.x.marks[word]
            while marks:
                slot: Index = 64 * word + lowest_bit(marks)
                marks &= marks - 1
                if slot < self.x.size:
                    entry: float = factor * self.x.value[slot]
                    self.pending.index[end], self.pending.value[end] = slot, entry
                    end += (abs(entry) > drop) & (self.record.position_of_slot[slot] != RETIRED)
        self.pending.end[line] = end

    def collect(self, result: Vector, by_position: Flag) -> None:
        """Move the scratch vector to the result, and leave it clear."""
        total: float = self.fresh_entries + self.added_entries
        self.wasted_work += self.x.work * self.added_entries / total
        if self.x.is_dense:
            self.collect_all(result, by_position)
            return
        result.clear()
        count: Index = 0
        for word in range(self.x.word_count()):
            marks: Word = self.x.marks[word]
            while marks:
                slot: Index = 64 * word + lowest_bit(marks)
                marks &= marks - 1
                entry: float = self.x.value[slot]
                self.x.value[slot] = self.x.marks[word] = 0
                if by_position:
                    entry *= self.record.reciprocal[slot]
                    place: Index = self.record.position_of_slot[slot]
                else:
                    place = self.record.row_of_slot[slot] if slot < self.size else RETIRED
                if place != RETIRED and abs(entry) > self.x.drop:
                    result.index[count], result.value[place] = place, entry
                    count += 1
        result.count = count

    def collect_all(self, result: Vector, by_position: Flag) -> None:
        drop: float = self.x.drop
        count: Index = 0
        for place in range(self.size):
            if by_position:
                slot: Index = self.record.slot_of_position[place]
                entry: float = self.x.value[slot] * self.record.reciprocal[slot]
            else:
                entry = self.x.value[self.record.slot_of_row[place]]
            is_kept: Index = abs(entry) > drop
            result.index[count], result.value[place] = place, entry * is_kept
            count += is_kept
        result.count = count
        for slot in range(self.x.size):
            self.x.value[slot] = 0.0
        for word in range(self.x.word_count()):
            self.x.marks[word] = 0

    def update(self, position: Index, element: float) -> Index:
        """Replace the column at a position, given the kept spike and eta, and the pivot."""
        old: Index = self.record.slot_of_position[position]
        new: Index = self.x.size
        self.retired_slot[self.update_count] = old
        self.record.position_of_slot[old] = RETIRED
        self.record.upper.disable(old)
        self.upper_rows.disable(old)
        self.record.position_of_slot[new], self.record.slot_of_position[position] = position, new
        self.record.reciprocal[new] = self.record.reciprocal[old] / element

        self.etas.open(self.update_count, self.pending.end[1] - self.pending.start[1])
        for k in range(self.pending.start[1], self.pending.end[1]):
            self.etas.append(self.update_count, self.pending.index[k], self.pending.value[k])
        self.upper_rows.open(new, 4)
        self.record.upper.open(new, self.pending.end[0])
        for k in range(self.pending.end[0]):
            slot: Index = self.pending.index[k]
            if slot != old:
                entry: float = self.pending.value[k] * self.record.reciprocal[new]
                self.record.upper.append(new, slot, entry)
                self.upper_rows.make_room(slot, 1)
                self.upper_rows.append(slot, new, entry)
                self.upper_rows.enable(slot)
        self.record.upper.enable(new)
        self.added_entries += self.pending.end[0]
        self.update_count += 1
        self.x.size += 1
        return 0

    def undo_update(self) -> Index:
        """Take back the last update, and return its position."""
        self.update_count -= 1
        self.x.size -= 1
        new: Index = self.x.size
        old: Index = self.retired_slot[self.update_count]
        position: Index = self.record.position_of_slot[new]
        for k in range(self.record.upper.start[new], self.record.upper.end[new]):
            self.upper_rows.end[self.record.upper.index[k]] -= 1
        self.added_entries -= self.record.upper.limit[new] - self.record.upper.start[new]
        self.record.upper.used = self.record.upper.start[new]
        self.etas.used = self.etas.start[self.update_count]
        self.record.upper.disable(new)
        self.upper_rows.disable(new)
        self.record.upper.enable(old)
        self.upper_rows.enable(old)
        self.record.position_of_slot[old], self.record.slot_of_position[position] = position, old
        return position
