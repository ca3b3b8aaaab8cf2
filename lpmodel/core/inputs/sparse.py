"""Sparse matrices of SciPy and torch, checked before any compiled code reads their indices.

Their arrays are open to the user, and the libraries' own conversions trust them. So each format
is taken apart here with NumPy alone, and SciPy sees only what has passed.
"""

from __future__ import annotations

from itertools import chain
from typing import Any, TypeAlias

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

from lpbackend.core.errors import ModelError
from lpbackend.core.matrix import SparseMatrix
from lpmodel.core.inputs import LARGEST_INDEX
from lpmodel.core.inputs.dense import first_not_finite, not_finite, real_array, tensor_values

Shape: TypeAlias = tuple[int, int]
Positions: TypeAlias = NDArray[np.integer[Any]]


class _Damage(Exception):
    """What is wrong with the arrays of a sparse matrix."""


def checked_sparse(name: str, matrix: Any) -> Any:
    """Return a sound float64 CSR or CSC array: `matrix` itself, if it is one."""
    shape = tuple(matrix.shape)
    if len(shape) != 2:
        raise ModelError(f"{name} must have two dimensions, but its shape is {shape}.")
    if sum(shape) > LARGEST_INDEX:
        raise ModelError(f"{name} has shape {shape}: over {LARGEST_INDEX:,} rows and columns.")
    take_apart = _from_scipy if scipy.sparse.issparse(matrix) else _from_torch
    try:
        sound = take_apart(name, matrix, shape)
    except _Damage as damage:
        raise ModelError(f"The sparse matrix {name} is damaged: {damage}.") from None
    if sound.nnz > LARGEST_INDEX:
        raise ModelError(f"{name} has over {LARGEST_INDEX:,} entries.")
    _require_finite(name, sound)
    return sound


def backend_matrix(name: str, sound: Any) -> SparseMatrix:
    """Return a copy of a checked matrix by columns, with repeats added up and zeros dropped."""
    # A new object does not inherit the flags of the old one, which its owner may have outdated.
    columns = sound.tocsc(copy=True)
    if not columns.has_canonical_format:
        columns.sum_duplicates()
        _require_finite(name, columns)
    if not columns.data.all():
        columns.eliminate_zeros()
    return SparseMatrix(
        columns.shape[0],
        np.ascontiguousarray(columns.indptr, dtype=np.int32),
        np.ascontiguousarray(columns.indices, dtype=np.int32),
        np.ascontiguousarray(columns.data),
    )


def as_scipy(matrix: SparseMatrix) -> Any:
    """Return a CSC array that shares the memory of a backend matrix."""
    arrays = np.asarray(matrix.value), np.asarray(matrix.index), np.asarray(matrix.start)
    return scipy.sparse.csc_array(arrays, shape=(matrix.row_count, matrix.column_count))


def _require_finite(name: str, sound: Any) -> None:
    if (k := first_not_finite(sound.data)) is not None:
        line, within = np.searchsorted(sound.indptr, k, side="right") - 1, sound.indices[k]
        row, column = (line, within) if sound.format == "csr" else (within, line)
        raise not_finite(f"{name}[{row}, {column}]", sound.data[k])


def _from_scipy(name: str, matrix: Any, shape: Shape) -> Any:
    match matrix.format:
        case "csr" | "csc":
            values = real_array(name, matrix.data)
            return _compressed(matrix.format, shape, matrix.indptr, matrix.indices, values, matrix)
        case "bsr":
            return _blocks(shape, matrix.indptr, matrix.indices, real_array(name, matrix.data))
        case "coo":
            return _triplets(shape, matrix.coords, real_array(name, matrix.data))
        case "dia":
            return _diagonals(shape, matrix.offsets, real_array(name, matrix.data))
        case "lil":
            return _lists(name, shape, matrix.rows, matrix.data)
        case "dok":
            keys = _integers("the keys", list(matrix.keys()) or np.empty((0, 2)), dimensions=2)
            return _triplets(shape, keys.T, real_array(name, list(matrix.values())))
    raise ModelError(f"{name} has the unknown sparse format {matrix.format!r}. Convert it to CSR.")


def _from_torch(name: str, tensor: Any, shape: Shape) -> Any:
    tensor = tensor.detach()
    layout = str(tensor.layout).removeprefix("torch.sparse_")
    if layout == "coo":
        parts = [tensor._indices(), tensor._values()]  # the public methods want it coalesced
    elif layout in ("csr", "bsr"):
        parts = [tensor.crow_indices(), tensor.col_indices(), tensor.values()]
    elif layout in ("csc", "bsc"):
        parts = [tensor.ccol_indices(), tensor.row_indices(), tensor.values()]
    else:
        raise ModelError(f"{name} has the layout {tensor.layout}. Convert it with .to_dense().")
    if tensor.dense_dim():
        raise ModelError(f"{name} is sparse in one dimension only. Convert it with .to_dense().")
    positions = [tensor_values(name, part) for part in parts[:-1]]
    values = real_array(name, parts[-1])
    if layout == "coo":
        return _triplets(shape, positions[0], values)
    starts, indices = positions
    if layout == "bsr":
        return _blocks(shape, starts, indices, values)
    if layout == "bsc":
        return _blocks((shape[1], shape[0]), starts, indices, values.swapaxes(-1, -2)).T
    return _compressed(layout, shape, starts, indices, values)


def _integers(what: str, given: Any, dimensions: int = 1) -> Positions:
    try:
        array = np.asarray(given)
    except ValueError:
        raise _Damage(f"{what} must form an array") from None
    if array.ndim != dimensions or (array.size and array.dtype.kind not in "iu"):
        raise _Damage(f"{what} must be integers in {dimensions} dimension{'s' * (dimensions > 1)}")
    return array if array.dtype in (np.int32, np.int64) else array.astype(np.int64)


def _require_within(axis: str, indices: Positions, limit: int) -> None:
    if indices.size and (indices.min() < 0 or indices.max() >= limit):
        k = int(((indices < 0) | (indices >= limit)).argmax())
        raise _Damage(f"entry {k} has the {axis} index {indices[k]}, but there are {limit} {axis}s")


def _structure(
    lines: int, starts: Any, indices: Any, value_count: int
) -> tuple[Positions, Positions]:
    """Check the index pointer of a compressed format; return it with the indices in use."""
    starts, indices = _integers("indptr", starts), _integers("indices", indices)
    if len(starts) != lines + 1:
        raise _Damage(f"indptr has {len(starts)} entries instead of {lines + 1}")
    if len(indices) != value_count:
        raise _Damage(f"it has {len(indices)} indices for {value_count} values")
    if starts[0] != 0 or starts[-1] > value_count or (starts[1:] < starts[:-1]).any():
        raise _Damage(f"indptr must start at 0, never fall, and end at {value_count} or below")
    return starts, indices if starts[-1] == value_count else indices[: starts[-1]]


def _compressed(
    layout: str, shape: Shape, starts: Any, indices: Any, values: Any, original: Any = None
) -> Any:
    if values.ndim != 1:
        raise _Damage("its values must have one dimension")
    lines, width = shape if layout == "csr" else shape[::-1]
    starts, indices = _structure(lines, starts, indices, len(values))
    _require_within("column" if layout == "csr" else "row", indices, width)
    kind: Any = scipy.sparse.csr_array if layout == "csr" else scipy.sparse.csc_array
    is_unchanged = (
        type(original) is kind
        and values is original.data
        and starts is original.indptr
        and indices is original.indices
        and starts.dtype == indices.dtype
    )
    return original if is_unchanged else kind((values[: len(indices)], indices, starts), shape)


def _blocks(shape: Shape, starts: Any, indices: Any, blocks: Any) -> Any:
    if blocks.ndim != 3 or 0 in blocks.shape[1:] or np.any(np.mod(shape, blocks.shape[1:])):
        raise _Damage(f"blocks of shape {blocks.shape[1:]} do not tile its shape {shape}")
    _, height, width = blocks.shape
    starts, indices = _structure(shape[0] // height, starts, indices, len(blocks))
    _require_within("block column", indices, shape[1] // width)
    arrays: Any = np.ascontiguousarray(blocks[: len(indices)]), indices, starts
    return scipy.sparse.bsr_array(arrays, shape=shape).tocsr()


def _triplets(shape: Shape, coordinates: Any, values: Any) -> Any:
    if len(coordinates) != 2 or values.ndim != 1:
        raise _Damage("each entry must have one row, one column and one value")
    rows, columns = _integers("rows", coordinates[0]), _integers("columns", coordinates[1])
    if not len(rows) == len(columns) == len(values):
        raise _Damage(f"it has {len(rows)} rows and {len(columns)} columns of {len(values)} values")
    _require_within("row", rows, shape[0])
    _require_within("column", columns, shape[1])
    return scipy.sparse.csr_array((values, (rows, columns)), shape=shape)


def _diagonals(shape: Shape, offsets: Any, diagonals: Any) -> Any:
    offsets = _integers("offsets", offsets).astype(np.int64)
    if diagonals.ndim != 2 or len(diagonals) != len(offsets):
        raise _Damage(f"it has {len(offsets)} offsets for data of shape {diagonals.shape}")
    which, columns = np.nonzero(diagonals[:, : shape[1]])
    rows = columns - offsets[which]
    inside = (rows >= 0) & (rows < shape[0])  # the format pads its diagonals
    return _triplets(shape, (rows[inside], columns[inside]), diagonals[which, columns][inside])


def _lists(name: str, shape: Shape, indices: Any, values: Any) -> Any:
    try:
        lengths, value_lengths = list(map(len, indices)), list(map(len, values))
    except TypeError:
        raise _Damage("each row must be a list") from None
    if len(lengths) != shape[0] or lengths != value_lengths:
        raise _Damage("each row must have a list of columns and an equally long one of values")
    coordinates = np.repeat(np.arange(shape[0]), lengths), list(chain.from_iterable(indices))
    return _triplets(shape, coordinates, real_array(name, list(chain.from_iterable(values))))
