"""The numbers of one tableau, worked out from its basis when somebody asks for them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from lpbackend.exact.basic_solution import BasicSolution
from lpbackend.exact.program import ZERO, Vector, dot
from lpmodel.steps.form import Form

Number: TypeAlias = Fraction | float

SHOWN_ROWS, SHOWN_COLUMNS = 40, 64


@dataclass(frozen=True)
class Tableau:
    """Row i reads `rows[i] = constants[i] - Σ entries[i][j] · columns[j]`, over nonbasic columns.

    The first `basic_count` rows are the basic variables. Then comes the objective and, in phase 1
    of the full tableau, the sum of the artificials.
    """

    rows: list[str]
    columns: list[str]
    entries: list[list[Number]]
    constants: list[Number]
    basic_count: int


class TableauLayout(NamedTuple):
    """All that is kept of a tableau: which variable labels each row and each column."""

    form: Form
    is_exact: bool
    basic: Sequence[int]
    columns: Sequence[int]
    has_phase_one_row: bool

    def number(self, value: Fraction) -> Number:
        return value if self.is_exact else float(value) + 0.0

    def values(self) -> dict[str, Number]:
        point = self.form.point(BasicSolution(self.form.program, self.basic).values)
        return dict(zip(self.form.column_names, map(self.number, point), strict=True))

    def tableau(self, rows: Sequence[int], columns: Sequence[int]) -> Tableau:
        """Return the part of the tableau that lies in the rows and columns of these variables."""
        form = self.form
        solution = BasicSolution(form.program, self.basic)
        solved = [solution.tableau_column(j) for j in columns]
        lines = {
            form.names[i]: [*(column.get(i, ZERO) for column in solved), solution.values[i]]
            for i in rows
        }

        def objective_line(cost: Vector, offset: Fraction, sense: int) -> list[Fraction]:
            line = [dot(a, cost) - cost.get(j, ZERO) for j, a in zip(columns, solved, strict=True)]
            return [sense * entry for entry in (*line, offset + dot(cost, solution.values))]

        lines[form.objective_name] = objective_line(form.cost(), form.program.offset, form.sense)
        if self.has_phase_one_row:
            lines[form.phase_one_name] = objective_line(form.phase_one_cost(), ZERO, 1)
        return Tableau(
            rows=list(lines),
            columns=[form.names[j] for j in columns],
            entries=[list(map(self.number, line[:-1])) for line in lines.values()],
            constants=[self.number(line[-1]) for line in lines.values()],
            basic_count=len(rows),
        )

    def window(self, kept: set[str | None]) -> Tableau:
        """Return the first rows and columns, and among them those of the names to be kept."""

        def first(variables: Sequence[int], limit: int) -> list[int]:
            chosen = set(sorted(variables, key=lambda j: self.form.names[j] not in kept)[:limit])
            return [j for j in variables if j in chosen]

        return self.tableau(first(self.basic, SHOWN_ROWS), first(self.columns, SHOWN_COLUMNS))

    def omission(self, shown: Tableau) -> str:
        """Return a sentence on what a window leaves out, if anything."""
        if (shown.basic_count, len(shown.columns)) == (len(self.basic), len(self.columns)):
            return ""
        return (
            f"Showing {shown.basic_count} of {len(self.basic)} rows "
            f"and {len(shown.columns)} of {len(self.columns)} columns."
        )
