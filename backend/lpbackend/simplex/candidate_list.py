"""The largest of many merits, when few of them change from one pivot to the next."""

from __future__ import annotations

import cython
import numpy as np

if not cython.compiled:
    from lpbackend.core.sparse_vector import SparseVector
    from lpbackend.core.types import Index

BLOCK_BITS = cython.declare(cython.Py_ssize_t, 6)


class CandidateList:
    """Keeps a ceiling for each block of merits, and opens only the blocks that could win."""

    def __init__(self, size: Index) -> None:
        self.block_count = (size >> BLOCK_BITS) + 1
        self.merit = np.zeros(self.block_count << BLOCK_BITS)  # A candidate's is positive.
        self.ceiling = np.zeros(self.block_count)
        self.size = size
        self.is_all_changed = True

    def set(self, entry: Index, merit: float) -> None:
        self.merit[entry] = merit
        self.ceiling[entry >> BLOCK_BITS] = max(self.ceiling[entry >> BLOCK_BITS], merit)

    def note_changes(self, changed: SparseVector) -> None:
        """Call this after writing `merit` directly at the indices that a vector lists."""
        if 8 * changed.count > self.size:
            self.is_all_changed = True
        else:
            for k in range(changed.count):
                self.set(changed.index[k], self.merit[changed.index[k]])

    def best(self) -> Index:
        """Return the entry with the largest merit, or -1 if all are 0."""
        best_block: Index = -1
        largest: float = 0.0
        for block in range(self.block_count):
            if self.is_all_changed or self.ceiling[block] > largest:
                self.ceiling[block] = self.largest_in(block)
                if self.ceiling[block] > largest:
                    best_block, largest = block, self.ceiling[block]
        self.is_all_changed = False
        if best_block < 0:
            return -1
        entry: Index = best_block << BLOCK_BITS
        while self.merit[entry] != largest:
            entry += 1
        return entry

    def largest_in(self, block: Index) -> float:
        # Four running maxima, because each comparison has to wait for the one before it.
        a: float = 0.0
        b: float = 0.0
        c: float = 0.0
        d: float = 0.0
        for k in range(block << BLOCK_BITS, (block + 1) << BLOCK_BITS, 4):
            a, b = max(a, self.merit[k]), max(b, self.merit[k + 1])
            c, d = max(c, self.merit[k + 2]), max(d, self.merit[k + 3])
        return max(max(a, b), max(c, d))
