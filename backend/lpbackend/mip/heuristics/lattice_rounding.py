"""Rounding a vertex within the lattice of integer solutions of its tight rows.

With large entries and wide integers those solutions lie far apart, and branching creeps towards
them a unit at a time. They are x + K t for integer t. Once the basis K is LLL-reduced, Babai's
nearest-plane rounding finds one close to the vertex.

Aardal, Hurkens and Lenstra, Solving a system of linear Diophantine equations with lower and upper
bounds on the variables (2000).
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from lpbackend.core.program import Program
from lpbackend.core.result import BasisStatus
from lpbackend.core.types import Reals
from lpbackend.exact.program import shortest_decimal
from lpbackend.mip.conditioning import LARGEST_EXACT
from lpbackend.mip.gcd_infeasibility import (
    MOST_ENTRIES,
    WIDE,
    decimal_row,
    eliminate,
    scaled_to_integers,
)
from lpbackend.mip.heuristics.base import Context, Heuristic, Timing

MOST_COLUMNS = 8  # Only so many columns move, since the arithmetic is exact.
LEAST_ENTRY = 100  # With smaller entries, branching soon meets a solution.
LOVASZ = Fraction(3, 4)
MARGINS = (0.0, 0.5, 2.0)  # The target keeps off the bounds by so many lengths of the basis.

Vector = Any  # It is an array of Python's integers and fractions, so its arithmetic is exact.


class LatticeRounding(Heuristic):
    """Runs on integral vertices too: with large entries, they may only look integral."""

    timings = (Timing.FIRST_LP,)
    order = 20
    runs_in_sub_mips = False

    def run(self, context: Context) -> Iterator[Reals]:
        root, columns = context.root, len(context.x)
        root.relaxation.read_reduced_costs()
        is_held = np.abs(root.relaxation.reduced_cost[:columns]) > root.tree.tolerance
        is_tight = root.relaxation.basis()[columns:] != BasisStatus.BASIC
        return lattice_points(root.program, context.x, root.data.is_integer, is_held, is_tight)


def lattice_points(
    program: Program, vertex: Reals, integer: Any, is_held: Any, is_tight: Any
) -> Iterator[Reals]:
    """Yield points that meet the vertex's tight rows exactly, with the held columns unmoved."""
    is_integer = np.asarray(integer, dtype=bool)
    wide = np.flatnonzero(is_integer & ~is_held & (program.upper - program.lower > WIDE))
    is_tight = is_tight | (program.row_lower == program.row_upper)
    if len(wide) < 2 or is_tight.sum() * len(vertex) > MOST_ENTRIES:
        return
    room = np.minimum(vertex - program.lower, program.upper - vertex)
    columns = wide[np.argsort(-room[wide], kind="stable")[:MOST_COLUMNS]]
    lower, upper = program.lower[columns], program.upper[columns]
    point = np.where(is_integer, np.rint(vertex), vertex)
    point[columns] = 0.0
    table = _equations(program, vertex, is_tight, point, columns, ~(is_integer | is_held))
    if all(abs(entry) < LEAST_ENTRY for row in table for entry in row[:-1]):
        return
    transform: list[list[int]] = np.eye(len(columns), len(columns) + 1, dtype=int).tolist()
    if not eliminate(table, transform):
        return
    *kernel, negated = np.array(transform, dtype=object).T
    basis, orthogonal = _lll_reduced([vector for vector in kernel if any(vector)])
    if any(not _is_exact(vector) for vector in basis):
        return
    length = sum(np.abs(np.array(vector, dtype=float)) for vector in basis)
    # A vertex may lie on far bounds only because they are there, so aim at the origin too.
    for aim, margin in itertools.product((np.zeros(len(columns)), vertex[columns]), MARGINS):
        clipped = np.clip(aim, lower + margin * length, upper - margin * length)
        target = np.array([Fraction(value) for value in clipped.tolist()])
        nearest = target - _size_reduced(target + negated, basis, orthogonal)
        if _is_exact(nearest):
            point[columns] = nearest
            yield point.copy()


def _equations(
    program: Program, vertex: Reals, is_tight: Any, fixed: Reals, columns: Any, is_free: Any
) -> list[list[int]]:
    """Return the tight rows in the moving columns, each with its side last.

    A row with a free continuous column is left out: that column can meet it.
    """
    activity = program.matrix.times(vertex)
    is_lower = activity - program.row_lower <= program.row_upper - activity
    sides = np.where(is_lower, program.row_lower, program.row_upper)
    levels = [shortest_decimal(level) for level in fixed.tolist()]
    table = []
    for i in np.flatnonzero(is_tight & np.isfinite(sides)).tolist():
        row = decimal_row(program, i, sides[i])
        if row is None or any(row[j] for j in np.flatnonzero(is_free)):
            continue
        if any(row[j] for j in columns):
            side = row[-1] - sum(a * level for a, level in zip(row[:-1], levels, strict=True))
            table.append(scaled_to_integers([*(row[j] for j in columns), side]))
    return table


def _lll_reduced(basis: list[Vector]) -> tuple[list[Vector], list[Vector]]:
    """Make a lattice's basis short and nearly orthogonal. Return its Gram-Schmidt vectors too."""
    orthogonal: list[Vector] = []
    for vector in basis:
        orthogonal.append(vector - sum(_mu(vector, other) * other for other in orthogonal))
    k = 1
    while k < len(basis):
        basis[k] = _size_reduced(basis[k], basis[:k], orthogonal[:k])
        before = orthogonal[k - 1]
        swapped = orthogonal[k] + _mu(basis[k], before) * before
        if swapped @ swapped >= LOVASZ * (before @ before):
            k += 1
        else:
            basis[k - 1], basis[k] = basis[k], basis[k - 1]
            orthogonal[k - 1 : k + 1] = swapped, before - _mu(before, swapped) * swapped
            k = max(k - 1, 1)
    return basis, orthogonal


def _size_reduced(vector: Vector, basis: list[Vector], orthogonal: list[Vector]) -> Vector:
    """Subtract the lattice vector that nearest-plane rounding finds for this one."""
    for member, direction in zip(reversed(basis), reversed(orthogonal), strict=True):
        vector = vector - round(_mu(vector, direction)) * member
    return vector


def _mu(vector: Vector, direction: Vector) -> Fraction:
    """Return the Gram-Schmidt coefficient of a vector along a direction."""
    return Fraction(vector @ direction, direction @ direction)


def _is_exact(vector: Vector) -> bool:
    return all(abs(entry) < LARGEST_EXACT for entry in vector)


RULE = LatticeRounding
