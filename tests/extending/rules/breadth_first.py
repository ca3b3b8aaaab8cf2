"""A rule of node selection: take the shallowest open node."""

from lpbackend.mip.node_selection.base import NodeSelectionRule


class BreadthFirst(NodeSelectionRule):
    def priority(self, bound, estimate, depth):
        return depth


RULE = BreadthFirst
