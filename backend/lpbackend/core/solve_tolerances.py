"""The thresholds that decide when a floating-point number is close enough."""

from __future__ import annotations


class Tolerances:
    """Absolute thresholds, in the units of the scaled problem."""

    def __init__(self, primal: float = 1e-7, dual: float = 1e-7) -> None:
        self.primal = primal  # a bound missed by less than this is met
        self.dual = dual  # a reduced cost this far on the wrong side is optimal
        self.pivot = 1e-9  # never divide by a smaller entry of the tableau
        self.pivot_error = (
            1e-7  # a pivot from its row and from its column differ by less, relatively
        )
        self.singular = 1e-10  # a factorisation takes a smaller pivot for zero
        self.drop = 1e-14  # a smaller result of a solve is round-off
        self.negligible = 1e-9  # a smaller multiplier of a proof may meet an infinite bound
        self.integer = 1e-6  # this near to a whole number is whole
