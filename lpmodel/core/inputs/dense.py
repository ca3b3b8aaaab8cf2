"""Numbers, vectors and dense tables as float64, or a `ModelError` that names the place."""

from __future__ import annotations

import math
import reprlib
import sys
from numbers import Integral
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lpbackend.core.errors import ModelError
from lpbackend.core.program import INFINITE_BOUND
from lpbackend.core.suggestions import suggest
from lpbackend.core.types import Reals, Table

FLOAT = np.dtype(np.float64)
BLOCK = 1 << 15  # entries scanned at once: the temporary stays in the cache


class NotNumbers(ModelError, TypeError):
    """Data of the wrong kind. Programs written for SciPy's `linprog` expect a `TypeError`."""


def is_tensor(value: object) -> bool:
    # Whoever holds a tensor has imported torch; nobody else should pay for it.
    return isinstance(value, getattr(sys.modules.get("torch"), "Tensor", ()))


def tensor_values(name: str, tensor: Any) -> NDArray[Any]:
    """Return a dense tensor's numbers on the host, sharing its memory where that is possible."""
    try:
        host = tensor.detach().cpu()
        if host.is_floating_point():
            host = host.double()  # NumPy has no bfloat16
        values: NDArray[Any] = host.resolve_conj().resolve_neg().numpy()
    except (RuntimeError, TypeError) as error:
        raise ModelError(f"The tensor {name} cannot be read: {error}") from None
    return values


def real_array(name: str, value: Any, missing: float | None = None) -> Reals:
    """Return `value` as float64, without a copy if it is that already.

    An entry that is None becomes `missing`, when that is given.
    """
    if type(value) is np.ndarray:
        array = value
    elif type(value) not in (list, tuple) and is_tensor(value):
        array = tensor_values(name, value)
    elif isinstance(value, np.ndarray) and np.any(getattr(value, "mask", False)):
        raise ModelError(f"{name} has masked entries. Give them values with .filled().")
    else:
        try:
            array = np.asarray(value)
        except (TypeError, ValueError, RuntimeError):
            raise NotNumbers(
                f"{name} must be a rectangular array of numbers, not {reprlib.repr(value)}."
            ) from None
    if array.dtype == FLOAT:
        return array
    if array.dtype.kind in "biuf":
        return array.astype(FLOAT, order="C")
    if array.dtype.kind == "O":
        return _from_objects(name, array, missing)
    held = {"c": "complex numbers", "U": "text", "S": "text"}.get(array.dtype.kind, array.dtype)
    raise NotNumbers(f"{name} must hold real numbers, not {held}.")


def _from_objects(name: str, array: NDArray[Any], missing: float | None) -> Reals:
    numbers = np.empty(array.size)
    for k, entry in enumerate(array.flat):
        number = missing if entry is None else _as_float(entry)
        if number is None:
            where = place(name, array.shape, k)
            raise NotNumbers(f"{where} must be a real number, not {reprlib.repr(entry)}.")
        numbers[k] = number
    return numbers.reshape(array.shape)


def _as_float(entry: Any) -> float | None:
    if isinstance(entry, str | bytes | np.complexfloating):  # float() would take these
        return None
    try:
        return float(entry)
    except OverflowError:
        return math.inf if entry > 0 else -math.inf
    except (TypeError, ValueError):
        return None


def place(name: str, shape: tuple[int, ...], position: int) -> str:
    """Write a flat position as the user would index it."""
    return f"{name}{list(map(int, np.unravel_index(position, shape)))}" if shape else name


def first_not_finite(array: Reals) -> int | None:
    """Return the flat position of the first NaN or infinity of a C-contiguous array."""
    flat = array.ravel()
    for start in range(0, flat.size, BLOCK):
        finite = np.isfinite(flat[start : start + BLOCK])
        first = finite.argmin()
        if not finite[first]:
            return start + int(first)
    return None


def require_finite(name: str, array: Reals) -> None:
    if (position := first_not_finite(array)) is not None:
        raise not_finite(place(name, array.shape, position), array.flat[position])


def not_finite(where: str, value: float) -> ModelError:
    shown = "NaN" if math.isnan(value) else value
    return ModelError(f"{where} is {shown}, but it must be a finite number.")


def finite_number(name: str, value: Any) -> float:
    if type(value) is not float:
        array = real_array(name, value)
        if array.ndim:
            raise ModelError(f"{name} must be one number, not an array of shape {array.shape}.")
        value = float(array)
    if not math.isfinite(value):
        raise not_finite(name, value)
    return float(value)


def finite_vector(name: str, value: Any) -> Reals:
    """Return a copy of a vector of coefficients."""
    vector = real_array(name, value).copy()
    if vector.ndim != 1:
        raise ModelError(f"{name} must have one dimension, but its shape is {vector.shape}.")
    require_finite(name, vector)
    return vector


def finite_table(name: str, value: Any) -> Table:
    """Return a C-contiguous matrix: `value` itself, if it is one of float64."""
    table = real_array(name, value)
    if table.ndim != 2:
        raise ModelError(f"{name} must have two dimensions, but its shape is {table.shape}.")
    if not (table.flags.c_contiguous and table.flags.aligned):
        table = table.copy()
    require_finite(name, table)
    return table


def writeable_view(table: Table) -> Table:
    """Return the same memory without the read-only flag, for code that promises not to write.

    Typed memoryviews and torch refuse a read-only array, and a memory-mapped A may be too large
    to copy.
    """
    if table.flags.writeable:
        return table
    interface = {**table.__array_interface__, "data": (table.ctypes.data, False)}
    return np.asarray(SimpleNamespace(__array_interface__=interface, owner=table))


def bound_vector(name: str, value: Any, length: int, each: str, absent: float) -> Reals:
    """Return a new vector of bounds, one for `each` row or column; `absent` is -inf or inf."""
    bounds = np.empty(length)
    if value is None:
        bounds.fill(absent)
        return bounds
    given = real_array(name, value, missing=absent)
    _require_length(name, given, length, each)
    bounds[:] = given
    # One comparison sets aside all that is not an ordinary number, NaN too.
    ordinary = np.abs(bounds) < INFINITE_BOUND
    count = np.count_nonzero(ordinary)
    if count == length or count + np.count_nonzero(bounds == absent) == length:
        return bounds
    loose = bounds >= INFINITE_BOUND if absent > 0 else bounds <= -INFINITE_BOUND
    valid = ordinary | loose
    if not valid.all():
        position = int(valid.argmin())
        where = place(name, given.shape, position)
        fault = f"{bounds[position]:g}, an infinite bound that no value can meet"
        fault = "NaN" if math.isnan(bounds[position]) else fault
        raise ModelError(f"{where} is {fault}. For no bound, write {absent} or None.")
    bounds[loose] = absent
    return bounds


def mask_vector(name: str, value: Any, length: int) -> NDArray[np.bool_]:
    """Return a new boolean vector with an entry for each column."""
    mask = np.zeros(length, dtype=np.bool_)
    if value is None:
        return mask
    is_mask = type(value) is np.ndarray and value.dtype.kind == "b"
    given = value if is_mask else real_array(name, value)
    _require_length(name, given, length, "column")
    mask[:] = given
    if not is_mask and np.any(mask != given):
        position = int((mask != given).argmax())
        raise ModelError(
            f"{place(name, given.shape, position)} is {given.flat[position]:g}, but {name} is a "
            "mask: True or False for each column."
        )
    return mask


def switch(name: str, value: Any) -> bool:
    if isinstance(value, int | np.bool_ | np.integer) and value in (0, 1):
        return bool(value)
    raise ModelError(f"{name} must be True or False, not {reprlib.repr(value)}.")


def whole_number(name: str, value: object, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise ModelError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def require_choice(name: str, value: object, valid: tuple[str, ...]) -> None:
    if value not in valid:
        choices = f"The choices are {', '.join(valid)}."
        raise ModelError(f"Unknown {name} {value!r}.{suggest(value, valid)} {choices}")


def _require_length(name: str, given: NDArray[Any], length: int, each: str) -> None:
    if given.ndim and given.shape != (length,):
        raise ModelError(
            f"{name} has shape {given.shape}, but A has {length} {each}{'s' * (length != 1)}. "
            f"Give one value for each {each}, or a single one for all."
        )
