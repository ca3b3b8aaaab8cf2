"""Bound tightening for integer problems, and probing: trying a binary at each of its values."""

from __future__ import annotations

import cython

from lpbackend.core import tolerances

if not cython.compiled:
    from lpbackend.core.types import Flag, Index
    from lpbackend.presolve.integers import change_entry
    from lpbackend.presolve.kinds import PresolveStatus, Rule, Step
    from lpbackend.presolve.postsolve_stack import Point
    from lpbackend.presolve.propagation import Outcome, Propagator
    from lpbackend.presolve.working_problem import PRESOLVE_CANCELLATION, WorkingProblem

LEAST_COEFFICIENT_TIGHTENING = cython.declare(
    cython.double, tolerances.LEAST_COEFFICIENT_TIGHTENING
)
# Work, in entries visited: since probing last found something, and in all.
PATIENCE_PER_ENTRY = cython.declare(cython.Py_ssize_t, 100)
MOST_PATIENCE = cython.declare(cython.Py_ssize_t, 2_000_000)
PATIENCES_IN_ALL = cython.declare(cython.Py_ssize_t, 20)


class Prober:
    """Keeps what follows from the bounds as they are, or from both values of a binary."""

    def __init__(self, problem: WorkingProblem) -> None:
        self.problem = problem
        self.trial = Propagator(problem)
        self.down = Outcome(problem.rows.count, problem.columns.count)
        self.up = Outcome(problem.rows.count, problem.columns.count)
        self.next_column = self.spent = 0

    def tighten_bounds(self) -> Index:
        self.up.is_feasible = self.trial.propagate_all()
        self.trial.take_back(self.up)
        return self.adopt(self.up, Rule.BOUND_TIGHTENING)

    def probe_binaries(self) -> None:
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
            if self.problem.poll():
                break
            started = self.problem.work
            removed = self.probe(j)
            work = self.problem.work - started
            self.problem.work_limit += work  # probing has its own limit
            self.spent += work
            fruitless = 0 if removed > 0 else fruitless + work

    def try_level(self, j: Index, direction: float, outcome: Outcome) -> None:
        self.trial.tighten(j, -direction, self.problem.bound(j, direction))
        outcome.is_feasible = self.trial.propagate()
        for place in range(self.problem.columns.start[j], self.problem.columns.end[j]):
            i = self.problem.columns.index[place]
            side = self.problem.only_side(i)
            outcome.idle_room[i] = 0.0
            if side != 0.0:
                worst = self.problem.most.get(i) if side > 0.0 else self.problem.least.get(i)
                outcome.idle_room[i] = side * (self.problem.row_bound(i, side) - worst)
                if self.problem.idle_error(i, side) > self.problem.margin[i]:
                    outcome.idle_room[i] -= self.problem.idle_error(i, side)
        self.trial.take_back(outcome)

    def adopt(self, outcome: Outcome, rule: Rule) -> Index:
        """Take over the bounds of the only case there is. Return how many columns changed."""
        if not outcome.is_feasible:
            self.problem.finding = PresolveStatus.INFEASIBLE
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
        self.use_idle_room(j)
        removed: Index = 0
        for position in range(self.down.count):
            k = self.down.columns[position]
            if k != j and self.up.is_listed[k]:
                removed += self.compare(j, k)
        return removed

    def use_idle_room(self, j: Index) -> None:
        """Where one value of the binary leaves a row room to spare, take that room away."""
        # Backwards, because the last entry takes the place of one that becomes zero.
        for place in range(self.problem.columns.end[j] - 1, self.problem.columns.start[j] - 1, -1):
            i, old = self.problem.columns.index[place], self.problem.columns.value[place]
            direction = 1.0 if self.up.idle_room[i] > self.down.idle_room[i] else -1.0
            room: float = max(self.down.idle_room[i], self.up.idle_room[i])
            noise: float = max(
                LEAST_COEFFICIENT_TIGHTENING * abs(old),
                self.problem.leeway * self.problem.margin[i],
            )
            entry = old + direction * self.problem.only_side(i) * room
            if noise < room < abs(old) / LEAST_COEFFICIENT_TIGHTENING and (
                entry == 0.0 or abs(entry) > noise
            ):
                twin, level = self.problem.columns.twin[place], self.problem.bound(j, -direction)
                change_entry(self.problem, i, twin, entry, level, Rule.PROBING)

    def compare(self, j: Index, k: Index) -> Index:
        """Keep what holds for column k at both values of j. Return 1 if k is now fixed or tied."""
        first, second = self.down.lower[k], self.up.lower[k]
        is_determined: Flag = first == self.down.upper[k] and second == self.up.upper[k]
        lower, upper = min(first, second), max(self.down.upper[k], self.up.upper[k])
        if is_determined and first != second:
            slope = second - first
            size = abs(first) + abs(slope) * self.problem.magnitude(j)
            if self.problem.may_move_cost(k, size) and self.problem.may_move_entries(k, size):
                self.problem.count_use(Rule.PROBING)
                tie(self.problem, k, j, slope, first - slope * self.problem.lower[j])
                return 1
        if lower > self.problem.lower[k] or upper < self.problem.upper[k]:
            self.problem.count_use(Rule.PROBING)
            self.problem.set_bounds(k, lower, upper)
        is_fixed: Flag = lower == upper
        return is_fixed


def tie(problem: WorkingProblem, k: Index, j: Index, slope: float, shift: float) -> None:
    """Replace column k by slope x_j + shift."""
    problem.trail.push(Step.TIED_COLUMNS, k, j, slope, shift, 0.0)
    problem.remove_column(k)
    problem.offset += problem.cost[k] * shift
    problem.cost[j] = problem.net(problem.cost[j], slope * problem.cost[k], PRESOLVE_CANCELLATION)
    problem.columns.touch(j)
    for place in range(problem.columns.start[k], problem.columns.end[k]):
        i, entry = problem.columns.index[place], problem.columns.value[place]
        problem.shift_row(i, entry, -shift)
        problem.add_to_entry(i, j, entry * slope)


def undo_tie(problem: WorkingProblem, point: Point, t: Index) -> None:
    k, j, shift = problem.trail.line[t], problem.trail.other[t], problem.trail.low[t]
    point.value[k] = problem.trail.factor[t] * point.value[j] + shift
    for place in range(problem.columns.start[k], problem.columns.end[k]):
        point.activity[problem.columns.index[place]] += problem.columns.value[place] * shift
