"""The layout of L: supernodes, and the panels in which they are stored.

A supernode is a range of columns with the same rows below it, so it is a dense block. A child joins
its parent whenever the zeros that this stores cost less than scattering its update would. Wide
supernodes are cut into panels, which saves their upper triangles and lets threads overlap.

Ashcraft and Grimes, The influence of relaxed supernode partitions on the multifrontal method
(1989).
"""

from __future__ import annotations

from typing import Any

import cython
import numpy as np

from lpbackend.algebra.sparse_cholesky.elimination_tree import inverse_of

if not cython.compiled:
    from lpbackend.algebra.sparse_cholesky.elimination_tree import EliminationTree
    from lpbackend.algebra.sparse_cholesky.graph import Graph
    from lpbackend.core.types import Flag, Index, Indices, Reals

PANEL_WIDTH = 128

# Work is counted in units of about a nanosecond.
FLOP_WORK = cython.declare(cython.double, 0.027)
SCATTER_WORK = cython.declare(cython.double, 0.7)  # for an entry of an update
ENTRY_WORK = cython.declare(cython.double, 3.0)  # to clear an entry of L and to eliminate in it
SOLVE_WORK = cython.declare(cython.double, 0.7)  # to read one, forwards and backwards
ROW_WORK = cython.declare(cython.double, 2.0)  # for a row of a supernode, in one solve
NODE_WORK = cython.declare(cython.double, 20.0)  # for a supernode, in one solve
SOLVES = cython.declare(cython.double, 4.0)  # for each factorisation


def _pays_to_merge(width: Index, below: Index, parent_height: Index) -> Flag:
    zeros: float = width * (parent_height - below)
    cost: float = zeros * (ENTRY_WORK + SOLVES * SOLVE_WORK + FLOP_WORK * (parent_height + below))
    saved: float = SCATTER_WORK * below * below / 2 + 2 * SOLVES * (ROW_WORK * below + NODE_WORK)
    return cost <= saved


def _factor_work(width: Any, height: Any) -> Any:
    below = height - width.astype(np.float64)
    flops = width * (below * height + width * (width / 3.0))
    overhead = SOLVES * (ROW_WORK * below + NODE_WORK)
    return FLOP_WORK * flops + SCATTER_WORK * below**2 / 2 + ENTRY_WORK * width * height + overhead


class Supernodes:
    """Supernode s has the columns from `first[s]`, and `height[s]` rows with its own."""

    def __init__(self, tree: EliminationTree) -> None:
        size: Index = tree.graph.node_count
        width: Indices = np.ones(size, dtype=np.int32)
        top: Indices = np.arange(size, dtype=np.int32)
        # The children with the longest columns are asked first, since they add the fewest zeros.
        key = np.asarray(tree.parent).astype(np.int64) * (size + 1) - tree.count
        children: Indices = np.argsort(key, kind="stable").astype(np.int32)
        for k in range(size):
            child: Index = children[k]
            parent: Index = tree.parent[child]
            if parent == size:
                break
            parent_height: Index = width[parent] + tree.count[parent] - 1
            if _pays_to_merge(width[child], tree.count[child] - 1, parent_height):
                width[parent] += width[child]
                top[child] = parent
        for j in range(size - 1, -1, -1):
            top[j] = top[top[j]]
        is_top = np.asarray(top) == np.arange(size)
        widths = np.asarray(width)[is_top]
        heights = widths + np.asarray(tree.count)[is_top] - 1
        self.graph, self.count, self.height = tree.graph, len(widths), heights
        self.order = np.asarray(tree.order)[np.argsort(top, kind="stable")]
        self.first = np.append(0, np.cumsum(widths)).astype(np.int32)
        self.entry_count = int((widths * (heights - (widths - 1) / 2)).sum())
        self.factor_work = _factor_work(widths, heights).sum()
        self.solve_work = SOLVE_WORK * self.entry_count + (ROW_WORK * heights + NODE_WORK).sum()

    def list_rows(self, start: Indices) -> Any:
        """Return the rows of each supernode in order, from its `start` on.

        Row i is in every supernode on the way up the tree from one of i's neighbours to i.
        """
        graph: Graph = self.graph
        place: Indices = inverse_of(self.order)
        owner: Indices = np.repeat(np.arange(self.count, dtype=np.int32), np.diff(self.first))
        rows: Indices = np.empty(start[self.count], dtype=np.int32)
        end: Indices = np.array(start)
        latest: Indices = np.full(self.count, -1, dtype=np.int32)
        parent: Indices = np.full(self.count, -1, dtype=np.int32)
        for i in range(graph.node_count):
            own: Index = owner[i]
            rows[end[own]], latest[own] = i, i
            end[own] += 1
            for k in range(graph.start[self.order[i]], graph.start[self.order[i] + 1]):
                s: Index = min(owner[place[graph.neighbour[k]]], own)
                while latest[s] != i:
                    rows[end[s]], latest[s] = i, i
                    end[s] += 1
                    if parent[s] < 0:
                        parent[s] = own
                    s = parent[s]
        return np.asarray(rows)


class Panels:
    """Panel p is stored by columns at `offset[p]`. Its rows begin at `row_start[p]` in `rows`.

    It is updated by each earlier panel that has a row among its columns. `update_source` lists
    those in order, and `update_row` says which of their rows is the first such.
    """

    def __init__(self, supernodes: Supernodes) -> None:
        firsts, heights = np.asarray(supernodes.first), np.asarray(supernodes.height)
        starts = np.append(0, np.cumsum(heights)).astype(np.int32)
        self.rows = supernodes.list_rows(starts)
        widths = np.diff(firsts)
        pieces = (widths + PANEL_WIDTH - 1) // PANEL_WIDTH
        owner = np.repeat(np.arange(supernodes.count), pieces)
        self.count = len(owner)
        piece = np.arange(self.count) - (np.cumsum(pieces) - pieces)[owner]
        skipped = (piece * widths[owner] // pieces[owner]).astype(np.int32)
        self.first = np.append(firsts[owner] + skipped, firsts[supernodes.count])
        self.height, self.row_start = heights[owner] - skipped, starts[owner] + skipped
        sizes = np.diff(self.first).astype(np.intp) * self.height
        self.offset = np.append(0, np.cumsum(sizes))
        self.entry_count, self.greatest_height = self.offset[self.count], heights.max(initial=0)
        self.list_updates()

    def list_updates(self) -> None:
        """Also find each panel's parent, and the work of computing it."""
        owner: Indices = np.repeat(np.arange(self.count, dtype=np.int32), np.diff(self.first))
        self.parent = np.full(self.count, self.count, dtype=np.int32)
        self.work = ENTRY_WORK * np.diff(self.offset)
        self.update_source = self.update_row = owner[:0]  # The first pass counts them.
        # Counts go two places up, so that filling leaves each panel's start in its own place.
        start: Indices = np.zeros(self.count + 2, dtype=np.int32)
        for is_filling in range(2):
            for source in range(self.count):
                width: Index = self.first[source + 1] - self.first[source]
                previous: Index = source
                for row in range(width, self.height[source]):
                    target: Index = owner[self.rows[self.row_start[source] + row]]
                    if not is_filling:
                        start[target + 2] += target != previous
                        entry_work: float = SCATTER_WORK + 2 * FLOP_WORK * width
                        self.work[target] += entry_work * (self.height[source] - row)
                    elif target != previous:
                        self.update_source[start[target + 1]] = source
                        self.update_row[start[target + 1]] = row
                        start[target + 1] += 1
                        self.parent[source] = min(self.parent[source], target)
                    previous = target
            if not is_filling:
                start = np.cumsum(start, dtype=np.int32)
                shape = 2, start[self.count + 1]
                self.update_source, self.update_row = np.empty(shape, dtype=np.int32)
        self.update_start = start

    def deal(self, subtree_work: float, least_work: float) -> Any:
        """Return a task for each panel, numbered so that none needs a later one.

        Subtrees of at most `subtree_work` are grouped into tasks of about that work. The panels
        above them follow, in tasks of at least `least_work`.
        """
        below: Reals = np.append(self.work, np.inf)
        for p in range(self.count):
            below[self.parent[p]] += below[p]
        task: Indices = np.empty(self.count, dtype=np.int32)
        current: Index = 0
        load: float = 0.0
        for is_above in range(2):
            for p in range(self.count):
                if (below[p] > subtree_work) != is_above:
                    continue
                task[p] = current
                load += self.work[p]
                is_whole = below[self.parent[p]] > subtree_work
                if is_whole and load >= (least_work if is_above else subtree_work / 2):
                    current, load = current + 1, 0.0
            current, load = current + (load > 0.0), 0.0
        return np.asarray(task)
