"""A basis of a rational program, and the point that it stands for."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping
from fractions import Fraction

from lpbackend.exact.deadline import Deadline
from lpbackend.exact.lu import RationalLU
from lpbackend.exact.program import ONE, ZERO, RationalProgram, Vector, add_multiple, dot


class BasicSolution:
    """A basic solution of [A, -I] z = 0, feasible or not. The logical of row i is variable n + i.

    The variables offered as basic may be too few, too many or dependent: logicals fill the gaps.
    Each of the others is at a bound, the upper one if it is in `at_upper`, or at zero if free.
    """

    def __init__(
        self,
        program: RationalProgram,
        basic: Iterable[int],
        at_upper: Collection[int] = (),
        deadline: Deadline | None = None,
        make_factors: Callable[[Mapping[int, Vector], Deadline], RationalLU] = RationalLU,
    ) -> None:
        self.column_count, self.row_count = len(program.columns), len(program.row_lower)
        self.columns = [*program.columns, *({row: -ONE} for row in range(self.row_count))]
        self.lower = [*program.lower, *program.row_lower]
        self.upper = [*program.upper, *program.row_upper]
        self.deadline = deadline or Deadline()
        self._make_factors = make_factors
        self.basic = list(basic)
        self._factorize()
        self._complete_basis()
        self.values = {j: self._nonbasic_value(j, j in at_upper) for j in self.nonbasic()}
        right_side: Vector = {}
        for variable, value in self.values.items():
            if value:
                add_multiple(right_side, -value, self.columns[variable])
        self.values |= dict.fromkeys(self.basic, ZERO) | self.factors.ftran(right_side)

    def _factorize(self) -> None:
        self.factors = self._make_factors({j: self.columns[j] for j in self.basic}, self.deadline)

    def _complete_basis(self) -> None:
        pivots = {step.row: step.variable for step in self.factors.eliminations}
        if not len(pivots) == len(self.basic) == self.row_count:
            self.basic = [pivots.get(row, self.column_count + row) for row in range(self.row_count)]
            self._factorize()

    def _nonbasic_value(self, variable: int, prefers_upper: bool) -> Fraction:
        lower, upper = self.lower[variable], self.upper[variable]
        if upper is not None and (prefers_upper or lower is None):
            return upper
        return ZERO if lower is None else lower

    def nonbasic(self) -> list[int]:
        basic = set(self.basic)
        return [j for j in range(len(self.columns)) if j not in basic]

    def violation(self, variable: int) -> Fraction:
        """Return the value less the bound that it has passed, or zero."""
        value, lower, upper = self.values[variable], self.lower[variable], self.upper[variable]
        if lower is not None and value < lower:
            return value - lower
        return value - upper if upper is not None and value > upper else ZERO

    def can_move(self, variable: int, upwards: bool) -> bool:
        """Tell whether a nonbasic variable has room in a direction."""
        return self.values[variable] != (self.upper if upwards else self.lower)[variable]

    def tableau_column(self, variable: int) -> Vector:
        """Return how much each basic variable falls when this one rises by 1."""
        return self.factors.ftran(self.columns[variable])

    def duals(self, cost: Vector) -> Vector:
        """Return the multipliers of the rows that leave no cost on a basic variable."""
        return self.factors.btran({j: cost[j] for j in self.basic if j in cost})

    def reduced_costs(self, cost: Vector, duals: Vector) -> Vector:
        """Return how much cost·z rises when a nonbasic variable rises by 1."""
        reduced_costs: Vector = {}
        for j in self.nonbasic():
            if j in cost or not duals.keys().isdisjoint(self.columns[j]):
                self.deadline.check()
                if d := cost.get(j, ZERO) - dot(self.columns[j], duals):
                    reduced_costs[j] = d
        return reduced_costs

    def tableau_row(self, variable: int) -> Vector:
        """Return how much this basic variable falls when each nonbasic one rises by 1."""
        cost = {variable: -ONE}
        return self.reduced_costs(cost, self.duals(cost))

    def pivot(self, entering: int, leaving: int, change: Fraction, column: Vector) -> None:
        """Change a nonbasic variable, whose tableau column is given, and exchange it for another.

        The two are the same variable when it only goes from one of its bounds to the other.
        """
        if change:
            self.values[entering] += change
            for variable, entry in column.items():
                self.values[variable] -= change * entry
        if entering == leaving:
            return
        self.basic[self.basic.index(leaving)] = entering
        if not self.factors.exchange(entering, leaving, column):
            self._factorize()
