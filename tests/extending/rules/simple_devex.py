"""A pricing rule in plain Python: Devex that never renews its reference framework."""

import numpy as np

from lpbackend.simplex.pricing.base import PricingRule, PythonPricing


class SimpleDevex(PythonPricing):
    """The same code prices rows for the dual method and columns for the primal."""

    def choose(self, infeasibility):
        return np.argmax(infeasibility**2 / self.weight)

    def update_weights(self, chosen, successor, vector):
        carried = self.weight[chosen] / vector[chosen] ** 2
        self.weight = np.maximum(self.weight, carried * vector**2)
        self.weight[successor] = max(carried, 1.0)


RULE = PricingRule("simple Devex", dual=SimpleDevex, primal=SimpleDevex)
