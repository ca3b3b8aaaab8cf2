"""The sensitivity table of a solution, or what stands in its place when there is no optimum."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np

from lpbackend.core.result import BasisStatus, Status
from lpbackend.core.tolerances import SHOWN_ROUND_OFF
from lpbackend.core.types import Reals
from lpmodel.core.base_solution import NEXT_STEP, BaseSolution, has_point, snapshot_of
from lpmodel.core.round_off import clean_point, clean_values, in_force, nearer_bounds
from lpmodel.display.documents import Document, Table
from lpmodel.display.solutions import shown_objective, status_text
from lpmodel.explain.ranges import active_bounds, cost_ranges, rhs_ranges
from lpmodel.explain.scaling import scaling_warnings
from lpmodel.explain.tableau import Optimum, has_optimal_basis, optimum_of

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
        if has_point(solution):
            self._program = in_force(self._program, solution.x)
        self._columns = range(len(self._program.cost) if has_point(solution) else 0)
        self._rows = range(len(self._program.row_lower) if has_point(solution) else 0)
        self._optimum = optimum_of(solution, "a report") if has_optimal_basis(solution) else None

    def __reduce__(self) -> tuple[type[Report], tuple[BaseSolution]]:
        return Report, (self._solution,)

    @cached_property
    def variables(self) -> list[VariableLine]:
        """A line for each variable, fit for `pandas.DataFrame`; none without a feasible point."""
        return _lines(VariableLine, self._variable_fields(None))

    @cached_property
    def constraints(self) -> list[ConstraintLine]:
        """A line for each constraint, likewise."""
        return _lines(ConstraintLine, self._constraint_fields(None))

    @cached_property
    def warnings(self) -> list[str]:
        """A sentence for each kind of data that is badly scaled, naming its extremes."""
        return scaling_warnings(self._named)

    def _variable_fields(self, most: int | None) -> list[Any]:
        """Return each field of the first lines, as a list or an array."""
        program, optimum, j = self._program, self._optimum, np.arange(len(self._columns[:most]))
        names = _first(self._named.column_names, len(j))
        known = [names, self._values[j], program.sense * program.cost[j] + 0.0]
        if optimum is None:
            return known
        prices = program.sense * optimum.reduced_cost[j] + 0.0
        return [*known, _words(optimum, j), prices, *cost_ranges(optimum, j)]

    def _constraint_fields(self, most: int | None) -> list[Any]:
        program, optimum, i = self._program, self._optimum, np.arange(len(self._rows[:most]))
        activity = self._values[len(program.cost) + i]
        if optimum is None:
            rhs = nearer_bounds(activity, program.row_lower[i], program.row_upper[i])
        else:
            rhs = active_bounds(optimum, i)
        known = [_first(self._named.row_names, len(i)), activity, rhs, np.abs(rhs - activity)]
        if optimum is None:
            return known
        logicals = len(optimum.program.cost) + i
        duals = program.sense * optimum.reduced_cost[logicals] + 0.0
        return [*known, _words(optimum, logicals), duals, *rhs_ranges(optimum, i)]

    @cached_property
    def _values(self) -> Reals:
        """Those of the columns, and then the activities."""
        if self._optimum is not None and self._optimum.form is None:
            return self._optimum.value
        if not has_point(self._solution):
            return np.empty(0)
        return clean_values(self._program, self._solution.x)

    def _parts(self, most_lines: int | None) -> list[str | Table]:
        solution = self._solution
        headline = f"{self._named.name}: {status_text(solution)}"
        if has_point(solution):
            sense = "maximum" if self._program.sense < 0 else "minimum"
            kind = sense if solution.status == Status.OPTIMAL else "objective"
            headline += f", {kind} {shown_objective(solution):.10g}"
            body = self._sensitivity(most_lines)
        elif solution.ray is not None:
            body = self._direction(solution.ray, most_lines)
        else:
            body = self._proof(most_lines)
        return [headline, *body, *self.warnings]

    def _sensitivity(self, most: int | None) -> list[str | Table]:
        return [
            _table("variable", VariableLine._fields, self._variable_fields(most), self._columns),
            _table("constraint", ConstraintLine._fields, self._constraint_fields(most), self._rows),
        ]

    def _direction(self, ray: Reals, most: int | None) -> list[str | Table]:
        program, start = self._program, clean_point(self._program, self._solution.x)
        ray = ray / np.abs(ray).max()
        costs = program.sense * program.cost
        moving = np.flatnonzero(np.abs(ray) > SHOWN_ROUND_OFF)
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
        rows = np.flatnonzero(np.abs(farkas) > SHOWN_ROUND_OFF)
        lines = [(self._named.row_names[i], farkas[i]) for i in rows[:most].tolist()]
        return [
            "This sum of constraints cannot hold within the bounds of the variables.",
            Table(("constraint", "multiplier"), lines, len(rows)),
            advice,
        ]


def _words(optimum: Optimum, variables: Any) -> list[str]:
    status = optimum.status[variables]
    is_fixed = (status != BasisStatus.BASIC) & (optimum.lower == optimum.upper)[variables]
    words = np.array([*(STATUS_WORDS[each] for each in BasisStatus), "fixed"], dtype=object)
    found: list[str] = words[np.where(is_fixed, len(BasisStatus), status)].tolist()
    return found


def _first(names: Sequence[str], count: int) -> list[str]:
    return list(names) if count == len(names) else [names[k] for k in range(count)]


def _lines(kind: Any, fields: list[Any]) -> list[Any]:
    columns = [field.tolist() if isinstance(field, np.ndarray) else field for field in fields]
    columns += [[None] * len(columns[0])] * (len(kind._fields) - len(columns))
    # This skips the named tuple's own constructor, a Python function that would double the time.
    return list(map(tuple.__new__, repeat(kind), zip(*columns, strict=True)))


def _table(noun: str, names: Sequence[str], fields: list[Any], lines: range) -> Table:
    titles = [noun, *(name.replace("_", " ") for name in names[1 : len(fields)])]
    return Table.of_columns(titles, fields, len(lines))
