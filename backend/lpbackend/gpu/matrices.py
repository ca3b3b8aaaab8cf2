"""A as float64 tensors, dense or in CSR form. No setting of TF32 applies to that precision."""

from __future__ import annotations

import warnings
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import torch
from torch import Tensor

from lpbackend.core.matrix import DenseMatrix, Matrix, SparseMatrix
from lpbackend.core.types import Reals
from lpbackend.gpu import uploads


class Compressed(NamedTuple):
    """Sparse vectors end to end. `owner` names the vector of each entry."""

    start: Tensor
    owner: Tensor
    position: Tensor
    value: Tensor

    def scaled(self, by_vector: Reals, by_position: Reals) -> Compressed:
        device = self.value.device
        value = self.value * send(by_position, device)[self.position]
        return self._replace(value=value.mul_(send(by_vector, device)[self.owner]))

    def transposed(self, length: int) -> Compressed:
        """Sort the entries by position, since a product with a transposed CSR matrix is slow."""
        owner, order = torch.sort(self.position, stable=True)
        start = torch.searchsorted(owner, torch.arange(length + 1, device=owner.device))
        return Compressed(start, owner, self.owner[order], self.value[order])

    def as_rows(self, length: int) -> Tensor:
        shape = len(self.start) - 1, length
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sparse (CSR tensor support|invariant checks)")
            return torch.sparse_csr_tensor(self.start, self.position, self.value, shape)


def send(values: Any, device: str | torch.device) -> Tensor:
    """Return a small array as a tensor, without waiting for the GPU."""
    source = torch.from_numpy(np.ascontiguousarray(values))
    return upload(torch.empty(source.shape, dtype=source.dtype, device=device), source)


def upload(target: Tensor, values: Any) -> Tensor:
    """Copy an array into a tensor without waiting for the GPU. The array may change at once.

    Only a copy from pinned memory is asynchronous. torch keeps a pool of it, and hands out no
    block again before the GPU has read it.
    """
    source = torch.from_numpy(np.asarray(values))
    return target.copy_(source.pin_memory() if target.is_cuda else source, non_blocking=True)


def dense_on(matrix: Matrix, device: str) -> Tensor:
    """Return A as a full table, only to be read."""
    if isinstance(matrix, DenseMatrix):
        return uploads.borrow(matrix, device, partial(copy_to, matrix.array, device))
    columns, shape = columns_on(matrix.to_sparse(), device), (matrix.row_count, matrix.column_count)
    cells = columns.position * shape[1] + columns.owner
    return (
        columns.value.new_zeros(shape[0] * shape[1]).scatter_(0, cells, columns.value).view(shape)
    )


def columns_on(matrix: SparseMatrix, device: str) -> Compressed:
    """Return the columns of A, only to be read."""
    return uploads.borrow(matrix, device, partial(upload_columns, matrix, device))


def upload_columns(matrix: SparseMatrix, device: str) -> Compressed:
    count = matrix.nonzero_count
    start = copy_to(matrix.start, device).long()
    column = torch.searchsorted(start, torch.arange(count, device=device), right=True) - 1
    row = copy_to(np.asarray(matrix.index)[:count], device).long()
    return Compressed(start, column, row, copy_to(np.asarray(matrix.value)[:count], device))


def copy_to(values: Any, device: str) -> Tensor:
    """Upload a large array. That waits, but pins no memory."""
    return torch.from_numpy(np.asarray(values)).to(device, copy=True)
