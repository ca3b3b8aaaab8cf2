"""The inner loops of the dense algebras, on spans: runs of floats that do not overlap.

A simplex pivot is bound by memory, so these loops read each row of a matrix once however many
vectors there are, and pass over rows whose weights are zero; BLAS offers neither. The order of
every sum is fixed, so results are the same at any width of vector instructions. Each public
function calls a private one, which is compiled once for each such width.
"""

from __future__ import annotations

from typing import Any, TypeAlias

import cython
import numpy as np

if not cython.compiled:
    from lpbackend.core.types import Index, Reals, Table, Vectorised

    Span: TypeAlias = Any


class Combination:
    """Up to three linear combinations of the same spans, which are added four at a time."""

    sources: list[Span]
    weights: Span  # four for each total

    def start(self, totals: Span, stride: Index, count: Index, width: Index) -> None:
        self.totals = totals
        self.stride = stride
        self.count = count
        self.width = width
        self.waiting = 0

    def add(self, source: Span, weights: Span, stride: Index, factor: float) -> None:
        """Add `factor * weights[t * stride]` times the source to each total t."""
        nonzeros: Index = 0
        for t in range(self.count):
            self.weights[4 * t + self.waiting] = factor * weights[t * stride]
            nonzeros += weights[t * stride] != 0.0
        if nonzeros == 0:
            return
        self.sources[self.waiting] = source
        self.waiting += 1
        if self.waiting < 4:
            return
        self.waiting = 0
        a, b, c, d = self.sources[0], self.sources[1], self.sources[2], self.sources[3]
        if self.count >= 2:
            second = self.totals + self.stride
            _add_four_twice(self.totals, second, self.weights, a, b, c, d, self.width)
        if self.count != 2:
            last: Index = self.count - 1
            total = self.totals + last * self.stride
            _add_four(total, self.weights + 4 * last, a, b, c, d, self.width)

    def finish(self) -> None:
        for k in range(self.waiting):
            for t in range(self.count):
                total = self.totals + t * self.stride
                add_multiple(total, self.weights[4 * t + k], self.sources[k], self.width)


def add_multiple(total: Span, factor: float, source: Span, width: Index) -> None:
    if factor != 0.0:
        _add_multiple(total, factor, source, width)


def write_multiple(target: Span, factor: float, source: Span, width: Index) -> None:
    _write_multiple(target, factor, source, width)


def write_products(target: Span, factor: float, source: Span, scale: Span, width: Index) -> None:
    _write_products(target, factor, source, scale, width)


def multiply_entries(source: Span, scale: Span, width: Index) -> None:
    _multiply_entries(source, scale, width)


def find_largest(table: Table, row_scale: Reals, column_scale: Reals) -> Any:
    """Return the largest size in each row, and in each column, of the scaled table."""
    by_row: Reals = np.zeros(table.shape[0])
    by_column: Reals = np.zeros(table.shape[1])
    scale, tops = cython.address(column_scale[0]), cython.address(by_column[0])
    with cython.nogil:
        for i in range(table.shape[0]):
            source, top = cython.address(table[i, 0]), cython.address(by_row[i])
            _raise_to_sizes(top, tops, row_scale[i], source, scale, table.shape[1])
    return np.asarray(by_row), np.asarray(by_column)


def write_dots(
    dots: Span, sources: Span, stride: Index, height: Index, vector: Span, width: Index
) -> None:
    """Write the dot product of the vector with each of `height` sources, `stride` apart."""
    _write_dots(dots, sources, stride, height, vector, width)


def _add_multiple(total: Span, factor: float, source: Span, width: Index) -> Vectorised:
    for j in range(width):
        total[j] += factor * source[j]


def _write_multiple(target: Span, factor: float, source: Span, width: Index) -> Vectorised:
    for j in range(width):
        target[j] = factor * source[j]


def _write_products(
    target: Span, factor: float, source: Span, scale: Span, width: Index
) -> Vectorised:
    for j in range(width):
        target[j] = factor * source[j] * scale[j]


def _multiply_entries(source: Span, scale: Span, width: Index) -> Vectorised:
    for j in range(width):
        source[j] *= scale[j]


def _add_four(total: Span, w: Span, a: Span, b: Span, c: Span, d: Span, width: Index) -> Vectorised:
    for j in range(width):
        total[j] += (w[0] * a[j] + w[1] * b[j]) + (w[2] * c[j] + w[3] * d[j])


def _add_four_twice(
    first: Span, second: Span, w: Span, a: Span, b: Span, c: Span, d: Span, width: Index
) -> Vectorised:
    for j in range(width):
        first[j] += (w[0] * a[j] + w[1] * b[j]) + (w[2] * c[j] + w[3] * d[j])
        second[j] += (w[4] * a[j] + w[5] * b[j]) + (w[6] * c[j] + w[7] * d[j])


def _write_dots(
    dots: Span, sources: Span, stride: Index, height: Index, vector: Span, width: Index
) -> Vectorised:
    # The compiler may not reorder a sum, so each is split by hand into sixteen lanes.
    lane = cython.declare(cython.double[16])  # type: ignore[call-arg, var-annotated]
    unrolled: Index = width - width % 16
    for i in range(height):
        source: Span = sources + i * stride
        for k in range(16):
            lane[k] = 0.0
        for j in range(0, unrolled, 16):
            for k in range(16):
                lane[k] += source[j + k] * vector[j + k]
        for k in range(8):
            lane[k] += lane[k + 8]
        for k in range(4):
            lane[k] += lane[k + 4]
        total: float = (lane[0] + lane[2]) + (lane[1] + lane[3])
        for j in range(unrolled, width):
            total += source[j] * vector[j]
        dots[i] = total


def _raise_to_sizes(
    top: Span, tops: Span, factor: float, source: Span, scale: Span, width: Index
) -> Vectorised:
    lane = cython.declare(cython.double[16])  # type: ignore[call-arg, var-annotated]
    for k in range(16):
        lane[k] = 0.0
    for first in range(0, width, 16):
        for k in range(min(16, width - first)):
            size: float = abs(factor * source[first + k] * scale[first + k])
            lane[k] = max(lane[k], size)
            tops[first + k] = max(tops[first + k], size)
    for k in range(16):
        top[0] = max(top[0], lane[k])
