"""Basis identification: which columns and rows are active, judged from a point near the solution.

A basis pairs each column between its bounds with a row whose dual is not zero. PDHG finds these
sets in finitely many steps, much sooner than it converges.

Lu and Yang, On the geometry and refined rate of primal-dual hybrid gradient for linear programming
(2023).
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from lpbackend.core.tolerances import PDHG_PERTURBATION
from lpbackend.core.types import Indices
from lpbackend.start.pdhg.sides import (
    LEFT_SLOPE,
    LOWER,
    POINT,
    RIGHT_SLOPE,
    UPPER,
    Floats,
    is_always_active,
    padded_zeros,
)

MARGIN = 1.5  # A variable may yet move if its score is within so many typical changes of zero.


class ActiveSet:
    """The columns, or the rows, with a score for how active each is.

    A column is active when it is between its bounds, and a row when its dual is not zero.
    The score of an active one is how far it is from coming to rest. That of a resting one is
    negative, and says how firmly it is held there.
    """

    def __init__(self, table: Floats, count: int, are_columns: bool) -> None:
        self.table = table
        self.point: Floats = table[POINT]
        self.count = count  # Those beyond are padding, or were added by the preconditioner.
        self.are_columns = are_columns
        self.always_active = np.flatnonzero(is_always_active(table))
        self.fixed = np.flatnonzero(table[LOWER] == table[UPPER])
        self.working: Indices = np.arange(len(self.point), dtype=np.int32)
        self.coupling = np.zeros_like(self.point)  # It is Bᵀ w for u, and -B u for w.
        self.is_perturbed = False
        self.is_active = np.zeros(len(self.point), dtype=bool)

    def identify(self, coupling: Floats, step: float) -> int:
        """Score each variable by where one more step would take it; return how many changed."""
        table = self.table
        self.drift = step * np.linalg.norm(coupling - self.coupling) / self.count**0.5
        self.coupling = coupling
        if self.are_columns:
            pushed = self.point + step * (coupling - table[LEFT_SLOPE])
            over_lower, under_upper = pushed - table[LOWER], table[UPPER] - pushed
            self.score = np.minimum(over_lower, under_upper)
            self.is_at_upper = under_upper < over_lower
            rest = np.where(self.is_at_upper, table[UPPER], table[LOWER])
        else:
            pushed = self.point + step * coupling
            below, above = step * table[LEFT_SLOPE] - pushed, pushed - step * table[RIGHT_SLOPE]
            self.score = np.maximum(below, above)
            self.is_at_upper = above < below
            rest = np.zeros_like(pushed)
        self.score[self.always_active], self.score[self.fixed] = np.inf, -np.inf
        was_active, self.is_active = self.is_active, self.score > 0.0
        self.is_moving = self.is_active | (self.point != rest)
        self.active_count = _count(self.is_active[: self.count])
        return _count(was_active != self.is_active)

    def perturb(self) -> None:
        """Move the costs, or the bounds of the rows, at random and where possible harmlessly."""
        size = PDHG_PERTURBATION * np.linalg.norm(self.coupling) / self.count**0.5
        change = size * np.random.default_rng(0).uniform(0.0, 1.0, self.count)
        left, right = self.table[LEFT_SLOPE : RIGHT_SLOPE + 1, : self.count]
        is_linear = left == right
        change[is_linear & (self.table[UPPER, : self.count] < np.inf)] *= -1.0
        left += np.where(is_linear, change, -change)
        right += change
        self.is_perturbed = True

    def count_missed(self) -> int:
        """Return how many variables outside the working set want to move."""
        return _count(self.is_moving) - _count(self.is_moving[self.working])

    def candidates(self, least_count: int) -> Indices:
        """Return the variables that move, or that another cycle like the last might set moving."""
        place = max(len(self.score) - len(self.fixed) - least_count, 0) + len(self.fixed)
        floor = min(-MARGIN * self.drift, np.partition(self.score, place - 1)[place - 1])
        return np.flatnonzero((self.score > floor) | self.is_moving).astype(np.int32)

    def working_table(self, length: int) -> Floats:
        part: Floats = padded_zeros(len(self.table), length)
        part[:, : len(self.working)] = self.table.take(self.working, axis=1)
        return part

    def best(self, count: int) -> NDArray[np.intp]:
        """Return the variables with the highest scores, in order."""
        lack = -self.score[: self.count]
        chosen = np.argpartition(lack, count - 1)[:count]
        return chosen[np.argsort(lack[chosen])]


def _count(marks: NDArray[np.bool_]) -> int:
    return int(np.count_nonzero(marks))
