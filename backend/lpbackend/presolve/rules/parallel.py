"""Parallel rows and parallel columns: two rows, or two columns, of A with a_k = ratio a_j.

Both are found by one search, with a hash that ignores the order and the scale of the entries.

Achterberg, Bixby, Gu, Rothberg and Weninger, Presolve reductions in mixed integer programming
(2020).
"""

from __future__ import annotations

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, isinf

from lpbackend.core import tolerances

if not cython.compiled:
    from lpbackend.core.error_bounds import term_error
    from lpbackend.core.types import Flag, Index
    from lpbackend.presolve.postsolve_stack import AT_LOWER, AT_UPPER, BASIC, Point, Record, side_of
    from lpbackend.presolve.rules.base import Rule
    from lpbackend.presolve.rules.rows import fix_column
    from lpbackend.presolve.storage import NONE, SparseVectors
    from lpbackend.presolve.working_problem import WorkingProblem, is_multiple


KEY_RANGE = cython.declare(cython.double, 2.0**30)
MOST_COMPARISONS = cython.declare(cython.Py_ssize_t, 8)  # A vector meets so many earlier ones.
WIDEST_RATIO = cython.declare(cython.double, tolerances.WIDEST_PARALLEL_RATIO)


class ParallelRule(Rule):
    """The search for parallel pairs among `vectors`, each of which has `length` places."""

    def __init__(self, problem: WorkingProblem, vectors: SparseVectors, length: Index) -> None:
        Rule.__init__(self, problem)
        self.vectors = vectors
        self.weight = np.empty(2 * length)
        self.scattered = np.zeros(length)
        self.first = np.empty(2 * vectors.count + 1, dtype=np.int32)  # Each bucket has a list.
        self.following = np.empty(vectors.count, dtype=np.int32)
        self.key = np.empty(vectors.count, dtype=np.int32)
        state: cython.longlong = 1
        for place in range(2 * length):  # This is Park and Miller's generator.
            state = state * 48271 % 2147483647
            self.weight[place] = state / 2147483647.0 - 0.5

    def sweep(self) -> None:
        bucket_count: cython.uint = 2 * self.vectors.alive_count + 1  # 32 bits divide faster.
        for bucket in range(bucket_count):
            self.first[bucket] = NONE
        for vector in range(self.vectors.count):
            is_empty: Flag = self.vectors.start[vector] == self.vectors.end[vector]
            if not self.vectors.is_alive[vector] or is_empty or self.problem.poll():
                continue
            self.key[vector] = self.key_of(vector)
            bucket = self.key[vector] % bucket_count
            other: Index = self.first[bucket]
            for _ in range(MOST_COMPARISONS):
                if other == NONE or not self.vectors.is_alive[vector]:
                    break
                if self.key[other] == self.key[vector] and self.vectors.is_alive[other]:
                    ratio = self.ratio(other, vector)
                    self.uses += ratio != 0.0 and self.reduce_pair(other, vector, ratio)
                other = self.following[other]
            if self.vectors.is_alive[vector]:
                self.following[vector] = self.first[bucket]
                self.first[bucket] = vector

    def key_of(self, vector: Index) -> Index:
        """Hash the direction of the vector's projection on a random plane."""
        across: float = 0.0
        along: float = 0.0
        for place in range(self.vectors.start[vector], self.vectors.end[vector]):
            across += self.vectors.value[place] * self.weight[2 * self.vectors.index[place]]
            along += self.vectors.value[place] * self.weight[2 * self.vectors.index[place] + 1]
        self.problem.work += self.vectors.end[vector] - self.vectors.start[vector]
        share = abs(across) / (abs(across) + abs(along))
        key: Index = cython.cast(cython.Py_ssize_t, KEY_RANGE * share) if share <= 1.0 else 0
        return key

    def ratio(self, vector: Index, other: Index) -> float:
        """Return the number that `other` is times `vector`, or zero if there is no usable one."""
        if self.vectors.size(vector) != self.vectors.size(other):
            return 0.0
        self.problem.work += self.vectors.size(vector)
        for place in range(self.vectors.start[vector], self.vectors.end[vector]):
            self.scattered[self.vectors.index[place]] = self.vectors.value[place]
        entry = self.scattered[self.vectors.index[self.vectors.start[other]]]
        ratio: float = self.vectors.value[self.vectors.start[other]] / entry if entry else 0.0
        for place in range(self.vectors.start[other], self.vectors.end[other]):
            entry = self.scattered[self.vectors.index[place]]
            # Round-off in a huge product could hide a difference that matters to integers.
            is_clear: Flag = term_error(ratio, entry) <= self.problem.largest_zero
            if not is_clear or self.problem.net(-ratio * entry, self.vectors.value[place]) != 0.0:
                ratio = 0.0
                break
        for place in range(self.vectors.start[vector], self.vectors.end[vector]):
            self.scattered[self.vectors.index[place]] = 0.0
        return ratio if 1.0 / WIDEST_RATIO <= abs(ratio) <= WIDEST_RATIO else 0.0

    def reduce_pair(self, first: Index, second: Index, ratio: float) -> Flag:
        """Reduce two vectors, of which the second is `ratio` times the first, if that can be."""
        return False


class ParallelRows(ParallelRule):
    """Merges two parallel rows into one with the tighter bounds."""

    order = 90

    def __init__(self, problem: WorkingProblem) -> None:
        ParallelRule.__init__(self, problem, problem.rows, problem.columns.count)

    def reduce_pair(self, first: Index, second: Index, ratio: float) -> Flag:
        return merge_rows(self.problem, first, second, ratio)


def merge_rows(problem: WorkingProblem, i: Index, k: Index, ratio: float) -> Flag:
    """Give row i the tighter bounds of row k, which is `ratio` times it, and remove row k."""
    lower = max(problem.row_lower[i], problem.row_bound(k, -ratio) / ratio)
    upper = min(problem.row_upper[i], problem.row_bound(k, ratio) / ratio)
    margin, k_margin = problem.margin[i], problem.margin[k] / abs(ratio)
    lower_error = merged_error(problem, i, k, ratio, -1.0)
    upper_error = merged_error(problem, i, k, ratio, 1.0)
    if problem.is_violated(lower - upper - lower_error - upper_error, max(margin, k_margin)):
        return False
    if lower > upper + problem.leeway * min(margin, k_margin):
        return False
    raised, lowered = max(0.0, lower - problem.row_lower[i]), max(0.0, problem.row_upper[i] - upper)
    if upper - lower <= min(margin, k_margin):
        lower = upper = upper if raised > 0.0 else lower
    elif problem.has_integers and problem.only_side(i) * problem.only_side(k) * ratio < 0.0:
        return False  # Unlike a range, two inequalities can have their coefficients tightened.
    problem.push(undo_merged_rows, (i, k, ratio, raised, lowered))
    problem.remove_row(k)
    problem.set_row_bounds(i, lower, upper)
    if lower == upper:
        lower_error = upper_error = max(lower_error, upper_error)
    problem.set_side_errors(i, lower_error, upper_error)
    return True


def merged_error(problem: WorkingProblem, i: Index, k: Index, ratio: float, side: float) -> float:
    """Bound the error in whichever of the two rows' bounds row i takes on this side."""
    if not problem.has_integers or isinf(problem.row_bound(k, side * ratio)):
        return problem.side_error(i, side)
    error: float = problem.side_error(k, side * ratio) / abs(ratio)
    error += term_error(1.0 / ratio, problem.row_bound(k, side * ratio))
    return max(error, problem.side_error(i, side))


def undo_merged_rows(problem: WorkingProblem, point: Point, record: Record) -> None:
    """The row that supplied the active bound gets the dual, and the other is basic."""
    i, k, ratio, raised, lowered = record
    point.activity[k] = ratio * point.activity[i]
    if point.row_status[i] == AT_LOWER and raised > 0.0:
        point.row_status[k] = side_of(-ratio)
    elif point.row_status[i] == AT_UPPER and lowered > 0.0:
        point.row_status[k] = side_of(ratio)
    else:
        point.row_status[k] = BASIC
        return
    point.dual[k] = point.dual[i] / ratio
    point.dual[i] = 0.0
    point.row_status[i] = BASIC


class ParallelColumns(ParallelRule):
    """Fixes one of two parallel columns if the other can replace it, or else merges them."""

    order, is_dual = 100, True

    def __init__(self, problem: WorkingProblem) -> None:
        ParallelRule.__init__(self, problem, problem.columns, problem.rows.count)

    def reduce_pair(self, first: Index, second: Index, ratio: float) -> Flag:
        return (
            fix_if_replaceable(self.problem, first, second, ratio)
            or fix_if_replaceable(self.problem, second, first, 1.0 / ratio)
            or merge_columns(self.problem, first, second, ratio)
        )


def fix_if_replaceable(problem: WorkingProblem, j: Index, k: Index, ratio: float) -> Flag:
    """Fix column k if j dominates it: j can make up for any move of k, at no more cost."""
    if problem.is_integer[j] and not (problem.is_integer[k] and is_multiple(ratio, 1)):
        return False
    extra_cost = problem.net(problem.cost[k], -ratio * problem.cost[j])
    for side in range(2):
        direction = 2.0 * side - 1.0
        if direction * extra_cost > 0.0 or not problem.may_fix(k, direction):
            continue
        opposite = -direction if ratio > 0.0 else direction
        if problem.is_implied_free(j, opposite) and drop_implied_bound(problem, j, opposite):
            fix_column(problem, k, direction)
            return True
    return False


def drop_implied_bound(problem: WorkingProblem, j: Index, direction: float) -> Flag:
    """Make sure that a column cannot end nonbasic at an implied bound, with a dual to match."""
    if problem.has_integers or isinf(problem.bound(j, direction)):
        return True
    if isinf(problem.bound(j, -direction)):
        return False  # Once free, it could end nonbasic at zero.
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
    if problem.net(problem.cost[k], -ratio * problem.cost[j]) != 0.0:
        return False
    if problem.is_integer[j] or problem.is_integer[k]:
        return False  # A sum of binaries would hide them from probing and cuts.
    lower = problem.lower[j] + ratio * problem.bound(k, -ratio)
    upper = problem.upper[j] + ratio * problem.bound(k, ratio)
    if isinf(lower) and isinf(upper):
        # A free sum may end nonbasic at zero, and then both parts must be able to rest there.
        first = min(abs(problem.lower[j]), abs(problem.upper[j]))
        second = min(abs(problem.lower[k]), abs(problem.upper[k]))
        if not ((first == 0.0 or isinf(first)) and (second == 0.0 or isinf(second))):
            return False
    problem.push(undo_merged_columns, (j, k, ratio, problem.lower[j], problem.upper[j]))
    problem.remove_column(k)
    problem.set_bounds(j, lower, upper)
    return True


def undo_merged_columns(problem: WorkingProblem, point: Point, record: Record) -> None:
    """Split the sum so that at most one of the two columns is basic."""
    j, k, ratio, lower, upper = record
    total, status = point.value[j], point.status[j]
    point.reduced_cost[k] = ratio * point.reduced_cost[j]
    if point.has_duals and status in (AT_LOWER, AT_UPPER):
        direction = 1.0 if status == AT_UPPER else -1.0
        point.make_nonbasic(j, lower, upper, direction)
        point.make_nonbasic(k, problem.lower[k], problem.upper[k], direction * ratio)
        return
    direction = resting_direction(problem.lower[k], problem.upper[k])
    point.make_nonbasic(k, problem.lower[k], problem.upper[k], direction)
    point.value[j] = total - ratio * point.value[k]
    if point.has_duals and status != BASIC:  # The sum is free, and nonbasic at zero.
        point.make_nonbasic(j, lower, upper, resting_direction(lower, upper))
    elif not lower <= point.value[j] <= upper:
        point.make_nonbasic(j, lower, upper, point.value[j] - upper)
        point.value[k] = (total - point.value[j]) / ratio
        point.status[k] = BASIC


def merged_columns(problem: WorkingProblem) -> list[tuple[int, int, float, float, float]]:
    """Return the records (j, k, ratio, ...) after which column j stands for x_j + ratio x_k."""
    undo, entries = cython.cast(cython.p_void, undo_merged_columns), problem.stack.entries
    return [entries[t].record for t in range(problem.stack.count) if entries[t].undo == undo]


RULE = ParallelRows, ParallelColumns
