"""Independent components: sets of columns that share no row with the others.

One tree for all would multiply their trees together. So each but the largest is solved alone, and
its integers are fixed at that optimum.

Gamrath, Koch, Martin, Miltenberger and Weninger, Progress in presolving for mixed integer
programming (2015).
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lpbackend.core.program import Program
from lpbackend.core.tolerances import WHOLE_VERTEX
from lpbackend.core.types import Reals
from lpbackend.mip.arrays import select_columns, select_rows
from lpbackend.mip.matrix_graph import component_labels
from lpbackend.mip.sub_mip import SubMip, SubMipResult

MOST_NODES, MOST_PIVOTS = 10_000, 100_000  # A component that needs more stays in the program,
MOST_FAILURES = 2  # and after so many such, the larger ones are not tried.


def with_components_fixed(
    program: Program, vertex: Reals, solve: Callable[[SubMip], SubMipResult], node_limit: int
) -> Program | None:
    """Return the program with the integers of its solved components fixed, or None if none are.

    `vertex` is the optimum of its LP, which solves each component in which it is whole. No other
    gets more nodes than the `node_limit` of the whole search.
    """
    labels, n = component_labels(program), len(program.cost)
    is_open = np.logical_and(program.lower < program.upper, np.asarray(program.integer))
    sizes = np.bincount(labels[:n], weights=is_open)
    lower, upper = program.lower.copy(), program.upper.copy()
    is_fractional = is_open & (np.abs(vertex - np.rint(vertex)) > WHOLE_VERTEX)
    unsolved = np.unique(labels[:n][is_fractional])
    is_solved = is_open & ~np.isin(labels[:n], unsolved)
    lower[is_solved] = upper[is_solved] = np.rint(vertex[is_solved])
    failures = 0
    for label in unsolved[np.argsort(sizes[unsolved], kind="stable")][:-1]:
        columns, rows = np.flatnonzero(labels[:n] == label), np.flatnonzero(labels[n:] == label)
        part = _part(program, columns, rows)
        x, is_optimal, _ = solve(SubMip(part, math.inf, min(MOST_NODES, node_limit), MOST_PIVOTS))
        if x is not None and is_optimal:
            fixed = columns[is_open[columns]]
            lower[fixed] = upper[fixed] = x[is_open[columns]]
        elif (failures := failures + 1) == MOST_FAILURES:
            break
    is_changed = np.any(is_open & (lower == upper))
    return replace(program, lower=lower, upper=upper) if is_changed else None


def _part(program: Program, columns: np.ndarray, rows: np.ndarray) -> Program:
    by_row = select_columns(program.matrix.to_sparse(), columns).transposed()
    return Program(
        program.cost[columns],
        select_rows(by_row, rows).transposed(),
        program.row_lower[rows],
        program.row_upper[rows],
        program.lower[columns],
        program.upper[columns],
        integer=np.asarray(program.integer)[columns],
    )
