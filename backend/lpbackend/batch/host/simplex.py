"""The simplex method for the problems of a batch, compiled. `gpu/simplex.py` is its twin.

Phase 1 is the dual simplex method, on costs that are shifted so that any basis is dual feasible.
Phase 2 is the primal method on the true costs. Both price by exact steepest edge, which a tableau
gives almost for free, and use Harris's ratio test, in the dual with bound flipping. Nothing here
recovers from trouble: a problem that cycles, or whose certificate fails, is marked doubtful.

Harris, Pivot selection methods of the Devex LP code (1973). Forrest and Goldfarb, Steepest-edge
simplex algorithms for linear programming (1992).
"""

from __future__ import annotations

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, NAN

from lpbackend.batch import data, parameters
from lpbackend.core import tolerances
from lpbackend.core.result import BasisStatus

if not cython.compiled:
    from lpbackend.batch.host.certificates import BatchItem
    from lpbackend.batch.host.kernels import dot, pointer_to
    from lpbackend.batch.host.tableau import BatchTableau
    from lpbackend.core.types import Flag, Index

NONE = cython.declare(cython.int, -1)
FEASIBLE = cython.declare(cython.int, -1)  # Phase 1 returns this when phase 2 may begin.
OPTIMAL = cython.declare(cython.int, data.OPTIMAL)
INFEASIBLE = cython.declare(cython.int, data.INFEASIBLE)
UNBOUNDED = cython.declare(cython.int, data.UNBOUNDED)
DOUBTFUL = cython.declare(cython.int, data.DOUBTFUL)
AT_LOWER = cython.declare(cython.int, BasisStatus.AT_LOWER)
AT_UPPER = cython.declare(cython.int, BasisStatus.AT_UPPER)
AT_ZERO = cython.declare(cython.int, BasisStatus.AT_ZERO)
BATCH_ROUND_OFF = cython.declare(cython.double, tolerances.BATCH_ROUND_OFF)
BATCH_PRIMAL = cython.declare(cython.double, tolerances.BATCH_PRIMAL)
BATCH_DUAL = cython.declare(cython.double, tolerances.BATCH_DUAL)
BATCH_PIVOT = cython.declare(cython.double, tolerances.BATCH_PIVOT)
FAR = cython.declare(cython.double, parameters.FAR)


class BatchSimplex:
    """One thread's solver, for a batch with at least one row and one column."""

    def __init__(self, batch: data.Batch, results: data.BatchResult) -> None:
        rows, columns = batch.row_count, batch.column_count
        self.item = BatchItem(batch)
        self.tableau = BatchTableau(rows, columns)
        self.pivot_limit = parameters.pivot_limit(rows, columns)
        self.perturbation = parameters.perturbations(columns)
        self.merit, self.slack, self.pivot_size = np.zeros((3, max(rows, columns)))
        self.statuses, self.iterations = results.status, results.iterations
        self.objectives, self.points = results.objective, results.x
        self.row_duals, self.bases = results.row_duals, results.basis

    def solve(self, first: Index, stop: Index, start: BatchTableau | None) -> None:
        """Answer the problems from `first` up to `stop`, each from the basis `start` if given."""
        stop = min(stop, self.statuses.shape[0])
        with cython.nogil:
            for k in range(first, stop):
                self.item.select(k)
                self.record(k, self.solve_item(start))

    def solve_item(self, start: BatchTableau | None) -> cython.int:
        self.pivots = 0
        if self.item.has_crossed_bounds():
            return INFEASIBLE
        if start is None:
            self.tableau.load_matrix(self.item)
        else:
            self.tableau.copy_matrix(start)
        self.tableau.load_bounds(self.item)
        self.tableau.load_costs(self.item)
        self.primal_tolerance = max(BATCH_PRIMAL, BATCH_ROUND_OFF * self.tableau.largest_value())
        status = self.run_dual()
        return self.run_primal() if status == FEASIBLE else status

    def run_dual(self) -> cython.int:
        if self.choose_row() == NONE:
            return FEASIBLE
        self.shift_costs()
        while self.pivots < self.pivot_limit:
            p: Index = self.choose_row()
            if p == NONE:
                return FEASIBLE
            is_low: Flag = self.tableau.basic_value[p] < self.tableau.basic_lower[p]
            direction: float = 1.0 if is_low else -1.0
            q: Index = self.dual_ratio_test(p, direction)
            if q == NONE:
                self.tableau.write_farkas(self.item, p, direction)
                return INFEASIBLE if self.item.proves_infeasible() else DOUBTFUL
            bound: float = self.tableau.basic_lower[p] if is_low else self.tableau.basic_upper[p]
            self.tableau.exchange(p, q, bound)
            self.tableau.substitute(pointer_to(self.tableau.shifted_cost), q)
            self.pivots += 1
        return DOUBTFUL

    def shift_costs(self) -> None:
        """Make the basis dual feasible: flip the boxed variables, and shift the other costs."""
        for q in range(self.tableau.column_count):
            side: float = self.tableau.can_rise[q] - self.tableau.can_fall[q]
            if side * self.tableau.cost[q] < -BATCH_DUAL and self.tableau.headroom(q, side) < FAR:
                self.tableau.read_column(q)
                self.tableau.flip(q, side)
                side = -side
            slack: float = max(side * self.tableau.cost[q], 0.0)
            self.tableau.shifted_cost[q] = side * (slack + self.perturbation[q])

    def violation(self, p: Index) -> float:
        value: float = self.tableau.basic_value[p]
        return float(max(self.tableau.basic_lower[p] - value, value - self.tableau.basic_upper[p]))

    def choose_row(self) -> Index:
        chosen: Index = NONE
        best: float = 0.0
        for p in range(self.tableau.row_count):
            violation: float = self.violation(p)
            if violation > self.primal_tolerance:
                weight = 1.0 + dot(self.tableau.row(p), self.tableau.row(p), self.tableau.width)
                if violation * violation > best * weight:
                    chosen, best = p, violation * violation / weight
        return chosen

    def dual_ratio_test(self, p: Index, direction: float) -> Index:
        """Choose and read the entering column, flipping those whose range cannot repair row p."""
        for q in range(self.tableau.column_count):
            entry: float = direction * self.tableau.entries[p, q]
            can_rise, can_fall = self.tableau.can_rise[q], self.tableau.can_fall[q]
            self.pivot_size[q] = max(entry * can_rise, -entry * can_fall)
            self.slack[q] = max((can_rise - can_fall) * self.tableau.shifted_cost[q], 0.0)
        while (q := self.harris_test(self.tableau.column_count, BATCH_DUAL)) != NONE:
            self.tableau.read_column(q)
            way: float = direction * self.tableau.column[p]
            repair: float = self.tableau.headroom(q, way) * self.pivot_size[q]
            if not repair < self.violation(p) - self.primal_tolerance:
                break
            self.tableau.flip(q, way)
            self.pivot_size[q] = 0.0
        return q

    def run_primal(self) -> cython.int:
        while self.pivots < self.pivot_limit:
            q: Index = self.choose_column()
            if q == NONE:
                self.tableau.write_point(self.item)
                self.tableau.write_duals(self.item)
                return OPTIMAL if self.item.proves_optimal() else DOUBTFUL
            direction: float = 1.0 if self.tableau.cost[q] < 0.0 else -1.0
            self.tableau.read_column(q)
            p: Index = self.primal_ratio_test(direction)
            headroom: float = self.tableau.headroom(q, direction)
            if headroom < INFINITY and headroom <= self.longest_step:
                self.tableau.flip(q, direction)
            elif p == NONE:
                self.tableau.write_point(self.item)
                self.tableau.write_ray(self.item, q, direction)
                return UNBOUNDED if self.item.proves_unbounded() else DOUBTFUL
            elif direction * self.tableau.column[p] > 0.0:
                self.tableau.exchange(p, q, self.tableau.basic_upper[p])
            else:
                self.tableau.exchange(p, q, self.tableau.basic_lower[p])
            self.pivots += 1
        return DOUBTFUL

    def choose_column(self) -> Index:
        # The merits are a loop of their own, without branches, so that it is vectorised.
        for q in range(self.tableau.column_count):
            cost: float = self.tableau.cost[q]
            gain: float = max(-cost * self.tableau.can_rise[q], cost * self.tableau.can_fall[q])
            weight: float = 1.0 + self.tableau.norm[q]
            self.merit[q] = (gain if gain > BATCH_DUAL else 0.0) * gain / weight
        chosen: Index = NONE
        best: float = 0.0
        for q in range(self.tableau.column_count):
            if self.merit[q] > best:
                chosen, best = q, self.merit[q]
        return chosen

    def primal_ratio_test(self, direction: float) -> Index:
        for p in range(self.tableau.row_count):
            entry: float = direction * self.tableau.column[p]
            above: float = self.tableau.basic_upper[p] - self.tableau.basic_value[p]
            below: float = self.tableau.basic_value[p] - self.tableau.basic_lower[p]
            self.slack[p] = max(above if entry > 0.0 else below, 0.0)
            self.pivot_size[p] = abs(entry)
        return self.harris_test(self.tableau.row_count, self.primal_tolerance)

    def harris_test(self, count: Index, tolerance: float) -> Index:
        """Return the largest pivot among the ratios that the tolerance lets count as least."""
        limit: float = INFINITY
        for k in range(count):
            step: float = (self.slack[k] + tolerance) / self.pivot_size[k]
            limit = min(limit, step if self.pivot_size[k] > BATCH_PIVOT else INFINITY)
        self.longest_step = limit
        chosen: Index = NONE
        largest: float = BATCH_PIVOT
        if limit < INFINITY:
            for k in range(count):
                if self.slack[k] <= limit * self.pivot_size[k] and self.pivot_size[k] > largest:
                    chosen, largest = k, self.pivot_size[k]
        return chosen

    def record(self, k: Index, status: cython.int) -> None:
        self.statuses[k] = status
        self.iterations[k] = self.pivots
        # Adding zero turns a negative zero into a plain one; adding NaN blanks the answer.
        blank: float = 0.0 if status == OPTIMAL else NAN
        self.objectives[k] = self.item.sense * self.item.objective + blank
        for j in range(self.tableau.column_count):
            self.points[k, j] = self.item.x[j] + blank
        for i in range(self.tableau.row_count):
            self.row_duals[k, i] = self.item.sense * self.item.y[i] + blank
        if status == OPTIMAL:
            for q in range(self.tableau.column_count):
                above_lower = AT_ZERO if self.tableau.can_rise[q] else AT_UPPER
                place = above_lower if self.tableau.can_fall[q] else AT_LOWER
                self.bases[k, self.tableau.nonbasic[q]] = place
