"""Whether the dense engine's PDHG start suits a matrix, judged before any work on it.

PDHG is quick where the singular values σ of A are alike, as they are for independent entries. For
vectors drawn from A's columns, the mean squared cosine between two estimates Σσ⁴ / (Σσ²)², the
inverse of an effective rank. Its excess over that of independent entries is the *coherence*. Smooth
kernels have much of it. They make PDHG slow, while their optimal bases tend to be small, and the
simplex quick.
"""

from __future__ import annotations

import numpy as np

from lpbackend.algebra.dense_inverse.build import DEVICE_VECTORS, NUMBERS_PER_NONZERO
from lpbackend.core import thresholds
from lpbackend.core.matrix import DenseMatrix, Matrix
from lpbackend.core.program import Program
from lpbackend.core.types import Table
from lpbackend.gpu.devices import free_bytes
from lpbackend.start._outline import Outline
from lpbackend.start._simplex_work import cold_work, forced_kernel
from lpbackend.start.interior.dense import rough_work
from lpbackend.start.pdhg.dense_saddle import MOST_DEFLATIONS

SAMPLED_ROWS = 256
FEW_COLUMNS, MANY_COLUMNS = 32, 96  # It takes many to tell a few strong factors from the rest.


def pdhg_may_pay(matrix: Matrix, outline: Outline) -> bool:
    """PDHG works on a full copy of A, in which a slack-like column costs as much as any other."""
    cells = matrix.row_count * matrix.column_count
    room = max(thresholds.MOST_PDHG_EXPANSION * matrix.nonzero_count, thresholds.SMALL_PDHG_COPY)
    beats_interior = thresholds.QUICK_PDHG_WORK * cells < rough_work(outline)
    return is_slow_cold(matrix) and beats_interior and cells <= room


def guess_may_pay_on_gpu(program: Program, gpu: str) -> bool:
    """Pivots are dear there. The rival is the interior point, which wins on a coherent matrix."""
    matrix = program.matrix
    if not is_slow_cold(matrix, is_on_gpu=True) or gpu_bytes(matrix, True) > free_bytes(gpu):
        return False
    cells = matrix.row_count * matrix.column_count
    room = max(thresholds.MOST_PDHG_EXPANSION * matrix.nonzero_count, thresholds.SMALL_PDHG_COPY)
    is_small = min(matrix.row_count, matrix.column_count) < MANY_COLUMNS
    return cells <= room and (is_small or not work_before_pdhg(program))


def is_full(matrix: Matrix) -> bool:
    least = thresholds.FULL_DENSITY * matrix.row_count * matrix.column_count
    return matrix.nonzero_count >= max(least, thresholds.LEAST_DENSE_ENTRIES)


def gpu_bytes(matrix: Matrix, as_table: bool) -> int:
    """A table is held as A, as B and as a part of B, and passing copies add as much as A again."""
    m, n = matrix.row_count + MOST_DEFLATIONS, matrix.column_count + MOST_DEFLATIONS
    entries = 3 * m * n if as_table else NUMBERS_PER_NONZERO * matrix.nonzero_count
    return 8 * (entries + DEVICE_VECTORS * (m + n))


def is_slow_cold(matrix: Matrix, is_on_gpu: bool = False) -> bool:
    shape = matrix.row_count, matrix.column_count
    return cold_work(min(shape), sum(shape), is_on_gpu) >= thresholds.LEAST_PDHG_COLD_TIME


def work_before_pdhg(program: Program) -> float:
    """Return the work that the simplex may do first: about half of PDHG's, if that will be slow."""
    matrix, most = program.matrix, thresholds.MOST_PDHG_COHERENCE
    if 2 * forced_kernel(program) >= min(matrix.row_count, matrix.column_count):
        return 0.0  # Whitening removes the coherence among equalities, or among free columns.
    if coherence(matrix, FEW_COLUMNS, 1) <= most:
        return 0.0
    left = coherence(matrix, MANY_COLUMNS, MOST_DEFLATIONS)
    work = thresholds.WORK_PER_COHERENCE * left * matrix.row_count * matrix.column_count
    return max(work, thresholds.LEAST_HEDGE_ALLOWANCE) if left > most else 0.0


def coherence(matrix: Matrix, column_count: int, deflated: int) -> float:
    """Estimate it as PDHG would meet it: equilibrated, and without some leading directions."""
    sample = _sample(matrix, column_count)
    if not sample.all():
        sample = sample[:, np.count_nonzero(sample, axis=0) > 2]
        sample = sample[sample.any(axis=1)]
    length, count = sample.shape
    if min(length, count) <= 2 * deflated:
        return 0.0
    for axis in (0, 1, 0):
        sample /= abs(sample).sum(axis=axis, keepdims=True)
    gram = sample.T @ sample
    size = np.sqrt(gram.diagonal())
    squares = np.linalg.eigvalsh(np.nan_to_num(gram / size / size[:, None]))[:-deflated]
    spread = (squares @ squares) / squares.sum() ** 2
    return float(spread - 1.0 / (count - deflated) - 1.0 / (length - deflated))


def _sample(matrix: Matrix, column_count: int) -> Table:
    """Return the same random rows and columns each time, so that a solve repeats."""
    rng, m, n = np.random.default_rng(0), matrix.row_count, matrix.column_count
    rows = rng.choice(m, min(m, SAMPLED_ROWS), replace=False)
    columns = rng.choice(n, min(n, column_count), replace=False)
    if isinstance(matrix, DenseMatrix):
        table: Table = matrix.array[rows[:, None], columns]
        return table
    sparse = matrix.to_sparse()
    start, index, value = map(np.asarray, (sparse.start, sparse.index, sparse.value))
    table = np.zeros((len(columns), m))
    for column, j in zip(table, columns, strict=True):
        column[index[start[j] : start[j + 1]]] = value[start[j] : start[j + 1]]
    return table.T[rows]
