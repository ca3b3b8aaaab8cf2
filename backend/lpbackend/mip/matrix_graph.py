"""The graph that joins each column to the rows in which it has entries. Columns come first.

SciPy's graph routines are imported only when they are used, which spares small solves the wait.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from lpbackend.core.program import Program
from lpbackend.core.types import Reals


def edges(program: Program) -> tuple[Any, Any, Reals]:
    """Return the column, the row's vertex and the entry of each edge."""
    matrix = program.matrix.to_sparse()
    n, count = matrix.column_count, matrix.nonzero_count
    column = np.repeat(np.arange(n), np.diff(matrix.start))
    return column, n + np.asarray(matrix.index)[:count], np.asarray(matrix.value)[:count]


def distances(program: Program, start: int, row_lengths: Reals) -> Reals:
    """Return how far each column is from one, if each edge is as long as its row says."""
    from scipy.sparse.csgraph import dijkstra

    graph = _graph(program, row_lengths)
    lengths: Reals = dijkstra(graph, directed=False, indices=[start])[0]
    return lengths[: len(program.cost)]


def component_labels(program: Program) -> Any:
    """Return the number of each vertex's connected component."""
    from scipy.sparse.csgraph import connected_components

    return connected_components(_graph(program, np.ones(len(program.row_lower))), directed=False)[1]


def _graph(program: Program, row_lengths: Reals) -> Any:
    from scipy.sparse import csr_array

    column, row, _ = edges(program)
    n, size = len(program.cost), len(program.cost) + len(row_lengths)
    ends = column.astype(np.int32), row.astype(np.int32)  # Older SciPy takes no wider indices.
    return csr_array((row_lengths[row - n], ends), shape=(size, size))
