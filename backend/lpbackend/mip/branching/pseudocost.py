"""Pseudocost branching: the gains of the two children are predicted from earlier branchings.

Achterberg, Constraint Integer Programming (2007), chapter 5.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from lpbackend.core.types import Index
    from lpbackend.mip.branching.base import BranchingRule


class PseudocostBranching(BranchingRule):
    """Scores a column by its pseudocosts, and solves no LP."""

    def compiled_score(self, j: Index, value: float) -> float:
        down_gain: float = self.pseudocosts.gain(j, value, True)
        up_gain: float = self.pseudocosts.gain(j, value, False)
        return self.pseudocosts.score(j, down_gain, up_gain, self.degeneracy)


RULE = PseudocostBranching
