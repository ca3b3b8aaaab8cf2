"""The elimination tree of an ordered graph, and the number of entries in each column of L.

The parent of column j is the first row below the diagonal in that column of L. Row i of L is a
subtree, whose leaves are among i's neighbours. So each leaf adds 1 to a count, the common ancestor
of two leaves in a row takes 1 away, and the sums over subtrees are the columns' counts. That takes
time in proportion to the graph, however large L is.

Liu, The role of elimination trees in sparse factorization (1990). Gilbert, Ng and Peyton, An
efficient algorithm to compute row and column counts for sparse Cholesky factorization (1994).
"""

from __future__ import annotations

from typing import Any

import cython
import numpy as np

if not cython.compiled:
    from lpbackend.algebra.sparse_cholesky.graph import Graph
    from lpbackend.core.types import Index, Indices


def inverse_of(order: Any) -> Any:
    place = np.empty(len(order), dtype=np.int32)
    place[order] = np.arange(len(order), dtype=np.int32)
    return place


class EliminationTree:
    """Column j of L is node `order[j]`, in a postorder. A root's parent is the number of nodes."""

    def __init__(self, graph: Graph, order: Indices) -> None:
        size: Index = graph.node_count
        self.graph, self.order, self.place = graph, order, inverse_of(order)
        self.parent = np.full(size, size, dtype=np.int32)
        self.find_parents(np.full(size, size, dtype=np.int32))
        self.renumber_in_postorder()
        self.count = np.zeros(size + 1, dtype=np.int32)
        self.count_columns(np.arange(size + 1, dtype=np.int32), np.full(size, -1, dtype=np.int32))
        self.count = self.count[:size]

    def find_parents(self, ancestor: Indices) -> None:
        size: Index = self.graph.node_count
        for i in range(size):
            node: Index = self.order[i]
            for k in range(self.graph.start[node], self.graph.start[node + 1]):
                j: Index = self.place[self.graph.neighbour[k]]
                while j < i:
                    above: Index = ancestor[j]
                    ancestor[j] = i
                    if above == size:
                        self.parent[j] = i
                    j = above

    def renumber_in_postorder(self) -> None:
        """Give each subtree a range of numbers, with its root last. The fill stays the same."""
        size: Index = self.graph.node_count
        span: Indices = np.ones(size + 1, dtype=np.int32)
        for j in range(size):
            span[self.parent[j]] += span[j]
        number: Indices = np.full(size + 1, size, dtype=np.int32)
        free_end: Indices = np.full(size + 1, size, dtype=np.int32)
        for j in range(size - 1, -1, -1):
            number[j] = free_end[j] = free_end[self.parent[j]] - 1
            free_end[self.parent[j]] -= span[j]
        numbers = np.asarray(number)
        old = inverse_of(numbers[:size])
        self.first_descendant = (numbers + 1 - span)[old]
        self.parent = numbers[np.asarray(self.parent)[old]]
        self.order = np.asarray(self.order)[old]
        self.place = inverse_of(self.order)

    def count_columns(self, ancestor: Indices, last_seen: Indices) -> None:
        """`last_seen[i]` is the latest column with an entry of the matrix in row i."""
        size: Index = self.graph.node_count
        for j in range(size):
            self.count[j] += self.first_descendant[j] == j
            self.count[self.parent[j]] -= 1
            node: Index = self.order[j]
            for k in range(self.graph.start[node], self.graph.start[node + 1]):
                i: Index = self.place[self.graph.neighbour[k]]
                if i < j:
                    continue
                earlier: Index = last_seen[i]
                last_seen[i] = j
                if earlier < self.first_descendant[j]:  # So j is a leaf of row i's subtree.
                    self.count[j] += 1
                    if earlier >= 0:
                        while ancestor[earlier] != earlier:
                            ancestor[earlier] = ancestor[ancestor[earlier]]
                            earlier = ancestor[earlier]
                        self.count[earlier] -= 1
            ancestor[j] = self.parent[j]
        for j in range(size):
            self.count[self.parent[j]] += self.count[j]
