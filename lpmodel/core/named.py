"""A problem with its names and exact data: what models, files and reports hand to one another."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from lpbackend.core.program import Program
from lpmodel.core.problem import Problem, to_problem, to_program

if TYPE_CHECKING:
    from fractions import Fraction


@dataclass(frozen=True)
class ExactData:
    """The rational numbers that some floats of a `Problem` only approximate.

    Each field overrides entries of the problem's attribute of the same name, in the model's own
    sense: by column, by row, or for `A` by (row, column). An entry that is not listed means the
    shortest decimal of its float. A listed entry of `A` may be absent from the sparse matrix.
    """

    c: Mapping[int, Fraction] = field(default_factory=dict)
    A: Mapping[tuple[int, int], Fraction] = field(default_factory=dict)
    row_lower: Mapping[int, Fraction] = field(default_factory=dict)
    row_upper: Mapping[int, Fraction] = field(default_factory=dict)
    lower: Mapping[int, Fraction] = field(default_factory=dict)
    upper: Mapping[int, Fraction] = field(default_factory=dict)
    offset: Fraction | None = None


@dataclass(frozen=True)
class NamedProblem:
    """A snapshot of a model, which nobody writes to.

    The names are distinct within each sequence. A model's sequences make their strings on
    demand: call `list` on one before going through it many times. `exact` is None when every
    number means the shortest decimal of its float. `set_names` are those of the special ordered
    sets, and differ from the rows' too.
    """

    program: Program
    column_names: Sequence[str]
    row_names: Sequence[str]
    name: str = "model"
    objective_name: str = "objective"
    exact: ExactData | None = None
    set_names: Sequence[str] = ()

    @cached_property
    def problem(self) -> Problem:
        """The same numbers in the model's own sense. A sparse one costs the import of SciPy."""
        return to_problem(self.program)


class NumberedNames(Sequence[str]):
    """The names prefix0, prefix1, ..., made on demand."""

    def __init__(self, prefix: str, count: int) -> None:
        self._prefix = prefix
        self._numbers = range(count)

    def __len__(self) -> int:
        return len(self._numbers)

    def __iter__(self) -> Iterator[str]:
        return (f"{self._prefix}{number}" for number in self._numbers)

    def __getitem__(self, position: int | slice) -> Any:
        if isinstance(position, slice):
            return [f"{self._prefix}{number}" for number in self._numbers[position]]
        return f"{self._prefix}{self._numbers[position]}"


def numbered(program: Program) -> NamedProblem:
    """Name the columns x0, x1, ... and the rows r0, r1, ..."""
    columns, rows = len(program.cost), len(program.row_lower)
    return NamedProblem(program, NumberedNames("x", columns), NumberedNames("r", rows))


def with_default_names(problem: Problem) -> NamedProblem:
    return numbered(to_program(problem))
