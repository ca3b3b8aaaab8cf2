"""What divisibility says before any search: of bounds, of single rows, and of the equations.

Branching cannot refute x = 2y, x = 2z + 1 when the integers have no bounds: it goes on for ever.
A x = b has an integer solution if and only if H y = b has one, where H = A U is triangular and U
unimodular.

Schrijver, Theory of Linear and Integer Programming (1986), chapters 4 and 5.
"""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lpbackend.core.program import Program
from lpbackend.core.types import Reals
from lpbackend.exact.program import shortest_decimal
from lpbackend.mip.conditioning import LARGEST_EXACT

WIDE = 1000.0  # An integer with a larger range is as good as unbounded.
MOST_ENTRIES = 2500  # The equations are a dense table in exact arithmetic, so it must be small.
MOST_DENOMINATOR = 1000  # A number with longer decimals may stand for something else.
LARGEST_INTEGER = 1e15


def with_integral_bounds(program: Program, tolerance: float) -> Program:
    """Round inwards the bounds of integers, and the sides of rows whose activity is an integer."""
    is_integer = np.asarray(program.integer)
    matrix = program.matrix.to_sparse()
    count = matrix.nonzero_count
    rows, entries = np.asarray(matrix.index)[:count], np.asarray(matrix.value)[:count]
    is_integral = np.repeat(is_integer, np.diff(matrix.start)) & (entries == np.rint(entries))
    is_integral &= np.abs(entries) < LARGEST_INTEGER
    divisor = np.zeros(matrix.row_count, dtype=np.int64)
    np.gcd.at(divisor, rows[is_integral], entries[is_integral].astype(np.int64))
    divisor[rows[~is_integral]] = 0
    rounded = replace(
        program,
        matrix=matrix,
        lower=_rounded_up(program.lower, is_integer, tolerance),
        upper=0.0 - _rounded_up(-program.upper, is_integer, tolerance),
        row_lower=_rounded_up(program.row_lower, divisor, tolerance),
        row_upper=0.0 - _rounded_up(-program.row_upper, divisor, tolerance),
    )
    return _with_congruent_bounds(rounded, tolerance)


def _with_congruent_bounds(program: Program, tolerance: float) -> Program:
    """In z + a·x = b with integer a and x, z ≡ b modulo gcd(a). Round the bounds of z so."""
    is_integer = np.asarray(program.integer)
    lower, upper = program.lower.copy(), program.upper.copy()
    for row in _small_equations(program):
        units = [j for j, entry in enumerate(row[:-1]) if abs(entry) == 1]
        if len(units) != 1 or any(number.denominator > 1 for number in row):
            continue
        j = units[0]
        others = [k for k, entry in enumerate(row[:-1]) if entry and k != j]
        step = math.gcd(*(int(row[k]) for k in others))
        if step > 1 and is_integer[others].all():
            residue = float(row[j] * row[-1] % step)
            limits = np.array([lower[j] - residue, residue - upper[j]])
            least, most = _rounded_up(limits, np.array([step, step]), tolerance)
            lower[j], upper[j] = max(lower[j], residue + least), min(upper[j], residue - most)
    return replace(program, lower=lower, upper=upper)


def _rounded_up(bounds: Reals, steps: NDArray[Any], tolerance: float) -> Reals:
    """Return the next multiple of each step; a step of zero leaves its bound alone."""
    unit = np.maximum(steps, 1)
    multiples = unit * np.ceil((bounds - tolerance) / unit)
    return np.where((steps != 0) & (np.abs(multiples) < LARGEST_EXACT), multiples, bounds) + 0.0


def has_integer_solutions(program: Program) -> bool:
    """Return False only if it is proved that the equations have none. Bounds are ignored."""
    table = _small_equations(program)
    for j in np.flatnonzero(~np.asarray(program.integer)) if table else ():
        table = _without_continuous(table, int(j))
    return eliminate([scaled_to_integers(row) for row in table], [])


def _small_equations(program: Program) -> list[list[Fraction]]:
    """Return the equations in short decimals, if they are few and some integer is wide."""
    is_integer = np.asarray(program.integer)
    equations = np.flatnonzero(program.row_lower == program.row_upper)
    is_wide = np.any(is_integer & (program.upper - program.lower > WIDE))
    if not is_wide or len(equations) * len(is_integer) > MOST_ENTRIES:
        return []
    rows = (decimal_row(program, i, program.row_lower[i]) for i in equations.tolist())
    return [row for row in rows if row is not None]


def decimal_row(program: Program, i: int, side: float) -> list[Fraction] | None:
    """Return a row's entries and then the side, if they are all short decimals."""
    unit = np.zeros(program.matrix.row_count)
    unit[i] = 1.0
    numbers = [*program.matrix.transposed_times(unit), side]
    if not math.isfinite(side):
        return None
    row = [shortest_decimal(float(number)) for number in numbers]
    is_short = all(n.denominator <= MOST_DENOMINATOR and abs(n) < LARGEST_EXACT for n in row)
    return row if is_short else None


def _without_continuous(table: list[list[Fraction]], j: int) -> list[list[Fraction]]:
    """Eliminate a continuous column, with the one equation that it can always satisfy."""
    pivot = next((row for row in table if row[j]), None)
    if pivot is None:
        return table
    return [
        [entry - row[j] / pivot[j] * other for entry, other in zip(row, pivot, strict=True)]
        for row in table
        if row is not pivot
    ]


def scaled_to_integers(row: list[Fraction]) -> list[int]:
    multiple = math.lcm(*(number.denominator for number in row))
    return [int(number * multiple) for number in row]


def eliminate(table: list[list[int]], transform: list[list[int]]) -> bool:
    """Say whether equations, each with its right side last, have an integer solution.

    Each is reduced to one term by Euclid's algorithm on the columns, and substituted. `transform`
    undergoes the same column operations. From [I 0] it becomes [K -x], where x is a solution and
    the nonzero columns of K are a basis of the differences between solutions.
    """
    while table:
        row = table[-1]
        terms = sorted((abs(entry), j) for j, entry in enumerate(row[:-1]) if entry)
        if not terms:
            if table.pop()[-1]:
                return False
            continue
        pivot = terms[0][1]
        # With one term left, the same step on the right side substitutes that column's value.
        for j in [j for _, j in terms[1:]] or [-1]:
            quotient = row[j] // row[pivot]
            for other in table + transform:
                other[j] -= quotient * other[pivot]
        if len(terms) == 1:
            for other in table + transform:
                other[pivot] = 0
    return True
