"""A forest of shortest paths to a set of nodes, by Dijkstra's algorithm with a binary heap.

As a first tree it is optimal for a shortest-path problem, and a good start for other flows. With
negative costs the paths need not be shortest, which only costs pivots.

Dijkstra, A note on two problems in connexion with graphs (1959).
"""

from __future__ import annotations

import cython
import numpy as np

if not cython.compiled:
    from lpbackend.core.types import Codes, Flag, Index, Indices
    from lpbackend.start.network.graph import Graph

UNSEEN = cython.declare(cython.int, -1)
SETTLED = cython.declare(cython.int, -2)
BOTH_WAYS = 2
EITHER = cython.declare(cython.int, BOTH_WAYS)


class ShortestPaths:
    """`arc` leads each node towards the nearest target. It is -1 at a target, or with no path.

    A path may use an arc forwards if its direction is 1, backwards if it is -1, either way if it
    is `BOTH_WAYS`, and not at all if it is 0. `order` lists the nodes but the root, each after
    the next one on its path. `place` is a node's index in the heap.
    """

    def __init__(self, graph: Graph, directions: Codes, targets: Indices) -> None:
        self.graph = graph
        self.order = np.empty(graph.node_count - 1, dtype=np.int32)
        self.arc = np.full(graph.node_count, -1, dtype=np.int32)
        self.distance = np.zeros(graph.node_count)
        self.heap = np.empty(graph.node_count, dtype=np.int32)
        self.place = np.full(graph.node_count, UNSEEN, dtype=np.int32)
        self.start = np.zeros(graph.node_count + 2, dtype=np.int32)
        self.incoming = np.empty(2 * graph.arc_count, dtype=np.int32)
        self.count = self.heap_size = 0
        with cython.nogil:
            self.list_incoming(directions)
            self.place[graph.root] = SETTLED
            for k in range(targets.shape[0]):
                self.place[targets[k]] = SETTLED
            for k in range(targets.shape[0]):
                self.settle(targets[k])
            while self.heap_size:
                self.settle(self.pop())
            for node in range(graph.root):
                if self.place[node] == UNSEEN:
                    self.order[self.count] = node
                    self.count += 1

    def list_incoming(self, directions: Codes) -> None:
        """Sort the arcs by the node to which they can lead. Counts go two places up at first."""
        for arc in range(self.graph.arc_count):
            if directions[arc] > 0:
                self.start[self.graph.head[arc] + 2] += 1
            if directions[arc] in (-1, EITHER):
                self.start[self.graph.tail[arc] + 2] += 1
        for node in range(self.graph.node_count):
            self.start[node + 2] += self.start[node + 1]
        for arc in range(self.graph.arc_count):
            if directions[arc] > 0:
                self.incoming[self.start[self.graph.head[arc] + 1]] = arc
                self.start[self.graph.head[arc] + 1] += 1
            if directions[arc] in (-1, EITHER):
                self.incoming[self.start[self.graph.tail[arc] + 1]] = arc
                self.start[self.graph.tail[arc] + 1] += 1

    def settle(self, node: Index) -> None:
        self.place[node] = SETTLED
        if node != self.graph.root:
            self.order[self.count] = node
            self.count += 1
        for k in range(self.start[node], self.start[node + 1]):
            arc: Index = self.incoming[k]
            is_forward: Flag = self.graph.head[arc] == node
            other: Index = self.graph.tail[arc] if is_forward else self.graph.head[arc]
            place: Index = self.place[other]
            if place != SETTLED:
                cost: float = self.graph.cost[arc]
                distance: float = self.distance[node] + (cost if is_forward else -cost)
                if place == UNSEEN or distance < self.distance[other]:
                    self.distance[other], self.arc[other] = distance, arc
                    self.sift_up(other, self.heap_size if place == UNSEEN else place)
                    self.heap_size += place == UNSEEN

    def sift_up(self, node: Index, place: Index) -> None:
        while place > 0:
            above: Index = self.heap[(place - 1) // 2]
            if not self.distance[node] < self.distance[above]:
                break
            self.heap[place], self.place[above] = above, place
            place = (place - 1) // 2
        self.heap[place], self.place[node] = node, place

    def pop(self) -> Index:
        """Move the gap at the top down to a leaf, and fill it with the heap's last node."""
        nearest: Index = self.heap[0]
        self.heap_size -= 1
        gap: Index = 0
        while 2 * gap + 1 < self.heap_size:
            child: Index = 2 * gap + 1
            child += self.distance[self.heap[child + 1]] < self.distance[self.heap[child]]
            if child == self.heap_size:
                child -= 1
            self.heap[gap], self.place[self.heap[child]] = self.heap[child], gap
            gap = child
        self.sift_up(self.heap[self.heap_size], gap)
        return nearest
