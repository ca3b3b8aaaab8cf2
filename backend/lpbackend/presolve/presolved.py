"""The way into presolve, and the way back from a solution of the smaller program."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection

import numpy as np

from lpbackend.core.monitor import Monitor
from lpbackend.core.program import Program
from lpbackend.core.result import Basis
from lpbackend.core.solve_tolerances import Tolerances
from lpbackend.core.tolerances import POSTSOLVE_INTEGRALITY
from lpbackend.core.types import Reals
from lpbackend.presolve.kinds import PresolveStatus, Rule
from lpbackend.presolve.passes import Passes, remaining_matrix, snap_to_bounds, undo_all
from lpbackend.presolve.postsolve_stack import Point
from lpbackend.presolve.working_problem import WorkingProblem

ALL = frozenset(Rule)
RULES_IN_ORDER = tuple(Rule)


class Presolved:
    """A smaller program with the same optimal objective. It may have no rows and no columns.

    `rows` and `columns` are the original indices of those that remain. Restoring changes nothing
    here, so it may be done many times, and from several threads.
    """

    def __init__(self, original: Program, problem: WorkingProblem) -> None:
        self._original = original
        self._problem = problem
        self.rows = rows = np.asarray(problem.rows.is_alive).nonzero()[0]
        self.columns = columns = np.asarray(problem.columns.is_alive).nonzero()[0]
        is_integer = np.asarray(problem.is_integer)[columns] != 0
        row_lower, row_upper = problem.widened_sides()
        self.program = Program(
            np.asarray(problem.cost)[columns],
            remaining_matrix(problem),
            row_lower[rows],
            row_upper[rows],
            np.asarray(problem.lower)[columns],
            np.asarray(problem.upper)[columns],
            problem.offset,
            is_integer if problem.has_integers and is_integer.any() else None,
            original.sense,
        )

    @property
    def uses(self) -> dict[Rule, int]:
        """How often each rule applied, for those that did."""
        return {rule: int(self._problem.uses[rule]) for rule in Rule if self._problem.uses[rule]}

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
            whole = values.round()
            is_round_off = abs(values - whole) <= POSTSOLVE_INTEGRALITY
            np.copyto(values, whole, where=self._original.integer & is_round_off)
        return values

    def _point_at(self, x: Reals, has_duals: bool) -> Point:
        point = Point(self._problem.rows.count, self._problem.columns.count, has_duals)
        np.asarray(point.value)[self.columns] = x
        return point


def presolve(
    program: Program, tolerances: Tolerances, monitor: Monitor, rules: Collection[Rule] = ALL
) -> Presolved | None:
    """Return a smaller program, or None if the original is the one to solve."""
    outcome = presolve_or_finding(program, tolerances, monitor, rules)
    return outcome if isinstance(outcome, Presolved) else None


def presolve_or_finding(
    program: Program,
    tolerances: Tolerances,
    monitor: Monitor,
    rules: Collection[Rule] = ALL,
    observer: Callable[[WorkingProblem, int], None] | None = None,
) -> Presolved | PresolveStatus:
    """Return a smaller or tighter program, or the reason why there is none."""
    is_allowed = np.array([rule in rules for rule in RULES_IN_ORDER], dtype=np.int8)
    problem = WorkingProblem(program, tolerances, monitor, is_allowed)
    Passes(problem, observer).run()
    if problem.finding == PresolveStatus.DOUBTFUL:
        return PresolveStatus.NOTHING
    if problem.finding != PresolveStatus.NOTHING or not np.asarray(problem.uses).any():
        return PresolveStatus(problem.finding)
    presolved = Presolved(program, problem)
    problem.shed()
    return PresolveStatus.NOTHING if _has_overflowed(presolved.program) else presolved


def _has_overflowed(program: Program) -> bool:
    return not (
        math.isfinite(program.offset)
        and np.isfinite(program.cost).all()
        and np.isfinite(program.matrix.to_sparse().value).all()
        and ((program.lower < np.inf) & (program.upper > -np.inf)).all()
        and ((program.row_lower < np.inf) & (program.row_upper > -np.inf)).all()
    )
