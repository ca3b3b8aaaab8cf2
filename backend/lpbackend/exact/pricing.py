"""Rules that choose the entering variable among those that would improve the objective."""

from __future__ import annotations

from fractions import Fraction

from lpbackend.exact.basic_solution import BasicSolution
from lpbackend.exact.program import ONE, Vector, dot


class Dantzig:
    """The largest gain for each unit of the variable. Ties go to the first, in every rule."""

    name = "dantzig"

    def choose(self, vertex: BasicSolution, rates: Vector) -> int:
        return max(rates, key=lambda j: self.merit(vertex, j, rates[j]))

    def merit(self, vertex: BasicSolution, variable: int, rate: Fraction) -> Fraction:
        return abs(rate)

    def before_exchange(self, vertex: BasicSolution, entering: int, leaving: int) -> None:
        """Take note of a change of basis."""


class Bland(Dantzig):
    """The first variable that gains at all. It is slow, but it cannot cycle."""

    name = "bland"

    def merit(self, vertex: BasicSolution, variable: int, rate: Fraction) -> Fraction:
        return ONE


class SteepestEdge(Dantzig):
    """The largest gain for each unit of distance, with all the variables that move counted."""

    name = "steepest_edge"

    def merit(self, vertex: BasicSolution, variable: int, rate: Fraction) -> Fraction:
        column = vertex.tableau_column(variable)
        return rate * rate / (ONE + dot(column, column))


class Devex(Dantzig):
    """Steepest edge with lengths that start at 1 and are estimated from the pivot rows."""

    name = "devex"

    def __init__(self) -> None:
        self.weights: Vector = {}

    def merit(self, vertex: BasicSolution, variable: int, rate: Fraction) -> Fraction:
        return rate * rate / self.weights.get(variable, ONE)

    def before_exchange(self, vertex: BasicSolution, entering: int, leaving: int) -> None:
        row = vertex.tableau_row(leaving)
        pivot = row.pop(entering)
        carried = self.weights.pop(entering, ONE) / (pivot * pivot)
        for variable, entry in row.items():
            self.weights[variable] = max(self.weights.get(variable, ONE), carried * entry * entry)
        self.weights[leaving] = max(carried, ONE)


RULES = {rule.name: rule for rule in (Dantzig, Bland, SteepestEdge, Devex)}
