"""The decisions that lead from the root to a worker's node, and the move to another node."""

from __future__ import annotations

import sys

import cython
import numpy as np

from lpbackend.mip.arrays import doubled

if not cython.compiled:
    from lpbackend.core.types import Flag, Index
    from lpbackend.mip.domain import Domain
    from lpbackend.mip.indexing import column_of, is_upper_bound
    from lpbackend.mip.tree.nodes import History

FIRST_SIZE = 16


class Path:
    """Branchings, and the bounds that LPs proved between them. Propagation supplies the rest.

    The first `recorded` decisions are in the history, and the first `applied` in the domain. Each
    has a `bound_index`, a value, and as its `mark` the length of the domain's trail before it.
    """

    def __init__(self, domain: Domain) -> None:
        self.domain = domain
        self.bound, self.mark, self.link, self.chain = np.zeros((4, FIRST_SIZE), dtype=np.int32)
        self.value = np.zeros(FIRST_SIZE)
        self.is_branching = np.zeros(FIRST_SIZE, dtype=np.int8)
        self.length = self.recorded = self.applied = 0
        self.first_branching = sys.maxsize

    def decide(self, bound: Index, value: float, is_branching: Flag) -> None:
        self.append(bound, value, is_branching)
        self.apply_next()

    def apply_next(self) -> None:
        bound: Index = self.bound[self.applied]
        self.mark[self.applied] = self.domain.trail_length
        if self.is_branching[self.applied] and self.applied <= self.first_branching:
            self.first_branching, self.domain.global_length = self.applied, self.domain.trail_length
        self.domain.tighten(column_of(bound), is_upper_bound(bound), self.value[self.applied])
        self.applied += 1

    def append(self, bound: Index, value: float, is_branching: Flag) -> None:
        if self.length == self.value.shape[0]:
            with cython.gil:
                self.bound, self.value = doubled(self.bound), doubled(self.value)
                self.mark, self.link = doubled(self.mark), doubled(self.link)
                self.is_branching = doubled(self.is_branching)
        self.bound[self.length] = bound
        self.value[self.length] = value
        self.is_branching[self.length] = is_branching
        self.length += 1

    def tip(self) -> Index:
        """Return the last recorded link, which this path holds."""
        link: Index = self.link[self.recorded - 1] if self.recorded else 0
        return link

    def record(self, history: History) -> Index:
        """Put all decisions into the history, and return the last link."""
        old_tip: Index = self.tip()
        for k in range(self.recorded, self.length):
            tip: Index = self.tip()
            self.link[k] = history.extend(tip, self.bound[k], self.value[k], self.is_branching[k])
            self.recorded += 1
        history.hold(self.tip())
        history.release(old_tip)
        return self.tip()

    def follow(self, history: History, link: Index) -> None:
        """Take the decisions that end in a link, and the hold on it. `replay` applies them."""
        count: Index = 0
        while link:
            if count == self.chain.shape[0]:
                with cython.gil:
                    self.chain = doubled(self.chain)
            self.chain[count] = link
            count += 1
            link = history.previous[link]
        shared: Index = 0
        most: Index = min(self.recorded, count, self.applied - 1)
        while shared < most and self.link[shared] == self.chain[count - 1 - shared]:
            shared += 1
        while shared and not self.is_branching[shared]:  # Propagation is complete at a branching.
            shared -= 1
        history.release(self.tip())
        self.length = self.applied = shared
        for k in range(shared, count):
            link = self.chain[count - 1 - k]
            self.append(history.bound[link], history.value[link], history.is_branching[link])
            self.link[k] = link
        self.recorded = count

    def replay(self) -> Flag:
        """Bring the domain to the end of the path; return False if it turns out empty."""
        self.domain.backtrack(self.mark[self.applied] if self.applied else 0)
        while self.applied < self.length:
            k: Index = self.applied
            if self.domain.is_empty or (self.is_branching[k] and not self.domain.propagate()):
                return False
            self.apply_next()
        return not self.domain.is_empty
