"""Best first search, which needs the fewest nodes for a given branching, but finds points late."""

from lpbackend.mip.node_selection.base import NodeSelectionRule


class BestFirst(NodeSelectionRule):
    """Takes the least bound, and plunges only while that stays the least."""

    bound_weight = 1.0


RULE = BestFirst
