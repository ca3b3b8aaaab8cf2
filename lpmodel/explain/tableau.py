"""A basis with its tableau. Variables are the columns and then the rows: z = (x, A x)."""

from __future__ import annotations

import threading
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from lpbackend.core.errors import NoSolutionError
from lpbackend.core.program import Program
from lpbackend.core.result import Basis, BasisStatus, Result, Status
from lpbackend.core.tolerances import TABLEAU_ROUND_OFF
from lpbackend.core.types import Codes, Reals, Table
from lpbackend.lp.tableau_view import TableauView
from lpbackend.reformulation.reformulation import Reformulation
from lpmodel.core.base_solution import (
    BaseSolution,
    is_integer_solve,
    missing,
    result_of,
    snapshot_of,
)
from lpmodel.core.round_off import clean_prices, clean_values
from lpmodel.core.snapshot import Snapshot
from lpmodel.explain.scaling import natural_units

SCANS_AT_ONCE = 256  # Ctrl-C is seen between these runs of the compiled loop.


class BasisTableau:
    """Columns of B⁻¹ [A, -I], without their round-off."""

    def __init__(self, program: Program, status: Codes, units: Reals) -> None:
        self.view = TableauView(program, as_basis(program, status))
        self._units = units
        self.basic = np.array(self.view.variables, dtype=np.intp)
        self._noise = TABLEAU_ROUND_OFF * units[self.basic]

    def column(self, variable: int) -> Reals:
        column = self.view.column(variable)
        column[np.abs(column) * self._units[variable] <= self._noise] = 0.0
        return column


class Optimum:
    """An optimal basic solution, as a minimum and without its round-off.

    With special constraints it is that of their reformulation `form`, whose helper columns and
    rows follow the user's.
    """

    def __init__(self, program: Program, result: Result) -> None:
        self.form = None if result.whole is None else Reformulation(program)
        if self.form is not None and result.whole is not None:
            program, result = self.form.program, result.whole
        assert result.basis is not None and result.x is not None
        assert result.reduced_costs is not None and result.row_duals is not None
        self.program, self.result = program, result
        self.lower, self.upper = all_bounds(program)
        self.value = clean_values(program, result.x)
        prices = clean_prices(program, result.reduced_costs, result.row_duals)
        self.reduced_cost = np.concatenate(prices)
        self.status = statuses(result.basis)
        for side, bound in ((BasisStatus.AT_LOWER, self.lower), (BasisStatus.AT_UPPER, self.upper)):
            np.copyto(self.value, bound, where=(self.status == side) & np.isfinite(bound))
        self.units = natural_units(program)
        self.tableau = BasisTableau(program, self.status, self.units)
        self.position = np.full(len(self.value), -1)
        self.position[self.tableau.basic] = np.arange(len(self.tableau.basic))
        self.reduced_cost[self.tableau.basic] = 0.0
        movable = (self.position < 0) & (self.lower < self.upper)
        self.may_rise = movable & (self.status != BasisStatus.AT_UPPER)
        self.may_fall = movable & (self.status != BasisStatus.AT_LOWER)
        self._lock = threading.Lock()  # The tableau has one set of work vectors.
        self._steps = np.full((len(self.value), 2), np.nan)

    @cached_property
    def room(self) -> Table:
        """How far each basic value, and each nonbasic reduced cost, may fall and rise."""
        values = np.column_stack([self.value - self.lower, self.upper - self.value])
        prices = np.column_stack([self.reduced_cost, -self.reduced_cost])
        prices[~np.column_stack([self.may_rise, self.may_fall])] = np.inf
        room: Table = np.maximum(np.where(self.position[:, None] >= 0, values, prices), 0.0)
        return room

    def steps(self, variables: Any) -> Table:
        """Return how far the costs of basic columns, or nonbasic activities, may fall and rise."""
        with self._lock:
            if len(unknown := variables[np.isnan(self._steps[variables, 0])]):
                self._find_steps(unknown)
            steps: Table = self._steps[variables]
        return steps

    def _find_steps(self, wanted: Any) -> None:
        """Scan the row or the column of each, or all the tableau if that takes few more solves."""
        is_basic = self.position >= 0
        is_logical = np.arange(len(self.value)) >= len(self.program.cost)
        rows = self.position[wanted[is_basic[wanted]]]
        columns = wanted[~is_basic[wanted]]
        all_rows = np.arange(len(self.tableau.basic))
        all_columns = np.flatnonzero(~is_basic & (is_logical | (self.lower < self.upper)))
        if 4 * len(wanted) > min(len(all_rows), len(all_columns)):
            is_by_row = len(all_rows) < len(all_columns)
            rows, columns = (all_rows, columns[:0]) if is_by_row else (rows[:0], all_columns)
            wanted = np.flatnonzero(np.isnan(self._steps[:, 0]))
        # In natural units a value is divided by its unit, and a cost or a price multiplied.
        to_natural = np.where(is_basic, 1 / self.units, self.units)[:, None]
        step = np.full(self._steps.shape, np.inf)
        ranging = self.tableau.view.ranging(self.units, self.room * to_natural, step)
        for scan, lines in ((ranging.scan_rows, rows), (ranging.scan_columns, columns)):
            for first in range(0, len(lines), SCANS_AT_ONCE):
                scan(lines[first : first + SCANS_AT_ONCE].astype(np.int32))
        self._steps[wanted] = step[wanted] * to_natural[wanted]


# Ranges are mostly asked for one at a time, and should not each cost a factorisation.
_optima: WeakKeyDictionary[Snapshot, Optimum] = WeakKeyDictionary()


def has_optimal_basis(solution: BaseSolution) -> bool:
    is_optimal = solution.status == Status.OPTIMAL
    return is_optimal and not is_integer_solve(solution) and result_of(solution).basis is not None


def optimum_of(solution: BaseSolution, wanted: str) -> Optimum:
    """Return the solution's optimum, or say why the `wanted` things cannot be had."""
    if solution.status != Status.OPTIMAL:
        raise missing(solution, f"optimal basis to give {wanted}")
    if not is_integer_solve(solution) and snapshot_of(solution).is_lazy:
        raise NoSolutionError(
            f"A solve with lazy constraints has no basis to give {wanted}. "
            "Add the constraints to the model, and solve without lazy."
        )
    if not is_integer_solve(solution) and result_of(solution).basis is None:
        raise NoSolutionError(
            f"This solution has no basis to give {wanted}. Solve with crossover=True, the default."
        )
    if not has_optimal_basis(solution):
        raise NoSolutionError(
            f"An integer solve has no optimal basis to give {wanted}. Solve with relax=True, "
            "after fixing the integer variables if you want those at this point."
        )
    snapshot, result = snapshot_of(solution), result_of(solution)
    optimum = _optima.get(snapshot)
    if optimum is None or optimum.result is not (result.whole or result):
        optimum = _optima[snapshot] = Optimum(snapshot.program, result)
    return optimum


def all_bounds(program: Program) -> Any:
    """Return the lower bounds above the upper ones, of the columns and then of the rows."""
    return np.hstack([[program.lower, program.upper], [program.row_lower, program.row_upper]])


def statuses(basis: Basis) -> Codes:
    return np.concatenate([basis.columns, basis.rows])


def as_basis(program: Program, status: Codes) -> Basis:
    return Basis(status[: len(program.cost)].copy(), status[len(program.cost) :].copy())
