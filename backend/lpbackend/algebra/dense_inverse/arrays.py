"""Where the dense algebras keep their arrays."""

from __future__ import annotations

from lpbackend.algebra.dense_inverse import matrix_view as views
from lpbackend.algebra.dense_inverse.block_algebra import BlockAlgebra
from lpbackend.core.errors import DeviceError
from lpbackend.core.matrix import DenseMatrix, Matrix
from lpbackend.core.memory import free_host_bytes
from lpbackend.core.types import Reals

RowsAndColumns = tuple[views.MatrixView, views.MatrixView]

NEGLIGIBLE_BYTES = 32 << 20  # Asking the host for less would cost more than it is worth.


class Arrays:
    """NumPy arrays on the host. For a GPU the caller passes its subclass `TensorArrays`."""

    device = "cpu"
    are_tensors = False
    advice = 'Try engine="sparse".'

    def load(self, matrix: Matrix, row_scale: Reals, column_scale: Reals) -> RowsAndColumns:
        """Return the scaled matrix by rows and by columns. A sparse one comes scaled already."""
        if isinstance(matrix, DenseMatrix):
            arguments = (matrix.array, row_scale, column_scale)
            return views.DenseRows(*arguments), views.DenseColumns(*arguments)
        by_column = matrix.to_sparse()
        return views.SparseView(by_column.transposed()), views.SparseView(by_column)

    def connect(self, algebra: BlockAlgebra) -> None:
        """Give the algebra a way to bring its results to the host, if it needs one."""

    def free_bytes(self) -> int:
        return free_host_bytes()

    def require(
        self, matrix: Matrix, needed: int, who: str = "dense engine", advice: str = ""
    ) -> None:
        """Raise `DeviceError` unless so many bytes are free."""
        is_negligible = self.device == "cpu" and needed <= NEGLIGIBLE_BYTES
        if not is_negligible and needed > (free := self.free_bytes()):
            raise DeviceError(
                f"The {who} needs {needed / 1e6:,.1f} MB of memory on {self.device} for this "
                f"{matrix.row_count:,} x {matrix.column_count:,} problem, "
                f"and {free / 1e6:,.1f} MB is free. {advice or self.advice}"
            )
