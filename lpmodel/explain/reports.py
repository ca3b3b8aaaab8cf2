"""The sensitivity table of a solution, or what stands in its place when there is no optimum."""

from __future__ import annotations

from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np

from lpbackend.core.result import BasisStatus, Status
from lpbackend.core.types import Reals
from lpmodel.core.base_solution import NEXT_STEP, BaseSolution, has_point, snapshot_of
from lpmodel.display.documents import Document, Table
from lpmodel.display.solutions import status_text
from lpmodel.explain.ranges import active_bound, nearer_bound, range_of_cost, range_of_rhs
from lpmodel.explain.scaling import scaling_warnings
from lpmodel.explain.tableau import Optimum, has_optimal_basis, optimum_of

ROUND_OFF = 1e-12  # relative to the numbers it came from, a smaller result is zero
STATUS_WORDS = {
    BasisStatus.BASIC: "basic",
    BasisStatus.AT_LOWER: "at lower",
    BasisStatus.AT_UPPER: "at upper",
    BasisStatus.AT_ZERO: "at zero",
}


class VariableLine(NamedTuple):
    """A variable in a `Report`. The last four fields are None without an optimal basis."""

    name: str
    value: float
    cost: float
    status: str | None = None
    reduced_cost: float | None = None
    cost_low: float | None = None
    cost_high: float | None = None


class ConstraintLine(NamedTuple):
    """A constraint in a `Report`. `rhs` is its active or nearer bound, and `slack` the way to it.

    The last four fields are None without an optimal basis.
    """

    name: str
    activity: float
    rhs: float
    slack: float
    status: str | None = None
    dual: float | None = None
    rhs_low: float | None = None
    rhs_high: float | None = None


class Report(Document):
    """The sensitivity table. `print` shows all of it, and a notebook its first lines.

    An integer solution, or a point at which a limit was reached, has values and slacks only. For
    an unbounded problem the report shows the direction, and for an infeasible one the proof.
    """

    def __init__(self, solution: BaseSolution) -> None:
        self._solution = solution
        self._named = snapshot_of(solution).named
        self._program = self._named.program
        self._columns = range(len(self._program.cost) if has_point(solution) else 0)
        self._rows = range(len(self._program.row_lower) if has_point(solution) else 0)
        self._optimum = optimum_of(solution, "a report") if has_optimal_basis(solution) else None

    def __reduce__(self) -> tuple[type[Report], tuple[BaseSolution]]:
        return Report, (self._solution,)

    @cached_property
    def variables(self) -> list[VariableLine]:
        """A line for each variable, fit for `pandas.DataFrame`; none without a feasible point."""
        return list(map(self._variable_line, self._columns))

    @cached_property
    def constraints(self) -> list[ConstraintLine]:
        """A line for each constraint, likewise."""
        return list(map(self._constraint_line, self._rows))

    @cached_property
    def warnings(self) -> list[str]:
        """A sentence for each kind of data that is badly scaled, naming its extremes."""
        return scaling_warnings(self._named)

    def _variable_line(self, j: int) -> VariableLine:
        solution, optimum = self._solution, self._optimum
        cost = float(self._program.sense * self._program.cost[j]) + 0.0
        known = self._named.column_names[j], float(solution.x[j]), cost
        if optimum is None:
            return VariableLine(*known)
        reduced_cost = float(solution.reduced_costs[j])
        return VariableLine(*known, _word(optimum, j), reduced_cost, *range_of_cost(optimum, j))

    def _constraint_line(self, i: int) -> ConstraintLine:
        program, optimum = self._program, self._optimum
        activity, size = (float(vector[i]) for vector in self._activities)
        if optimum is None:
            rhs = nearer_bound(activity, float(program.row_lower[i]), float(program.row_upper[i]))
        else:
            rhs = active_bound(optimum, i)
        if abs(activity - rhs) <= ROUND_OFF * size:
            activity = rhs
        known = self._named.row_names[i], activity, rhs, abs(rhs - activity)
        if optimum is None:
            return ConstraintLine(*known)
        word, dual = _word(optimum, len(program.cost) + i), float(self._solution.row_duals[i])
        return ConstraintLine(*known, word, dual, *range_of_rhs(optimum, i))

    @cached_property
    def _activities(self) -> tuple[Reals, Reals]:
        x = np.array(self._solution.x)
        return self._program.matrix.times(x), self._program.matrix.magnitude_times(x)

    def _parts(self, most_lines: int | None) -> list[str | Table]:
        solution = self._solution
        headline = f"{self._named.name}: {status_text(solution)}"
        if has_point(solution):
            sense = "maximum" if self._program.sense < 0 else "minimum"
            kind = sense if solution.status == Status.OPTIMAL else "objective"
            headline += f", {kind} {solution.objective:.10g}"
            body = self._sensitivity(most_lines)
        elif solution.ray is not None:
            body = self._direction(solution.ray, most_lines)
        else:
            body = self._proof(most_lines)
        return [headline, *body, *self.warnings]

    def _sensitivity(self, most: int | None) -> list[str | Table]:
        variables = self.variables if most is None else map(self._variable_line, self._columns)
        constraints = self.constraints if most is None else map(self._constraint_line, self._rows)
        return [
            _table("variable", list(islice(variables, most)), len(self._columns)),
            _table("constraint", list(islice(constraints, most)), len(self._rows)),
        ]

    def _direction(self, ray: Reals, most: int | None) -> list[str | Table]:
        program, start = self._program, self._solution.x
        ray = ray / np.abs(ray).max()
        costs = program.sense * program.cost
        moving = np.flatnonzero(np.abs(ray) > ROUND_OFF)
        names, lacking = self._named.column_names, np.where(ray > 0, "upper bound", "lower bound")
        lines = [(names[j], start[j], ray[j], costs[j], lacking[j]) for j in moving[:most].tolist()]
        return [
            f"Each step in this direction keeps every constraint and changes the objective by "
            f"{costs @ ray:.7g}. A bound or a constraint that would stop it is missing.",
            Table(("variable", "start", "direction", "cost", "has no"), lines, len(moving)),
        ]

    def _proof(self, most: int | None) -> list[str | Table]:
        farkas, advice = self._solution.farkas, NEXT_STEP[self._solution.status]
        if farkas is None or not farkas.any():
            return [advice]
        farkas = farkas / np.abs(farkas).max()
        rows = np.flatnonzero(np.abs(farkas) > ROUND_OFF)
        lines = [(self._named.row_names[i], farkas[i]) for i in rows[:most].tolist()]
        return [
            "This sum of constraints cannot hold within the bounds of the variables.",
            Table(("constraint", "multiplier"), lines, len(rows)),
            advice,
        ]


def _word(optimum: Optimum, variable: int) -> str:
    status = BasisStatus(optimum.status[variable])
    is_fixed = status != BasisStatus.BASIC and optimum.lower[variable] == optimum.upper[variable]
    return "fixed" if is_fixed else STATUS_WORDS[status]


def _table(noun: str, lines: list[VariableLine] | list[ConstraintLine], count: int) -> Table:
    if not lines:
        return Table((), [], count)
    width = sum(entry is not None for entry in lines[0])
    titles = [noun, *(name.replace("_", " ") for name in lines[0]._fields[1:width])]
    return Table(titles, [line[:width] for line in lines], count)
