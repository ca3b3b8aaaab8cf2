"""The clique table, and clique merging.

A literal is a binary x_j or its complement 1 - x_j. Two literals conflict if a row forbids both to
be 1, and a clique is a set in which each two conflict, so its sum is at most 1. A set packing row
is a clique. Merging extends it by literals that conflict with all its members, and drops the rows
that it then contains. If the row is an equation, one member is 1, so all such literals are 0.

Atamtürk, Nemhauser and Savelsbergh, Conflict graphs in solving integer programming problems (2000).
Achterberg, Bixby, Gu, Rothberg and Weninger, Presolve reductions in mixed integer programming
(2020).
"""

from __future__ import annotations

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY

from lpbackend.presolve.rules.base import Stage

if not cython.compiled:
    from lpbackend.core.types import Flag, Index, Indices
    from lpbackend.presolve.rules.base import Rule
    from lpbackend.presolve.rules.integers import undo_changed_entry
    from lpbackend.presolve.rules.rows import drop_row
    from lpbackend.presolve.storage import NONE
    from lpbackend.presolve.working_problem import WorkingProblem

WORK_PER_ENTRY = 200  # A sweep visits so many entries of the table for each of the matrix.
MOST_WORK = 100_000_000


class CliqueTable:
    """The cliques that single rows give. Literal 2j is x_j, and 2j + 1 its complement.

    A clique's `literals` lie from its `start` to the next one's, and a literal's `cliques` likewise
    from its `first_clique`. `row` is the set packing row that a clique is, or NONE.
    """

    def __init__(self, problem: WorkingProblem) -> None:
        self.problem = problem
        literal_count: Index = 2 * problem.columns.count
        self.most_entries = 4 * problem.entry_count
        self.literals = np.empty(self.most_entries, dtype=np.int32)
        self.start, self.row = np.zeros((2, self.most_entries // 2 + 1), dtype=np.int32)
        self.binaries, self.literal_stamp = np.zeros((2, literal_count), dtype=np.int32)
        self.weight = np.zeros(literal_count)
        self.count = self.stamp = self.work = 0
        for i in range(problem.rows.count):
            if problem.rows.is_alive[i]:
                self.extract(i, 1.0)
                self.extract(i, -1.0)
        start = np.asarray(self.start)[: self.count + 1]
        literals = np.asarray(self.literals)[: self.start[self.count]]
        owners = np.repeat(np.arange(self.count, dtype=np.int32), np.diff(start))
        self.cliques = owners[np.argsort(literals, kind="stable")]
        degrees = np.bincount(literals + 1, minlength=literal_count + 1)
        self.first_clique = np.cumsum(degrees, dtype=np.int32)
        self.clique_stamp = np.zeros(self.count, dtype=np.int32)

    def extract(self, i: Index, side: float) -> Index:
        """Two literals conflict if their weights in a side of row i add up to more than its room.

        So the heaviest form a clique, and each lighter one does with some of those.
        """
        problem = self.problem
        if not abs(problem.max_slack(i, side)) < INFINITY:
            return 0
        room: float = problem.room(i, side) + problem.leeway * problem.margin[i]
        size: Index = 0
        heaviest: float = 0.0
        lightest: float = INFINITY
        for place in range(problem.rows.start[i], problem.rows.end[i]):
            j, entry = problem.rows.index[place], side * problem.rows.value[place]
            if problem.is_integer[j] and problem.lower[j] == 0.0 and problem.upper[j] == 1.0:
                literal: Index = 2 * j + (entry < 0.0)
                self.binaries[size], self.weight[literal] = literal, abs(entry)
                heaviest, lightest = max(heaviest, abs(entry)), min(lightest, abs(entry))
                size += 1
        if size < 2 or 2.0 * heaviest <= room:
            return 0
        if 2.0 * lightest > room:
            is_packing: Flag = heaviest == lightest == 1.0 == problem.max_slack(i, side)
            self.add(size, NONE, i if is_packing and size == problem.rows.size(i) else NONE)
            return 0
        binaries = np.asarray(self.binaries)[:size]
        binaries[:] = binaries[np.argsort(-np.asarray(self.weight)[binaries], kind="stable")]
        heavy: Index = 1
        while heavy < size and self.conflict(heavy - 1, heavy, room):
            heavy += 1
        self.add(heavy, NONE, NONE)
        spare: Index = size  # The lighter literals get no more entries than the row has.
        for k in range(heavy, size):
            while heavy and not self.conflict(heavy - 1, k, room):
                heavy -= 1
            spare -= heavy
            if heavy and spare >= 0:
                self.add(heavy, self.binaries[k], NONE)
        return 0

    def conflict(self, first: Index, second: Index, room: float) -> Flag:
        return bool(self.weight[self.binaries[first]] + self.weight[self.binaries[second]] > room)

    def add(self, size: Index, extra: Index, i: Index) -> None:
        """Add the clique of the first `size` binaries, and of an `extra` literal if it is given."""
        first: Index = self.start[self.count]
        last: Index = first + size + (extra != NONE)
        if last - first >= 2 and last <= self.most_entries:
            self.literals[last - 1] = extra
            for k in range(size):
                self.literals[first + k] = self.binaries[k]
            self.row[self.count] = i
            self.count += 1
            self.start[self.count] = last

    def size(self, clique: Index) -> Index:
        size: Index = self.start[clique + 1] - self.start[clique]
        return size

    def degree(self, literal: Index) -> Index:
        degree: Index = self.first_clique[literal + 1] - self.first_clique[literal]
        return degree

    def list_common_neighbours(self, clique: Index, found: Indices) -> Index:
        """List the literals that conflict with all of a clique, and return their number."""
        self.stamp += 1
        rarest: Index = self.literals[self.start[clique]]
        for k in range(self.start[clique], self.start[clique + 1]):
            self.literal_stamp[self.literals[k]] = self.stamp
            if self.degree(self.literals[k]) < self.degree(rarest):
                rarest = self.literals[k]
        count: Index = 0
        for place in range(self.first_clique[rarest], self.first_clique[rarest + 1]):
            other: Index = self.cliques[place]
            self.work += self.size(other)
            for k in range(self.start[other], self.start[other + 1]):
                if self.literal_stamp[self.literals[k]] != self.stamp:
                    self.literal_stamp[self.literals[k]] = self.stamp
                    found[count] = self.literals[k]
                    count += 1
        for k in range(self.start[clique], self.start[clique + 1]):
            if count and self.literals[k] != rarest:
                count = self.keep_neighbours(self.literals[k], found, 0, count)
        return count

    def keep_neighbours(self, literal: Index, found: Indices, first: Index, last: Index) -> Index:
        """Keep those of found[first:last] that conflict with a literal, and return the new end."""
        self.stamp += 1
        self.work += self.degree(literal)
        for place in range(self.first_clique[literal], self.first_clique[literal + 1]):
            self.clique_stamp[self.cliques[place]] = self.stamp
        kept: Index = first
        for k in range(first, last):
            other: Index = found[k]
            for place in range(self.first_clique[other], self.first_clique[other + 1]):
                self.work += 1
                if self.clique_stamp[self.cliques[place]] == self.stamp:
                    found[kept] = other
                    kept += 1
                    break
        return kept


class CliqueMerging(Rule):
    """Merges into each set packing row, the equations first and then the longest.

    The rows may grow by `spare_entries` in all. `hits` counts a clique's members in a row.
    """

    stages, order, for_lps = (Stage.EXHAUSTIVE,), 225, False

    def apply(self, *_: int) -> None:
        problem = self.problem
        self.table = table = CliqueTable(problem)
        self.found = np.zeros(2 * problem.columns.count, dtype=np.int32)
        self.hits = np.zeros(table.count, dtype=np.int32)
        self.spare_entries = problem.entry_count
        most_work: Index = min(WORK_PER_ENTRY * problem.entry_count, MOST_WORK)
        packing = np.flatnonzero(np.asarray(table.row)[: table.count] != NONE)
        is_inequality = np.not_equal(problem.row_lower, problem.row_upper)
        keys = -np.diff(table.start[: table.count + 1]), is_inequality[table.row[: table.count]]
        for clique in packing[np.lexsort([key[packing] for key in keys])]:
            if table.work > most_work or problem.poll():
                break
            self.merge(clique)

    def merge(self, clique: Index) -> Index:
        i: Index = self.table.row[clique]
        if not self.problem.rows.is_alive[i]:
            return 0
        count: Index = self.table.list_common_neighbours(clique, self.found)
        added: Index = 0
        if self.problem.is_equation(i):
            for k in range(count):
                j, is_negated = self.found[k] // 2, self.found[k] % 2
                if self.problem.lower[j] < self.problem.upper[j]:
                    self.uses += 1
                    self.problem.set_bounds(j, is_negated, is_negated)
        elif self.problem.only_side(i) != 0.0:
            while added < count and self.spare_entries > 0:
                self.extend_row(i, self.found[added])
                count = self.table.keep_neighbours(self.found[added], self.found, added + 1, count)
                added += 1
        self.drop_contained_rows(clique, added)
        return 0

    def extend_row(self, i: Index, literal: Index) -> None:
        side: float = self.problem.only_side(i)
        j, is_negated = literal // 2, literal % 2
        entry: float = -side if is_negated else side
        self.problem.push(undo_changed_entry, (i, j, entry, 0.0, 0.0))
        self.problem.add_to_entry(i, j, entry)
        self.problem.shift_row(i, entry, is_negated)
        self.spare_entries -= 1
        self.uses += 1

    def drop_contained_rows(self, clique: Index, added: Index) -> None:
        """Drop the inequalities within a clique and the first `added` of the literals found.

        A row that has had its turn may have grown, so the table forgets that it is a row.
        """
        table = self.table
        table.row[clique] = NONE
        table.stamp += 1
        for k in range(-added, table.size(clique)):
            literal: Index = (
                self.found[k + added] if k < 0 else table.literals[table.start[clique] + k]
            )
            table.work += table.degree(literal)
            for place in range(table.first_clique[literal], table.first_clique[literal + 1]):
                other: Index = table.cliques[place]
                is_counted: Flag = table.clique_stamp[other] == table.stamp
                self.hits[other] = self.hits[other] + 1 if is_counted else 1
                table.clique_stamp[other] = table.stamp
                i: Index = table.row[other]
                is_contained: Flag = i != NONE and self.hits[other] == table.size(other)
                if is_contained and self.problem.rows.is_alive[i] and self.problem.only_side(i):
                    self.spare_entries += table.size(other)
                    self.uses += 1
                    drop_row(self.problem, i)


RULE = CliqueMerging
