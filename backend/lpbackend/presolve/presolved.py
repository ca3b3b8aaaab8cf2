"""The way into presolve, and the way back from a solution of the smaller program."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection
from typing import Any, NamedTuple

import numpy as np

from lpbackend.core.monitor import Monitor
from lpbackend.core.program import Program
from lpbackend.core.result import Basis
from lpbackend.core.solve_tolerances import Tolerances
from lpbackend.core.tolerances import POSTSOLVE_INTEGRALITY
from lpbackend.core.types import Reals
from lpbackend.presolve.postsolve import snap_to_bounds, undo_all
from lpbackend.presolve.postsolve_stack import Point
from lpbackend.presolve.rules import all_rules
from lpbackend.presolve.rules.substitution import substituted_terms
from lpbackend.presolve.schedule import Schedule
from lpbackend.presolve.status import PresolveStatus
from lpbackend.presolve.working_problem import WorkingProblem


class ColumnMap(NamedTuple):
    """Column j is `constant[j] + slope[j] * x[source[j]]`. A fixed one has the source -1."""

    source: Any
    slope: Reals
    constant: Reals

    def at(self, x: Reals) -> Reals:
        return np.asarray(self.constant + self.slope * np.append(x, 0.0)[self.source])

    def after(self, inner: ColumnMap) -> ColumnMap:
        """Return the map from the columns that the inner map starts with."""
        source = np.append(inner.source, -1)[self.source]
        slope = self.slope * np.append(inner.slope, 0.0)[self.source]
        return ColumnMap(source, slope, self.at(inner.constant))


class Presolved:
    """A smaller program with the same optimal objective. It may have no rows and no columns.

    `rows` and `columns` are the original indices of those that remain, and `uses` says how often
    each rule applied. Restoring changes nothing here, so it may be done many times, and from
    several threads.
    """

    def __init__(self, original: Program, problem: WorkingProblem) -> None:
        self.uses: dict[str, int] = {}
        self._original = original
        self._problem = problem
        self.rows = rows = np.asarray(problem.rows.is_alive).nonzero()[0]
        self.columns = columns = np.asarray(problem.columns.is_alive).nonzero()[0]
        is_integer = np.asarray(problem.is_integer)[columns] != 0
        row_lower, row_upper = problem.widened_sides()
        self.program = Program(
            np.asarray(problem.cost)[columns],
            problem.remaining_matrix(),
            row_lower[rows],
            row_upper[rows],
            np.asarray(problem.lower)[columns],
            np.asarray(problem.upper)[columns],
            problem.offset,
            is_integer if problem.has_integers and is_integer.any() else None,
            original.sense,
        )

    def restore(
        self, x: Reals, row_duals: Reals, reduced_costs: Reals, basis: Basis
    ) -> tuple[Reals, Reals, Reals, Basis]:
        """Turn an optimal basic solution of the smaller LP into one of the original."""
        point = self._point_at(x, has_duals=True)
        duals, costs = np.asarray(point.dual), np.asarray(point.reduced_cost)
        restored = Basis(np.asarray(point.status), np.asarray(point.row_status))
        duals[self.rows], costs[self.columns] = row_duals, reduced_costs
        restored.rows[self.rows], restored.columns[self.columns] = basis.rows, basis.columns
        undo_all(self._problem, point)
        snap_to_bounds(point, self._original.lower, self._original.upper)
        return np.asarray(point.value), duals, costs, restored

    def restore_values(self, x: Reals) -> Reals:
        """Turn a feasible point of the smaller program into one of the original, as good."""
        point = self._point_at(x, has_duals=False)
        undo_all(self._problem, point)
        values = np.asarray(point.value)
        if self._original.integer is not None:
            rounded = values.round()
            is_round_off = abs(values - rounded) <= POSTSOLVE_INTEGRALITY
            np.copyto(values, rounded, where=self._original.integer & is_round_off)
        return values

    def column_map(self) -> ColumnMap:
        """Return `restore_values` as a map, if columns left only as fixed or by doubletons."""
        constant = self.restore_values(np.zeros(len(self.columns)))
        source, slope = np.full(len(constant), -1), np.zeros(len(constant))
        source[self.columns], slope[self.columns] = np.arange(len(self.columns)), 1.0
        for j, k, ratio in reversed(substituted_terms(self._problem)):
            source[j], slope[j] = source[k], ratio * slope[k]
        return ColumnMap(source, slope, constant)

    def _point_at(self, x: Reals, has_duals: bool) -> Point:
        point = Point(self._problem.rows.count, self._problem.columns.count, has_duals)
        np.asarray(point.value)[self.columns] = x
        return point


def presolve(program: Program, tolerances: Tolerances, monitor: Monitor) -> Presolved | None:
    """Return a smaller program, or None if the original is the one to solve."""
    outcome = presolve_or_status(program, tolerances, monitor)
    return outcome if isinstance(outcome, Presolved) else None


def presolve_or_status(
    program: Program,
    tolerances: Tolerances,
    monitor: Monitor,
    names: Collection[str] | None = None,
    observer: Callable[[WorkingProblem, str], None] | None = None,
) -> Presolved | PresolveStatus:
    """Return a smaller or tighter program, or the reason why there is none.

    Only the rules in `names` run, if it is given. `observer` is called after each change.
    """
    problem = WorkingProblem(program, tolerances, monitor)
    is_lp = program.integer is None
    rules = {
        name: rule(problem)
        for name, rule in all_rules().items()
        if (rule.for_lps if is_lp else rule.for_integers) and (names is None or name in names)
    }
    Schedule(problem, rules, observer).run()
    uses = {name: rule.uses for name, rule in rules.items() if rule.uses}
    if problem.status == PresolveStatus.DOUBTFUL:
        return PresolveStatus.NOTHING
    if problem.status != PresolveStatus.NOTHING or not uses:
        return PresolveStatus(problem.status)
    presolved = Presolved(program, problem)
    presolved.uses = uses
    problem.freeze()
    return PresolveStatus.NOTHING if _has_overflowed(presolved.program) else presolved


def _has_overflowed(program: Program) -> bool:
    return not (
        math.isfinite(program.offset)
        and np.isfinite(program.cost).all()
        and np.isfinite(program.matrix.to_sparse().value).all()
        and ((program.lower < np.inf) & (program.upper > -np.inf)).all()
        and ((program.row_lower < np.inf) & (program.row_upper > -np.inf)).all()
    )
