"""Integer, semi-continuous and semi-integer variables."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lpbackend.core.errors import ModelError
from lpbackend.core.program import Program
from lpbackend.core.specials import Specials
from lpmodel.core.inputs.dense import real_array

INTEGER, SEMI = 1, 2  # These are the two bits of SciPy's codes.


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


def with_integrality(program: Program, codes: NDArray[np.int8]) -> Program:
    integer = (codes & INTEGER) > 0
    excludes_zero = (program.lower > 0) | (program.upper < 0)
    specials = Specials(semicontinuous=np.flatnonzero(((codes & SEMI) > 0) & excludes_zero))
    return replace(program, integer=integer if integer.any() else None, specials=specials.or_none())


def is_linear(program: Program) -> bool:
    return program.integer is None and program.specials is None
