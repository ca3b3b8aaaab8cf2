"""The constraint matrix A on the host, dense or sparse. Neither kind changes once it is made."""

from __future__ import annotations

from typing import Any

import cython
import numpy as np

if not cython.compiled:
    from lpbackend.core.types import Index, Indices, Reals, Table


class Matrix:
    """What the two kinds have in common."""

    row_count: Index
    column_count: Index
    nonzero_count: Index

    def times(self, x: Any) -> Any:
        """Return A x."""
        raise NotImplementedError

    def transposed_times(self, y: Any) -> Any:
        """Return Aᵀ y."""
        raise NotImplementedError

    def magnitude_times(self, x: Reals) -> Any:
        """Return |A| |x|, the size of the terms that make up each row."""
        raise NotImplementedError

    def magnitude_transposed_times(self, y: Reals) -> Any:
        """Return |A|ᵀ |y|."""
        raise NotImplementedError

    def singleton_columns(self) -> Any:
        """Return the columns that have one entry, the rows of those entries, and their values."""
        raise NotImplementedError

    def to_sparse(self) -> SparseMatrix:
        raise NotImplementedError

    def to_dense(self) -> DenseMatrix:
        raise NotImplementedError


class SparseMatrix(Matrix):
    """Compressed columns, without zeros or repeats. The caller vouches for the indices."""

    def __init__(self, row_count: Index, start: Indices, index: Indices, value: Reals) -> None:
        self.row_count = row_count
        self.column_count = start.shape[0] - 1
        self.nonzero_count = start[self.column_count]
        self.start = start
        self.index = index
        self.value = value

    def times(self, x: Any) -> Any:
        product = np.zeros(self.row_count)
        self.add_product(np.array(x, dtype=np.float64), product)
        return product

    def transposed_times(self, y: Any) -> Any:
        product = np.empty(self.column_count)
        self.write_transposed_product(np.array(y, dtype=np.float64), product)
        return product

    def add_product(self, x: Reals, total: Reals) -> None:
        """Add A x to `total`."""
        for j in range(self.column_count):
            level: float = x[j]
            if level != 0.0:
                for k in range(self.start[j], self.start[j + 1]):
                    total[self.index[k]] += level * self.value[k]

    def write_transposed_product(self, y: Reals, product: Reals) -> None:
        """Write Aᵀ y to the start of `product`."""
        for j in range(self.column_count):
            total: float = 0.0
            for k in range(self.start[j], self.start[j + 1]):
                total += y[self.index[k]] * self.value[k]
            product[j] = total

    def magnitude_times(self, x: Reals) -> Any:
        return self.magnitudes().times(np.abs(x))

    def magnitude_transposed_times(self, y: Reals) -> Any:
        return self.magnitudes().transposed_times(np.abs(y))

    def magnitudes(self) -> SparseMatrix:
        return SparseMatrix(self.row_count, self.start, self.index, np.abs(self.value))

    def singleton_columns(self) -> Any:
        columns = np.flatnonzero(np.diff(self.start) == 1)
        entries = np.asarray(self.start)[columns]
        return columns, np.asarray(self.index)[entries], np.asarray(self.value)[entries]

    def transposed(self) -> SparseMatrix:
        """Return Aᵀ, whose columns are the rows of A with their indices in order."""
        start: Indices = np.zeros(self.row_count + 2, dtype=np.int32)
        index: Indices = np.empty(self.nonzero_count, dtype=np.int32)
        value: Reals = np.empty(self.nonzero_count)
        # Counts go two places up, so that filling leaves each row's start in its own place.
        for k in range(self.nonzero_count):
            start[self.index[k] + 2] += 1
        for i in range(self.row_count):
            start[i + 2] += start[i + 1]
        for j in range(self.column_count):
            for k in range(self.start[j], self.start[j + 1]):
                place: Index = start[self.index[k] + 1]
                start[self.index[k] + 1] += 1
                index[place] = j
                value[place] = self.value[k]
        return SparseMatrix(self.column_count, start[: self.row_count + 1], index, value)

    def to_sparse(self) -> SparseMatrix:
        return self

    def to_dense(self) -> DenseMatrix:
        entries: Table = np.zeros((self.row_count, self.column_count))
        for j in range(self.column_count):
            for k in range(self.start[j], self.start[j + 1]):
                entries[self.index[k], j] = self.value[k]
        return DenseMatrix(np.asarray(entries))


class DenseMatrix(Matrix):
    """A writeable, C-contiguous float64 array, which is shared and never written."""

    def __init__(self, array: Any) -> None:
        self.array = array
        self.entries = array
        self.row_count, self.column_count = array.shape
        count: Index = 0
        for i in range(self.row_count):
            for j in range(self.column_count):
                count += self.entries[i, j] != 0.0
        self.nonzero_count = count

    def times(self, x: Any) -> Any:
        return self.array @ x

    def transposed_times(self, y: Any) -> Any:
        return y @ self.array

    def magnitude_times(self, x: Reals) -> Any:
        product: Reals = np.zeros(self.row_count)
        for i in range(self.row_count):
            for j in range(self.column_count):
                product[i] += abs(self.entries[i, j] * x[j])
        return np.asarray(product)

    def magnitude_transposed_times(self, y: Reals) -> Any:
        product: Reals = np.zeros(self.column_count)
        for i in range(self.row_count):
            for j in range(self.column_count):
                product[j] += abs(self.entries[i, j] * y[i])
        return np.asarray(product)

    def singleton_columns(self) -> Any:
        is_nonzero = self.array != 0.0
        columns = np.flatnonzero(is_nonzero.sum(axis=0, dtype=np.int32) == 1)
        rows = np.nonzero(is_nonzero[:, columns].T)[1]
        return columns, rows, self.array[rows, columns]

    def to_sparse(self) -> SparseMatrix:
        start: Indices = np.zeros(self.column_count + 1, dtype=np.int32)
        index: Indices = np.empty(self.nonzero_count, dtype=np.int32)
        value: Reals = np.empty(self.nonzero_count)
        count: Index = 0
        for j in range(self.column_count):
            for i in range(self.row_count):
                if self.entries[i, j] != 0.0 and count < self.nonzero_count:
                    index[count] = i
                    value[count] = self.entries[i, j]
                    count += 1
            start[j + 1] = count
        return SparseMatrix(self.row_count, start, index, value)

    def to_dense(self) -> DenseMatrix:
        return self
