"""A quasi-definite system in a sparse matrix B, and what is left of it to factorise.

For positive diagonals Q and W the system is

    Q u + B v = f,    Bᵀ u - W⁻¹ v = -e.

Most columns of B are eliminated at once, by v = W (e + Bᵀ u). Each makes a clique of its rows, so
long columns are kept as a border C. With S for the others, the matrix that remains is

    [Q + S W Sᵀ, C; Cᵀ, -W⁻¹].

Without a border these are normal equations, and with every column in it, an augmented system. In
any order it has factors L D Lᵀ, where D has the signs of its diagonal.

Vanderbei, Symmetric quasidefinite matrices (1995).
"""

from __future__ import annotations

from typing import Any

import cython
import numpy as np

from lpbackend.algebra.sparse_cholesky.elimination_tree import inverse_of

if not cython.compiled:
    from lpbackend.algebra.sparse_cholesky.graph import Graph
    from lpbackend.algebra.sparse_cholesky.panel import IndexPointer, Pointer
    from lpbackend.core.matrix import SparseMatrix
    from lpbackend.core.monitor import Monitor
    from lpbackend.core.types import Index, Indices, Reals


class BorderedGram:
    """The shape of the system. Its nodes are B's rows, and then the columns of the border."""

    def __init__(self, columns: SparseMatrix, rows: SparseMatrix, border: Indices) -> None:
        self.columns, self.rows, self.border = columns, rows, border
        self.order = columns.row_count + border.shape[0]
        nodes = np.full(columns.column_count, -1, dtype=np.int32)
        nodes[border] = np.arange(columns.row_count, self.order)
        self.node_of_column = nodes

    def graph(self, monitor: Monitor) -> Graph | None:
        """Return the pattern, or None if the solve is stopped."""
        columns: SparseMatrix = self.columns
        rows: SparseMatrix = self.rows
        start: Indices = np.zeros(self.order + 1, dtype=np.int32)
        neighbour: Indices = np.empty(4 * columns.nonzero_count + self.order, dtype=np.int32)
        seen_from: Indices = np.full(columns.row_count, -1, dtype=np.int32)
        end: Index = 0
        for i in range(self.order):
            if i % 64 == 0 and monitor.must_stop():
                return None
            if end + self.order > neighbour.shape[0]:
                longer: Indices = np.empty(2 * neighbour.shape[0], dtype=np.int32)
                longer[:end] = neighbour[:end]
                neighbour = longer
            if i >= columns.row_count:
                j: Index = self.border[i - columns.row_count]
                for k in range(columns.start[j], columns.start[j + 1]):
                    neighbour[end] = columns.index[k]
                    end += 1
            else:
                seen_from[i] = i
                for entry in range(rows.start[i], rows.start[i + 1]):
                    j = rows.index[entry]
                    if self.node_of_column[j] >= 0:
                        neighbour[end] = self.node_of_column[j]
                        end += 1
                        continue
                    for k in range(columns.start[j], columns.start[j + 1]):
                        other: Index = columns.index[k]
                        neighbour[end] = other
                        end += seen_from[other] != i
                        seen_from[other] = i
            start[i + 1] = end
        return Graph(start, neighbour[:end])


class OrderedGram:
    """The system with its nodes in the order of elimination, ready to be assembled by columns.

    `cliques` holds the eliminated columns of B, with their rows in that order. A term of a node is
    its place in one of them: the rest of that clique is what it adds below the node's diagonal.
    """

    def __init__(self, gram: BorderedGram, order: Indices) -> None:
        columns: SparseMatrix = gram.columns
        rows: SparseMatrix = gram.rows
        place: Indices = inverse_of(order)
        self.order, self.border = gram.order, gram.border
        self.row_place, self.border_place = place[: columns.row_count], place[columns.row_count :]
        self.diagonal = np.empty(self.order)
        lengths = np.where(np.asarray(gram.node_of_column) < 0, np.diff(columns.start), 0)
        self.cliques = _empty_matrix(self.order, np.append(0, np.cumsum(lengths)))
        term_count: Index = self.cliques.nonzero_count
        starts = np.full(self.order + 1, columns.nonzero_count - term_count)
        self.border_entries = _empty_matrix(self.order, starts)
        self.term_start = np.empty(self.order + 1, dtype=np.int32)
        self.term_column, self.term_place = np.empty((2, term_count), dtype=np.int32)
        filled: Indices = np.array(self.cliques.start)
        term_count = 0
        entry_count: Index = 0
        for j in range(self.order):
            self.term_start[j], self.border_entries.start[j] = term_count, entry_count
            is_row = order[j] < columns.row_count
            lines: SparseMatrix = rows if is_row else columns
            line: Index = order[j] if is_row else self.border[order[j] - columns.row_count]
            for k in range(lines.start[line], lines.start[line + 1]):
                index: Index = lines.index[k]
                node: Index = gram.node_of_column[index] if is_row else index
                if node < 0:
                    self.term_column[term_count], self.term_place[term_count] = index, filled[index]
                    self.cliques.index[filled[index]] = j
                    self.cliques.value[filled[index]] = lines.value[k]
                    filled[index] += 1
                    term_count += 1
                elif place[node] > j:
                    self.border_entries.index[entry_count] = place[node]
                    self.border_entries.value[entry_count] = lines.value[k]
                    entry_count += 1
        self.term_start[self.order] = term_count

    def set_diagonals(self, q: Reals, w: Reals) -> None:
        self.weight = w
        for i in range(self.row_place.shape[0]):
            self.diagonal[self.row_place[i]] = q[i]
        for k in range(self.border.shape[0]):
            self.diagonal[self.border_place[k]] = -1.0 / w[self.border[k]]

    def add_column(self, j: Index, target: Pointer, position: IndexPointer) -> None:
        """Add column j, from its diagonal down. The entry in row i goes to `position[i]`."""
        target[position[j]] += self.diagonal[j]
        for term in range(self.term_start[j], self.term_start[j + 1]):
            column: Index = self.term_column[term]
            factor: float = self.weight[column] * self.cliques.value[self.term_place[term]]
            for k in range(self.term_place[term], self.cliques.start[column + 1]):
                target[position[self.cliques.index[k]]] += factor * self.cliques.value[k]
        for k in range(self.border_entries.start[j], self.border_entries.start[j + 1]):
            target[position[self.border_entries.index[k]]] += self.border_entries.value[k]

    def reduce(self, f: Reals, e: Reals, x: Reals) -> None:
        """Write the right side of the remaining system to x."""
        for i in range(self.row_place.shape[0]):
            x[self.row_place[i]] = f[i]
        for k in range(self.border.shape[0]):
            x[self.border_place[k]] = -e[self.border[k]]
        for j in range(self.cliques.column_count):
            level: float = self.weight[j] * e[j]
            for k in range(self.cliques.start[j], self.cliques.start[j + 1]):
                x[self.cliques.index[k]] -= level * self.cliques.value[k]

    def expand(self, x: Reals, e: Reals, u: Reals, v: Reals) -> None:
        """Write u and v, given the solution x of the remaining system."""
        for i in range(self.row_place.shape[0]):
            u[i] = x[self.row_place[i]]
        self.cliques.write_transposed_product(x, v)
        for j in range(self.cliques.column_count):
            v[j] = self.weight[j] * (e[j] + v[j])
        for k in range(self.border.shape[0]):
            v[self.border[k]] = x[self.border_place[k]]


def _empty_matrix(row_count: Index, start: Any) -> Any:
    count = start[len(start) - 1]
    index = np.empty(count, dtype=np.int32)
    return SparseMatrix(row_count, start.astype(np.int32), index, np.empty(count))
