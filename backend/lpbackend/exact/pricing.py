"""Primal pricing in fractions: the exact versions of the rules in `simplex/pricing/`.

A rule chooses among the variables that would improve the objective, and `rate` is the reduced cost
of one. These are the textbook's forms, so steepest edge counts the logicals in an edge's length.
"""

from __future__ import annotations

from fractions import Fraction

from lpbackend.exact.basic_solution import BasicSolution
from lpbackend.exact.program import ONE, Vector, dot


class Dantzig:
    """The largest gain for each unit of the variable. Ties go to the first, in every rule."""

    def choose(self, solution: BasicSolution, reduced_costs: Vector) -> int:
        return max(reduced_costs, key=lambda j: self.merit(solution, j, reduced_costs[j]))

    def merit(self, solution: BasicSolution, variable: int, rate: Fraction) -> Fraction:
        return abs(rate)

    def before_exchange(self, solution: BasicSolution, entering: int, leaving: int) -> None:
        """Take note of a change of basis."""


class Bland(Dantzig):
    """The first variable that gains at all. It is slow, but it cannot cycle."""

    def merit(self, solution: BasicSolution, variable: int, rate: Fraction) -> Fraction:
        return ONE


class SteepestEdge(Dantzig):
    """The largest gain for each unit of distance, with all the variables that move counted."""

    def merit(self, solution: BasicSolution, variable: int, rate: Fraction) -> Fraction:
        column = solution.tableau_column(variable)
        return rate * rate / (ONE + dot(column, column))


class Devex(Dantzig):
    """Steepest edge with lengths that start at 1 and are estimated from the pivot rows."""

    def __init__(self) -> None:
        self.weights: Vector = {}

    def merit(self, solution: BasicSolution, variable: int, rate: Fraction) -> Fraction:
        return rate * rate / self.weights.get(variable, ONE)

    def before_exchange(self, solution: BasicSolution, entering: int, leaving: int) -> None:
        row = solution.tableau_row(leaving)
        pivot = row.pop(entering)
        carried = self.weights.pop(entering, ONE) / (pivot * pivot)
        for variable, entry in row.items():
            self.weights[variable] = max(self.weights.get(variable, ONE), carried * entry * entry)
        self.weights[leaving] = max(carried, ONE)
