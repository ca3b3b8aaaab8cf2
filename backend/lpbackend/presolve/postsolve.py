"""Postsolve: undo the reductions, last first.

Each undo turns a solution of the problem after its reduction into one of the problem before it.
For an LP it keeps the solution primal feasible, dual feasible and complementary, and for each row
that it brings back it makes one variable basic. So the last one leaves an optimal basis.

Andersen and Andersen, Presolving in linear programming (1995).
"""

from __future__ import annotations

import cython
from cython.cimports.libc.math import isinf

if not cython.compiled:
    from lpbackend.core.types import Reals
    from lpbackend.presolve.postsolve_stack import AT_LOWER, AT_UPPER, BASIC, Point, side_of
    from lpbackend.presolve.working_problem import Undo, WorkingProblem


def undo_all(problem: WorkingProblem, point: Point) -> None:
    """Extend a solution of the remaining problem to one of the original."""
    with cython.nogil:
        settle_sides(problem, point)
        for position in range(problem.stack.count - 1, -1, -1):
            entry = problem.stack.entries[position]
            if entry.undo != cython.NULL:
                cython.cast(Undo, entry.undo)(problem, point, entry.record)
            else:
                with cython.gil:
                    problem.stack.python_undos[entry.record[0]](point)


def snap_to_bounds(point: Point, lower: Reals, upper: Reals) -> None:
    """Put the nonbasic columns exactly on their original bounds."""
    for j in range(point.value.shape[0]):
        if point.status[j] in (AT_LOWER, AT_UPPER):
            bound = lower[j] if point.status[j] == AT_LOWER else upper[j]
            if isinf(bound):  # Tolerances alone can put a point on a relaxed implied bound.
                point.status[j] = BASIC
            else:
                point.value[j] = bound


def settle_sides(problem: WorkingProblem, point: Point) -> None:
    """Find the activities, and put what is fixed on the side that suits its dual."""
    for i in range(problem.rows.count):
        if problem.rows.is_alive[i]:
            point.activity[i] = problem.rows.dot(i, point.value)
            if problem.is_equation(i) and point.row_status[i] != BASIC:
                point.row_status[i] = side_of(-point.dual[i])
    for j in range(problem.columns.count):
        if problem.lower[j] == problem.upper[j] and point.status[j] != BASIC:
            point.status[j] = side_of(-point.reduced_cost[j])
