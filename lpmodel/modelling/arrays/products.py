"""The matrix product of an array of expressions with data, dense or sparse."""

from __future__ import annotations

from typing import Any

import numpy as np

from lpbackend.core.errors import ModelError
from lpmodel.core.inputs.matrix import checked_matrix
from lpmodel.modelling.errors import warn
from lpmodel.modelling.expressions.table import TermTable
from lpmodel.modelling.labels.alignment import Affinity, affinity, aligned
from lpmodel.modelling.labels.axes import Labelled, listed, visible
from lpmodel.modelling.storage.exact_coefficients import Scales


def matrix_product(
    table: TermTable, factor: Labelled, data: Any, data_is_left: bool, scales: Scales
) -> tuple[TermTable, Labelled]:
    """Return the table and the cells of `data @ factor`, or of `factor @ data`."""
    if not isinstance(data, Labelled):
        data = Labelled(checked_matrix("the sparse matrix", data, data.shape[1]), (None, None))
    shapes = [data.array.shape, factor.array.shape][:: 1 if data_is_left else -1]
    if len(data.axes) not in (1, 2) or not factor.axes:
        raise ModelError(
            f"@ cannot take the shapes {shapes[0]} and {shapes[1]}: each side needs an axis, and "
            "labelled data at most two. Use * and .sum(axis=) instead."
        )
    # Put the shared axis last on both sides.
    inner = max(len(factor.axes) - 2, 0) if data_is_left else len(factor.axes) - 1
    matrix, data_axes = data if data_is_left else (data.array.T, data.axes[::-1])
    inner, is_turned = _shared_axes(factor, inner, Labelled(matrix, data_axes))
    if is_turned:
        matrix, data_axes = matrix.T, data_axes[::-1]
    cells, axes = np.moveaxis(factor.array, inner, -1), list(factor.axes)
    if data_axes[-1] is not None:
        ours = Labelled(np.empty(cells.shape[-1]), (axes[inner],))
        theirs = Labelled(np.arange(matrix.shape[-1]), data_axes[-1:])
        matrix = matrix[..., aligned(ours, theirs, may_grow=False)[1]]
    if cells.shape[-1] != matrix.shape[-1]:
        raise ModelError(f"@ cannot take the shapes {shapes[0]} and {shapes[1]}.")
    sums = table.along_last_axis(cells, *_compressed_rows(matrix), scales)
    places = np.arange(sums.size).reshape(cells.shape[:-1] + matrix.shape[:-1])
    axes[inner : inner + 1] = data_axes[:-1]
    places = np.moveaxis(places, -1, inner) if matrix.ndim > 1 else places
    return sums, Labelled(places, tuple(axes))


def _shared_axes(factor: Labelled, inner: int, data: Labelled) -> tuple[int, bool]:
    """Return the axis of `factor` to sum over, and whether the data has it first, not last."""
    ours, theirs = factor.axes[inner], data.axes[-1]
    choices = [(affinity(axis, theirs), k, False) for k, axis in enumerate(factor.axes)]
    if len(data.axes) == 2:
        choices.append((affinity(ours, data.axes[0]), inner, True))
    most, place, is_turned = max(choices)
    usual = affinity(ours, theirs)
    if most <= usual:
        return inner, False
    axis = factor.axes[place]
    assert axis is not None
    if visible(ours) is not None and visible(theirs) is not None:
        fits = usual >= Affinity.KEYS
    else:
        fits = factor.array.shape[inner] == data.array.shape[-1]
    is_plain = most == Affinity.NAME_AND_KEYS or not axis.is_numbered
    if not fits or (len(data.axes) == 1 and is_plain and not axis.is_placed):
        return place, is_turned
    is_unnamed = any(side is None or not any(side.names) for side in (ours, theirs))
    is_settled = usual >= Affinity.KEYS and is_unnamed
    if most >= Affinity.KEYS and not is_settled and (is_plain or len(data.axes) == 1):
        warn(
            "@ sums over the last axis on its left and the first on its right, but the name or "
            f"the keys {listed(axis.keys)} point to another. To sum over that one, transpose "
            "with .T. If this is meant, name the two axes alike, or pass a NumPy array."
        )
    return inner, False


def _compressed_rows(matrix: Any) -> tuple[Any, Any, Any]:
    if not isinstance(matrix, np.ndarray):
        rows = matrix.tocsr()
        return rows.indptr, rows.indices[: rows.nnz], rows.data[: rows.nnz]
    matrix = np.atleast_2d(matrix)
    is_entry = matrix != 0
    start = np.concatenate([[0], np.cumsum(np.count_nonzero(is_entry, axis=1))])
    columns = np.broadcast_to(np.arange(matrix.shape[1]), matrix.shape)
    return start, columns[is_entry], matrix[is_entry]


def stacked_product(left: Any, right: Any) -> Any:
    """Return `left @ right`, where the data is a stack of matrices."""
    if left.shape[-1] != right.shape[-min(right.ndim, 2)]:
        raise ModelError(f"@ cannot take the shapes {left.shape} and {right.shape}.")
    if right.ndim == 1:
        return (left * right).sum(-1)
    return (left[..., None] * (right if left.ndim == 1 else right[..., None, :, :])).sum(-2)
