"""The graph of an LP: a node for each row and a root, and an arc for each column and logical.

An arc leaves the row in which its signed entry is positive, and enters the one in which it is
negative. The root stands in for a missing entry. The flow of a column is its value times the size
of its entries, and that of a logical is its row's activity. So the flows form a circulation.

Heller and Tompkins, An extension of a theorem of Dantzig's (1956).
"""

from __future__ import annotations

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY

from lpbackend.core.program import Program

if not cython.compiled:
    from lpbackend.core.matrix import SparseMatrix
    from lpbackend.core.types import Codes, Flag, Index, Indices, Reals


class RowSigns:
    """Signs that make the two entries of each column opposite, by union-find with parities.

    `misfit` is the first column that rules them out, or -1. During the search, a row's `sign` is
    relative to that of its `parent`.
    """

    def __init__(self, matrix: SparseMatrix) -> None:
        self.parent = np.arange(matrix.row_count, dtype=np.int32)
        self.sign = np.ones(matrix.row_count, dtype=np.int8)
        self.misfit = -1
        for j in range(matrix.column_count):
            if not self.admit(matrix, j):
                self.misfit = j
                return
        for row in range(matrix.row_count):
            self.find(row)

    def admit(self, matrix: SparseMatrix, j: Index) -> Flag:
        k: Index = matrix.start[j]
        length: Index = matrix.start[j + 1] - k
        if length != 2:
            return length < 2
        if abs(matrix.value[k]) != abs(matrix.value[k + 1]):
            return False
        one: Index = self.find(matrix.index[k])
        other: Index = self.find(matrix.index[k + 1])
        product: Index = self.sign[matrix.index[k]] * self.sign[matrix.index[k + 1]]
        is_opposite: Flag = product * matrix.value[k] == -matrix.value[k + 1]
        if one == other:
            return is_opposite
        self.parent[max(one, other)] = min(one, other)
        self.sign[max(one, other)] = 1 if is_opposite else -1
        return True

    def find(self, row: Index) -> Index:
        """Return the representative of the row's set, and make it the parent of the whole path."""
        top: Index = self.parent[row]
        if self.parent[top] == top:
            return top
        sign: Index = self.sign[row]
        while self.parent[top] != top:
            sign *= self.sign[top]
            top = self.parent[top]
        while row != top:
            above: Index = self.parent[row]
            sign_above: Index = sign * self.sign[row]
            self.parent[row], self.sign[row] = top, sign
            row, sign = above, sign_above
        return top


class Graph:
    """The arcs, numbered as the variables are, with their costs and bounds per unit of flow."""

    def __init__(self, program: Program, matrix: SparseMatrix, row_sign: Codes) -> None:
        self.root = matrix.row_count
        self.node_count = matrix.row_count + 1
        self.arc_count = matrix.column_count + matrix.row_count
        self.matrix, self.row_sign = matrix, row_sign
        self.tail = np.empty(self.arc_count, dtype=np.int32)
        self.head = np.empty(self.arc_count, dtype=np.int32)
        self.cost = np.concatenate([program.cost, np.zeros(matrix.row_count)])
        self.lower = np.concatenate([program.lower, program.row_lower])
        self.upper = np.concatenate([program.upper, program.row_upper])
        for j in range(matrix.column_count):
            self.tail[j] = self.head[j] = self.root
            for k in range(matrix.start[j], matrix.start[j + 1]):
                self.connect(j, matrix.index[k], matrix.value[k])
            size: float = self.entry_size(j)
            if size != 1.0:
                self.cost[j] /= size
                self.lower[j] *= size
                self.upper[j] *= size
        for row in range(matrix.row_count):
            j = matrix.column_count + row
            self.tail[j] = self.head[j] = self.root
            self.connect(j, row, -1.0)

    def connect(self, arc: Index, row: Index, entry: float) -> None:
        if self.row_sign[row] * entry > 0.0:
            self.tail[arc] = row
        else:
            self.head[arc] = row

    def entry_size(self, j: Index) -> float:
        k: Index = self.matrix.start[j]
        return abs(self.matrix.value[k]) if k < self.matrix.start[j + 1] else 1.0

    def entry_sizes(self, columns: Indices) -> Reals:
        sizes: Reals = np.empty(columns.shape[0])
        for k in range(columns.shape[0]):
            sizes[k] = self.entry_size(columns[k])
        return sizes

    def reverse(self) -> None:
        """Turn all arcs round. That negates every row, so the LP stays the same."""
        self.tail, self.head = self.head, self.tail
        self.row_sign = np.negative(self.row_sign)

    def is_free(self, arc: Index) -> Flag:
        is_free: Flag = self.lower[arc] == -INFINITY and self.upper[arc] == INFINITY
        return is_free
