"""A branching rule: split the column whose value is nearest to a half."""

from lpbackend.mip.branching.base import BranchingRule


class MostFractional(BranchingRule):
    def score(self, j, value):
        return -abs(value % 1 - 0.5)


RULE = MostFractional
