"""The dense core of a matrix: what remains when repeats and slack-like columns are set aside.

Models of fitting, risk and classification wrap one full block C in a sparse frame. This finds

    M = [A, -I] = [R C, B, I, L] Q.

- Q has one entry in each column. It merges columns that are equal up to sign, such as the two
  parts of a split variable, and merges each singleton column with the logical of its row.
- R has one entry, ±1, in each row. It repeats a row of C for its *twin*, as in |a·x - b| <= t.
- The *border* B holds the few columns in which twins differ, such as the t of a minimax fit.
- L holds the doubleton columns that *link* two twins, such as the t of a least-deviations fit.

Candidates are matched by a random projection, and then compared entry by entry.

Andersen and Andersen, Presolving in linear programming (1995), for duplicate rows and columns.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lpbackend.core.matrix import DenseMatrix, Matrix
from lpbackend.core.tolerances import SAME_PROJECTION
from lpbackend.core.types import Reals, Table

Places: TypeAlias = NDArray[np.intp]

WIDEST_BORDER = 8  # Each column of the border costs a pass over C in every factorisation.
LEAST_TWIN_SHARE = 0.1  # With a smaller share of rows saved, the indexing costs more than it gains.
LONG_COLUMN = 100  # Columns of this length are copied faster one by one than through indices.


@dataclass(slots=True)
class Twins:
    """R, B and L. A row without a twin is its own."""

    twin: Places
    core_row: Places  # This is the row of C, and the column of L, that each row of A uses.
    sign: Reals
    border: Table
    link: Reals  # This is each row's entry of L.


@dataclass(slots=True)
class DenseCore:
    """Column j of M is `factor[j]` times column `slot[j]` of [R C, B, I, L]."""

    table: Table  # It may be the user's own array, so it is never written.
    twins: Twins | None  # Without twins R = I, and there is no B or L.
    slot: Places
    factor: Reals
    matrix: Matrix  # The table is these rows and columns of it.
    rows: Places
    columns: Places


def find_core(
    matrix: Matrix, lengths: NDArray[Any], most_cells: float = np.inf
) -> DenseCore | None:
    """Take the matrix apart, given the number of nonzeros in each column.

    Doubletons that link no twins belong to C. Return None if they would make it too large.
    """
    m, n = matrix.row_count, matrix.column_count
    slot, factor = np.zeros(n + m, dtype=np.intp), np.zeros(n + m)
    # An empty column has the factor 0 and the first slot, which exists unless there are no rows.
    long, doubletons = np.flatnonzero((lengths > 2) | (m == 0)), np.flatnonzero(lengths == 2)
    table, distinct, slot[long], factor[long] = _merge_columns(_full_columns(matrix, long))
    factor[doubletons] = 1.0

    twin, sign, differs = _find_twins(table)
    rows, entries = _short_columns(matrix, doubletons, 2)
    joins_twins = np.flatnonzero(twin[rows[:, 0]] == rows[:, 1])
    links = joins_twins[np.unique(rows[joins_twins, 0], return_index=True)[1]]
    others = np.delete(doubletons, links)
    kept = np.flatnonzero(twin >= np.arange(m))
    is_narrow = np.count_nonzero(differs) + len(others) <= WIDEST_BORDER
    if not is_narrow or len(kept) >= (1.0 - LEAST_TWIN_SHARE) * m:
        if m * (table.shape[1] + len(doubletons)) > most_cells:
            return None
        slot[doubletons] = table.shape[1] + np.arange(len(doubletons))
        if len(doubletons):
            table = np.hstack((table, _full_columns(matrix, doubletons)))
        twins, width = None, table.shape[1]
        kept, columns = np.arange(m), np.concatenate((long[distinct], doubletons))
    else:
        width = table.shape[1] + len(others)
        core_row = np.searchsorted(kept, np.minimum(twin, np.arange(m)))
        border = np.hstack((table[:, differs], _full_columns(matrix, others)))
        twins = Twins(twin, core_row, sign, border, np.zeros(m))
        twins.link[rows[links]] = entries[links]
        slot[long] = np.argsort(np.argsort(differs, kind="stable"))[slot[long]]
        slot[others] = table.shape[1] + np.arange(len(others))
        slot[doubletons[links]] = width + m + core_row[rows[links, 0]]
        table = _take_columns(table[kept], np.flatnonzero(~differs))
        columns = long[distinct][~differs]

    singletons = np.flatnonzero(lengths == 1)
    rows, entries = _short_columns(matrix, singletons, 1)
    slot[singletons], factor[singletons] = width + rows[:, 0], entries[:, 0]
    slot[n:], factor[n:] = width + np.arange(m), -1.0
    return DenseCore(table, twins, slot, factor, matrix, kept, columns)


def _full_columns(matrix: Matrix, columns: Places) -> Table:
    if isinstance(matrix, DenseMatrix):
        return _take_columns(matrix.array, columns)
    sparse = matrix.to_sparse()
    start, index, value = map(np.asarray, (sparse.start, sparse.index, sparse.value))
    table = np.zeros((matrix.row_count, len(columns)), order="F")
    lengths = start[columns + 1] - start[columns]
    if lengths.sum() < LONG_COLUMN * len(columns):
        owner = np.repeat(np.arange(len(columns)), lengths)
        places = np.arange(len(owner)) + (start[columns + 1] - lengths.cumsum())[owner]
        table[index[places], owner] = value[places]
        return table
    for column, first, end in zip(table.T, start[columns], start[columns + 1], strict=True):
        column[index[first:end] if end - first < len(column) else slice(None)] = value[first:end]
    return table


def _short_columns(matrix: Matrix, columns: Places, length: int) -> tuple[Places, Table]:
    """Return the rows, in order, and the entries of columns that all have the given length."""
    if isinstance(matrix, DenseMatrix):
        is_nonzero = _take_columns(matrix.array, columns) != 0.0
        rows = np.nonzero(is_nonzero.T)[1].reshape(-1, length)
        return rows, matrix.array[rows, columns[:, None]]
    sparse = matrix.to_sparse()
    places = np.asarray(sparse.start)[columns, None] + np.arange(length)
    places = np.take_along_axis(places, np.asarray(sparse.index)[places].argsort(axis=1), axis=1)
    return np.asarray(sparse.index)[places].astype(np.intp), np.asarray(sparse.value)[places]


def _take_columns(table: Table, columns: Places) -> Table:
    """Return a view if the columns follow one another, as they do in most models."""
    if len(columns) and np.all(np.diff(columns) == 1):
        return table[:, columns[0] : columns[-1] + 1]
    return table[:, columns] if table.flags.f_contiguous else table.take(columns, axis=1)


def _merge_columns(table: Table) -> tuple[Table, Places, Places, Reals]:
    """Return the distinct columns and their numbers, and each column's place there and sign."""
    projection, own = _weights(len(table)) @ table, np.arange(table.shape[1])
    leader = _leaders(projection)
    sign = np.sign(projection * projection[leader])
    repeats = np.flatnonzero(leader != own)
    originals = _take_columns(table, leader[repeats]) * sign[repeats]
    false = repeats[(_take_columns(table, repeats) != originals).any(axis=0)]
    leader[false] = false
    distinct = np.flatnonzero(leader == own)
    sign[distinct] = 1.0
    return _take_columns(table, distinct), distinct, np.searchsorted(distinct, leader), sign


def _find_twins(table: Table) -> tuple[Places, Reals, NDArray[np.bool_]]:
    """Return each row's twin, its sign beside the first of the two, and where any twins differ.

    A border spoils the projection of whole rows, but seldom that of every third of the columns.
    """
    (m, k), own = table.shape, np.arange(len(table))
    weights = _weights(k)
    thirds = [slice(k * part // 3, k * (part + 1) // 3) for part in range(3)]
    parts = [table[:, third] @ weights[third] for third in thirds]
    matches = [(_leaders(each), each) for each in (np.sum(parts, axis=0), *parts)]
    leader, projection = max(matches, key=lambda match: len(set(match[0][match[0] != own])))
    repeats = np.flatnonzero(leader != own)
    first, earliest = np.unique(leader[repeats], return_index=True)
    second = repeats[earliest]
    signs = np.sign(projection[first] * projection[second])
    unequal = table[second] != table[first] * signs[:, None]
    are_twins = unequal.sum(axis=1, dtype=np.int32) <= WIDEST_BORDER
    first, second = first[are_twins], second[are_twins]
    twin, sign = own.copy(), np.ones(m)
    twin[first], twin[second], sign[second] = second, first, signs[are_twins]
    return twin, sign, unequal[are_twins].any(axis=0)


def _leaders(projection: Reals) -> Places:
    """Return for each entry the first one that has the same size. A zero matches nothing."""
    order = np.argsort(abs(projection))
    size = abs(projection)[order]
    begins = ~(np.diff(size, prepend=-1.0) < SAME_PROJECTION * size)
    leader = np.empty_like(order)
    leader[order] = np.minimum.reduceat(order, np.flatnonzero(begins))[begins.cumsum() - 1]
    return leader


def _weights(count: int) -> Reals:
    """Return the same random numbers each time. They change no result, so they need no seed."""
    return np.random.default_rng(0).uniform(1.0, 2.0, count)
