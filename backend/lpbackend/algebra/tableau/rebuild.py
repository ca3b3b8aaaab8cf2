"""Compute a tableau afresh from the data (reinversion), on NumPy arrays or on tensors.

With S, T and K = A[T, S]⁻¹ as in `dense_inverse.algebra`, the rows of the basic structurals are
K M[T, :], and the row of the basic logical i is A[i, S] times those, less M[i, :].
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

STRIP_CELLS = 1 << 19  # A strip is large enough for BLAS, and small enough for a prompt stop.


def rebuild(algebra: Any) -> None:
    """Fill the table, `held` and `place`, unless the monitor stops the solve meanwhile."""
    m, n, size = algebra.row_count, algebra.column_count, algebra.inverter.size
    table = algebra.table.array
    structurals = np.array(algebra.columns.chosen.index[:size])
    tight_rows = np.array(algebra.rows.chosen.index[:size])
    basic = np.asarray(algebra.header.variable)
    position = np.zeros(n + m, dtype=np.intp)
    position[basic] = np.arange(m)
    _label_columns(algebra, structurals, n + tight_rows)

    def index(numbers: Any) -> Any:
        return algebra.table.index_list(len(numbers)).assign(numbers).listed()

    in_basis, of_logicals = index(structurals), index(np.asarray(algebra.place)[n + tight_rows])
    inverse = algebra.inverter.inverse.array[:size, :size]
    top = algebra.table.zeros(size, table.shape[1]).array
    tight = algebra.read_rows(tight_rows)
    tight[:, in_basis] = 0.0
    for strip in _strips(size, algebra):
        top[strip, :n] = inverse[strip] @ tight
        top[strip, of_logicals] = -inverse[strip]
    table[index(position[structurals])] = top

    slack_rows = basic[basic >= n] - n
    for strip in _strips(len(slack_rows), algebra):
        rows = algebra.read_rows(slack_rows[strip])
        combined = rows[:, in_basis] @ top
        rows[:, in_basis] = 0.0
        combined[:, :n] -= rows
        table[index(position[n + slack_rows[strip]])] = combined
    if algebra.is_full:
        table[index(np.arange(m)), index(basic)] = 1.0


def _label_columns(algebra: Any, structurals: Any, logicals: Any) -> None:
    """In a condensed tableau, the nonbasic logicals have the columns of the basic structurals."""
    held = np.asarray(algebra.held.index)[: algebra.held.count]
    held[:] = np.arange(len(held))
    if not algebra.is_full:
        held[structurals] = logicals
    np.asarray(algebra.place)[held] = np.arange(len(held))


def _strips(count: int, algebra: Any) -> Iterator[slice]:
    height = 1 + STRIP_CELLS // (1 + algebra.held.count)
    for first in range(0, count, height):
        if algebra.monitor.poll():
            return
        yield slice(first, first + height)
