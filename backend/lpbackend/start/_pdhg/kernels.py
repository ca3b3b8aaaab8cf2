"""The passes over the matrix B, each of which reads it once for both B u and Bᵀ w.

A side, u or w, is a table whose rows are named below. Its variables each have a convex cost with
one kink, at zero, and a pair of bounds.
"""

from __future__ import annotations

from typing import Any

import cython
import numpy as np

if not cython.compiled:
    from builtins import float as Single
    from typing import Any as Run
    from typing import Any as SingleTable
    from typing import Any as Singles

    from lpbackend.core.matrix import SparseMatrix
    from lpbackend.core.monitor import Monitor
    from lpbackend.core.types import Flag, Index, Indices, Table, Vectorised

POINT, LEFT_SLOPE, RIGHT_SLOPE, LOWER, UPPER = range(5)
LANES = 16  # a side is padded to a multiple of this, with variables that are fixed at zero


def padded(length: Any) -> Any:
    return max(length + -length % LANES, LANES)


def padded_zeros(height: Index, width: Index) -> Any:
    """Return single-precision zeros whose rows are padded, and start on cache lines."""
    width = padded(width)
    memory = np.zeros(height * width + LANES, dtype=np.float32)
    address = memory.ctypes.data // memory.itemsize
    first: Index = padded(address) - address
    return memory[first : first + height * width].reshape(height, width)


class Stopped(Exception):
    """The monitor has stopped the solve."""


class PdhgKernel:
    def __init__(self, height: Index, width: Index, monitor: Monitor) -> None:
        """Make an empty B, padded both ways."""
        self.monitor = monitor
        self.table = padded_zeros(padded(height), width)
        self.entries = self.table
        self.height, self.width = self.table.shape
        self.ahead, self.pull, self.zeros, self.unused = padded_zeros(4, width)
        self.dots = padded_zeros(1, height)[0]

    def poll(self) -> None:
        if self.monitor.must_stop():
            raise Stopped

    def fill_transposed(self, source: Table) -> None:
        """Set B = -sourceᵀ, a cache line of each row at a time."""
        for first in range(0, source.shape[0], 16):
            for i in range(source.shape[1]):
                target: Run = cython.address(self.entries[i, 0])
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

    def part(self, rows: Indices, columns: Indices) -> Any:
        part: PdhgKernel = PdhgKernel(rows.shape[0], columns.shape[0], self.monitor)
        for i in range(rows.shape[0]):
            source: Run = cython.address(self.entries[rows[i], 0])
            target: Run = cython.address(part.entries[i, 0])
            for j in range(columns.shape[0]):
                target[j] = source[columns[j]]
        return part

    def products(self, u: Singles, w: Singles) -> Any:
        """Return B u and Bᵀ w."""
        self.poll()
        with cython.nogil:
            self.sweep(cython.address(u[0]), cython.address(w[0]), False)
        return np.array(self.dots), np.array(self.pull)

    def gram_product(self, u: Singles) -> Any:
        """Return Bᵀ B u."""
        self.poll()
        with cython.nogil:
            self.sweep(cython.address(u[0]), cython.address(self.dots[0]), False)
        return np.array(self.pull)

    def subtract_outer(self, column: Singles, row: Singles) -> None:
        for i in range(self.height):
            line: Run = cython.address(self.entries[i, 0])
            for j in range(self.width):
                line[j] -= column[i] * row[j]

    def run_epoch(
        self,
        long_side: Any,
        short_side: Any,
        long_step: float,
        short_step: float,
        count: Index,
    ) -> None:
        """Make `count` steps of the primal-dual hybrid gradient method on min_u max_w -wᵀ B u.

        Each step is doubled, and averaged with the epoch's first point (Halpern's iteration).
        The last is a plain step, so that a variable that rests on a bound is exactly there.
        """
        side: SingleTable = long_side
        anchor: Singles = long_side[POINT].copy()
        self.short_side, self.short_step = short_side, short_step
        self.short_anchor = short_side[POINT].copy()
        u: Run = cython.address(side[0, 0])
        w: Run = cython.address(self.short_side[0, 0])
        ahead: Run = cython.address(self.ahead[0])
        pull: Run = cython.address(self.pull[0])
        start: Run = cython.address(anchor[0])
        with cython.nogil:
            self.sweep(u, w, False)
            for step in range(1, count + 1):
                self.share = step / (step + 1.0) if step < count else 0.0
                _move_long_side(u, ahead, pull, start, long_step, self.share, self.width)
                self.sweep(ahead, w, True)
                if self.monitor.must_stop():
                    break
        self.poll()

    def sweep(self, vector: Run, weights: Run, moves: Flag) -> None:
        """Set `dots` = B vector and `pull` = Bᵀ weights, where a weight may follow from its dot."""
        pull: Run = cython.address(self.pull[0])
        for j in range(self.width):
            pull[j] = 0.0
        earlier: Run = cython.address(self.entries[0, 0])
        earlier_weights: Run = cython.address(self.zeros[0])
        unused: Run = cython.address(self.unused[0])
        for i in range(0, self.height, 4):
            lines: Run = cython.address(self.entries[i, 0])
            dots: Run = cython.address(self.dots[i])
            _dot_and_add(dots, lines, vector, pull, earlier_weights, earlier, self.width)
            if moves:
                self.move_short_side(i)
            earlier, earlier_weights = lines, weights + i
        first: Run = cython.address(self.entries[0, 0])
        _dot_and_add(unused, first, vector, pull, earlier_weights, earlier, self.width)

    def move_short_side(self, first: Index) -> None:
        w: Run = cython.address(self.short_side[0, 0])
        for i in range(first, first + 4):
            pushed: Single = w[i] - self.short_step * self.dots[i]
            point: Single = _nearest(pushed, self.short_step, w + i, self.height)
            w[i] = _averaged(point, point + point - w[i], self.short_anchor[i], self.share)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _nearest(pushed: Single, step: Single, variable: Run, stride: Index) -> Single:
    """Return the proximal point: the cost's slope pulls back, then the bounds hold."""
    pulled: Single = min(max(pushed, step * variable[stride]), step * variable[2 * stride])
    return min(max(pushed - pulled, variable[3 * stride]), variable[4 * stride])


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _averaged(point: Single, ahead: Single, anchor: Single, share: Single) -> Single:
    return anchor + share * (ahead - anchor) if share > 0 else point


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _move_long_side(
    u: Run, ahead: Run, pull: Run, anchor: Run, step: Single, share: Single, width: Index
) -> Vectorised:
    for j in range(width):
        point: Single = _nearest(u[j] + step * pull[j], step, u + j, width)
        ahead[j] = point + point - u[j]
        u[j] = _averaged(point, ahead[j], anchor[j], share)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _dot_and_add(
    dots: Run, lines: Run, vector: Run, total: Run, w: Run, earlier: Run, width: Index
) -> Vectorised:
    """Dot four lines with the vector while they arrive; add four earlier ones, from the cache."""
    lane = cython.declare(cython.float[64])  # type: ignore[call-arg, var-annotated]
    for k in range(64):
        lane[k] = 0.0
    for first in range(0, width, 16):
        for k in range(16):
            j: Index = first + k
            lane[k] += lines[j] * vector[j]
            lane[k + 16] += lines[j + width] * vector[j]
            lane[k + 32] += lines[j + 2 * width] * vector[j]
            lane[k + 48] += lines[j + 3 * width] * vector[j]
            pair: Single = w[0] * earlier[j] + w[1] * earlier[j + width]
            total[j] += pair + (w[2] * earlier[j + 2 * width] + w[3] * earlier[j + 3 * width])
    for line in range(4):
        part: Run = lane + 16 * line
        for k in range(8):
            part[k] += part[k + 8]
        for k in range(4):
            part[k] += part[k + 4]
        dots[line] = (part[0] + part[2]) + (part[1] + part[3])
