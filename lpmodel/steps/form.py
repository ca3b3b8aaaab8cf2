"""A model rewritten as the textbook's equations over named variables that are at least zero."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import NamedTuple

from lpbackend.exact.program import ONE, ZERO, Bound, RationalProgram, Vector, add_multiple
from lpmodel.core.named import NamedProblem
from lpmodel.exact.rational_data import number_text, sense_of

AT_MOST, EQUAL, AT_LEAST = 1, 0, -1  # the coefficient of the row's slack


class Row(NamedTuple):
    name: str
    entries: Vector
    side: int
    constant: Fraction
    origin: str  # what it stands for in the model


class Form:
    """The equations, as `program`, with the way back to the model, which is `source`.

    The variables are the model's (shifted, reflected or split), then slacks, then artificials.
    `start` lists the basic variable of each row in the first tableau.
    """

    def __init__(self, named: NamedProblem, source: RationalProgram, is_full: bool) -> None:
        self.source = source
        self.is_full = is_full
        self.sense = sense_of(named)
        self.model_name = named.name
        self.column_names, self.row_names = list(named.column_names), list(named.row_names)
        self.program = RationalProgram([], [], [], [], [], [], source.offset)
        self.names: list[str] = []
        self.definitions: dict[str, str] = {}
        self.start: list[int] = []
        self.artificials: list[int] = []
        self._taken = set(self.column_names)
        self._origins: list[Fraction] = []
        self._parts: list[Vector] = []  # a model's variable is its origin plus these
        for column in range(len(source.cost)):
            self._substitute(column)
        self._add_rows([*self._constraint_rows(), *self._bound_rows()])
        self.objective_name = self._unused(named.objective_name)
        self.phase_one_name = self._unused("artificials")

    def cost(self) -> Vector:
        return {j: cost for j, cost in enumerate(self.program.cost) if cost}

    def phase_one_cost(self) -> Vector:
        return dict.fromkeys(self.artificials, ONE)

    def point(self, values: Mapping[int, Fraction]) -> list[Fraction]:
        """Return the model's variables where the form's have these values (0 if not listed)."""
        moves = self.direction(values)
        return [origin + move for origin, move in zip(self._origins, moves, strict=True)]

    def direction(self, changes: Mapping[int, Fraction]) -> list[Fraction]:
        return [
            sum((sign * changes[j] for j, sign in parts.items() if j in changes), ZERO)
            for parts in self._parts
        ]

    def _substitute(self, column: int) -> None:
        name, cost = self.column_names[column], self.source.cost[column]
        lower, upper = self.source.lower[column], self.source.upper[column]
        origin, parts = ZERO, {}
        if lower is not None and lower == upper:
            origin = lower
            self.definitions[name] = f"is fixed at {number_text(lower)}, and needs no column"
        elif lower == 0:
            parts[self._add_variable(name, cost)] = ONE
        elif lower is not None:
            origin = lower
            meaning = f"= {name} {'-' if lower > 0 else '+'} {number_text(abs(lower))}"
            parts[self._add_helper(f"{name}'", meaning, cost)] = ONE
        elif upper is not None:
            origin = upper
            parts[self._add_helper(f"{name}'", f"= {number_text(upper)} - {name}", -cost)] = -ONE
        else:
            parts[self._add_helper(f"{name}+", f"is the positive part of {name}", cost)] = ONE
            parts[self._add_helper(f"{name}-", f"is the negative part of {name}", -cost)] = -ONE
        self._origins.append(origin)
        self._parts.append(parts)
        self.program.offset += cost * origin

    def _constraint_rows(self) -> Iterator[Row]:
        entries: list[Vector] = [{} for _ in self.row_names]
        shifts = [ZERO] * len(self.row_names)
        substitutions = zip(self.source.columns, self._origins, self._parts, strict=True)
        for column, origin, parts in substitutions:
            for row, entry in column.items():
                add_multiple(entries[row], entry, parts)
                shifts[row] += entry * origin
        for row, name in enumerate(self.row_names):
            lower, upper = self.source.row_lower[row], self.source.row_upper[row]
            for suffix, side, bound in _sides(lower, upper):
                source = f"the {suffix[1:]} side of {name}" if suffix else name
                yield Row(name + suffix, entries[row], side, bound - shifts[row], source)

    def _bound_rows(self) -> Iterator[Row]:
        for column, name in enumerate(self.column_names):
            lower, upper = self.source.lower[column], self.source.upper[column]
            if lower is not None and upper is not None and lower != upper:
                origin = f"{name} <= {number_text(upper)}"
                yield Row(f"{name}_upper", self._parts[column], AT_MOST, upper - lower, origin)

    def _add_rows(self, rows: list[Row]) -> None:
        self.start = [self._add_equation(row) for row in rows]
        for position, row in enumerate(rows):
            slack = self.start[position]
            if self.is_full and (row.side == EQUAL or self.program.columns[slack][position] < 0):
                artificial = self._add_helper(f"a_{row.name}", f"is artificial, for {row.origin}")
                self.program.columns[artificial][position] = ONE
                self.artificials.append(artificial)
                self.start[position] = artificial

    def _add_equation(self, row: Row) -> int:
        """Add the row with its slack, and return the slack (-1 if there is none)."""
        program, position = self.program, len(self.program.row_lower)
        sign = row.side or 1
        if self.is_full and row.constant:  # the full tableau starts with no negative constant
            sign = 1 if row.constant > 0 else -1
        for variable, entry in row.entries.items():
            program.columns[variable][position] = sign * entry
        program.row_lower.append(sign * row.constant)
        program.row_upper.append(sign * row.constant)
        if row.side == EQUAL and self.is_full:
            return -1
        meaning = {
            AT_MOST: f"is the slack of {row.origin}",
            AT_LEAST: f"is the surplus of {row.origin}",
            EQUAL: f"is what the equation {row.origin} lacks, and must be 0",
        }
        slack = self._add_helper(f"s_{row.name}", meaning[row.side])
        program.columns[slack][position] = ONE * sign * (row.side or 1)
        program.upper[slack] = ZERO if row.side == EQUAL else None
        return slack

    def _add_helper(self, name: str, meaning: str, cost: Fraction = ZERO) -> int:
        name = self._unused(name)
        self.definitions[name] = meaning
        return self._add_variable(name, cost)

    def _add_variable(self, name: str, cost: Fraction) -> int:
        self.names.append(name)
        self.program.cost.append(cost)
        self.program.columns.append({})
        self.program.lower.append(ZERO)
        self.program.upper.append(None)
        return len(self.names) - 1

    def _unused(self, name: str) -> str:
        while name in self._taken:
            name += "'"
        self._taken.add(name)
        return name


def _sides(lower: Bound, upper: Bound) -> list[tuple[str, int, Fraction]]:
    """Return the suffix of the name, the side and the bound of each row that a constraint gives."""
    if lower is None:
        return [] if upper is None else [("", AT_MOST, upper)]
    if upper is None:
        return [("", AT_LEAST, lower)]
    if lower == upper:
        return [("", EQUAL, lower)]
    return [("_lower", AT_LEAST, lower), ("_upper", AT_MOST, upper)]
