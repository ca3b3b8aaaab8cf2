"""The tolerances of one solve, as fields that compiled code reads. `tolerances` explains them."""

from __future__ import annotations

from lpbackend.core import tolerances
from lpbackend.core.tolerances import DEFAULT_TOLERANCE


class Tolerances:
    """Absolute thresholds, in the units of the scaled problem."""

    def __init__(self, primal: float = DEFAULT_TOLERANCE, dual: float = DEFAULT_TOLERANCE) -> None:
        self.primal = primal  # A bound missed by less than this is met.
        self.dual = dual  # A reduced cost this far on the wrong side is optimal.
        self.pivot = tolerances.LEAST_PIVOT
        self.pivot_error = tolerances.PIVOT_ERROR
        self.singular = tolerances.SINGULAR_PIVOT
        self.drop = tolerances.DROP_TOLERANCE
        self.negligible = tolerances.NEGLIGIBLE_MULTIPLIER
        self.integer = tolerances.INTEGRALITY
