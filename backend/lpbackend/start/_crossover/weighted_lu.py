"""A dense starting basis, by LAPACK's LU factorisation with partial pivoting on weighted columns.

With weights D, the best basis has the largest |det(B D_B)|. Partial pivoting on (M D)ᵀ is the
greedy way to it. A row whose slack is between its bounds takes that slack and is left out, so the
factorisation has about the order of the working basis, and a nondegenerate point needs none.

Schork and Gondzio, Rank revealing Gaussian elimination by the maximum volume concept (2020).
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from lpbackend.algebra.base import Algebra
from lpbackend.core.matrix import DenseMatrix, Matrix
from lpbackend.core.tolerances import CROSSOVER_WEIGHT_RANGE
from lpbackend.core.types import Table
from lpbackend.start._crossover.point import Point

Positions = NDArray[np.intp]
MOST_WIDTH = 3  # So many columns for each tight row compete for the basis.


def choose_by_lu(matrix: Matrix, algebra: Algebra, point: Point) -> Positions:
    """Return the basic variables, one for each row."""
    weight = np.clip(point.weight, *CROSSOVER_WEIGHT_RANGE)
    singletons, singleton_rows, _ = matrix.singleton_columns()
    slack = matrix.column_count + np.arange(matrix.row_count)
    heaviest = weight[slack]
    np.maximum.at(heaviest, singleton_rows, weight[singletons])
    is_heaviest = weight[singletons] == heaviest[singleton_rows]
    is_heaviest &= point.is_candidate[singletons]
    slack[singleton_rows[is_heaviest]] = singletons[is_heaviest]
    is_core = point.is_candidate[: matrix.column_count].copy()
    is_core[singletons] = False
    tight, columns = np.flatnonzero(~point.is_interior[slack]), np.flatnonzero(is_core)
    columns = columns[np.argsort(-weight[columns], kind="stable")[: MOST_WIDTH * len(tight)]]
    if len(columns) == 0:
        return slack
    if len(columns) == len(tight) and point.is_interior[columns].all():
        slack[tight] = columns
        return slack
    block = _submatrix(matrix, tight, columns)
    block *= np.asarray(algebra.row_scale)[tight, None]
    block *= np.asarray(algebra.column_scale)[columns] * weight[columns]
    if 2 * len(columns) < len(tight):  # Most slacks stay, so choose the rows that lose theirs.
        slack[tight[_pivot_rows(block / weight[slack[tight], None])]] = columns
    else:
        chosen = _pivot_rows(np.hstack([block, np.diag(weight[slack[tight]])]).T)
        slack[tight] = np.append(columns, slack[tight])[chosen]
    return slack


def _submatrix(matrix: Matrix, rows: Positions, columns: Positions) -> Table:
    block: Table
    if isinstance(matrix, DenseMatrix):
        block = matrix.array[np.ix_(rows, columns)]
    else:
        from scipy.sparse import csc_array

        stored = matrix.to_sparse()
        parts = np.asarray(stored.value), np.asarray(stored.index), np.asarray(stored.start)
        whole = csc_array(parts, shape=(matrix.row_count, matrix.column_count))
        block = whole[:, columns][rows].toarray()
    return block


def _pivot_rows(tall: Table) -> Positions:
    """Return the row on which each column pivots."""
    from scipy.linalg.lapack import dgetrf

    order = np.arange(len(tall))
    for k, other in enumerate(dgetrf(tall, overwrite_a=True)[1]):
        order[k], order[other] = order[other], order[k]
    return order[: tall.shape[1]]
