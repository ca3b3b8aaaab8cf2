"""Linearly dependent equations: multipliers y with yᵀ A = 0 and yᵀ b = 0 make one redundant.

Andersen, Finding all linearly dependent rows in large-scale linear programming (1995), finds all
of them by a factorisation. This rule finds only those that need none.
"""

from __future__ import annotations

import cython
import numpy as np

from lpbackend.core import tolerances
from lpbackend.presolve.rules.base import Stage

if not cython.compiled:
    from lpbackend.core.types import Index
    from lpbackend.presolve.rules.base import Rule
    from lpbackend.presolve.rules.rows import drop_row
    from lpbackend.presolve.storage import NONE
    from lpbackend.presolve.working_problem import PRESOLVE_ROUND_OFF, WorkingProblem


WIDEST_RATIO = cython.declare(cython.double, tolerances.WIDEST_PARALLEL_RATIO)
LEAST_WEIGHT = cython.declare(cython.double, tolerances.LEAST_DEPENDENT_MULTIPLIER)


class DependentRow(Rule):
    """Finds sets of equations that add up to nothing, as the node rows of a network do.

    A column in just two equations fixes the ratio of their multipliers. Following such columns
    takes linear time.
    """

    # It follows the late singletons, after which rows with slacks no longer look like equations.
    stages, order = (Stage.LATE,), 170

    def __init__(self, problem: WorkingProblem) -> None:
        Rule.__init__(self, problem)
        self.multiplier = np.empty(problem.rows.count)
        self.group = np.empty(problem.rows.count, dtype=np.int32)  # Its first row names a group.
        self.members = np.empty(problem.rows.count, dtype=np.int32)
        self.seen_in = np.empty(problem.columns.count, dtype=np.int32)

    def sweep(self) -> None:
        self.group[:] = NONE
        self.seen_in[:] = NONE
        for i in range(self.problem.rows.count):
            if self.problem.rows.is_alive[i] and self.problem.is_equation(i):
                count = self.gather(i) if not self.problem.poll() and self.group[i] == NONE else 0
                if count > 1:
                    self.drop_longest(count)

    def gather(self, first: Index) -> Index:
        """List the equations whose entries cancel with this one's. Return their count, or zero."""
        self.group[first], self.multiplier[first], self.members[0] = first, 1.0, first
        count: Index = 1
        position: Index = 0
        while position < count:
            i = self.members[position]
            position += 1
            for place in range(self.problem.rows.start[i], self.problem.rows.end[i]):
                j = self.problem.rows.index[place]
                if self.seen_in[j] == NONE and count > 0:
                    self.seen_in[j] = first
                    count = self.cancel(j, first, count)
                elif self.seen_in[j] != first:
                    return 0
        return count

    def cancel(self, j: Index, first: Index, count: Index) -> Index:
        """Cancel column j, with one more equation if need be. Return the new count, or zero."""
        total: float = 0.0
        newcomer: Index = NONE
        for place in range(self.problem.columns.start[j], self.problem.columns.end[j]):
            i, entry = self.problem.columns.index[place], self.problem.columns.value[place]
            if self.group[i] == first:
                total = self.problem.net(total, self.multiplier[i] * entry)
            elif self.problem.is_equation(i):
                if newcomer != NONE or self.group[i] != NONE:
                    return 0
                newcomer = place
        if newcomer == NONE:
            return count if total == 0.0 else 0
        multiplier = -total / self.problem.columns.value[newcomer]
        if not 1.0 / WIDEST_RATIO <= abs(multiplier) <= WIDEST_RATIO:
            return 0
        i = self.problem.columns.index[newcomer]
        self.group[i], self.multiplier[i], self.members[count] = first, multiplier, i
        return count + 1

    def drop_longest(self, count: Index) -> None:
        """Drop a row of the set, if the right-hand sides cancel too."""
        heaviest: float = 0.0
        total: float = 0.0
        noise: float = 0.0
        for position in range(count):
            i = self.members[position]
            heaviest = max(heaviest, abs(self.multiplier[i]))
            total += self.multiplier[i] * self.problem.row_lower[i]
            noise += PRESOLVE_ROUND_OFF * abs(self.multiplier[i] * self.problem.row_lower[i])
        noise = min(noise, self.problem.largest_zero)
        longest: Index = NONE
        for position in range(count):
            i = self.members[position]
            # The dropped row inherits the others' errors, in the ratio of the multipliers.
            if abs(self.multiplier[i]) >= LEAST_WEIGHT * heaviest and (
                longest == NONE or self.problem.rows.size(i) > self.problem.rows.size(longest)
            ):
                longest = i
        if abs(total) <= noise + abs(self.multiplier[longest]) * self.problem.margin[longest]:
            self.uses += 1
            drop_row(self.problem, longest)


RULE = DependentRow
