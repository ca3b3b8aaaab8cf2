"""Bound propagation, and its use in an LP: fences where there were no bounds."""

from __future__ import annotations

import cython
import numpy as np
from cython.cimports.libc.math import isinf

from lpbackend.core import tolerances

if not cython.compiled:
    from lpbackend.core.types import Flag, Index
    from lpbackend.presolve.kinds import Rule
    from lpbackend.presolve.storage import Queue
    from lpbackend.presolve.working_problem import PRESOLVE_ROUND_OFF, WorkingProblem

LARGEST_BOUND = cython.declare(
    cython.double, 1e7
)  # a larger derived bound does more harm than good
LEAST_GAIN = cython.declare(cython.double, 0.05)  # of a wide range, for a new bound to be taken
LEAST_BOUND_TIGHTENING = cython.declare(cython.double, tolerances.LEAST_BOUND_TIGHTENING)
FENCE_SHARE = cython.declare(cython.double, 0.01)  # of the implied range, between it and a fence
IMPLIED_BOUND_GAP = cython.declare(cython.double, tolerances.IMPLIED_BOUND_GAP)
FENCE_WORK = cython.declare(cython.Py_ssize_t, 10)  # visits of each entry


class Outcome:
    """The bounds that a trial led to, for the columns it changed."""

    def __init__(self, row_count: Index, column_count: Index) -> None:
        self.is_feasible = True
        self.count = 0
        self.columns = np.empty(column_count, dtype=np.int32)
        self.is_listed = np.zeros(column_count, dtype=np.int8)
        self.lower = np.empty(column_count)
        self.upper = np.empty(column_count)
        self.idle_room = np.empty(row_count)  # left at worst, in each row of the probed column

    def clear(self) -> None:
        for position in range(self.count):
            self.is_listed[self.columns[position]] = False
        self.count = 0

    def add(self, j: Index, lower: float, upper: float) -> None:
        if not self.is_listed[j]:
            self.is_listed[j] = True
            self.columns[self.count] = j
            self.count += 1
            self.lower[j], self.upper[j] = lower, upper


class Propagator:
    """Tightens bounds in the working problem, follows the consequences, and takes it all back."""

    def __init__(self, problem: WorkingProblem) -> None:
        capacity = 4 * problem.columns.count + 100  # propagation ends early if this is reached
        self.problem = problem
        self.change_count = 0
        self.changed = np.empty(capacity, dtype=np.int32)
        self.direction = np.empty(capacity, dtype=np.int8)
        self.old_bound = np.empty(capacity)
        self.waiting = Queue(problem.rows.count)
        self.reach = np.empty(problem.rows.count)

    def measure_rows(self) -> None:
        """Find how far one column can move each row. With more slack a row implies nothing."""
        for i in range(self.problem.rows.count):
            self.reach[i] = 0.0
            if self.problem.rows.is_alive[i]:
                for place in range(self.problem.rows.start[i], self.problem.rows.end[i]):
                    j = self.problem.rows.index[place]
                    width = self.problem.upper[j] - self.problem.lower[j]
                    self.reach[i] = max(self.reach[i], abs(self.problem.rows.value[place]) * width)
                    if isinf(width):
                        break

    def slack(self, i: Index, side: float) -> float:
        nearest = self.problem.least.get(i) if side > 0.0 else self.problem.most.get(i)
        return side * (self.problem.row_bound(i, side) - nearest)

    def write(self, j: Index, direction: float, bound: float) -> None:
        if direction > 0.0:
            self.problem.upper[j] = bound
        else:
            self.problem.lower[j] = bound

    def move(self, j: Index, direction: float, bound: float, is_forward: Flag) -> None:
        old = self.problem.bound(j, direction)
        self.write(j, direction, bound)
        self.problem.work += self.problem.columns.size(j)
        for place in range(self.problem.columns.start[j], self.problem.columns.end[j]):
            i, entry = self.problem.columns.index[place], self.problem.columns.value[place]
            side = 1.0 if direction * entry < 0.0 else -1.0
            if side > 0.0:
                self.problem.least.replace(i, entry, old, bound)
            else:
                self.problem.most.replace(i, entry, old, bound)
            if is_forward and not self.waiting.holds[i] and self.may_imply(i, side):
                self.waiting.add(i)

    def may_imply(self, i: Index, side: float) -> Flag:
        if isinf(self.problem.row_bound(i, side)):
            return False
        slack = self.slack(i, side)
        if not isinf(slack):
            is_short: Flag = slack < self.reach[i]
            return is_short
        return self.problem.unlimited_count(i, side) == 1

    def tighten(self, j: Index, direction: float, bound: float) -> None:
        """Move a column's upper bound (direction 1) or its lower one (-1)."""
        if self.change_count < self.changed.shape[0]:
            self.changed[self.change_count] = j
            self.direction[self.change_count] = 1 if direction > 0.0 else -1
            self.old_bound[self.change_count] = self.problem.bound(j, direction)
            self.change_count += 1
            self.move(j, direction, bound, True)

    def propagate_all(self) -> Flag:
        self.measure_rows()
        for i in range(self.problem.rows.count):
            if self.problem.rows.is_alive[i]:
                self.waiting.add(i)
        return self.propagate()

    def propagate(self) -> Flag:
        """Follow the waiting rows, and say whether they can still be satisfied."""
        is_feasible: Flag = True
        while self.waiting.length > 0:
            i = self.waiting.take()
            if is_feasible and not self.problem.poll():
                is_feasible = self.propagate_row(i, 1.0) and self.propagate_row(i, -1.0)
        return is_feasible

    def propagate_row(self, i: Index, side: float) -> Flag:
        if not self.may_imply(i, side):
            return True
        slack = self.slack(i, side)
        if self.problem.is_hopeless(
            -slack - self.problem.slack_error(i, side), self.problem.margin[i]
        ):
            return False
        self.problem.work += self.problem.rows.size(i)
        for place in range(self.problem.rows.start[i], self.problem.rows.end[i]):
            j, entry = self.problem.rows.index[place], self.problem.rows.value[place]
            width = self.problem.upper[j] - self.problem.lower[j]
            if width == 0.0 or abs(entry) * width < slack:
                continue
            direction = 1.0 if side * entry > 0.0 else -1.0
            bound = self.problem.bound_from_row(i, j, entry, direction)
            if self.problem.is_integer[j]:
                bound = self.problem.rounded(i, entry, bound, direction)
            elif (
                PRESOLVE_ROUND_OFF * abs(self.problem.row_bound(i, side) / entry)
                > self.problem.closeness
            ):
                continue  # too inexact to pass on to other rows
            opposite = self.problem.bound(j, -direction)
            if direction * self.problem.net(bound, -opposite, PRESOLVE_ROUND_OFF) <= 0.0:
                self.tighten(j, direction, opposite)
            elif self.is_worth_having(j, direction, bound):
                self.tighten(j, direction, bound)
        return True

    def is_worth_having(self, j: Index, direction: float, bound: float) -> Flag:
        gain = direction * (self.problem.bound(j, direction) - bound)
        if not (abs(bound) <= LARGEST_BOUND and gain > LEAST_BOUND_TIGHTENING):
            return False
        width = self.problem.upper[j] - self.problem.lower[j]
        is_large: Flag = gain >= LEAST_GAIN * (abs(bound) if isinf(width) else width)
        return is_large

    def take_back(self, outcome: Outcome) -> None:
        outcome.clear()
        for position in range(self.change_count - 1, -1, -1):
            j = self.changed[position]
            outcome.add(j, self.problem.lower[j], self.problem.upper[j])
            self.move(j, self.direction[position], self.old_bound[position], False)
        self.change_count = 0

    def restore_bounds(self, outcome: Outcome) -> None:
        """Like `take_back`, but leave the activities as the tighter bounds made them."""
        outcome.clear()
        for position in range(self.change_count - 1, -1, -1):
            j = self.changed[position]
            outcome.add(j, self.problem.lower[j], self.problem.upper[j])
            self.write(j, self.direction[position], self.old_bound[position])
        self.change_count = 0


def put_up_fences(problem: WorkingProblem, trial: Propagator, implied: Outcome) -> Index:
    """Replace missing bounds by ones a little beyond those that the rows imply.

    With two bounds a variable is dual feasible at one of them, so the dual simplex needs no first
    phase for it and can take long steps past it. No feasible point touches a fence, so there is
    nothing to undo. This is the last edit: it keeps neither activities nor locks up to date.
    """
    problem.work_limit = min(problem.work_limit, problem.work + FENCE_WORK * problem.entry_count)
    is_feasible = trial.propagate_all()
    trial.restore_bounds(implied)
    if not is_feasible:
        return 0
    for position in range(implied.count):
        j = implied.columns[position]
        lower, upper = implied.lower[j], implied.upper[j]
        problem.lower[j] = fence(problem, problem.lower[j], lower, upper, -1.0)
        problem.upper[j] = fence(problem, problem.upper[j], upper, lower, 1.0)
    for i in range(problem.rows.count):
        if problem.rows.is_alive[i]:
            lower = max(problem.least.get(i), problem.row_lower[i])
            upper = min(problem.most.get(i), problem.row_upper[i])
            problem.row_lower[i] = fence(problem, problem.row_lower[i], lower, upper, -1.0)
            problem.row_upper[i] = fence(problem, problem.row_upper[i], upper, lower, 1.0)
    return 0


def fence(
    problem: WorkingProblem, bound: float, implied: float, opposite: float, direction: float
) -> float:
    """Return the bound to use in a direction (±1), given the two ends of the implied range."""
    if not (isinf(bound) and abs(implied) <= LARGEST_BOUND):
        return bound
    problem.count_use(Rule.FENCE)
    width: float = abs(implied if isinf(opposite) else implied - opposite)
    return implied + direction * (
        FENCE_SHARE * width + IMPLIED_BOUND_GAP + IMPLIED_BOUND_GAP * abs(implied)
    )
