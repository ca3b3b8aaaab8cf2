"""The arguments of `solve_batch`, each with a leading batch axis, or a `ModelError`.

An array here is NumPy's or a tensor, and float64. Only a tensor on a card keeps its type in
`shaped_batch`, so that no kernel runs before the device is chosen.
"""

from __future__ import annotations

import sys
from math import inf
from typing import Any

import numpy as np

from lpbackend.batch.data import Batch
from lpbackend.core.errors import ModelError
from lpbackend.core.program import INFINITE_BOUND
from lpmodel.core.inputs.dense import bound_vector, is_tensor, real_array, require_finite, switch
from lpmodel.core.inputs.matrix import checked_matrix, to_backend

ABSENT = {"row_lower": -inf, "row_upper": inf, "lower": -inf, "upper": inf}


def shaped_batch(c: Any, A: Any, bounds: dict[str, Any], maximize: Any) -> Batch:
    """Check the shapes. The result holds views, through which gradients reach the arguments."""
    cost = _numbers("c", c)
    if cost.ndim not in (1, 2):
        raise ModelError(
            f"c must have shape (columns,) or (problems, columns), not {tuple(cost.shape)}."
        )
    columns = cost.shape[-1]
    matrix, rows = _matrices(A, columns)
    arrays = {"c": cost if cost.ndim == 2 else cost[None], "A": matrix}
    for name, value in bounds.items():
        each, length = ("row", rows) if name.startswith("row") else ("column", columns)
        arrays[name] = _bounds(name, value, each, length)
    sense = _senses(maximize)
    count = _common_count({**arrays, "maximize": sense})
    return Batch(arrays.pop("c"), arrays.pop("A"), **arrays, sense=np.broadcast_to(sense, count))


def checked_batch(shaped: Batch) -> Batch:
    """Check the values, and return contiguous arrays in which a missing bound is infinite."""
    bounds = {name: _checked_bounds(name, getattr(shaped, name)) for name in ABSENT}
    matrix = shaped.matrix if isinstance(shaped.matrix, list) else _finite("A", shaped.matrix)
    return Batch(_finite("c", shaped.cost), matrix, **bounds, sense=_contiguous(shaped.sense))


def _numbers(name: str, value: Any, missing: float | None = None) -> Any:
    if not is_tensor(value):
        return real_array(name, value, missing)
    if value.is_complex():
        raise ModelError(f"{name} must hold real numbers, not complex numbers.")
    dense = value if str(value.layout) == "torch.strided" else value.cpu().to_dense()
    return dense if dense.is_cuda else dense.cpu().double()


def _matrices(A: Any, columns: int) -> tuple[Any, int]:
    if hasattr(A, "nnz"):  # a SciPy sparse matrix
        sparse = to_backend("A", checked_matrix("A", A, columns))
        return [sparse], sparse.row_count
    matrix = _numbers("A", A)
    if matrix.ndim not in (2, 3) or matrix.shape[-1] != columns:
        raise ModelError(
            f"A has shape {tuple(matrix.shape)}, but c has {columns} columns: A must have shape "
            f"(rows, {columns}) or (problems, rows, {columns})."
        )
    return matrix if matrix.ndim == 3 else matrix[None], matrix.shape[-2]


def _bounds(name: str, value: Any, each: str, length: int) -> Any:
    given = _numbers(name, ABSENT[name] if value is None else value, ABSENT[name])
    shape = tuple(given.shape)
    if shape not in ((), (length,)) and not (len(shape) == 2 and shape[1] in (1, length)):
        forms = [f"({length},)", f"(problems, {length})", *["(problems, 1)"] * (length != 1)]
        raise ModelError(
            f"{name} has shape {shape}, but A has {length} {each}{'s' * (length != 1)}. Give one "
            f"number, or an array of shape {' or '.join(forms)}."
        )
    return _library(given).broadcast_to(given, (shape[0] if len(shape) == 2 else 1, length))


def _senses(maximize: Any) -> Any:
    if np.isscalar(maximize) or maximize is None:
        return np.array([-1.0 if switch("maximize", maximize) else 1.0])
    flags = real_array("maximize", maximize)
    if flags.ndim > 1 or not np.all((flags == 0) | (flags == 1)):
        raise ModelError("maximize must be True or False, or one of those for each problem.")
    return 1.0 - 2.0 * flags.reshape(-1)


def _common_count(arrays: dict[str, Any]) -> int:
    counts = {name: len(array) for name, array in arrays.items() if len(array) != 1}
    if len(set(counts.values())) > 1:
        listed = ", ".join(f"{name} has {count}" for name, count in counts.items())
        raise ModelError(f"The arguments disagree on the number of problems: {listed}.")
    return max(counts.values(), default=1)


def _finite(name: str, array: Any) -> Any:
    array = _contiguous(_without_repeats(array))
    if not (is_tensor(array) and array.isfinite().all()):
        require_finite(name, real_array(name, array if len(array) != 1 else array[0]))
    return array


def _checked_bounds(name: str, array: Any) -> Any:
    array, absent = _contiguous(_without_repeats(array)), ABSENT[name]
    if 0 in array.shape:
        return array
    least, greatest = float(array.min()), float(array.max())  # NaN, if any entry is
    if not (greatest < INFINITE_BOUND if absent < 0 else least > -INFINITE_BOUND):
        bounds = real_array(name, array)
        is_valid = bounds < INFINITE_BOUND if absent < 0 else bounds > -INFINITE_BOUND
        k = int(is_valid.all(axis=1).argmin())
        line = name if len(bounds) == 1 else f"{name}[{k}]"
        bound_vector(line, bounds[k], bounds.shape[1], "entry", absent)  # It raises the error.
    if max(-least, greatest) < INFINITE_BOUND or least == greatest == absent:
        return array
    return _library(array).where(abs(array) < INFINITE_BOUND, array, absent)


def _without_repeats(array: Any) -> Any:
    """An array that was broadcast along the batch axis is shared."""
    strides = array.stride() if is_tensor(array) else array.strides
    return array[:1] if strides[0] == 0 else array


def _contiguous(array: Any) -> Any:
    return array.contiguous() if is_tensor(array) else np.require(array, None, ["C", "A", "E"])


def _library(array: Any) -> Any:
    return sys.modules["torch"] if is_tensor(array) else np
