"""The scaled matrix on a device, dense or in CSR form. It is uploaded once."""

from __future__ import annotations

from functools import partial
from typing import Any

import cython
import numpy as np
import torch

from lpbackend.algebra.dense_inverse.build import GATHER_CELLS
from lpbackend.core.matrix import DenseMatrix
from lpbackend.gpu import uploads
from lpbackend.gpu.blocks import TensorBlock
from lpbackend.gpu.matrices import copy_to, send, upload_columns

if not cython.compiled:
    from lpbackend.algebra.dense_inverse.block import DenseBlock, IndexList
    from lpbackend.algebra.dense_inverse.matrix_view import MatrixView
    from lpbackend.core.types import Index


def upload_matrix(matrix: Any, row_scale: Any, column_scale: Any, device: str) -> Any:
    """Return the rows and the columns of the matrix, scaled on the device."""
    if isinstance(matrix, DenseMatrix):
        table = uploads.take(matrix, device, partial(copy_to, matrix.array, device))
        table.mul_(send(row_scale, device)[:, None]).mul_(send(column_scale, device))
        return TensorView(table), TensorView(table.T)
    columns = uploads.take(matrix, device, partial(upload_columns, matrix, device))
    columns = columns.scaled(column_scale, row_scale)
    rows = columns.transposed(matrix.row_count)
    row_of = np.asarray(matrix.index)[: matrix.nonzero_count]
    row_start = np.append(0, np.bincount(row_of, minlength=matrix.row_count).cumsum())
    return (
        CsrView(row_start, *rows[1:], columns.as_rows(matrix.row_count)),
        CsrView(np.asarray(matrix.start), *columns[1:], rows.as_rows(matrix.column_count)),
    )


class TensorView(MatrixView):
    """The rows of a dense tensor."""

    def __init__(self, table: Any) -> None:
        self.matrix = TensorBlock(table)
        MatrixView.__init__(self, table.shape[0], table.shape[1], self.matrix, True)

    def read(self, number: Index, out: DenseBlock) -> None:
        self.matrix.read_row(number, out)

    def lend(self, number: Index, out: DenseBlock) -> None:
        with cython.gil:
            out.array = self.matrix.array[number : number + 1]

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
