"""Lines that repeat others: parallel rows, parallel columns and dependent equations."""

from __future__ import annotations

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, isinf

if not cython.compiled:
    from lpbackend.core.error_bounds import term_error
    from lpbackend.core.result import BasisStatus
    from lpbackend.core.types import Flag, Index
    from lpbackend.presolve.kinds import Rule, Step
    from lpbackend.presolve.postsolve_stack import NONE, Point, side_of
    from lpbackend.presolve.rows import drop_row, fix_column
    from lpbackend.presolve.storage import Lines
    from lpbackend.presolve.working_problem import (
        PRESOLVE_CANCELLATION,
        PRESOLVE_ROUND_OFF,
        WorkingProblem,
        is_whole,
    )

KEY_RANGE = cython.declare(cython.double, 2.0**30)
MOST_COMPARISONS = cython.declare(cython.Py_ssize_t, 8)  # of one line with earlier ones
WIDEST_RATIO = cython.declare(cython.double, 1e6)  # a merge magnifies errors by its ratio
LEAST_WEIGHT = cython.declare(cython.double, 0.1)  # of a dropped equation, beside the heaviest


class ParallelLines:
    """Finds parallel lines by a hash that ignores the order and the scale of their entries."""

    def __init__(self, problem: WorkingProblem) -> None:
        count: Index = max(problem.rows.count, problem.columns.count)
        self.problem = problem
        self.weight = np.empty(2 * count)
        self.spread = np.zeros(count)
        self.first = np.empty(2 * count + 1, dtype=np.int32)  # a list of lines for each bucket
        self.following = np.empty(count, dtype=np.int32)
        self.key = np.empty(count, dtype=np.int32)
        state: cython.longlong = 1
        for place in range(2 * count):  # Park and Miller's generator
            state = state * 48271 % 2147483647
            self.weight[place] = state / 2147483647.0 - 0.5

    def merge(self, lines: Lines) -> None:
        """Reduce the parallel pairs among the problem's rows, or among its columns."""
        bucket_count = 2 * lines.alive_count + 1
        for bucket in range(bucket_count):
            self.first[bucket] = NONE
        for line in range(lines.count):
            if not lines.is_alive[line] or lines.size(line) == 0:
                continue
            if self.problem.poll():
                break
            self.key[line] = self.key_of(lines, line)
            bucket = self.key[line] % bucket_count
            other: Index = self.first[bucket]
            for _ in range(MOST_COMPARISONS):
                if other == NONE or not lines.is_alive[line]:
                    break
                if self.key[other] == self.key[line] and lines.is_alive[other]:
                    ratio = self.ratio(lines, other, line)
                    if ratio != 0.0 and lines is self.problem.rows:
                        merge_rows(self.problem, other, line, ratio)
                    elif ratio != 0.0:
                        reduce_parallel_columns(self.problem, other, line, ratio)
                other = self.following[other]
            if lines.is_alive[line]:
                self.following[line] = self.first[bucket]
                self.first[bucket] = line

    def key_of(self, lines: Lines, line: Index) -> Index:
        """Hash the direction of the line's projection on a random plane."""
        across: float = 0.0
        along: float = 0.0
        for place in range(lines.start[line], lines.end[line]):
            across += lines.value[place] * self.weight[2 * lines.index[place]]
            along += lines.value[place] * self.weight[2 * lines.index[place] + 1]
        self.problem.work += lines.size(line)
        share = abs(across) / (abs(across) + abs(along))
        key: Index = cython.cast(cython.Py_ssize_t, KEY_RANGE * share) if share <= 1.0 else 0
        return key

    def ratio(self, lines: Lines, line: Index, other: Index) -> float:
        """Return the number that `other` is times `line`, or zero if there is no usable one."""
        if lines.size(line) != lines.size(other):
            return 0.0
        self.problem.work += lines.size(line)
        for place in range(lines.start[line], lines.end[line]):
            self.spread[lines.index[place]] = lines.value[place]
        entry = self.spread[lines.index[lines.start[other]]]
        ratio: float = lines.value[lines.start[other]] / entry if entry != 0.0 else 0.0
        for place in range(lines.start[other], lines.end[other]):
            entry = self.spread[lines.index[place]]
            # Round-off in a huge product could hide a difference that matters to integers.
            is_clear: Flag = term_error(ratio, entry) <= self.problem.largest_zero
            if not is_clear or self.problem.net(
                -ratio * entry, lines.value[place], PRESOLVE_CANCELLATION
            ):
                ratio = 0.0
                break
        for place in range(lines.start[line], lines.end[line]):
            self.spread[lines.index[place]] = 0.0
        return ratio if 1.0 / WIDEST_RATIO <= abs(ratio) <= WIDEST_RATIO else 0.0


def merge_rows(problem: WorkingProblem, i: Index, twin: Index, ratio: float) -> None:
    """Give row i the tighter bounds of a twin that is `ratio` times it, and remove the twin."""
    lower = max(problem.row_lower[i], problem.row_bound(twin, -ratio) / ratio)
    upper = min(problem.row_upper[i], problem.row_bound(twin, ratio) / ratio)
    margin, twin_margin = problem.margin[i], problem.margin[twin] / abs(ratio)
    lower_error = merged_error(problem, i, twin, ratio, -1.0)
    upper_error = merged_error(problem, i, twin, ratio, 1.0)
    if problem.is_missed(lower - upper - lower_error - upper_error, max(margin, twin_margin)):
        return
    if lower > upper + problem.leeway * min(margin, twin_margin):
        return
    raised, lowered = max(0.0, lower - problem.row_lower[i]), max(0.0, problem.row_upper[i] - upper)
    if upper - lower <= min(margin, twin_margin):
        lower = upper = upper if raised > 0.0 else lower
    elif problem.has_integers and makes_range(problem, i, twin, ratio):
        return  # apart, each side can have its coefficients tightened
    problem.count_use(Rule.PARALLEL_ROWS)
    problem.trail.push(Step.MERGED_ROWS, i, twin, ratio, raised, lowered)
    problem.remove_row(twin)
    problem.set_row_bounds(i, lower, upper)
    if lower == upper:
        lower_error = upper_error = max(lower_error, upper_error)
    problem.set_side_errors(i, lower_error, upper_error)


def merged_error(
    problem: WorkingProblem, i: Index, twin: Index, ratio: float, side: float
) -> float:
    """Bound the error in whichever of the two rows' bounds row i takes on this side."""
    if not problem.has_integers or isinf(problem.row_bound(twin, side * ratio)):
        return problem.side_error(i, side)
    error: float = problem.side_error(twin, side * ratio) / abs(ratio)
    error += term_error(1.0 / ratio, problem.row_bound(twin, side * ratio))
    return max(error, problem.side_error(i, side))


def makes_range(problem: WorkingProblem, i: Index, twin: Index, ratio: float) -> Flag:
    """Say whether two parallel rows are inequalities that face each other."""
    return problem.only_side(i) * problem.only_side(twin) * ratio < 0.0


def undo_merged_rows(problem: WorkingProblem, point: Point, t: Index) -> None:
    """The row that supplied the active bound gets the dual, and the other is basic."""
    i, twin, ratio = problem.trail.line[t], problem.trail.other[t], problem.trail.factor[t]
    point.activity[twin] = ratio * point.activity[i]
    if point.row_status[i] == BasisStatus.AT_LOWER and problem.trail.low[t] > 0.0:
        point.row_status[twin] = side_of(-ratio)
    elif point.row_status[i] == BasisStatus.AT_UPPER and problem.trail.high[t] > 0.0:
        point.row_status[twin] = side_of(ratio)
    else:
        point.row_status[twin] = BasisStatus.BASIC
        return
    point.dual[twin] = point.dual[i] / ratio
    point.dual[i] = 0.0
    point.row_status[i] = BasisStatus.BASIC


def reduce_parallel_columns(problem: WorkingProblem, j: Index, k: Index, ratio: float) -> None:
    """Fix one of two columns, of which k is `ratio` times j, or else try to merge them."""
    if (
        fix_if_replaceable(problem, j, k, ratio)
        or fix_if_replaceable(problem, k, j, 1.0 / ratio)
        or merge_columns(problem, j, k, ratio)
    ):
        problem.count_use(Rule.PARALLEL_COLUMNS)


def fix_if_replaceable(problem: WorkingProblem, j: Index, k: Index, ratio: float) -> Flag:
    """Fix column k if j can do any amount of its work at no more cost."""
    if problem.is_integer[j] and not (problem.is_integer[k] and is_whole(ratio)):
        return False
    extra_cost = problem.net(problem.cost[k], -ratio * problem.cost[j], PRESOLVE_CANCELLATION)
    for side in range(2):
        direction = 2.0 * side - 1.0
        if direction * extra_cost > 0.0 or not problem.may_fix(k, direction):
            continue
        opposite = -direction if ratio > 0.0 else direction
        if problem.is_free_towards(j, opposite) and release(problem, j, opposite):
            fix_column(problem, k, direction)
            return True
    return False


def release(problem: WorkingProblem, j: Index, direction: float) -> Flag:
    """Make sure that a column cannot end nonbasic at an implied bound, with a dual to match."""
    if problem.has_integers or isinf(problem.bound(j, direction)):
        return True
    if isinf(problem.bound(j, -direction)):
        return False  # once free it could end nonbasic at zero
    if direction > 0.0:
        problem.set_bounds(j, problem.lower[j], INFINITY)
    else:
        problem.set_bounds(j, -INFINITY, problem.upper[j])
    return True


def resting_direction(lower: float, upper: float) -> float:
    """Return the direction of the bound nearer to zero."""
    return 1.0 if abs(upper) < abs(lower) else -1.0


def merge_columns(problem: WorkingProblem, j: Index, k: Index, ratio: float) -> Flag:
    """Let column j stand for x_j + ratio x_k, if the costs are in the same ratio."""
    if problem.net(problem.cost[k], -ratio * problem.cost[j], PRESOLVE_CANCELLATION) != 0.0:
        return False
    if problem.is_integer[j] or problem.is_integer[k]:
        return False  # a sum of binaries would hide them from probing and cuts
    lower = problem.lower[j] + ratio * problem.bound(k, -ratio)
    upper = problem.upper[j] + ratio * problem.bound(k, ratio)
    if isinf(lower) and isinf(upper):
        # A free sum may end nonbasic at zero, and then both parts must be able to rest there.
        first = min(abs(problem.lower[j]), abs(problem.upper[j]))
        second = min(abs(problem.lower[k]), abs(problem.upper[k]))
        if not ((first == 0.0 or isinf(first)) and (second == 0.0 or isinf(second))):
            return False
    problem.trail.push(Step.MERGED_COLUMNS, j, k, ratio, problem.lower[j], problem.upper[j])
    problem.remove_column(k)
    problem.set_bounds(j, lower, upper)
    return True


def undo_merged_columns(problem: WorkingProblem, point: Point, t: Index) -> None:
    """Split the sum so that at most one of the two columns is basic."""
    j, k, ratio = problem.trail.line[t], problem.trail.other[t], problem.trail.factor[t]
    lower, upper = problem.trail.low[t], problem.trail.high[t]
    total, status = point.value[j], point.status[j]
    point.reduced_cost[k] = ratio * point.reduced_cost[j]
    if point.has_duals and (status == BasisStatus.AT_LOWER or status == BasisStatus.AT_UPPER):
        direction = 1.0 if status == BasisStatus.AT_UPPER else -1.0
        rest(point, j, lower, upper, direction)
        rest(point, k, problem.lower[k], problem.upper[k], direction * ratio)
        return
    direction = resting_direction(problem.lower[k], problem.upper[k])
    rest(point, k, problem.lower[k], problem.upper[k], direction)
    point.value[j] = total - ratio * point.value[k]
    if point.has_duals and status == BasisStatus.AT_ZERO:
        rest(point, j, lower, upper, resting_direction(lower, upper))
    elif not lower <= point.value[j] <= upper:
        rest(point, j, lower, upper, point.value[j] - upper)
        point.value[k] = (total - point.value[j]) / ratio
        point.status[k] = BasisStatus.BASIC


def rest(point: Point, j: Index, lower: float, upper: float, direction: float) -> None:
    """Make a column nonbasic at a bound, or at zero if it has none."""
    level = upper if direction > 0.0 else lower
    point.value[j] = 0.0 if isinf(level) else level
    point.status[j] = BasisStatus.AT_ZERO if isinf(level) else side_of(direction)


class DependentRows:
    """Finds sets of equations that add up to nothing, as the node rows of a network do.

    A column in just two equations fixes the ratio of their multipliers. Following such columns
    takes linear time; other dependencies would need a factorisation, and are left alone.
    """

    def __init__(self, problem: WorkingProblem) -> None:
        self.problem = problem
        self.multiplier = np.empty(problem.rows.count)
        self.group = np.empty(problem.rows.count, dtype=np.int32)  # named by its first row
        self.members = np.empty(problem.rows.count, dtype=np.int32)
        self.seen_in = np.empty(problem.columns.count, dtype=np.int32)

    def drop_dependent_rows(self) -> None:
        for i in range(self.problem.rows.count):
            self.group[i] = NONE
        for j in range(self.problem.columns.count):
            self.seen_in[j] = NONE
        for i in range(self.problem.rows.count):
            if self.problem.rows.is_alive[i] and self.problem.is_equation(i):
                if self.problem.poll():
                    break
                count = self.gather(i) if self.group[i] == NONE else 0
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
                total = self.problem.net(total, self.multiplier[i] * entry, PRESOLVE_CANCELLATION)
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
            self.problem.count_use(Rule.DEPENDENT_ROW)
            drop_row(self.problem, longest)
