"""Parametric analysis: the optimum of an LP while one right-hand side or one cost θ moves.

The optimal objective is piecewise linear in θ. From an optimal basis, a ratio test gives the next θ
at which a basic value reaches a bound, or a reduced cost reaches zero. There the basis changes, by
dual pivots for a right-hand side and by primal pivots for a cost. At a degenerate point that takes
several. They are left to the simplex method, on the LP whose optimum is the slope to the right of
θ: it has only the bounds that are tight, or moves only on the optimal face.

Each new point is proved like any optimum. The objective is convex or concave in θ, so where it
still lies on the last tangent, no kink was passed.

Gass and Saaty, The computational algorithm for the parametric objective function (1955).
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from math import inf
from typing import Any, NamedTuple

import numpy as np

from lpbackend.core.options import Options
from lpbackend.core.program import Program
from lpbackend.core.result import BasisStatus, Result, Status
from lpbackend.core.tolerances import ON_TANGENT, PARAMETRIC_TIE, SHOWN_ROUND_OFF
from lpbackend.core.types import Reals
from lpbackend.solve import Session
from lpmodel.core.round_off import clean_objective, clean_point, clean_prices, clean_values
from lpmodel.explain.budget import Budget
from lpmodel.explain.tableau import all_bounds, as_basis, statuses


class Piece(NamedTuple):
    """The objective is linear for `length` to the right of θ, where `x` is optimal."""

    slope: float
    length: float
    x: Reals


@dataclass
class Path:
    """The points at which the basis changed, for a minimum, and the slopes between them.

    `below` and `above` say why it begins or ends inside the interval that was asked for.
    """

    points: list[float] = field(default_factory=list)
    objectives: list[float] = field(default_factory=list)
    slopes: list[float] = field(default_factory=list)
    x: list[Reals] = field(default_factory=list)
    below: Status | None = None
    above: Status | None = None


class Sweep:
    """Follows the optimum from `low` to `high`. A subclass says what θ is."""

    no_optimum: Status  # It is the verdict that a larger θ may change.
    method: str

    def __init__(self, program: Program, low: float, high: float, options: Options) -> None:
        self.program, self.low, self.high = program, low, high
        self.options = replace(options, crossover=True, relax=True)
        self.session, self.budget = Session(), Budget()
        self.size = 0.0  # The largest terms of the objective so far set the size of its round-off.

    def at(self, theta: float) -> Program:
        raise NotImplementedError

    def first_optimum(self, result: Result) -> tuple[float, Result]:
        """Return the least θ that has an optimum, given the verdict `no_optimum` at `low`."""
        raise NotImplementedError

    def piece(self, theta: float, result: Result) -> Piece | Status:
        """Pivot to the basis that is optimal to the right of θ, or say why there is none."""
        raise NotImplementedError

    def run(self) -> Path:
        path, theta, result = Path(), self.low, self.solve(self.at(self.low))
        if result.status == self.no_optimum:
            path.below = result.status
            theta, result = self.first_optimum(result)
        while result.status == Status.OPTIMAL:
            assert result.x is not None and result.objective is not None
            objective = clean_objective(self.at(theta), result.x, result.objective)
            path.points.append(theta)
            path.objectives.append(objective)
            path.x.append(result.x)
            if theta == self.high:
                return path
            if isinstance(piece := self.piece(theta, result), Status):
                path.above = piece
                return path
            path.x[-1] = piece.x
            theta, result = self.end_of(piece, theta, result)
            if result.status == Status.OPTIMAL:
                path.slopes.append(piece.slope)
        path.above = result.status
        return path

    def end_of(self, piece: Piece, theta: float, start: Result) -> tuple[float, Result]:
        """Return the end of a piece with its optimum. If round-off hid a kink, stop short of it."""
        assert start.objective is not None
        end = theta + piece.length
        end = self.high if end >= self.high - self.tie(self.high) else end
        while True:
            program = self.at(end)
            result = self.solve(program)
            if result.status == Status.OPTIMAL:
                assert result.x is not None and result.objective is not None
                rise = piece.slope * (end - theta)
                terms = np.abs(program.cost) @ (np.abs(result.x) + np.abs(piece.x))
                self.size = max(self.size, terms + abs(rise) + abs(program.offset))
                if abs(result.objective - start.objective - rise) <= ON_TANGENT * self.size:
                    return end, result
            elif result.status not in (self.no_optimum, Status.NUMERICAL_ERROR):
                return end, result
            if end - theta <= 2 * self.tie(theta):
                return end, result
            end = (theta + end) / 2

    def tie(self, theta: float) -> float:
        """Return the least step of θ that is more than round-off."""
        return PARAMETRIC_TIE * abs(theta) + SHOWN_ROUND_OFF * min(self.high - self.low, 1.0)

    def solve(self, program: Program) -> Result:
        """Solve from the last basis, whose factors the session keeps."""
        result = self.budget.charge(
            self.session.solve(program, self.budget.remaining(self.options))
        )
        if result.basis is not None:
            self.options = replace(self.options, basis=result.basis, method=self.method)
        self.options.verbose = False
        return result


class RhsSweep(Sweep):
    """θ is the lower bound of a row, its upper bound, or both."""

    no_optimum, method = Status.INFEASIBLE, "dual"

    def __init__(self, row: int, sides: tuple[bool, bool], *arguments: Any) -> None:
        super().__init__(*arguments)
        self.logical, self.sides = len(self.program.cost) + row, sides

    def at(self, theta: float) -> Program:
        return self._within(theta, theta)

    def first_optimum(self, result: Result) -> tuple[float, Result]:
        """Minimise the row's activity, with its bounds as wide as the interval allows."""
        widest = self._within(self.low, self.high)
        row = np.zeros(len(widest.row_lower))
        row[self.logical - len(widest.cost)] = 1.0
        least = self.solve(replace(widest, cost=widest.matrix.transposed_times(row), offset=0.0))
        if least.status != Status.OPTIMAL:
            return self.low, least
        assert least.x is not None
        activity = clean_values(widest, least.x)[self.logical]
        theta = float(np.clip(activity, self.low, self.high))
        return theta, self.solve(self.at(theta))

    def piece(self, theta: float, result: Result) -> Piece | Status:
        assert result.x is not None and result.basis is not None
        program, status = self.at(theta), statuses(result.basis)
        value, bounds = clean_values(program, result.x), all_bounds(program)
        room = np.array([value - bounds[0], bounds[1] - value])
        is_tight = (room <= 0) | (status == [[BasisStatus.AT_LOWER], [BasisStatus.AT_UPPER]])
        is_tight |= bounds[0] == bounds[1]
        # The rates are per `unit` of θ, so that the solver's tolerances suit the longest step.
        unit, speed = self.high - theta, np.zeros(room.shape)
        speed[:, self.logical] = np.multiply(self.sides, unit)
        while True:
            cone = _bounded(
                replace(program, offset=0.0), np.where(is_tight, speed, [[-inf], [inf]])
            )
            rates = self.solve(cone)
            if rates.status != Status.OPTIMAL:
                return Status.NUMERICAL_ERROR if rates.status == Status.UNBOUNDED else rates.status
            assert rates.x is not None and rates.objective is not None
            closing = (speed - clean_values(cone, rates.x)) * [[1.0], [-1.0]] / unit
            steps = _ratios(room, closing, ~is_tight)
            if (length := float(steps.min(initial=inf))) > self.tie(theta):
                slope = clean_objective(cone, rates.x, rates.objective) / unit
                return Piece(slope, length, result.x)
            is_tight |= steps <= self.tie(theta)

    def _within(self, lower: float, upper: float) -> Program:
        bounds = all_bounds(self.program)
        bounds[:, self.logical] = np.where(self.sides, (lower, upper), (-inf, inf))
        return _bounded(self.program, bounds)


class CostSweep(Sweep):
    """θ is the cost of a column, in the model's own sense."""

    no_optimum, method = Status.UNBOUNDED, "primal"

    def __init__(self, column: int, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.column = column

    def at(self, theta: float) -> Program:
        cost = self.program.cost.copy()
        cost[self.column] = self.program.sense * theta + 0.0
        return replace(self.program, cost=cost)

    def first_optimum(self, result: Result) -> tuple[float, Result]:
        """Raise θ until the last ray gains nothing. There are only so many extreme rays."""
        theta = self.low
        while result.status == Status.UNBOUNDED and theta < self.high:
            assert result.ray is not None
            if (rate := self.program.sense * result.ray[self.column]) <= 0:
                break
            level = -float(self.at(0.0).cost @ result.ray / rate) + 0.0
            theta = min(max(level, theta + self.tie(theta)), self.high)
            result = self.solve(self.at(theta))
        return theta, result

    def piece(self, theta: float, result: Result) -> Piece | Status:
        assert result.reduced_costs is not None and result.row_duals is not None
        assert result.basis is not None
        program, status = self.at(theta), statuses(result.basis)
        bounds = all_bounds(program)
        inwards = 1.0 * (status == BasisStatus.AT_LOWER) - (status == BasisStatus.AT_UPPER)
        room = inwards * np.concatenate(
            clean_prices(program, result.reduced_costs, result.row_duals)
        )
        is_held = (room > 0) & (bounds[0] < bounds[1])
        level = np.where(inwards > 0, *bounds)
        cost = program.sense * (np.arange(len(program.cost)) == self.column) + 0.0
        while True:
            face = _bounded(replace(program, cost=cost), np.where(is_held, level, bounds))
            best = self.solve(face)
            if best.status != Status.OPTIMAL:
                return Status.NUMERICAL_ERROR if best.status == Status.INFEASIBLE else best.status
            assert best.reduced_costs is not None and best.row_duals is not None
            assert best.x is not None and best.basis is not None
            # The simplex calls a fixed variable "at lower", whichever bound it was held at.
            found = statuses(best.basis)
            is_misnamed = is_held & (found != BasisStatus.BASIC) & (found != status)
            if is_misnamed.any():
                self.options.basis = as_basis(program, np.where(is_misnamed, status, found))
            rates = np.concatenate(clean_prices(face, best.reduced_costs, best.row_duals))
            steps = _ratios(room, -inwards * rates, is_held)
            if (length := float(steps.min(initial=inf))) > self.tie(theta):
                return Piece(float(cost @ clean_point(face, best.x)), length, best.x)
            is_held &= steps > self.tie(theta)


def _ratios(room: Any, closing: Any, counts: Any) -> Any:
    """The ratio test: return the step at which each room that counts is used up."""
    return np.divide(room, closing, out=np.full(room.shape, inf), where=counts & (closing > 0))


def _bounded(program: Program, bounds: Any) -> Program:
    (lower, upper), (row_lower, row_upper) = np.hsplit(bounds, [len(program.cost)])
    return replace(program, lower=lower, upper=upper, row_lower=row_lower, row_upper=row_upper)
