"""The order in which the rules run, and the walk back through their undos."""

from __future__ import annotations

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, isinf

if not cython.compiled:
    from lpbackend.core.matrix import SparseMatrix
    from lpbackend.core.result import BasisStatus
    from lpbackend.core.types import Flag, Index, Indices, Reals
    from lpbackend.presolve.columns import (
        DualBounds,
        reduce_column,
        undo_equation,
        undo_forcing_column,
    )
    from lpbackend.presolve.integers import (
        Dominance,
        divide_rows,
        mark_implied_integers,
        round_bounds,
        tighten_coefficients,
        undo_changed_entry,
        undo_scaled_row,
    )
    from lpbackend.presolve.kinds import PresolveStatus, Rule, Step
    from lpbackend.presolve.parallel import (
        DependentRows,
        ParallelLines,
        undo_merged_columns,
        undo_merged_rows,
    )
    from lpbackend.presolve.postsolve_stack import NONE, Point, side_of
    from lpbackend.presolve.probing import Prober, undo_tie
    from lpbackend.presolve.propagation import Outcome, Propagator, put_up_fences
    from lpbackend.presolve.rows import (
        ImpliedBounds,
        reduce_row,
        undo_dropped_row,
        undo_fixed_column,
        undo_forcing_row,
        undo_moved_bounds,
    )
    from lpbackend.presolve.substitution import (
        Aggregator,
        reduce_doubleton,
        reduce_singleton,
        undo_slack,
        undo_substitution,
    )
    from lpbackend.presolve.working_problem import WorkingProblem

# A sweep runs again when the problem has shrunk by one of these shares since it last did.
AFTER_SUCCESS = cython.declare(cython.double, 0.01)
AFTER_FAILURE = cython.declare(cython.double, 0.08)
SUCCESS = cython.declare(cython.double, 0.002)  # the share that a sweep must remove itself
MOST_INTEGER_ROUNDS = cython.declare(cython.Py_ssize_t, 12)


class Passes:
    """Cheap rules follow the queues of changed lines. The rest sweep the whole problem.

    `observer(problem, rule)`, if given, is called after each attempt at a rule.
    """

    def __init__(self, problem: WorkingProblem, observer: Any = None) -> None:
        self.problem = problem
        self.observer = observer
        self.dual_bounds = DualBounds(problem)
        self.implied_bounds = ImpliedBounds(problem)
        self.aggregator = Aggregator(problem)
        self.parallel_lines = ParallelLines(problem)
        self.dependent_rows = DependentRows(problem)
        if problem.has_integers:
            self.prober = Prober(problem)
            self.dominance = Dominance(problem)
        else:
            self.trial = Propagator(problem)
            self.implied = Outcome(0, problem.columns.count)
        self.takes_slacks = False
        self.due_below = np.empty(problem.uses.shape[0])  # the size at which to sweep, by rule

    def run(self) -> None:
        with cython.nogil:
            self.reduce()

    def reduce(self) -> Index:
        if not self.problem.count_everything():
            self.problem.finding = PresolveStatus.STOPPED
            return 0
        self.check_bounds()
        self.report(Rule.BOUND_TIGHTENING)
        self.empty_queues()
        self.make_all_due()
        self.sweep_while_due()
        self.takes_slacks = True
        self.sweep(Rule.SLACK_SINGLETON)
        self.sweep(Rule.DEPENDENT_ROW)  # last, when rows with slacks no longer look like equations
        self.sweep_while_due()
        if self.problem.has_integers:
            self.tighten_integers()
        elif self.problem.allows(Rule.FENCE) and not self.problem.poll():
            put_up_fences(self.problem, self.trial, self.implied)
        return 0

    def make_all_due(self) -> None:
        for position in range(self.due_below.shape[0]):
            self.due_below[position] = INFINITY

    def sweep_while_due(self) -> None:
        has_swept: Flag = True
        while has_swept:
            has_swept = self.sweep_if_due(Rule.PARALLEL_ROWS)
            has_swept |= self.sweep_if_due(Rule.PARALLEL_COLUMNS)
            has_swept |= self.sweep_if_due(Rule.DOMINATED_COLUMN)
            has_swept |= self.sweep_if_due(Rule.FREE_SINGLETON)
            has_swept |= self.sweep_if_due(Rule.AGGREGATION)
            has_swept |= self.sweep_if_due(Rule.IMPLIED_ROW)

    def sweep_if_due(self, rule: Rule) -> Flag:
        position: Index = rule
        size = self.size()
        if size >= self.due_below[position] or self.problem.poll():
            return False
        self.sweep(rule)
        share = AFTER_SUCCESS if self.size() < (1.0 - SUCCESS) * size else AFTER_FAILURE
        self.due_below[position] = (1.0 - share) * size
        return True

    def sweep(self, rule: Rule) -> Index:
        """Try a rule everywhere, then the cheap rules wherever that changed something."""
        if rule == Rule.DOMINATED_COLUMN:
            self.dual_bounds.fix_dominated_columns()
        elif not self.problem.allows(rule):
            return 0
        elif rule in (Rule.FREE_SINGLETON, Rule.SLACK_SINGLETON):
            self.touch_singletons()
        elif rule == Rule.PARALLEL_ROWS:
            self.parallel_lines.merge(self.problem.rows)
        elif rule == Rule.PARALLEL_COLUMNS:
            self.parallel_lines.merge(self.problem.columns)
        elif rule == Rule.AGGREGATION:
            self.aggregator.substitute_free_columns()
        elif rule == Rule.IMPLIED_ROW:
            self.implied_bounds.drop_implied_rows()
        elif rule == Rule.DEPENDENT_ROW:
            self.dependent_rows.drop_dependent_rows()
        elif rule == Rule.IMPLIED_INTEGER:
            mark_implied_integers(self.problem)
        elif rule == Rule.BOUND_TIGHTENING:
            self.prober.tighten_bounds()
        elif rule == Rule.ROW_DIVISOR:
            divide_rows(self.problem)
        elif rule == Rule.COEFFICIENT_TIGHTENING:
            tighten_coefficients(self.problem)
        elif rule == Rule.DOMINATING_COLUMN:
            self.dominance.fix_dominated_columns()
        elif rule == Rule.PROBING:
            self.prober.probe_binaries()
        self.report(rule)
        return self.empty_queues()

    def report(self, rule: Rule) -> None:
        if self.observer is not None:
            position: Index = rule
            with cython.gil:
                self.observer(self.problem, position)

    def tighten_integers(self) -> None:
        for _ in range(MOST_INTEGER_ROUNDS):
            size, use_count = self.size(), self.use_count()
            self.sweep(Rule.IMPLIED_INTEGER)
            self.sweep(Rule.BOUND_TIGHTENING)
            self.sweep(Rule.ROW_DIVISOR)
            self.sweep(Rule.COEFFICIENT_TIGHTENING)
            self.sweep(Rule.DOMINATING_COLUMN)
            self.sweep(Rule.PROBING)
            if self.use_count() == use_count or self.problem.poll():
                break
            self.make_all_due()
            self.sweep_while_due()
            if self.use_count() - use_count < SUCCESS * size:
                break

    def use_count(self) -> Index:
        count: Index = 0
        for rule in range(self.problem.uses.shape[0]):
            count += self.problem.uses[rule]
        return count

    def check_bounds(self) -> None:
        """Round the bounds of integer columns, and look for bounds that leave no value."""
        for j in range(self.problem.columns.count):
            if self.problem.is_integer[j]:
                round_bounds(self.problem, j)
            lower, upper = self.problem.lower[j], self.problem.upper[j]
            if lower > upper or lower == INFINITY or upper == -INFINITY:
                self.problem.finding = PresolveStatus.INFEASIBLE
        for i in range(self.problem.rows.count):
            lower, upper = self.problem.row_lower[i], self.problem.row_upper[i]
            if lower > upper or lower == INFINITY or upper == -INFINITY:
                self.problem.finding = PresolveStatus.INFEASIBLE

    def size(self) -> Index:
        # The simplex method's work depends more on the rows than on the columns.
        size: Index = 4 * self.problem.rows.alive_count + self.problem.columns.alive_count
        entry_count: Index = self.problem.entry_count
        return size + entry_count // 4

    def empty_queues(self) -> Index:
        while not self.problem.poll():
            i = self.problem.rows.next_touched()
            if i != NONE:
                reduce_row(self.problem, i)
                self.report(Rule.REDUNDANT_ROW)
                if (
                    self.problem.rows.is_alive[i]
                    and self.problem.rows.size(i) == 2
                    and self.problem.is_equation(i)
                    and self.problem.allows(Rule.DOUBLETON_EQUATION)
                ):
                    reduce_doubleton(self.problem, i)
                    self.report(Rule.DOUBLETON_EQUATION)
                continue
            j = self.problem.columns.next_touched()
            if j == NONE:
                break
            reduce_column(self.problem, j)
            self.report(Rule.FIXED_COLUMN)
            if self.problem.columns.is_alive[j] and self.problem.columns.size(j) == 1:
                reduce_singleton(self.problem, j, self.takes_slacks)
                self.report(Rule.SLACK_SINGLETON)
        return 0

    def touch_singletons(self) -> None:
        """Look again at the singleton columns: a change elsewhere in a row may have freed one."""
        for j in range(self.problem.columns.count):
            if self.problem.columns.is_alive[j] and self.problem.columns.size(j) == 1:
                self.problem.columns.touch(j)


def remaining_matrix(problem: WorkingProblem) -> SparseMatrix:
    """Return the living rows and columns, renumbered, with each column's rows in order."""
    start: Indices = np.empty(problem.columns.alive_count + 1, dtype=np.int32)
    index: Indices = np.empty(problem.entry_count, dtype=np.int32)
    value: Reals = np.empty(problem.entry_count)
    next_place: Indices = np.empty(problem.columns.count, dtype=np.int32)
    count: Index = 0
    start[0] = 0
    for j in range(problem.columns.count):
        if problem.columns.is_alive[j]:
            next_place[j] = start[count]
            start[count + 1] = start[count] + problem.columns.size(j)
            count += 1
    count = 0
    for i in range(problem.rows.count):
        if problem.rows.is_alive[i]:
            for place in range(problem.rows.start[i], problem.rows.end[i]):
                j = problem.rows.index[place]
                index[next_place[j]] = count
                value[next_place[j]] = problem.rows.value[place]
                next_place[j] += 1
            count += 1
    return SparseMatrix(count, start, index, value)


def merged_columns(problem: WorkingProblem) -> list[tuple[int, int, float]]:
    """Return (j, k, ratio) for each step after which column j stands for x_j + ratio x_k."""
    merges = []
    for t in range(problem.trail.count):
        if problem.trail.step[t] == Step.MERGED_COLUMNS:
            merges.append((problem.trail.line[t], problem.trail.other[t], problem.trail.factor[t]))
    return merges


def undo_all(problem: WorkingProblem, point: Point) -> None:
    """Extend a solution of the remaining problem to one of the original."""
    with cython.nogil:
        settle_sides(problem, point)
        for t in range(problem.trail.count - 1, -1, -1):
            undo_step(problem, point, t)


def snap_to_bounds(point: Point, lower: Reals, upper: Reals) -> None:
    """Put the nonbasic columns exactly on their original bounds."""
    for j in range(point.value.shape[0]):
        if point.status[j] in (BasisStatus.AT_LOWER, BasisStatus.AT_UPPER):
            bound = lower[j] if point.status[j] == BasisStatus.AT_LOWER else upper[j]
            if isinf(bound):  # a point on a fence, which tolerances alone could allow
                point.status[j] = BasisStatus.BASIC
            else:
                point.value[j] = bound


def settle_sides(problem: WorkingProblem, point: Point) -> None:
    """Find the activities, and put what is fixed on the side that suits its dual."""
    for i in range(problem.rows.count):
        if problem.rows.is_alive[i]:
            point.activity[i] = problem.rows.dot(i, point.value)
            if problem.is_equation(i) and point.row_status[i] != BasisStatus.BASIC:
                point.row_status[i] = side_of(-point.dual[i])
    for j in range(problem.columns.count):
        if problem.lower[j] == problem.upper[j] and point.status[j] != BasisStatus.BASIC:
            point.status[j] = side_of(-point.reduced_cost[j])


def undo_step(problem: WorkingProblem, point: Point, t: Index) -> None:
    step = problem.trail.step[t]
    if step == Step.DROPPED_ROW:
        undo_dropped_row(problem, point, t)
    elif step == Step.MOVED_BOUNDS:
        undo_moved_bounds(problem, point, t)
    elif step == Step.FORCING_ROW_STEP:
        undo_forcing_row(problem, point, t)
    elif step == Step.FIXED:
        undo_fixed_column(problem, point, t)
    elif step == Step.FORCING_COLUMN_STEP:
        undo_forcing_column(problem, point, t)
    elif step == Step.MADE_EQUATION:
        undo_equation(problem, point, t)
    elif step == Step.ABSORBED_SLACK:
        undo_slack(problem, point, t)
    elif step == Step.SUBSTITUTED:
        undo_substitution(problem, point, t)
    elif step == Step.MERGED_ROWS:
        undo_merged_rows(problem, point, t)
    elif step == Step.MERGED_COLUMNS:
        undo_merged_columns(problem, point, t)
    elif step == Step.CHANGED_ENTRY:
        undo_changed_entry(problem, point, t)
    elif step == Step.SCALED_ROW:
        undo_scaled_row(problem, point, t)
    elif step == Step.TIED_COLUMNS:
        undo_tie(problem, point, t)
