"""The operations on full matrices that the dense KKT system needs, by SciPy's BLAS and LAPACK.

Tables are C-contiguous, so BLAS sees their transposes. Of a symmetric one, only the lower triangle
counts. Large operations go block by block, so that a limit or Ctrl-C never waits long.

Golub and Van Loan, Matrix computations (2013), section 4.2.
"""

from __future__ import annotations

from contextlib import AbstractContextManager, nullcontext
from functools import cached_property
from importlib import import_module
from typing import Any, TypeAlias

import numpy as np

from lpbackend.core.monitor import Monitor
from lpbackend.core.types import Reals
from lpbackend.start.interior.dense_core import DenseCore
from lpbackend.start.interior.kkt import Vector, Vectors

Table: TypeAlias = Any  # It is an array or a tensor with two dimensions.

CACHED_ENTRIES = 1 << 16  # So many weighted entries stay in the cache until BLAS reads them,
LEAST_BLOCK_ROWS = 256  # but with fewer rows at a time BLAS would not reach its speed.
CHOLESKY_BLOCK = 1536  # One block of this order takes some hundredths of a second.


class DenseArrays(Vectors):
    """These are NumPy's; `tensors` has torch's."""

    @cached_property
    def blas(self) -> Any:
        return import_module("scipy.linalg.blas")  # A mere forecast should not pay for this import.

    @cached_property
    def lapack(self) -> Any:
        return import_module("scipy.linalg.lapack")

    def limit_threads(self, count: int | None) -> AbstractContextManager[object]:
        if count is None:
            return nullcontext()
        import scipy.linalg  # noqa: F401 (only a pool that is loaded can be limited)
        from threadpoolctl import threadpool_limits

        limits: AbstractContextManager[object] = threadpool_limits(count)
        return limits

    def load_core(
        self, table: Table, core: DenseCore, is_transposed: bool, scales: tuple[Reals, Reals]
    ) -> Table:
        """Return the host's table, which is the core's times the scales, where the work is done."""
        return self.upload(table)

    def times(self, table: Table, x: Vector, is_transposed: bool) -> Vector:
        """Return the table, or its transpose, times x."""
        if table.size == 0:
            return np.zeros(table.shape[is_transposed])
        return self.blas.dgemv(1.0, table.T, x, trans=not is_transposed)

    def gram(self, table: Table, weight: Vector, monitor: Monitor) -> Table:
        """Return tableᵀ diag(weight) table. It is incomplete if the monitor has stopped."""
        height, width = table.shape
        total, root = np.zeros((width, width)), np.sqrt(weight)[:, None]
        step = max(CACHED_ENTRIES // max(width, 1), LEAST_BLOCK_ROWS)
        for first in range(0, height if width else 0, step):
            if monitor.poll():
                break
            block = table[first : first + step] * root[first : first + step]
            self.blas.dsyrk(1.0, block.T, 1.0, total.T, overwrite_c=True)
        return total

    def symmetric(self, lower: Table) -> Table:
        """Return a Gram matrix with both triangles."""
        return lower + np.tril(lower, -1).T

    def padded(self, square: Table, order: int) -> Table:
        return np.pad(square, (0, order - len(square)))

    def cholesky(self, normal: Table, diagonal: Vector, shift: float, monitor: Monitor) -> Table:
        """Add a diagonal, raise the sum by the share `shift`, and factorise; or return None."""
        normal = np.ascontiguousarray(normal)
        np.fill_diagonal(normal, (normal.diagonal() + diagonal) * (1.0 + shift))
        upper, order = normal.T, len(normal)
        blocks = [slice(first, first + CHOLESKY_BLOCK) for first in range(0, order, CHOLESKY_BLOCK)]
        for count, own in enumerate(blocks, 1):
            pivot, failure = self.lapack.dpotrf(upper[own, own], clean=False, overwrite_a=True)
            if failure or monitor.poll():
                return None
            if order <= CHOLESKY_BLOCK:
                return pivot
            upper[own, own], solved = pivot, []
            for column in blocks[count:]:
                solved.append(self.blas.dtrsm(1.0, pivot, upper[own, column], trans_a=True))
                upper[own, column] = solved[-1]
                for row, left in zip(blocks[count:], solved, strict=False):
                    upper[row, column] -= left.T @ solved[-1]
                    if monitor.poll():
                        return None
        return upper

    def solve(self, cholesky: Table, b: Vector) -> Vector:
        if len(b) == 0:
            return b
        return self.blas.dtrsv(cholesky, self.blas.dtrsv(cholesky, b, trans=True), overwrite_x=True)
