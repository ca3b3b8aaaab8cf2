"""Rounding a vertex within the lattice of whole solutions of its tight rows.

With large entries and wide integers those solutions lie far apart, and branching creeps towards
them a unit at a time. They are x + K t for whole t. Once the basis K is LLL-reduced, Babai's
nearest-plane rounding finds one close to the vertex.

Aardal, Hurkens and Lenstra, Solving a system of linear Diophantine equations with lower and upper
bounds on the variables (2000).
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lpbackend.integer.lattice import MOST_ENTRIES, WIDE, decimal_row, eliminate, made_whole
from lpbackend.program import Program
from lpbackend.types import Reals

MOST_COLUMNS = 8  # that move; the arithmetic is exact
LEAST_ENTRY = 100  # with smaller ones, branching soon meets a solution
LOVASZ = Fraction(3, 4)
MARGINS = (0.0, 0.5, 2.0)  # by which the target keeps off the bounds, in lengths of the basis

Vector = Sequence[Fraction | int]


def lattice_points(program: Program, vertex: Reals, is_tight: NDArray[np.bool_]) -> Iterator[Reals]:
    """Yield points near the vertex that meet its tight rows of integers exactly."""
    is_integer = np.asarray(program.integer)
    wide = np.flatnonzero(is_integer & (program.upper - program.lower > WIDE))
    is_tight = is_tight | (program.row_lower == program.row_upper)
    if len(wide) < 2 or is_tight.sum() * len(vertex) > MOST_ENTRIES:
        return
    room = np.minimum(vertex - program.lower, program.upper - vertex)
    columns = wide[np.argsort(-room[wide], kind="stable")[:MOST_COLUMNS]]
    point = np.where(is_integer, np.rint(vertex), vertex)
    point[columns] = 0.0
    table = _equations(program, vertex, is_tight, point, columns)
    if all(abs(entry) < LEAST_ENTRY for row in table for entry in row[:-1]):
        return
    transform: list[list[int]] = np.eye(len(columns), len(columns) + 1, dtype=int).tolist()
    if not eliminate(table, transform):
        return
    *kernel, negated = zip(*transform, strict=True)
    basis = _lll_reduced([vector for vector in kernel if any(vector)])
    if any(abs(entry) > 2**53 for vector in basis for entry in vector):
        return
    length = sum(np.abs(np.array(vector, dtype=float)) for vector in basis)
    lower, upper = program.lower[columns], program.upper[columns]
    for margin in MARGINS:
        target = np.clip(vertex[columns], lower + margin * length, upper - margin * length)
        offset = [Fraction(t) + x for t, x in zip(target.tolist(), negated, strict=True)]
        rest = _size_reduced(offset, basis, _orthogonalised(basis))
        whole = [Fraction(t) - r for t, r in zip(target.tolist(), rest, strict=True)]
        if all(abs(value) < 2**53 for value in whole):
            point[columns] = [float(value) for value in whole]
            yield point.copy()


def _equations(
    program: Program, vertex: Reals, is_tight: Any, fixed: Reals, columns: Any
) -> list[list[int]]:
    """Return the tight rows that have no real, in the moving columns, each with its side last."""
    activity = program.matrix.times(vertex)
    is_lower = activity - program.row_lower <= program.row_upper - activity
    sides = np.where(is_lower, program.row_lower, program.row_upper)
    reals = np.flatnonzero(~np.asarray(program.integer))
    table = []
    for i in np.flatnonzero(is_tight & np.isfinite(sides)):
        row = decimal_row(program, i, sides[i])
        if row is not None and any(row[j] for j in columns) and not any(row[j] for j in reals):
            side = row[-1] - _dot(row[:-1], [int(value) for value in fixed])
            table.append(made_whole([*(row[j] for j in columns), side]))
    return table


def _lll_reduced(vectors: Sequence[Vector]) -> list[Vector]:
    """Return a basis of the same lattice whose vectors are short and nearly orthogonal."""
    basis, k = list(vectors), 1
    orthogonal = _orthogonalised(basis)
    while k < len(basis):
        basis[k] = _size_reduced(basis[k], basis[:k], orthogonal[:k])
        before = orthogonal[k - 1]
        swapped = _less(orthogonal[k], -_share(basis[k], before), before)
        if _dot(swapped, swapped) >= LOVASZ * _dot(before, before):
            k += 1
        else:
            basis[k - 1], basis[k] = basis[k], basis[k - 1]
            orthogonal[k - 1 : k + 1] = swapped, _less(before, _share(before, swapped), swapped)
            k = max(k - 1, 1)
    return basis


def _size_reduced(vector: Vector, basis: Sequence[Vector], orthogonal: Sequence[Vector]) -> Vector:
    """Subtract the lattice vector that nearest-plane rounding finds for this one."""
    for member, direction in zip(reversed(basis), reversed(orthogonal), strict=True):
        vector = _less(vector, round(_share(vector, direction)), member)
    return vector


def _orthogonalised(basis: Sequence[Vector]) -> list[Vector]:
    """Return the Gram-Schmidt vectors."""
    orthogonal: list[Vector] = []
    for vector in basis:
        rest = vector
        for direction in orthogonal:
            rest = _less(rest, _share(vector, direction), direction)
        orthogonal.append(rest)
    return orthogonal


def _share(vector: Vector, direction: Vector) -> Fraction:
    return _dot(vector, direction) / _dot(direction, direction)


def _dot(first: Vector, second: Vector) -> Fraction:
    return Fraction(sum(a * b for a, b in zip(first, second, strict=True)))


def _less(vector: Vector, multiple: Fraction | int, other: Vector) -> Vector:
    return [a - multiple * b for a, b in zip(vector, other, strict=True)]
