"""The inner loops of PDHG in single precision, which read a full B once for both B u and Bᵀ w."""

from __future__ import annotations

from typing import Any

import cython
import numpy as np

from lpbackend.start.pdhg.sides import padded_zeros

if not cython.compiled:
    from builtins import float as Single
    from typing import Any as Pointer
    from typing import Any as SingleTable
    from typing import Any as Singles

    from lpbackend.core.matrix import SparseMatrix
    from lpbackend.core.monitor import Monitor
    from lpbackend.core.types import Flag, Index, Indices, Table, Vectorised


class SingleKernel:
    """B in single precision, and the products and steps that read it, four rows at a time."""

    def __init__(self, table: Any, monitor: Monitor) -> None:
        """The table is B, padded both ways."""
        self.monitor = monitor
        self.entries = table
        self.height, self.width = table.shape
        self.reflected, self.coupling, self.zeros, self.unused = padded_zeros(4, self.width)
        self.dots = padded_zeros(1, self.height)[0]

    def fill_transposed(self, source: Table) -> None:
        """Set B = -sourceᵀ, a cache line of each row at a time."""
        for first in range(0, source.shape[0], 16):
            for i in range(source.shape[1]):
                target: Pointer = cython.address(self.entries[i, 0])
                for j in range(first, min(first + 16, source.shape[0])):
                    target[j] = -source[j, i]

    def fill_from_columns(self, source: SparseMatrix, is_transposed: Flag) -> None:
        """Set B = source, or B = -sourceᵀ."""
        for j in range(source.column_count):
            for k in range(source.start[j], source.start[j + 1]):
                if is_transposed:
                    self.entries[j, source.index[k]] = -source.value[k]
                else:
                    self.entries[source.index[k], j] = source.value[k]

    def write_part(self, rows: Indices, columns: Indices, part: SingleTable) -> None:
        for i in range(rows.shape[0]):
            source: Pointer = cython.address(self.entries[rows[i], 0])
            target: Pointer = cython.address(part[i, 0])
            for j in range(columns.shape[0]):
                target[j] = source[columns[j]]

    def products(self, u: Singles, w: Singles) -> Any:
        """Return B u and Bᵀ w."""
        with cython.nogil:
            self.sweep(cython.address(u[0]), cython.address(w[0]), False)
        return np.array(self.dots), np.array(self.coupling)

    def gram_product(self, u: Singles) -> Any:
        """Return Bᵀ B u."""
        with cython.nogil:
            self.sweep(cython.address(u[0]), cython.address(self.dots[0]), False)
        return np.array(self.coupling)

    def subtract_outer(self, column: Singles, row: Singles) -> None:
        for i in range(self.height):
            target: Pointer = cython.address(self.entries[i, 0])
            for j in range(self.width):
                target[j] -= column[i] * row[j]

    def begin(self, long_side: Any, short_side: Any, long_step: float, short_step: float) -> None:
        self.long_side, self.long_step, self.long_anchor = long_side, long_step, long_side[0].copy()
        self.short_side, self.short_step = short_side, short_step
        self.short_anchor = short_side[0].copy()
        with cython.nogil:
            u: Pointer = cython.address(self.long_side[0, 0])
            self.sweep(u, cython.address(self.short_side[0, 0]), False)

    def run(self, first: Index, count: Index) -> None:
        """Make Halpern steps. Each sweep leaves Bᵀ w in `coupling` for the next."""
        u: Pointer = cython.address(self.long_side[0, 0])
        w: Pointer = cython.address(self.short_side[0, 0])
        reflected: Pointer = cython.address(self.reflected[0])
        coupling: Pointer = cython.address(self.coupling[0])
        start: Pointer = cython.address(self.long_anchor[0])
        step: Single = self.long_step
        with cython.nogil:
            for k in range(first, first + count):
                self.share = k / (k + 1.0)
                _move_long_side(u, reflected, coupling, start, step, self.share, self.width)
                self.sweep(reflected, w, True)
                if self.monitor.must_stop():
                    break

    def sweep(self, vector: Pointer, weights: Pointer, moves: Flag) -> None:
        """Set `dots` = B vector and `coupling` = Bᵀ weights. With `moves`, w steps in between."""
        coupling: Pointer = cython.address(self.coupling[0])
        for j in range(self.width):
            coupling[j] = 0.0
        earlier: Pointer = cython.address(self.entries[0, 0])
        earlier_weights: Pointer = cython.address(self.zeros[0])
        unused: Pointer = cython.address(self.unused[0])
        for i in range(0, self.height, 4):
            rows: Pointer = cython.address(self.entries[i, 0])
            dots: Pointer = cython.address(self.dots[i])
            _dot_and_add(dots, rows, vector, coupling, earlier_weights, earlier, self.width)
            if moves:
                self.move_short_side(i)
            earlier, earlier_weights = rows, weights + i
        first: Pointer = cython.address(self.entries[0, 0])
        _dot_and_add(unused, first, vector, coupling, earlier_weights, earlier, self.width)

    def move_short_side(self, first: Index) -> None:
        w: Pointer = cython.address(self.short_side[0, 0])
        for i in range(first, first + 4):
            pushed: Single = w[i] - self.short_step * self.dots[i]
            point: Single = _prox(pushed, self.short_step, w, i, self.height)
            w[i] = _halpern_mean(point, point + point - w[i], self.short_anchor[i], self.share)


def _entry(table: Pointer, i: Index, j: Index, width: Index) -> Single:
    """Return table[i, j] of a table that is stored by rows."""
    entry: Single = table[i * width + j]
    return entry


def _prox(pushed: Single, step: Single, side: Pointer, j: Index, width: Index) -> Single:
    """Return the proximal point: the cost's slope pulls back, then the bounds hold.

    Rows 1 to 4 of the side are LEFT_SLOPE to UPPER, which as Python names would need the GIL.
    """
    left_slope, right_slope = _entry(side, 1, j, width), _entry(side, 2, j, width)
    lower, upper = _entry(side, 3, j, width), _entry(side, 4, j, width)
    pulled: Single = min(max(pushed, step * left_slope), step * right_slope)
    return min(max(pushed - pulled, lower), upper)


def _halpern_mean(point: Single, reflected: Single, anchor: Single, share: Single) -> Single:
    return anchor + share * (reflected - anchor) if share > 0 else point


def _move_long_side(
    u: Pointer,
    reflected: Pointer,
    coupling: Pointer,
    anchor: Pointer,
    step: Single,
    share: Single,
    width: Index,
) -> Vectorised:
    for j in range(width):
        point: Single = _prox(u[j] + step * coupling[j], step, u, j, width)
        reflected[j] = point + point - u[j]
        u[j] = _halpern_mean(point, reflected[j], anchor[j], share)


def _dot_and_add(
    dots: Pointer,
    rows: Pointer,
    vector: Pointer,
    total: Pointer,
    w: Pointer,
    earlier: Pointer,
    width: Index,
) -> Vectorised:
    """Dot four rows with the vector while they arrive; add four earlier ones, from the cache.

    Each row has 16 partial sums, added in a fixed order, so any vector width rounds alike.
    """
    lane = cython.declare(cython.float[64])  # type: ignore[call-arg, var-annotated]
    for k in range(64):
        lane[k] = 0.0
    for first in range(0, width, 16):
        for k in range(16):
            j: Index = first + k
            lane[k] += _entry(rows, 0, j, width) * vector[j]
            lane[k + 16] += _entry(rows, 1, j, width) * vector[j]
            lane[k + 32] += _entry(rows, 2, j, width) * vector[j]
            lane[k + 48] += _entry(rows, 3, j, width) * vector[j]
            pair: Single = w[0] * _entry(earlier, 0, j, width) + w[1] * _entry(earlier, 1, j, width)
            rest: Single = w[2] * _entry(earlier, 2, j, width) + w[3] * _entry(earlier, 3, j, width)
            total[j] += pair + rest
    for row in range(4):
        part: Pointer = lane + 16 * row
        for k in range(8):
            part[k] += part[k + 8]
        for k in range(4):
            part[k] += part[k + 4]
        dots[row] = (part[0] + part[2]) + (part[1] + part[3])
