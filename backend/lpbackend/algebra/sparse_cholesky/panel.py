"""Dense kernels on a panel of L, which is stored by columns with `height` entries in each.

L has a unit diagonal, and D is kept apart as `pivot`. A panel is factorised by halves, so that
nearly all its flops are in products of matrices.

Gustavson, Recursion leads to automatic variable blocking for dense linear-algebra algorithms
(1997).
"""

from __future__ import annotations

from typing import Any, TypeAlias

import cython
from cython.cimports.libc.math import copysign
from cython.cimports.scipy.linalg.cython_blas import dgemm, dgemv, dtrsv

from lpbackend.core import tolerances

if not cython.compiled:
    from lpbackend.core.types import Index, Vectorised

    Pointer: TypeAlias = Any
    IndexPointer: TypeAlias = Any

STRIP_WIDTH = cython.declare(cython.Py_ssize_t, 8)  # So few columns are not worth a call of BLAS.
TRIANGLE_WIDTH = cython.declare(cython.int, 40)  # So small a triangle is computed as a square.
LOST_PIVOT = cython.declare(cython.double, tolerances.LOST_PIVOT)
REPLACED_PIVOT = cython.declare(cython.double, tolerances.REPLACED_PIVOT)


def subtract_product(
    target: Pointer,
    target_height: cython.int,
    left: Pointer,
    height: cython.int,
    right: Pointer,
    rows: cython.int,
    columns: cython.int,
    depth: cython.int,
) -> None:
    """Subtract left (rows by depth) times right (depth by columns, without gaps)."""
    one: float = 1.0
    minus_one: float = -1.0
    dgemm(
        "N", "N", cython.address(rows), cython.address(columns), cython.address(depth),
        cython.address(minus_one), left, cython.address(height), right, cython.address(depth),
        cython.address(one), target, cython.address(target_height),
    )  # fmt: skip


def subtract_lower_product(
    target: Pointer,
    target_height: cython.int,
    left: Pointer,
    height: cython.int,
    right: Pointer,
    rows: cython.int,
    columns: cython.int,
    depth: cython.int,
) -> None:
    """Do the same, where what happens above the target's diagonal does not matter."""
    if columns <= TRIANGLE_WIDTH:
        subtract_product(target, target_height, left, height, right, rows, columns, depth)
        return
    done: Index = columns if rows > columns + TRIANGLE_WIDTH else columns // 16 * 8
    subtract_lower_product(target, target_height, left, height, right, done, done, depth)
    below: Pointer = target + done
    subtract_product(below, target_height, left + done, height, right, rows - done, done, depth)
    if done < columns:
        below, right = below + done * target_height, right + done * depth
        rows, columns = rows - done, columns - done
        subtract_lower_product(
            below, target_height, left + done, height, right, rows, columns, depth
        )


def weigh_row(
    row: Pointer, height: Index, width: Index, pivot: Pointer, weighted: Pointer
) -> float:
    """Write a row of L D, and return the size of the terms that it takes from its own pivot."""
    size: float = 0.0
    for k in range(width):
        entry: float = row[k * height]
        product: float = entry * pivot[k]
        weighted[k] = product
        size += abs(entry * product)
    return size


def factorize_panel(
    block: Pointer,
    height: Index,
    rows: Index,
    width: Index,
    pivot: Pointer,
    size: Pointer,
    weighted: Pointer,
) -> None:
    """On entry `pivot` holds the least that each can be, and `size` the size of its terms."""
    if width <= STRIP_WIDTH:
        _factorize_strip(block, height, rows, width, pivot, size)
        return
    half: Index = (width // 2 + STRIP_WIDTH - 1) // STRIP_WIDTH * STRIP_WIDTH
    factorize_panel(block, height, rows, half, pivot, size, weighted)
    for j in range(half, width):
        size[j] += weigh_row(block + j, height, half, pivot, weighted + (j - half) * half)
    rest: Pointer = block + half * height + half
    rows, width = rows - half, width - half
    subtract_lower_product(rest, height, block + half, height, weighted, rows, width, half)
    factorize_panel(rest, height, rows, width, pivot + half, size + half, weighted)


def _factorize_strip(
    block: Pointer, height: Index, rows: Index, width: Index, pivot: Pointer, size: Pointer
) -> Vectorised:
    for j in range(width):
        column: Pointer = block + j * height
        for k in range(j):
            earlier: Pointer = block + k * height
            factor: float = earlier[j] * pivot[k]
            size[j] += abs(factor * earlier[j])
            for i in range(j, rows):
                column[i] -= factor * earlier[i]
        pivot[j] = _safe_pivot(column[j], pivot[j], size[j])
        reciprocal: float = 1.0 / pivot[j]
        for i in range(j + 1, rows):
            column[i] *= reciprocal


def _safe_pivot(computed: float, least: float, size: float) -> float:
    """A pivot that is lost in round-off, as that of a dependent row is, gets a larger value."""
    magnitude: float = computed if least > 0.0 else -computed
    if magnitude < LOST_PIVOT * size:
        magnitude = REPLACED_PIVOT * size
    pivot: float = copysign(max(magnitude, abs(least)), least)
    return pivot


def solve_forwards(
    block: Pointer, height: cython.int, width: cython.int, x: Pointer, below: Pointer
) -> None:
    """Solve with the panel's triangle, and write the product of its other rows with the result."""
    step: cython.int = 1
    rows: cython.int = height - width
    one: float = 1.0
    zero: float = 0.0
    dtrsv(
        "L", "N", "U", cython.address(width), block, cython.address(height), x, cython.address(step)
    )
    dgemv(
        "N", cython.address(rows), cython.address(width), cython.address(one), block + width,
        cython.address(height), x, cython.address(step), cython.address(zero), below,
        cython.address(step),
    )  # fmt: skip


def solve_backwards(
    block: Pointer, height: cython.int, width: cython.int, x: Pointer, below: Pointer
) -> None:
    """Solve with the transposed panel, given the solution in the rows below its triangle."""
    step: cython.int = 1
    rows: cython.int = height - width
    one: float = 1.0
    minus_one: float = -1.0
    dgemv(
        "T", cython.address(rows), cython.address(width), cython.address(minus_one), block + width,
        cython.address(height), below, cython.address(step), cython.address(one), x,
        cython.address(step),
    )  # fmt: skip
    dtrsv(
        "L", "T", "U", cython.address(width), block, cython.address(height), x, cython.address(step)
    )
