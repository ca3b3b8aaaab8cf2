"""A growing list of terms in C memory, and the one routine that adds up like terms."""

from __future__ import annotations

from types import SimpleNamespace
from typing import Any

import cython
import numpy as np
from cython.cimports.cpython.mem import PyMem_Free, PyMem_Malloc, PyMem_Realloc

if not cython.compiled:
    from typing import TypeAlias

    from numpy.typing import NDArray

    from lpbackend.core.types import Flag, Index, Reals

    Symbol: TypeAlias = int
    Symbols: TypeAlias = NDArray[np.int64]


class TermList:
    """Symbols and floats (see `exact_coefficients`). NumPy is ten times slower on short lists."""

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
        """Move the value of each repeated symbol to its first position.

        The first positions are kept in a hash table with open addressing, at most half full.
        """
        size: Index = 4
        while size < 2 * (self.count - first):
            size *= 2
        hash_table = cython.cast(cython.p_longlong, PyMem_Malloc(8 * size))
        if not hash_table:
            raise MemoryError
        for k in range(size):
            hash_table[k] = -1
        for k in range(first, self.count):
            slot: Index = self._probe(hash_table, size - 1, self.symbols[k])
            if hash_table[slot] < 0:
                hash_table[slot] = k
            else:
                self.values[hash_table[slot]] += self.values[k]
                self.values[k] = 0.0
        PyMem_Free(hash_table)

    def _probe(self, hash_table: Any, mask: Index, symbol: Symbol) -> Index:
        """Return the slot that holds a symbol, or else the empty one where it belongs.

        The probe sequence is that of CPython's dict. Neighbouring variables start in neighbouring
        slots, which keeps a long sum in the cache, and after a collision the high bits join in.
        """
        slot: Index = symbol & mask
        perturbation: Symbol = symbol
        while hash_table[slot] >= 0 and self.symbols[hash_table[slot]] != symbol:
            perturbation >>= 5
            slot = (5 * slot + 1 + perturbation) & mask
        return slot

    def arrays(self) -> tuple[Any, Any]:
        """Return copies of the symbols and values."""
        count: Index = self.count
        arrays = np.empty(count, dtype=np.int64), np.empty(count)
        symbols: Symbols = arrays[0]
        values: Reals = arrays[1]
        for k in range(count):
            symbols[k] = self.symbols[k]
            values[k] = self.values[k]
        return arrays


def term_list(symbols: Symbols, values: Reals) -> TermList:
    terms: TermList = TermList.__new__(TermList)
    terms.reserve(values.shape[0])
    for k in range(values.shape[0]):
        terms.append(symbols[k], values[k])
    return terms


class TableView:
    """A `TermTable` as compiled code reads it. In one without arrays, cell k is variable k."""

    def __init__(self, table: Any) -> None:
        self.is_variables: Flag = table.start is None
        if not self.is_variables:
            self.start: Symbols = table.start
            self.symbols: Symbols = table.symbols
            self.values: Reals = table.values
            self.constants: Reals = table.constants

    def append_cell(self, cell: Index, weight: float, terms: TermList) -> float:
        """Append the terms of a cell times a weight, and return its constant times the weight."""
        if self.is_variables:
            terms.append(cell, weight)
            return 0.0
        for k in range(self.start[cell], self.start[cell + 1]):
            terms.append(self.symbols[k], weight * self.values[k])
        constant: float = self.constants[cell]
        return weight * constant


def weighted_sums(
    table: Any, groups: Any, members: Symbols, weights: Any, onto: Any = None
) -> tuple[Any, Any, Any, Any]:
    """Return the fields of a `TermTable` with one weighted sum of `table`'s cells for each group.

    `members` lists cells, all in range, group after group. `groups` is the array of their starts
    and their end, or a count of groups of equal size. `weights` is one float, or one for each
    member. The sums start from the cells of the table `onto`, if there is one.
    """
    is_even: Flag = isinstance(groups, int)
    is_uniform: Flag = isinstance(weights, float)
    group_start: Symbols = np.zeros(1, dtype=np.int64) if is_even else groups
    group_count: Index = groups if is_even else len(groups) - 1
    width: Index = members.shape[0] // max(group_count, 1)
    weight: Reals = np.array([weights]) if is_uniform else weights
    source: TableView = TableView(table)
    base: TableView = source if onto is None else TableView(onto)
    has_base: Flag = onto is not None
    results = np.zeros(group_count + 1, dtype=np.int64), np.empty(group_count)
    start: Symbols = results[0]
    constants: Reals = results[1]
    sums: TermList = TermList.__new__(TermList)
    sums.reserve(1 + members.shape[0] + (len(onto.values) if has_base else 0))
    place: Index = 0
    for group in range(group_count):
        constants[group] = base.append_cell(group, 1.0, sums) if has_base else 0.0
        end: Index = place + width if is_even else group_start[group + 1]
        while place < end:
            factor: float = weight[0 if is_uniform else place]
            constants[group] += source.append_cell(members[place], factor, sums)
            place += 1
        sums.merge(start[group])
        start[group + 1] = sums.count
    symbols = _array_view(sums, cython.cast(cython.size_t, sums.symbols), np.int64)
    values = _array_view(sums, cython.cast(cython.size_t, sums.values), float)
    return results[0], symbols, values, results[1]


def counts_up(cells: Symbols) -> bool:
    """Say whether the cells are 0, 1, 2, ..."""
    k: Index = 0
    while k < cells.shape[0] and cells[k] == k:
        k += 1
    return bool(k == cells.shape[0])


def _array_view(finished: TermList, address: Any, dtype: Any) -> Any:
    """Return a NumPy array on the memory of a list that grows no more, and keep the list alive."""
    layout = {"shape": (finished.count,), "typestr": np.dtype(dtype).str, "data": (address, False)}
    return np.asarray(SimpleNamespace(__array_interface__=layout, owner=finished))
