"""Depth first search, which needs the least memory and the fewest pivots for each node."""

from lpbackend.mip.node_selection.base import NodeSelectionRule


class DepthFirst(NodeSelectionRule):
    """All nodes have the same priority, so the newest is taken."""

    plunge_share = 1.0


RULE = DepthFirst
