"""The array primitives on torch tensors. Only `download` and `invert` make the host wait."""

from __future__ import annotations

from typing import Any

import cython
import numpy as np
import torch

from lpbackend.core.tolerances import LARGEST_INVERSE_RESIDUAL
from lpbackend.gpu import matrices

if not cython.compiled:
    from lpbackend.algebra.dense_inverse.block import DenseBlock, IndexList
    from lpbackend.core.monitor import Monitor
    from lpbackend.core.types import Index, Indices, Reals

LONGEST_SPAN = 8192  # An upload of more indices would last longer than the launches that it saves.


class IndexStore:
    """The memory of one or more lists. Changes wait until one is read, to share an upload."""

    def __init__(self, length: Any, device: Any) -> None:
        self.tensor = torch.zeros(length, dtype=torch.int64, device=device)
        self.mirror = np.zeros(length, dtype=np.int64)
        self.changed: Any = set()
        self.may_upload = True

    def flush(self) -> None:
        if not self.changed:
            return
        span = slice(min(self.changed), max(self.changed) + 1)
        if self.may_upload and len(self.changed) > 1 and span.stop - span.start <= LONGEST_SPAN:
            matrices.upload(self.tensor[span], self.mirror[span])
        else:
            for cell in self.changed:
                self.tensor[cell].fill_(int(self.mirror[cell]))
        self.changed.clear()


class TensorIndexList(IndexList):
    """Indices that are kept both on the host and on the device."""

    def __init__(self, capacity: Index, device: Any) -> None:
        IndexList.__init__(self, capacity)
        self.keep_in(IndexStore(capacity + 1, device), 0, 1)

    def keep_in(self, store: Any, first: Index, step: Index) -> None:
        """Take every `step`-th cell of the store, from the `first` on. The list must be unused."""
        self.store, self.first, self.step = store, first, step

    def set(self, place: Index, index: Index) -> None:
        self.index[place] = index
        with cython.gil:
            self.store.mirror[self.first + self.step * place] = index
            self.store.changed.add(self.first + self.step * place)

    def publish(self) -> None:
        with cython.gil:
            indices = np.asarray(self.index)[: self.count]
            matrices.upload(self.listed(), indices)
            self.store.mirror[self.cells()] = indices

    def listed(self) -> Any:
        self.store.flush()
        return self.store.tensor[self.cells()]

    def cells(self) -> Any:
        return slice(self.first, self.first + self.step * self.count, self.step)


class TensorBlock(DenseBlock):
    """A block whose array is a tensor. `mirror` is the host's copy, which `Transfer` fills."""

    def zeros(self, height: Index, width: Index) -> Any:
        return TensorBlock(self.array.new_zeros((height, width)))

    def index_list(self, capacity: Index) -> Any:
        return TensorIndexList(capacity, self.array.device)

    def host_array(self) -> Any:
        if self.mirror is None:
            self.mirror: Any = np.zeros(self.array.shape)
        return self.mirror

    def used(self) -> Any:
        return self.array[: self.height, : self.width]

    def combine(self, weights: DenseBlock, out: DenseBlock, count: Index) -> None:
        with cython.gil:
            target = out.array[:count, : self.width]
            torch.mm(weights.array[:count, : self.height], self.used(), out=target)

    def apply(self, vectors: DenseBlock, out: DenseBlock, count: Index) -> None:
        with cython.gil:
            target = out.array[:count, : self.height]
            torch.mm(vectors.array[:count, : self.width], self.used().T, out=target)

    def add_outer(self, factor: float, column: DenseBlock, row: DenseBlock) -> None:
        with cython.gil:
            left, right = column.array[:1, : self.height].T, row.array[:1, : self.width]
            self.used().addmm_(left, right, alpha=factor)

    def read_row(self, i: Index, out: DenseBlock) -> None:
        with cython.gil:
            out.array[0, : self.width].copy_(self.array[i, : self.width])

    def read_column(self, j: Index, out: DenseBlock) -> None:
        with cython.gil:
            out.array[0, : self.height].copy_(self.array[: self.height, j])

    def write_row(self, i: Index, factor: float, source: DenseBlock) -> None:
        with cython.gil:
            torch.mul(source.array[0, : self.width], factor, out=self.array[i, : self.width])

    def write_column(self, j: Index, factor: float, source: DenseBlock) -> None:
        with cython.gil:
            torch.mul(source.array[0, : self.height], factor, out=self.array[: self.height, j])

    def write_entry(self, i: Index, j: Index, value: float) -> None:
        with cython.gil:
            self.array[i, j].fill_(value)

    def clear(self, count: Index) -> None:
        with cython.gil:
            self.array[:count].zero_()

    def assign(self, factor: float, source: DenseBlock, count: Index) -> None:
        with cython.gil:
            torch.mul(source.array[:count, : self.width], factor, out=self.array[:count])

    def subtract(self, source: DenseBlock, count: Index) -> None:
        with cython.gil:
            self.array[:count].sub_(source.array[:count, : self.width])

    def gather(self, source: DenseBlock, indices: IndexList, count: Index) -> None:
        with cython.gil:
            index = indices.listed().expand(count, -1)
            torch.gather(source.array, 1, index, out=self.array[:count, : indices.count])

    def scatter(self, source: DenseBlock, indices: IndexList, count: Index) -> None:
        with cython.gil:
            self.array[:count].zero_().scatter_(1, indices.listed().expand(count, -1), source.array)

    def scatter_beside(
        self, source: DenseBlock, indices: IndexList, count: Index, j: Index
    ) -> None:
        with cython.gil:
            if self.window is None:  # A copy of part of it clears the block and writes the -1.
                self.window: Any = self.array.new_zeros((self.height, 2 * self.width))
                self.window[0, self.width].fill_(-1.0)
            target = self.array[:count]
            target.copy_(self.window[:count, self.width - j : 2 * self.width - j])
            target.scatter_(1, indices.listed().expand(count, -1), source.array)

    def upload(self, values: Reals) -> None:
        with cython.gil:
            matrices.upload(self.array[0], np.asarray(values)[: self.width])

    def download(self, values: Reals) -> None:
        with cython.gil:
            torch.from_numpy(np.asarray(values)[: self.width]).copy_(self.array[0])

    def invert(self, permutation: Indices, least_pivot: float, monitor: Monitor) -> Index:
        for k in range(self.height):
            permutation[k] = k
        deficiency: Index = 0
        with cython.gil:
            if self.height > 0 and not self.invert_if_regular(least_pivot):
                on_host: DenseBlock = DenseBlock(self.used().cpu().numpy())
                deficiency = on_host.invert(permutation, least_pivot, monitor)
                self.used().copy_(torch.from_numpy(on_host.array))
        return deficiency

    def invert_if_regular(self, least_pivot: float) -> Any:
        """Invert with torch, and say whether a trial solve shows that the result is sound."""
        matrix = self.used()
        inverse = torch.linalg.inv_ex(matrix).inverse
        probe = torch.linspace(1, 2, self.height, dtype=matrix.dtype, device=matrix.device)
        solution = inverse @ probe
        is_accurate = (matrix @ solution - probe).abs().max() < LARGEST_INVERSE_RESIDUAL
        is_regular = bool(is_accurate & (solution.abs().max() * least_pivot < 1))
        if is_regular:
            matrix.copy_(inverse)
        return is_regular
