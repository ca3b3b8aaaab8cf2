"""The sizes of a problem's numbers: units that even them out, and warnings when they are wild."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from lpbackend.core.program import Program
from lpbackend.core.types import Reals
from lpmodel.core.named import NamedProblem
from lpmodel.core.round_off import entry_sizes

# Doubles have 16 digits and the tolerances use 7 of them.
WIDEST_RATIO = 1e9
LARGEST, SMALLEST = 1e9, 1e-9
BALANCING_PASSES = 4


def natural_units(program: Program) -> Reals:
    """Return a unit for each column and then each row, in which A's entries are near 1."""
    rows, columns, sizes = entry_sizes(program)
    logs, row_count, column_count = np.log(sizes), len(program.row_lower), len(program.cost)
    in_row = np.maximum(np.bincount(rows, minlength=row_count), 1)
    in_column = np.maximum(np.bincount(columns, minlength=column_count), 1)
    row_log, column_log = np.zeros(row_count), np.zeros(column_count)
    for _ in range(BALANCING_PASSES):
        row_log = np.bincount(rows, logs + column_log[columns], row_count) / in_row
        column_log = np.bincount(columns, row_log[rows] - logs, column_count) / in_column
    units: Reals = np.exp(np.concatenate([column_log, row_log]))
    return units


def scaling_warnings(named: NamedProblem) -> list[str]:
    """Return a sentence for each kind of data whose sizes endanger the tolerances."""
    program = named.program
    i, j, sizes = entry_sizes(program)
    columns, rows = named.column_names, named.row_names
    row_bounds = np.concatenate([program.row_lower, program.row_upper])
    bounds = np.concatenate([program.lower, program.upper])
    found = [
        _spread("coefficients", sizes, lambda k: f"{columns[j[k]]} in {rows[i[k]]}"),
        _spread("costs", program.cost, lambda k: columns[k]),
        _spread("right-hand sides", row_bounds, lambda k: rows[k % len(rows)]),
        _spread("bounds", bounds, lambda k: columns[k % len(columns)]),
    ]
    return [sentence for sentence in found if sentence]


def _spread(kind: str, numbers: Reals, place: Callable[[int], str]) -> str | None:
    used = np.flatnonzero(np.isfinite(numbers) & (numbers != 0))
    if not len(used):
        return None
    sizes = np.abs(numbers[used])
    low, high = float(sizes.min()), float(sizes.max())
    if low > SMALLEST and high < min(LARGEST, WIDEST_RATIO * low):
        return None
    smallest, largest = place(int(used[sizes.argmin()])), place(int(used[sizes.argmax()]))
    return (
        f"Badly scaled: the {kind} range in size from {low:.3g} ({smallest}) to {high:.3g} "
        f"({largest}). Choose units that bring them nearer to 1."
    )
