"""A rooted spanning tree in the extended threaded index (XTI), which a pivot updates locally.

The thread is a cycle through the nodes in preorder, so a subtree is the stretch from its top to its
last descendant. Moving a subtree splices the thread, in time proportional to the pivot's cycle.

Barr, Glover and Klingman, Enhancements of spanning tree labelling procedures for network
optimization (1979).
"""

from __future__ import annotations

import cython
import numpy as np

if not cython.compiled:
    from lpbackend.core.types import Index, Indices, Reals

NONE = cython.declare(cython.int, -1)


class Tree:
    """Each array has an entry for each node. The last node is the root.

    Attributes:
        arc: The arc between the node and its parent, or -1 for an artificial arc to the root.
        room_up, room_down: How much more that arc can carry to the parent, and from it.
        size, last: The number of nodes in its subtree, and the last of them in the thread.
        thread, previous: The nodes after and before it in preorder.
    """

    def __init__(self, node_count: Index) -> None:
        self.root = node_count - 1
        self.parent = np.full(node_count, NONE, dtype=np.int32)
        self.arc = np.full(node_count, NONE, dtype=np.int32)
        self.room_up = np.zeros(node_count)
        self.room_down = np.zeros(node_count)
        self.size = np.ones(node_count, dtype=np.int32)
        self.last = np.arange(node_count, dtype=np.int32)
        self.thread = np.arange(node_count, dtype=np.int32)
        self.previous = np.arange(node_count, dtype=np.int32)

    def thread_in(self, order: Indices) -> None:
        """Index a new tree, given its `parent` and an order in which each parent comes first."""
        for k in range(order.shape[0]):
            node: Index = order[k]
            self.link(node, self.thread[self.parent[node]])
            self.link(self.parent[node], node)
        node = self.previous[self.root]
        while node != self.root:
            parent: Index = self.parent[node]
            self.size[parent] += self.size[node]
            if self.last[parent] == parent:
                self.last[parent] = self.last[node]
            node = self.previous[node]

    def link(self, node: Index, following: Index) -> None:
        self.thread[node], self.previous[following] = following, node

    def send(self, source: Index, sink: Index, apex: Index, amount: float) -> None:
        """Close a flow from source to sink: up from the sink to the apex, and down again."""
        while sink != apex:
            self.room_up[sink] -= amount
            self.room_down[sink] += amount
            sink = self.parent[sink]
        while source != apex:
            self.room_down[source] -= amount
            self.room_up[source] += amount
            source = self.parent[source]

    def detach(self, top: Index, apex: Index) -> None:
        """Cut out a subtree that will be attached again below the apex."""
        before: Index = self.previous[top]
        self.link(before, self.thread[self.last[top]])
        node: Index = self.parent[top]
        self.replace_last(node, self.last[top], before)
        size: Index = self.size[top]
        while node != apex:
            self.size[node] -= size
            node = self.parent[node]

    def reroot(self, top: Index, new_top: Index) -> None:
        """Reverse the stem, which is the path from `new_top` up to `top`, in a detached subtree.

        In the new preorder, each node of the stem brings what came before its former child's
        subtree, and then what came after it.
        """
        total: Index = self.size[top]
        child: Index = new_top
        node: Index = self.parent[child]
        end: Index = self.last[child]
        before: Index = self.previous[child]
        after: Index = self.thread[end]
        size: Index = self.size[child]
        arc: Index = self.arc[child]
        up: float = self.room_up[child]
        down: float = self.room_down[child]
        while child != top:
            before_node: Index = self.previous[node]
            self.link(end, node)
            end, before = before, before_node
            if self.last[node] != self.last[child]:
                self.link(end, after)
                end = self.last[node]
                after = self.thread[end]
            self.size[node], size = total - size, self.size[node]
            self.arc[node], arc = arc, self.arc[node]
            self.room_up[node], up, self.room_down[node], down = (
                down,
                self.room_up[node],
                up,
                self.room_down[node],
            )
            above: Index = self.parent[node]
            self.parent[node] = child
            child, node = node, above
        while child != new_top:
            self.last[child] = end
            child = self.parent[child]
        self.last[new_top], self.size[new_top] = end, total

    def attach(self, top: Index, parent: Index, apex: Index) -> None:
        """Make a detached subtree the first child of `parent`. The caller gives it its arc."""
        self.parent[top] = parent
        self.link(self.last[top], self.thread[parent])
        self.link(parent, top)
        self.replace_last(parent, parent, self.last[top])
        size: Index = self.size[top]
        while parent != apex:
            self.size[parent] += size
            parent = self.parent[parent]

    def replace_last(self, node: Index, old: Index, new: Index) -> None:
        while node != NONE and self.last[node] == old:
            self.last[node] = new
            node = self.parent[node]

    def add_below(self, top: Index, values: Reals, change: float) -> None:
        """Add to the values of a subtree. From both ends, two loads are under way at once."""
        first: Index = top
        last: Index = self.last[top]
        for _ in range(self.size[top] // 2):
            values[first] += change
            values[last] += change
            first, last = self.thread[first], self.previous[last]
        if self.size[top] % 2:
            values[first] += change
