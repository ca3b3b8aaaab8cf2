"""Bound propagation for integer problems, and probing: trying a binary at each of its values."""

from __future__ import annotations

import cython
import numpy as np
from cython.cimports.libc.math import isinf

if not cython.compiled:
    from lpbackend.presolve.integers import shrink_entry
    from lpbackend.presolve.kinds import Finding, Rule, Step
    from lpbackend.presolve.trail import Point
    from lpbackend.presolve.working import CANCELLED, ROUND_OFF, WorkingProblem, net
    from lpbackend.types import Flag, Index

LARGEST_BOUND = cython.declare(
    cython.double, 1e7
)  # a larger derived bound does more harm than good
LEAST_GAIN = cython.declare(cython.double, 0.05)  # of a wide range, for a new bound to be taken
LEAST_STEP = cython.declare(cython.double, 1e-3)  # ends a chain of ever smaller steps
LEAST_SHARE = cython.declare(cython.double, 1e-5)  # of an entry; a smaller rest of it is inexact
# Work, in entries visited: since probing last found something, and in all.
PATIENCE_PER_ENTRY = cython.declare(cython.Py_ssize_t, 100)
MOST_PATIENCE = cython.declare(cython.Py_ssize_t, 2_000_000)
PATIENCES_IN_ALL = cython.declare(cython.Py_ssize_t, 20)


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


class Trial:
    """Tightens bounds in the working problem, follows the consequences, and takes it all back."""

    def __init__(self, problem: WorkingProblem) -> None:
        capacity = 4 * problem.columns.count + 100  # propagation ends early if this is reached
        self.problem = problem
        self.change_count = self.waiting_count = 0
        self.changed = np.empty(capacity, dtype=np.int32)
        self.direction = np.empty(capacity, dtype=np.int8)
        self.old_bound = np.empty(capacity)
        self.waiting = np.empty(problem.rows.count, dtype=np.int32)
        self.is_waiting = np.zeros(problem.rows.count, dtype=np.int8)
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

    def enqueue(self, i: Index) -> None:
        if not self.is_waiting[i]:
            self.is_waiting[i] = True
            self.waiting[self.waiting_count] = i
            self.waiting_count += 1

    def slack(self, i: Index, side: float) -> float:
        nearest = self.problem.least.get(i) if side > 0.0 else self.problem.most.get(i)
        return side * (self.problem.row_bound(i, side) - nearest)

    def move(self, j: Index, direction: float, bound: float, is_forward: Flag) -> None:
        old = self.problem.bound(j, direction)
        if direction > 0.0:
            self.problem.upper[j] = bound
        else:
            self.problem.lower[j] = bound
        self.problem.work += self.problem.columns.size(j)
        for place in range(self.problem.columns.start[j], self.problem.columns.end[j]):
            i, entry = self.problem.columns.index[place], self.problem.columns.value[place]
            side = -direction * entry
            if side > 0.0:
                self.problem.least.replace(i, entry * old, entry * bound)
            else:
                self.problem.most.replace(i, entry * old, entry * bound)
            if is_forward and not self.is_waiting[i] and self.may_imply(i, side):
                self.enqueue(i)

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

    def propagate(self) -> Flag:
        """Follow the waiting rows, and say whether they can still be satisfied."""
        is_feasible: Flag = True
        while self.waiting_count > 0:
            self.waiting_count -= 1
            i = self.waiting[self.waiting_count]
            if is_feasible and not self.problem.is_over():
                is_feasible = self.propagate_row(i, 1.0) and self.propagate_row(i, -1.0)
            self.is_waiting[i] = False
        return is_feasible

    def propagate_row(self, i: Index, side: float) -> Flag:
        if not self.may_imply(i, side):
            return True
        slack = self.slack(i, side)
        if slack < -self.problem.leeway * self.problem.margin[i]:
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
            elif ROUND_OFF * abs(self.problem.row_bound(i, side) / entry) > self.problem.closeness:
                continue  # too inexact to pass on to other rows
            opposite = self.problem.bound(j, -direction)
            if direction * net(bound, -opposite, ROUND_OFF) <= 0.0:
                self.tighten(j, direction, opposite)
            elif self.is_worth_having(j, direction, bound):
                self.tighten(j, direction, bound)
        return True

    def is_worth_having(self, j: Index, direction: float, bound: float) -> Flag:
        gain = direction * (self.problem.bound(j, direction) - bound)
        if not (abs(bound) <= LARGEST_BOUND and gain > LEAST_STEP):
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


class Prober:
    """Keeps what follows from the bounds as they are, or from both values of a binary."""

    def __init__(self, problem: WorkingProblem) -> None:
        self.problem = problem
        self.trial = Trial(problem)
        self.down = Outcome(problem.rows.count, problem.columns.count)
        self.up = Outcome(problem.rows.count, problem.columns.count)
        self.next_column = self.spent = 0

    def tighten_bounds(self) -> Index:
        self.trial.measure_rows()
        for i in range(self.problem.rows.count):
            if self.problem.rows.is_alive[i]:
                self.trial.enqueue(i)
        self.up.is_feasible = self.trial.propagate()
        self.trial.take_back(self.up)
        return self.adopt(self.up, Rule.BOUND_TIGHTENING)

    def probe_binaries(self) -> Index:
        """Go once round the columns from where the last call ended, while it pays."""
        patience = min(PATIENCE_PER_ENTRY * self.problem.entry_count, MOST_PATIENCE)
        fruitless: Index = 0
        self.trial.measure_rows()
        for _ in range(self.problem.columns.count):
            if fruitless > patience or self.spent > PATIENCES_IN_ALL * patience:
                break
            j = self.next_column
            self.next_column = (j + 1) % self.problem.columns.count
            is_binary: Flag = self.problem.upper[j] - self.problem.lower[j] == 1.0
            if not (is_binary and self.problem.is_integer[j] and self.problem.columns.is_alive[j]):
                continue
            if self.problem.is_over():
                break
            started = self.problem.work
            removed = self.probe(j)
            work = self.problem.work - started
            self.problem.work_limit += work  # probing has its own limit
            self.spent += work
            fruitless = 0 if removed > 0 else fruitless + work
        return 0

    def try_level(self, j: Index, direction: float, outcome: Outcome) -> Index:
        self.trial.tighten(j, -direction, self.problem.bound(j, direction))
        outcome.is_feasible = self.trial.propagate()
        for place in range(self.problem.columns.start[j], self.problem.columns.end[j]):
            i = self.problem.columns.index[place]
            side = self.problem.only_side(i)
            outcome.idle_room[i] = 0.0
            if side * direction * self.problem.columns.value[place] < 0.0:
                worst = self.problem.most.get(i) if side > 0.0 else self.problem.least.get(i)
                outcome.idle_room[i] = side * (self.problem.row_bound(i, side) - worst)
        self.trial.take_back(outcome)
        return 0

    def adopt(self, outcome: Outcome, rule: Rule) -> Index:
        """Take over the bounds of the only case there is. Return how many columns changed."""
        if not outcome.is_feasible:
            self.problem.finding = Finding.INFEASIBLE
            return 0
        for position in range(outcome.count):
            j = outcome.columns[position]
            self.problem.count_use(rule)
            self.problem.set_bounds(j, outcome.lower[j], outcome.upper[j])
        return outcome.count

    def probe(self, j: Index) -> Index:
        """Try both values of a binary. Return how many columns that fixed or tied."""
        self.try_level(j, -1.0, self.down)
        self.try_level(j, 1.0, self.up)
        if not self.down.is_feasible:
            return self.adopt(self.up, Rule.PROBING)
        if not self.up.is_feasible:
            return self.adopt(self.down, Rule.PROBING)
        self.shrink_entries(j)
        removed: Index = 0
        for position in range(self.down.count):
            k = self.down.columns[position]
            if k != j and self.up.is_listed[k]:
                removed += self.compare(j, k)
        return removed

    def shrink_entries(self, j: Index) -> None:
        """Where the easier value of the binary leaves a row room to spare, take that room away."""
        for place in range(self.problem.columns.start[j], self.problem.columns.end[j]):
            i, entry = self.problem.columns.index[place], self.problem.columns.value[place]
            room: float = max(self.down.idle_room[i], self.up.idle_room[i])
            level = self.problem.bound(j, self.problem.only_side(i) * entry)
            size: float = abs(entry) - room
            if size > LEAST_SHARE * abs(entry) and shrink_entry(
                self.problem, i, self.problem.columns.twin[place], size, level
            ):
                self.problem.count_use(Rule.PROBING)

    def compare(self, j: Index, k: Index) -> Index:
        """Keep what holds for column k at both values of j. Return 1 if k is now determined."""
        first, second = self.down.lower[k], self.up.lower[k]
        is_determined: Flag = first == self.down.upper[k] and second == self.up.upper[k]
        lower, upper = min(first, second), max(self.down.upper[k], self.up.upper[k])
        if is_determined and first != second:
            self.problem.count_use(Rule.PROBING)
            slope = second - first
            tie(self.problem, k, j, slope, first - slope * self.problem.lower[j])
        elif lower > self.problem.lower[k] or upper < self.problem.upper[k]:
            self.problem.count_use(Rule.PROBING)
            self.problem.set_bounds(k, lower, upper)
        return is_determined


def tie(problem: WorkingProblem, k: Index, j: Index, slope: float, shift: float) -> Index:
    """Replace column k by slope x_j + shift."""
    problem.trail.push(Step.TIED_COLUMNS, k, j, slope, shift, 0.0)
    problem.remove_column(k)
    problem.offset += problem.cost[k] * shift
    problem.cost[j] = net(problem.cost[j], slope * problem.cost[k], CANCELLED)
    problem.columns.touch(j)
    for place in range(problem.columns.start[k], problem.columns.end[k]):
        i, entry = problem.columns.index[place], problem.columns.value[place]
        problem.shift_row(i, -entry * shift)
        problem.add_to_entry(i, j, entry * slope)
    return 0


def undo_tie(problem: WorkingProblem, point: Point, t: Index) -> None:
    k, j, shift = problem.trail.line[t], problem.trail.other[t], problem.trail.low[t]
    point.value[k] = problem.trail.factor[t] * point.value[j] + shift
    for place in range(problem.columns.start[k], problem.columns.end[k]):
        point.activity[problem.columns.index[place]] += problem.columns.value[place] * shift
