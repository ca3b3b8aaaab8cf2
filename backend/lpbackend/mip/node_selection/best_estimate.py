"""Best estimate search with plunging, interleaved with best first search."""

from lpbackend.mip.node_selection.base import NodeSelectionRule


class BestEstimate(NodeSelectionRule):
    """The estimate leads to good points, and the bound keeps the proof moving."""

    bound_weight = estimate_weight = 1.0
    plunge_share = 0.5
    best_bound_period = 10


RULE = BestEstimate
