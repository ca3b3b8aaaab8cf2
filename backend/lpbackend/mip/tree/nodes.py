"""The open nodes: what one remembers, and the order in which they are taken."""

from __future__ import annotations

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY

from lpbackend.mip.arrays import doubled
from lpbackend.mip.node_selection.base import NodeSelectionRule

if not cython.compiled:
    from lpbackend.core.types import Flag, Index, Word

QUEUE_BYTES = cython.declare(cython.Py_ssize_t, 1 << 30)
NODE_BYTES = cython.declare(cython.Py_ssize_t, 160)  # A node takes so many, besides its basis.
FIRST_SIZE = 16


class Node:
    """A subproblem, as a worker holds it.

    `estimate` guesses the objective of its best point, and `link` is its last decision in the
    `History`. `branching` is the `bound_index` of the bound that made it, which moved a column by
    `distance` from the parent's solution. `statuses` is the parent's basis, and `serial` the number
    under which the node was last stored.
    """

    def __init__(self, variable_count: Index) -> None:
        self.bound = self.estimate = self.parent_objective = -INFINITY
        self.depth = self.link = 0
        self.branching = -1
        self.distance = self.serial = 0.0
        self.statuses = np.zeros(variable_count, dtype=np.int8)


class Heap:
    """A binary heap of small integers by (key, tie), from which any member can be removed."""

    def __init__(self) -> None:
        self.count = 0
        self.member, self.place = np.zeros((2, FIRST_SIZE), dtype=np.int32)
        self.key, self.tie = np.zeros((2, FIRST_SIZE))

    def push(self, member: Index, key: float, tie: float) -> None:
        while member >= self.key.shape[0]:
            with cython.gil:
                self.member, self.place = doubled(self.member), doubled(self.place)
                self.key, self.tie = doubled(self.key), doubled(self.tie)
        self.key[member] = key
        self.tie[member] = tie
        self.count += 1
        self.sift(member, self.count - 1)

    def remove(self, member: Index) -> None:
        self.count -= 1
        if self.member[self.count] != member:
            self.sift(self.member[self.count], self.place[member])

    def precedes(self, first: Index, second: Index) -> Flag:
        lead: float = self.key[first]
        other: float = self.key[second]
        if lead == other:
            lead, other = self.tie[first], self.tie[second]
        return lead < other

    def sift(self, member: Index, place: Index) -> None:
        """Put a member into a vacant place, or as far above or below it as the order demands."""
        while True:
            other: Index = (place - 1) >> 1
            if place == 0 or not self.precedes(member, self.member[other]):
                other = 2 * place + 1
                if other + 1 < self.count:
                    other += self.precedes(self.member[other + 1], self.member[other])
                if other >= self.count or not self.precedes(self.member[other], member):
                    break
            self.member[place] = self.member[other]
            self.place[self.member[place]] = place
            place = other
        self.member[place] = member
        self.place[member] = place


class History:
    """Decisions, each linked to the one before, so that nodes share those of their ancestors.

    Link 0 stands for the root. A link is reused once no node, worker or later link holds it.
    """

    def __init__(self) -> None:
        self.previous, self.bound, self.references = np.zeros((3, FIRST_SIZE), dtype=np.int32)
        self.value = np.zeros(FIRST_SIZE)
        self.is_branching = np.zeros(FIRST_SIZE, dtype=np.int8)
        self.count = 1
        self.free = 0  # This is the first unused link, and `previous` chains the others.

    def extend(self, previous: Index, bound: Index, value: float, is_branching: Flag) -> Index:
        """Return a new link, which nothing holds yet."""
        link: Index = self.free
        if link:
            self.free = self.previous[link]
        else:
            link = self.count
            self.count += 1
        if link == self.value.shape[0]:
            with cython.gil:
                self.previous, self.bound = doubled(self.previous), doubled(self.bound)
                self.value, self.is_branching = doubled(self.value), doubled(self.is_branching)
                self.references = doubled(self.references)
        self.previous[link] = previous
        self.bound[link] = bound
        self.value[link] = value
        self.is_branching[link] = is_branching
        self.references[link] = 0
        self.hold(previous)
        return link

    def hold(self, link: Index) -> None:
        self.references[link] += link != 0

    def release(self, link: Index) -> None:
        while link:
            self.references[link] -= 1
            if self.references[link]:
                return
            previous: Index = self.previous[link]
            self.previous[link] = self.free
            self.free = link
            link = previous


class NodeQueue:
    """Nodes in numbered slots, ordered both by bound and by the rule of selection.

    A basis is packed into `width` words, at two bits for each status. `serial` counts the pushes,
    to tell a node from a later one in the same slot.
    """

    def __init__(self, variable_count: Index, rule: NodeSelectionRule) -> None:
        self.rule = rule
        self.calls_rule = type(rule).priority is not NodeSelectionRule.priority
        self.bound_weight, self.estimate_weight = rule.bound_weight, rule.estimate_weight
        self.plunge_share, self.best_bound_period = rule.plunge_share, rule.best_bound_period
        self.history = History()
        self.by_bound, self.by_rule = Heap(), Heap()
        self.width = variable_count // 32 + 1
        self.records = np.zeros((FIRST_SIZE, 8))
        self.bases = np.zeros(FIRST_SIZE * self.width, dtype=np.uint64)
        self.next_free = np.zeros(FIRST_SIZE, dtype=np.int32)
        self.used = 0
        self.free = -1
        self.serial = 0.0

    def widen(self, variable_count: Index) -> Index:
        """Make room for the logicals of lazy rows. They are basic, or zero, in the stored bases."""
        width: Index = variable_count // 32 + 1
        if width > self.width:
            with cython.gil:
                bases = np.asarray(self.bases).reshape(-1, self.width)
                self.bases = np.pad(bases, ((0, 0), (0, width - self.width))).ravel()
            self.width = width
        return 0

    def push(self, node: Node) -> Index:
        """Store a copy of the node, and return its slot."""
        self.widen(node.statuses.shape[0])
        priority: float = self.priority(node)
        slot: Index = self.free
        if slot >= 0:
            self.free = self.next_free[slot]
        else:
            slot = self.used
            self.used += 1
        if slot == self.next_free.shape[0]:
            with cython.gil:
                self.records, self.bases = doubled(self.records), doubled(self.bases)
                self.next_free = doubled(self.next_free)
        self.serial += 1.0
        self.history.hold(node.link)
        self.records[slot, 0], self.records[slot, 1] = self.serial, node.link
        self.records[slot, 2], self.records[slot, 3] = node.bound, node.estimate
        self.records[slot, 4], self.records[slot, 5] = node.depth, node.branching
        self.records[slot, 6], self.records[slot, 7] = node.distance, node.parent_objective
        for word in range(self.width):
            packed: Word = 0
            for j in range(min(32 * word + 32, node.statuses.shape[0]) - 1, 32 * word - 1, -1):
                packed = packed << 2 | node.statuses[j]
            self.bases[slot * self.width + word] = packed

        # Of equal bounds the shallowest comes first, so that no endless branch hides a point.
        self.by_bound.push(slot, node.bound, node.depth)
        self.by_rule.push(slot, priority, -self.serial)
        return slot

    def priority(self, node: Node) -> float:
        if self.calls_rule:
            with cython.gil:
                return self.rule.priority(node.bound, node.estimate, node.depth)
        # A weight of zero must not meet an infinite bound.
        priority: float = self.bound_weight * node.bound if self.bound_weight else 0.0
        return priority + self.estimate_weight * node.estimate if self.estimate_weight else priority

    def select(self, plunge: Index) -> Index:
        """Return the slot of the node at which a plunge with this number starts.

        Beyond `QUEUE_BYTES` it is one with a high bound, whose subtree is soon finished.
        """
        slot: Index = self.by_rule.member[0]
        if self.by_bound.count * (8 * self.width + NODE_BYTES) > QUEUE_BYTES:
            slot = self.by_bound.member[self.by_bound.count - 1]
        elif self.best_bound_period and plunge % self.best_bound_period == 0:
            slot = self.by_bound.member[0]
        return slot

    def pop(self, slot: Index, node: Node) -> None:
        """Move a stored node into `node`. The caller takes over the hold on its link."""
        node.link = cython.cast(cython.Py_ssize_t, self.records[slot, 1])
        node.bound, node.estimate = self.records[slot, 2], self.records[slot, 3]
        node.depth = cython.cast(cython.Py_ssize_t, self.records[slot, 4])
        node.branching = cython.cast(cython.Py_ssize_t, self.records[slot, 5])
        node.distance, node.parent_objective = self.records[slot, 6], self.records[slot, 7]
        for j in range(node.statuses.shape[0]):
            word: Word = self.bases[slot * self.width + (j >> 5)] if j >> 5 < self.width else 0
            node.statuses[j] = word >> 2 * (j & 31) & 3
        self.history.hold(node.link)
        self.remove(slot)

    def remove(self, slot: Index) -> None:
        self.history.release(cython.cast(cython.Py_ssize_t, self.records[slot, 1]))
        self.by_bound.remove(slot)
        self.by_rule.remove(slot)
        self.records[slot, 0] = 0.0
        self.next_free[slot] = self.free
        self.free = slot

    def holds(self, slot: Index, serial: float) -> Flag:
        found: Flag = self.records[slot, 0] == serial
        return found

    def least_bound(self) -> float:
        return self.by_bound.key[self.by_bound.member[0]] if self.by_bound.count else INFINITY
