"""A fill-reducing order by approximate minimum degree, with scores of approximate mean fill.

Eliminating a variable makes a clique of its neighbours. The quotient graph stores that clique as
one element, so it never grows. A variable's degree is bounded by its own neighbours, plus the part
of each of its elements that lies outside the newest. With degree d, of which c are in the newest
element, its elimination fills at most (d² - c²) / 2 entries. The least fill for each variable
eliminated goes next. Variables with equal lists are merged into one supervariable.

Amestoy, Davis and Duff, An approximate minimum degree ordering algorithm (1996). Rothberg and
Eisenstat, Node selection strategies for bottom-up sparse matrix ordering (1998).
"""

from __future__ import annotations

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import sqrt

if not cython.compiled:
    from lpbackend.algebra.sparse_cholesky.graph import Graph
    from lpbackend.core.monitor import Monitor
    from lpbackend.core.types import Flag, Index, Indices, Word

DENSE_DEGREE = 10.0  # A node with so many times √n neighbours goes last, unseen, for speed.
BUCKETS_PER_DEGREE = cython.declare(cython.Py_ssize_t, 3)
NONE = cython.declare(cython.int, -1)
ABSORBED = cython.declare(cython.Py_ssize_t, 0)  # the mark of an element that is gone


class MinimumDegree:
    """A variable's list holds its elements, then its variables. An element's holds its variables.

    `size` is the number of nodes in a supervariable: 0 once it is eliminated or merged, and negated
    while it is in the newest element. An element's `degree` is the size of its variables together.
    """

    def __init__(self, graph: Graph) -> None:
        count: Index = graph.node_count
        self.node_count, self.used = count, graph.start[count]
        self.store = np.empty(self.used + self.used // 4 + 2 * count + 1, dtype=np.int32)
        self.store[: self.used] = graph.neighbour[: self.used]
        self.start = np.array(graph.start[:count])
        lengths = np.diff(graph.start)
        is_dense = lengths > DENSE_DEGREE * count**0.5
        self.length = np.where(is_dense, 0, lengths).astype(np.int32)
        self.size = (~is_dense).astype(np.int32)
        self.remaining = count - np.count_nonzero(is_dense)
        self.order = np.argsort(np.where(is_dense, lengths, 0), kind="stable").astype(np.int32)
        self.element_count, self.degree, self.bucket = np.zeros((3, count), dtype=np.int32)
        self.later, self.earlier = np.empty((2, count), dtype=np.int32)
        self.hash_head, self.next_member = np.full((2, count), NONE, dtype=np.int32)
        self.head = np.full(BUCKETS_PER_DEGREE * count + 1, NONE, dtype=np.int32)
        self.last_member = np.arange(count, dtype=np.int32)
        self.mark = np.ones(count, dtype=np.intp)
        self.stamp, self.lowest, self.ordered, self.work = 2, 0, 0, 0
        for i in range(count - 1, -1, -1):
            if self.size[i]:
                for k in range(self.start[i], self.start[i] + self.length[i]):
                    self.degree[i] += self.size[self.store[k]]
                self.enqueue(i, 0)

    def run(self, monitor: Monitor) -> Any:
        """Return the nodes in the order of their elimination, or None if the solve is stopped."""
        with cython.nogil:
            while self.remaining > 0 and (self.ordered % 16 != 0 or not monitor.must_stop()):
                while self.head[self.lowest] == NONE:
                    self.lowest += 1
                self.eliminate(self.head[self.lowest])
        return None if self.remaining else np.asarray(self.order)

    def eliminate(self, pivot: Index) -> int:
        if self.used + self.remaining > self.store.shape[0]:
            with cython.gil:
                self.compact()
        self.dequeue(pivot)
        self.form_element(pivot)
        self.measure_elements(pivot)
        for k in range(self.start[pivot], self.used):
            self.update_variable(self.store[k], pivot)
        self.stamp += self.node_count + 1
        for k in range(self.start[pivot], self.used):
            self.merge_twins(self.store[k])
        self.rescore(pivot)
        member: Index = pivot
        while member != NONE:
            self.order[self.ordered] = member
            self.ordered += 1
            member = self.next_member[member]
        return 0

    def form_element(self, pivot: Index) -> None:
        """List the pivot's neighbours at the end of the store. Its elements are absorbed."""
        first: Index = self.start[pivot]
        middle: Index = first + self.element_count[pivot]
        self.remaining -= self.size[pivot]
        self.size[pivot], self.element_size, self.start[pivot] = 0, 0, self.used
        for k in range(first, middle):
            element: Index = self.store[k]
            self.take_variables(self.start[element], self.start[element] + self.length[element])
            self.mark[element], self.length[element] = ABSORBED, 0
        self.take_variables(middle, first + self.length[pivot])

    def take_variables(self, first: Index, last: Index) -> None:
        for k in range(first, last):
            i: Index = self.store[k]
            if self.size[i] > 0:
                self.element_size += self.size[i]
                self.size[i] = -self.size[i]
                self.store[self.used] = i
                self.used += 1
                self.dequeue(i)

    def measure_elements(self, pivot: Index) -> None:
        """Set each neighbouring element's mark to the stamp plus its size outside the newest."""
        stamp: Index = self.stamp
        for k in range(self.start[pivot], self.used):
            i: Index = self.store[k]
            size: Index = -self.size[i]
            for place in range(self.start[i], self.start[i] + self.element_count[i]):
                element: Index = self.store[place]
                if self.mark[element] >= stamp:
                    self.mark[element] -= size
                elif self.mark[element] != ABSORBED:
                    self.mark[element] = stamp + self.degree[element] - size

    def update_variable(self, i: Index, pivot: Index) -> None:
        """Prune i's list, add the newest element to it, and bound its degree outside that."""
        first: Index = self.start[i]
        middle: Index = first + self.element_count[i]
        end: Index = first
        degree: Index = 0
        total: Word = 0
        stamp: Index = self.stamp
        for k in range(first, middle):
            element: Index = self.store[k]
            outside: Index = self.mark[element] - stamp
            if outside > 0:
                degree += outside
                total += element
                self.store[end] = element
                end += 1
            else:
                self.mark[element], self.length[element] = ABSORBED, 0
        elements_end: Index = end
        for k in range(middle, first + self.length[i]):
            j: Index = self.store[k]
            size: Index = max(self.size[j], 0)
            self.store[end] = j
            degree += size
            total += j * (size > 0)
            end += size > 0
        self.work += self.length[i] + self.element_count[i] + 16
        if end == first:  # All its neighbours are the pivot's, so it can go now without fill.
            self.element_size += self.size[i]
            self.remaining += self.size[i]
            self.absorb(i, pivot)
            return
        self.degree[i] = min(self.degree[i], degree)
        # There is room, since the pivot or one of its elements has left the list.
        self.store[end] = self.store[elements_end]
        self.store[elements_end] = self.store[first]
        self.store[first] = pivot
        self.length[i], self.element_count[i] = end + 1 - first, elements_end + 1 - first
        self.bucket[i] = total % cython.cast(Word, self.node_count)
        self.later[i] = self.hash_head[self.bucket[i]]
        self.hash_head[self.bucket[i]] = i

    def merge_twins(self, i: Index) -> None:
        """Merge the variables that have equal lists, among those with the same hash as i."""
        if self.size[i] == 0:
            return
        bucket: Index = self.bucket[i]
        i = self.hash_head[bucket]
        self.hash_head[bucket] = NONE
        while i != NONE and self.later[i] != NONE:
            for k in range(self.start[i] + 1, self.start[i] + self.length[i]):
                self.mark[self.store[k]] = self.stamp
            previous: Index = i
            while self.later[previous] != NONE:
                j: Index = self.later[previous]
                if self.has_marked_list(j, i):
                    self.size[i] += self.size[j]
                    self.absorb(j, i)
                    self.later[previous] = self.later[j]
                else:
                    previous = j
            self.stamp += 1
            i = self.later[i]

    def has_marked_list(self, j: Index, i: Index) -> Flag:
        if self.length[j] != self.length[i] or self.element_count[j] != self.element_count[i]:
            return False
        for k in range(self.start[j] + 1, self.start[j] + self.length[j]):
            if self.mark[self.store[k]] != self.stamp:
                return False
        return True

    def absorb(self, i: Index, into: Index) -> None:
        self.next_member[self.last_member[into]] = i
        self.last_member[into] = self.last_member[i]
        self.size[i], self.length[i] = 0, 0

    def rescore(self, pivot: Index) -> None:
        """Queue the newest element's variables again, and drop from it those that are gone."""
        end: Index = self.start[pivot]
        for k in range(self.start[pivot], self.used):
            i: Index = self.store[k]
            size: Index = -self.size[i]
            if size > 0:
                self.size[i] = size
                self.degree[i] = min(self.degree[i] + self.element_size, self.remaining) - size
                self.enqueue(i, self.element_size - size)
                self.store[end] = i
                end += 1
        self.degree[pivot], self.length[pivot] = self.element_size, end - self.start[pivot]
        self.used = end

    def enqueue(self, i: Index, clique: Index) -> None:
        """The root of the fill is at most the degree, so it can index the buckets."""
        degree: float = self.degree[i]
        fill: float = max(degree - clique, 0.0) * (degree + clique) / self.size[i]
        bucket: Index = cython.cast(Index, BUCKETS_PER_DEGREE * sqrt(fill))
        self.bucket[i], self.earlier[i], self.later[i] = bucket, NONE, self.head[bucket]
        if self.head[bucket] != NONE:
            self.earlier[self.head[bucket]] = i
        self.head[bucket] = i
        self.lowest = min(self.lowest, bucket)

    def dequeue(self, i: Index) -> None:
        if self.later[i] != NONE:
            self.earlier[self.later[i]] = self.earlier[i]
        if self.earlier[i] != NONE:
            self.later[self.earlier[i]] = self.later[i]
        else:
            self.head[self.bucket[i]] = self.later[i]

    def compact(self) -> int:
        """Close the gaps between the lists, which together are never longer than at first."""
        nodes: Indices = np.argsort(self.start).astype(np.int32)
        self.used = 0
        for place in range(self.node_count):
            i: Index = nodes[place]
            for k in range(self.length[i]):
                self.store[self.used + k] = self.store[self.start[i] + k]
            self.start[i] = self.used
            self.used += self.length[i]
        return 0
