"""A problem as SymPy's expressions, and the value of such an expression at a point."""

# SymPy has few annotations.
# mypy: disable-error-code="no-untyped-call, no-any-return"

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import sympy
from sympy.matrices.expressions.matexpr import MatrixElement

from lpbackend.exact.program import Bound
from lpmodel.core.named import NamedProblem
from lpmodel.exact.rational_data import rational_program, sense_of


class SympyModel(NamedTuple):
    """A model as the arguments of `from_sympy`. Bounds follow the rows among the constraints."""

    objective: sympy.Expr
    constraints: list[sympy.Rel]
    maximize: bool


def to_sympy(named: NamedProblem) -> SympyModel:
    """Return the model with a symbol of the same name for each variable, and rational numbers."""
    program, sense = rational_program(named), sense_of(named)
    symbols = [
        sympy.Symbol(name, integer=True) if is_integer else sympy.Symbol(name)
        for name, is_integer in zip(named.column_names, named.problem.integer, strict=True)
    ]
    terms: list[list[sympy.Expr]] = [[] for _ in program.row_lower]
    for symbol, column in zip(symbols, program.columns, strict=True):
        for row, entry in column.items():
            terms[row].append(symbol * entry)
    sides = [*(sympy.Add(*row) for row in terms), *symbols]
    lower, upper = program.row_lower + program.lower, program.row_upper + program.upper
    costs = (symbol * (sense * cost) for symbol, cost in zip(symbols, program.cost, strict=True))
    return SympyModel(
        sympy.Add(*costs, sympy.Rational(sense * program.offset)),
        [part for row in zip(sides, lower, upper, strict=True) for part in _relations(*row)],
        named.problem.maximize,
    )


def _relations(side: sympy.Expr, lower: Bound, upper: Bound) -> Iterator[sympy.Rel]:
    if lower is not None and lower == upper:
        yield sympy.Eq(side, lower, evaluate=False)
        return
    if lower is not None:
        yield sympy.Ge(side, lower, evaluate=False)
    if upper is not None:
        yield sympy.Le(side, upper, evaluate=False)


def substituted(expression: sympy.Basic, value_of: Callable[[str], Any]) -> Any:
    """Put the value of the variable of each symbol's name in its place."""
    return expression.xreplace({symbol: value_of(str(symbol)) for symbol in unknowns(expression)})


def unknowns(expression: sympy.Basic) -> set[sympy.Expr]:
    """Return the symbols of an expression, with x[1] taken as one."""
    if isinstance(expression, sympy.Symbol | sympy.Indexed | MatrixElement):
        return {expression}
    return set().union(*map(unknowns, expression.args))
