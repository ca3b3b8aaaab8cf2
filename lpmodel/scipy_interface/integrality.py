"""Integer, semi-continuous and semi-integer variables."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lpbackend.core.errors import ModelError
from lpbackend.core.program import Program
from lpmodel.core.inputs.dense import real_array
from lpmodel.scipy_interface.arguments import stacked

INTEGER, SEMI = 1, 2  # the two bits of SciPy's codes
WIDEST_SWITCH = 1e4  # with a wider range, a switch that is zero within tolerance would leak


def read_integrality(value: Any, count: int, is_strict: bool = False) -> NDArray[np.int8] | None:
    """Return a code for each variable, or None when all are continuous.

    Unless `is_strict`, zeros may come in any number, as they may in SciPy's `linprog`.
    """
    if value is None:
        return None
    codes = real_array("integrality", value).ravel()
    if not codes.any() and not is_strict:
        return None
    if len(codes) not in (1, count):
        raise ModelError(f"integrality has length {len(codes)}, but c has length {count}.")
    if not np.isin(codes, (0, 1, 2, 3)).all():
        raise ModelError("Each entry of integrality must be 0, 1, 2 or 3.")
    return np.broadcast_to(codes, count).astype(np.int8) if codes.any() else None


def with_integrality(program: Program, A: Any, codes: NDArray[np.int8]) -> Program:
    """Return the program, with any added columns and rows after the user's own."""
    integer = (codes & INTEGER) > 0
    excludes_zero = (program.lower > 0) | (program.upper < 0)
    semi = np.flatnonzero(((codes & SEMI) > 0) & excludes_zero)
    if len(semi):
        program = _with_switches(program, A, semi)
        integer = np.append(integer, np.ones(len(semi), dtype=np.bool_))
    return replace(program, integer=integer if integer.any() else None)


def _with_switches(program: Program, A: Any, semi: NDArray[np.intp]) -> Program:
    """Let each of these variables be zero, by `low k <= x <= high k` with a binary switch k.

    Where the far bound is infinite or huge, k counts instead: the intervals from `near k` to
    `2 near k` overlap and cover all beyond the near bound, and need no large constant.
    """
    from scipy.sparse import csr_array, diags_array, eye_array, hstack

    from lpmodel.core.inputs.sparse import backend_matrix

    low, high = program.lower[semi], program.upper[semi]
    far_above = (low > 0) & (high > WIDEST_SWITCH * low)
    far_below = (high < 0) & (low < WIDEST_SWITCH * high)
    low, high = np.where(far_below, 2 * high, low), np.where(far_above, 2 * low, high)
    chosen = eye_array(len(program.cost), format="csr")[semi]
    links = stacked(hstack([chosen, diags_array(-low)]), hstack([chosen, diags_array(-high)]))
    widened = hstack([csr_array(A), csr_array((A.shape[0], len(semi)))])
    zeros, infinities = np.zeros(len(semi)), np.full(len(semi), np.inf)
    lower = np.append(program.lower, zeros)
    upper = np.append(program.upper, np.where(far_above | far_below, np.inf, 1.0))
    lower[semi], upper[semi] = np.minimum(lower[semi], 0), np.maximum(upper[semi], 0)
    return Program(
        np.append(program.cost, zeros),
        backend_matrix("A", stacked(widened, links)),
        np.concatenate([program.row_lower, zeros, -infinities]),
        np.concatenate([program.row_upper, infinities, zeros]),
        lower,
        upper,
    )
