"""A growing list of terms in C memory, and the one routine that adds up like terms."""

from __future__ import annotations

from typing import Any

import cython
import numpy as np
from cython.cimports.cpython.mem import PyMem_Free, PyMem_Malloc, PyMem_Realloc

if not cython.compiled:
    from typing import TypeAlias

    from numpy.typing import NDArray

    from lpbackend.types import Flag, Index, Reals

    Symbol: TypeAlias = int
    Symbols: TypeAlias = NDArray[np.int64]


class TermList:
    """Symbols and their floats (see `scales`). A NumPy array would cost a short list ten-fold."""

    symbols: Any
    values: Any
    count: Index
    capacity: Index
    merged_count: Index  # the length just after like terms were last added up

    def __dealloc__(self) -> None:
        PyMem_Free(self.symbols)
        PyMem_Free(self.values)

    def reserve(self, extra: Index) -> None:
        if self.count + extra <= self.capacity:
            return
        capacity: Index = max(self.count + extra, 2 * self.capacity, 2)
        symbols = cython.cast(cython.p_longlong, PyMem_Realloc(self.symbols, 8 * capacity))
        if not symbols:
            raise MemoryError
        self.symbols = symbols
        values = cython.cast(cython.p_double, PyMem_Realloc(self.values, 8 * capacity))
        if not values:
            raise MemoryError
        self.values = values
        self.capacity = capacity

    def append(self, symbol: Symbol, value: float) -> None:
        self.reserve(1)
        self.symbols[self.count] = symbol
        self.values[self.count] = value
        self.count += 1

    def extend(self, other: TermList, count: Index, factor: float) -> None:
        """Append the first `count` terms of `other`, which may be this list, times `factor`."""
        self.reserve(count)
        for k in range(count):
            self.symbols[self.count + k] = other.symbols[k]
            self.values[self.count + k] = factor * other.values[k]
        self.count += count

    def merge(self, first: Index) -> None:
        """From `first` on, add up like terms and drop zeros. Nobody else may share these terms."""
        ascending: Flag = True
        for k in range(first + 1, self.count):
            ascending &= self.symbols[k - 1] < self.symbols[k]
        if not ascending:
            self._add_repeats(first)
        kept: Index = first
        for k in range(first, self.count):
            if self.values[k] != 0.0:
                self.symbols[kept] = self.symbols[k]
                self.values[kept] = self.values[k]
                kept += 1
        self.count = self.merged_count = kept

    def _add_repeats(self, first: Index) -> None:
        """Move the value of each repeated symbol to its first place, found by hashing."""
        size: Index = 4
        while size < 2 * (self.count - first):
            size *= 2
        places = cython.cast(cython.p_longlong, PyMem_Malloc(8 * size))
        if not places:
            raise MemoryError
        for k in range(size):
            places[k] = -1
        for k in range(first, self.count):
            symbol: Symbol = self.symbols[k]
            # Neighbouring variables start in neighbouring slots, which keeps a long sum in the
            # cache. After a clash the steps grow, and the high bits join in.
            slot: Index = symbol & (size - 1)
            unused: Symbol = symbol
            while places[slot] >= 0 and self.symbols[places[slot]] != symbol:
                unused >>= 5
                slot = (5 * slot + 1 + unused) & (size - 1)
            if places[slot] < 0:
                places[slot] = k
            else:
                self.values[places[slot]] += self.values[k]
                self.values[k] = 0.0
        PyMem_Free(places)

    def arrays(self, count: Index) -> tuple[Any, Any]:
        """Return copies of the first symbols and values."""
        count = min(count, self.count)
        arrays = np.empty(count, dtype=np.int64), np.empty(count)
        symbols: Symbols = arrays[0]
        values: Reals = arrays[1]
        for k in range(count):
            symbols[k] = self.symbols[k]
            values[k] = self.values[k]
        return arrays


def term_list(symbols: Symbols, values: Reals) -> TermList:
    terms: TermList = TermList.__new__(TermList)
    for k in range(values.shape[0]):
        terms.append(symbols[k], values[k])
    return terms


def weighted_sums(
    table: Any, group_start: Symbols, members: Symbols, weights: Reals
) -> tuple[Any, Any, Any, Any]:
    """Return the fields of a `TermTable` with one weighted sum of `table`'s cells for each group.

    Group g holds the cells `members[group_start[g]:group_start[g + 1]]`, all in range.
    """
    start: Symbols = table.start
    symbols: Symbols = table.symbols
    values: Reals = table.values
    constants: Reals = table.constants
    group_count: Index = group_start.shape[0] - 1
    results = np.zeros(group_count + 1, dtype=np.int64), np.zeros(group_count)
    sum_start: Symbols = results[0]
    sum_constants: Reals = results[1]
    sums: TermList = TermList.__new__(TermList)
    sums.reserve(members.shape[0])
    for group in range(group_count):
        for place in range(group_start[group], group_start[group + 1]):
            cell: Index = members[place]
            sum_constants[group] += weights[place] * constants[cell]
            for k in range(start[cell], start[cell + 1]):
                sums.append(symbols[k], weights[place] * values[k])
        sums.merge(sum_start[group])
        sum_start[group + 1] = sums.count
    return results[0], *sums.arrays(sums.count), results[1]
