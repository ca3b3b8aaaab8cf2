"""The scaled matrix on a device, dense or in CSR form. It is uploaded once."""

from __future__ import annotations

import warnings
from typing import Any

import cython
import numpy as np
import torch

from lpbackend.algebra.dense_inverse.build import GATHER_CELLS
from lpbackend.core.matrix import DenseMatrix
from lpbackend.gpu.blocks import TensorBlock

if not cython.compiled:
    from lpbackend.algebra.dense_inverse.block import DenseBlock, IndexList
    from lpbackend.algebra.dense_inverse.matrix_view import MatrixView
    from lpbackend.core.types import Index


def upload_matrix(matrix: Any, row_scale: Any, column_scale: Any, device: str) -> Any:
    """Return the rows and the columns of the scaled matrix. A sparse one comes scaled."""

    def upload(values: Any) -> Any:
        return torch.from_numpy(np.asarray(values)).to(device, copy=True)

    if isinstance(matrix, DenseMatrix):
        table = upload(matrix.array).mul_(upload(row_scale)[:, None]).mul_(upload(column_scale))
        return TensorView(table), TensorView(table.T)

    shape, count = (matrix.row_count, matrix.column_count), matrix.nonzero_count
    row_of = np.asarray(matrix.index)[:count]
    column_start = np.asarray(matrix.start)
    row_start = np.append(0, np.bincount(row_of, minlength=shape[0]).cumsum())
    row, starts = upload(row_of).long(), upload(column_start).long()
    column = torch.searchsorted(starts, torch.arange(count, device=device), right=True) - 1
    value = upload(np.asarray(matrix.value)[:count])
    # A product with a transposed CSR matrix is slow, so the device sorts a second copy by row.
    row_by_row, order = torch.sort(row, stable=True)
    by_row = (row_by_row, column[order], value[order])
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sparse (CSR tensor support|invariant checks)")
        a = torch.sparse_csr_tensor(upload(row_start), *by_row[1:], shape)
        a_transposed = torch.sparse_csr_tensor(starts, row, value, shape[::-1])
    rows = CsrView(row_start, *by_row, a_transposed)
    return rows, CsrView(column_start, column, row, value, a)


class TensorView(MatrixView):
    """The rows of a dense tensor."""

    def __init__(self, table: Any) -> None:
        self.matrix = TensorBlock(table)
        MatrixView.__init__(self, table.shape[0], table.shape[1], self.matrix, True)

    def read(self, number: Index, out: DenseBlock) -> None:
        self.matrix.read_row(number, out)

    def multiply(self, weights: DenseBlock, out: DenseBlock) -> None:
        self.matrix.combine(weights, out, 1)

    def read_chosen(self, entries: IndexList, out: DenseBlock) -> None:
        with cython.gil:
            # With two indices at once, CUDA would first spread each to the size of the result.
            vectors, target = self.chosen.listed(), out.array[: self.chosen.count, : entries.count]
            height = 1 + GATHER_CELLS // (1 + self.length)
            for first in range(0, self.chosen.count, height):
                strip = slice(first, first + height)
                picked = self.matrix.array.index_select(0, vectors[strip])
                target[strip].copy_(picked.index_select(1, entries.listed()))
                del picked

    def refresh(self) -> None:
        with cython.gil:
            copies = self.copies.array[: self.chosen.count]
            torch.index_select(self.matrix.array, 0, self.chosen.listed(), out=copies)


class CsrView(MatrixView):
    """Vectors in CSR form: `owner` names the vector of each entry. Only `start` is on the host."""

    def __init__(self, start: Any, owner: Any, index: Any, value: Any, transposed: Any) -> None:
        like: DenseBlock = TensorBlock(value[None, :0])
        MatrixView.__init__(self, transposed.shape[1], transposed.shape[0], like, False)
        self.start = start
        self.owner = owner
        self.index = index
        self.value = value
        self.transposed = transposed
        self.spread: DenseBlock = like.zeros(3, self.vector_count)

    def read(self, number: Index, out: DenseBlock) -> None:
        with cython.gil:
            span = slice(self.start[number], self.start[number + 1])
            out.array[0, : self.length].zero_().scatter_(0, self.index[span], self.value[span])

    def multiply(self, weights: DenseBlock, out: DenseBlock) -> None:
        with cython.gil:
            product = self.transposed @ weights.array[0, : self.vector_count]
            out.array[0, : self.length].copy_(product)

    def combine(self, weights: DenseBlock, out: DenseBlock, count: Index) -> None:
        self.spread.scatter(weights, self.chosen, count)
        with cython.gil:
            product = self.transposed @ self.spread.array[:count].T
            out.array[:count, : self.length].copy_(product.T)

    def read_chosen(self, entries: IndexList, out: DenseBlock) -> None:
        with cython.gil:
            # Unwanted entries land in a spare row and column, since a mask would make us wait.
            table = self.value.new_zeros((self.chosen.count + 1, entries.count + 1))
            rows = places(self.chosen.listed(), self.vector_count)[self.owner]
            columns = places(entries.listed(), self.length)[self.index]
            table.view(-1).scatter_(0, rows * (entries.count + 1) + columns, self.value)
            out.array[: self.chosen.count, : entries.count].copy_(table[:-1, :-1])


def places(picked: Any, size: Index) -> Any:
    """Return where each index below `size` stands in the list, or the list's length."""
    place = picked.new_full((size,), len(picked))
    return place.scatter_(0, picked, torch.arange(len(picked), device=picked.device))
