"""The interface of a rule of node selection.

A worker takes the open node of least priority, the newest among equals, and plunges: it goes on
depth first while the nodes' bounds are within `plunge_share` of the way from the least open bound
to the cutoff. Every `best_bound_period`-th plunge, unless that is 0, starts at the least bound.

Achterberg, Constraint Integer Programming (2007), chapter 6.
"""


class NodeSelectionRule:
    """A rule sets the two weights, which the queue applies in C, or overrides `priority`."""

    bound_weight = estimate_weight = plunge_share = 0.0
    best_bound_period = 0

    def priority(self, bound: float, estimate: float, depth: int) -> float:
        """Rate a node by its lower bound, the estimate of its best point, and its depth."""
        return self.bound_weight * bound + self.estimate_weight * estimate
