"""Branching on the first fractional column, which lets the order of the columns set priorities."""

from __future__ import annotations

import cython

if not cython.compiled:
    from lpbackend.core.types import Index
    from lpbackend.mip.branching.base import BranchingRule


class SmallestIndexBranching(BranchingRule):
    """Scores a column by its negated index."""

    def compiled_score(self, j: Index, value: float) -> float:
        return -j


RULE = SmallestIndexBranching
