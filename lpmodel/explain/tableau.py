"""A basis with its tableau. Variables are the columns and then the rows: z = (x, A x)."""

from __future__ import annotations

import threading
from weakref import WeakKeyDictionary

import numpy as np

from lpbackend.core.errors import NoSolutionError
from lpbackend.core.program import Program
from lpbackend.core.result import Basis, BasisStatus, Result, Status
from lpbackend.core.types import Codes, Reals
from lpbackend.lp.tableau_view import TableauView
from lpmodel.core.base_solution import (
    BaseSolution,
    is_integer_solve,
    missing,
    result_of,
    snapshot_of,
)
from lpmodel.core.snapshot import Snapshot
from lpmodel.explain.scaling import natural_units

ROUND_OFF = 1e-10  # a smaller entry of the tableau, in natural units, is zero


class BasisTableau:
    """Rows and columns of B⁻¹ [A, -I], without their round-off."""

    def __init__(self, program: Program, status: Codes, units: Reals) -> None:
        self._view = TableauView(program, as_basis(program, status))
        self._lock = threading.Lock()  # the view has one set of work vectors
        self._units = units
        self.basic = np.array(self._view.variables, dtype=np.intp)
        self._basic_units = units[self.basic]

    def row(self, position: int) -> Reals:
        with self._lock:
            row = np.array(self._view.row(position))
        row[np.abs(row) * self._units <= ROUND_OFF * self._basic_units[position]] = 0.0
        return row

    def column(self, variable: int) -> Reals:
        with self._lock:
            column = np.array(self._view.column(variable))
        column[np.abs(column) * self._units[variable] <= ROUND_OFF * self._basic_units] = 0.0
        return column


class Optimum:
    """An optimal basic solution, as a minimum."""

    def __init__(self, program: Program, result: Result) -> None:
        assert result.basis is not None and result.x is not None
        assert result.reduced_costs is not None and result.row_duals is not None
        self.program, self.result = program, result
        self.lower = np.concatenate([program.lower, program.row_lower])
        self.upper = np.concatenate([program.upper, program.row_upper])
        self.value = with_activities(program, result.x)
        self.reduced_cost = np.concatenate([result.reduced_costs, result.row_duals])
        self.status = statuses(result.basis)
        self.units = natural_units(program)
        self.tableau = BasisTableau(program, self.status, self.units)
        self.position = np.full(len(self.value), -1)
        self.position[self.tableau.basic] = np.arange(len(self.tableau.basic))
        movable = (self.position < 0) & (self.lower < self.upper)
        self.may_rise = movable & (self.status != BasisStatus.AT_UPPER)
        self.may_fall = movable & (self.status != BasisStatus.AT_LOWER)


# Ranges are mostly asked for one at a time, and should not each cost a factorisation.
_optima: WeakKeyDictionary[Snapshot, Optimum] = WeakKeyDictionary()


def has_optimal_basis(solution: BaseSolution) -> bool:
    is_optimal = solution.status == Status.OPTIMAL
    return is_optimal and not is_integer_solve(solution) and result_of(solution).basis is not None


def optimum_of(solution: BaseSolution, wanted: str) -> Optimum:
    """Return the solution's optimum, or say why the `wanted` things cannot be had."""
    if solution.status != Status.OPTIMAL:
        raise missing(solution, f"optimal basis to give {wanted}")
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
    if optimum is None or optimum.result is not result:
        optimum = _optima[snapshot] = Optimum(snapshot.program, result)
    return optimum


def with_activities(program: Program, x: Reals) -> Reals:
    return np.concatenate([x, program.matrix.times(x)])


def statuses(basis: Basis) -> Codes:
    return np.concatenate([basis.columns, basis.rows])


def as_basis(program: Program, status: Codes) -> Basis:
    return Basis(status[: len(program.cost)].copy(), status[len(program.cost) :].copy())
