"""A constraint matrix of any kind. SciPy's sparse package is loaded only for a sparse one."""

from __future__ import annotations

import sys
from typing import Any

import numpy as np

from lpbackend.core.errors import ModelError
from lpbackend.core.matrix import DenseMatrix, Matrix
from lpmodel.core.inputs.dense import finite_table, is_tensor, writeable_view


def checked_matrix(name: str, value: Any, column_count: int) -> Any:
    """Return a finite float64 matrix: a C-contiguous NumPy array, or a CSR or CSC array."""
    if type(value) not in (np.ndarray, list) and _is_sparse(value):
        from lpmodel.core.inputs.sparse import checked_sparse

        matrix = checked_sparse(name, value)
    elif isinstance(value, list | tuple) and not value:
        matrix = np.empty((0, column_count))
    else:
        matrix = finite_table(name, value)
    if matrix.shape[1] != column_count:
        raise ModelError(
            f"{name} has shape {matrix.shape}, but c has length {column_count}. "
            f"{name} needs one column for each entry of c."
        )
    return matrix


def to_backend(name: str, checked: Any) -> Matrix:
    """Wrap a dense matrix that `checked_matrix` returned, or copy a sparse one."""
    if type(checked) is np.ndarray:
        return DenseMatrix(writeable_view(checked))
    from lpmodel.core.inputs.sparse import backend_matrix

    return backend_matrix(name, checked)


def from_backend(matrix: Matrix) -> Any:
    """Return the array of a dense matrix, or a CSC copy of a sparse one."""
    if isinstance(matrix, DenseMatrix):
        return matrix.array
    from lpmodel.core.inputs.sparse import as_scipy

    return as_scipy(matrix.to_sparse()).copy()


def is_scipy_sparse(value: Any) -> bool:
    return "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(value)


def _is_sparse(value: Any) -> bool:
    return str(value.layout) != "torch.strided" if is_tensor(value) else is_scipy_sparse(value)
