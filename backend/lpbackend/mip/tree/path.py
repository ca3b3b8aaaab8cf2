"""The decisions that lead from the root to a worker's node, and the move to another node."""

from __future__ import annotations

import cython
import numpy as np

from lpbackend.mip.arrays import doubled

if not cython.compiled:
    from lpbackend.core.types import Flag, Index
    from lpbackend.mip.domain import Domain
    from lpbackend.mip.tree.nodes import History

FIRST_SIZE = 16


class Path:
    """Branchings, and the bounds that LPs proved between them. Propagation supplies the rest.

    The first `recorded` decisions are in the history, and the first `applied` in the domain.
    """

    def __init__(self, domain: Domain) -> None:
        self.domain = domain
        self.bound = np.zeros(FIRST_SIZE, dtype=np.int32)  # 2j for a lower, 2j + 1 for an upper
        self.value = np.zeros(FIRST_SIZE)
        self.is_branching = np.zeros(FIRST_SIZE, dtype=np.int8)
        self.mark = np.zeros(FIRST_SIZE, dtype=np.int32)  # the domain's trail before the decision
        self.link = np.zeros(FIRST_SIZE, dtype=np.int32)
        self.chain = np.zeros(FIRST_SIZE, dtype=np.int32)
        self.length = self.recorded = self.applied = 0

    def decide(self, bound: Index, value: float, is_branching: Flag) -> Index:
        self.append(bound, value, is_branching)
        self.mark[self.applied] = self.domain.trail_length
        self.applied += 1
        return self.domain.tighten(bound >> 1, bound & 1 == 1, value)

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
            self.link[k] = history.extend(
                self.tip(), self.bound[k], self.value[k], self.is_branching[k]
            )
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
        while shared and not self.is_branching[shared]:  # only there was propagation complete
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
            self.mark[k] = self.domain.trail_length
            self.domain.tighten(self.bound[k] >> 1, self.bound[k] & 1, self.value[k])
            self.applied += 1
        return not self.domain.is_empty
