"""What the dense algebras are given in order to work on torch tensors."""

from __future__ import annotations

from typing import cast

from lpbackend.algebra.dense_inverse.algebra import DenseInverseAlgebra
from lpbackend.algebra.dense_inverse.arrays import Arrays, RowsAndColumns
from lpbackend.algebra.dense_inverse.block_algebra import BlockAlgebra
from lpbackend.core.matrix import DenseMatrix, Matrix
from lpbackend.core.types import Reals
from lpbackend.gpu.blocks import IndexStore, TensorIndexList
from lpbackend.gpu.devices import CPU, free_bytes
from lpbackend.gpu.failures import USE_THE_CPU
from lpbackend.gpu.matrix_view import upload_matrix
from lpbackend.gpu.transfer import Transfer
from lpbackend.gpu.uploads import is_uploaded


class TensorArrays(Arrays):
    """Tensors on a GPU, or on the CPU."""

    are_tensors = True

    def __init__(self, device: str) -> None:
        self.device = device
        self.advice = Arrays.advice if device == CPU else USE_THE_CPU

    def load(self, matrix: Matrix, row_scale: Reals, column_scale: Reals) -> RowsAndColumns:
        rows, columns = upload_matrix(matrix, row_scale, column_scale, self.device)
        return rows, columns

    def connect(self, algebra: BlockAlgebra) -> None:
        algebra.transfer, algebra.is_on_device = Transfer(algebra), self.device != CPU
        if isinstance(algebra, DenseInverseAlgebra):
            # A pivot changes all three lists. In this order the changes lie closest together.
            m, pairs = algebra.row_count, min(algebra.row_count, algebra.column_count) + 1
            algebra.transfer.indices = store = IndexStore(m + 2 * pairs, self.device)
            cast(TensorIndexList, algebra.origin).keep_in(store, 0, 1)
            cast(TensorIndexList, algebra.rows.chosen).keep_in(store, m, 2)
            cast(TensorIndexList, algebra.columns.chosen).keep_in(store, m + 1, 2)

    def require(
        self, matrix: Matrix, needed: int, who: str = "dense engine", advice: str = ""
    ) -> None:
        """A full A that a start method has left here needs no room again."""
        if isinstance(matrix, DenseMatrix) and is_uploaded(matrix, self.device):
            needed -= matrix.array.nbytes
        super().require(matrix, needed, who, advice)

    def free_bytes(self) -> int:
        return free_bytes(self.device)
