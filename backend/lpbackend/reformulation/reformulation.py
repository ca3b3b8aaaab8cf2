"""A program with special constraints as one without, and its results in the original's terms."""

from __future__ import annotations

from dataclasses import replace
from math import inf

import numpy as np

from lpbackend.core.program import Program
from lpbackend.core.result import Basis, BasisStatus, Result
from lpbackend.core.specials import Conditions, Specials
from lpbackend.core.types import Reals
from lpbackend.core.whole_steps import with_whole_steps
from lpbackend.reformulation.builder import Builder
from lpbackend.reformulation.disjunctions import add_conditions, add_semicontinuous, add_sets
from lpbackend.reformulation.extremes import Extremes
from lpbackend.reformulation.locks import Locks
from lpbackend.reformulation.piecewise import Piecewise


class Reformulation:
    """The same program always gives the same reformulation.

    Args:
        original: A program that has special constraints.
        start: A first point for it.
        lock_all: Whether to make every function exact, for rows that are not yet known.

    Attributes:
        program: It has the original's columns and rows, and then the helpers.
        start: The first point in its columns.
    """

    def __init__(
        self, original: Program, start: Reals | None = None, *, lock_all: bool = False
    ) -> None:
        specials = original.specials
        assert specials is not None
        self.original = original
        builder = Builder(original, start)
        with np.errstate(all="ignore"):  # A range may overflow, and a start may hold anything.
            add_semicontinuous(builder, specials.semicontinuous)
            add_conditions(builder, specials.conditions)
            add_sets(builder, specials.sets)
            self._families = _add_functions(builder, specials, lock_all)
        self.program, self.start = builder.built()

    def cost_limits(self) -> tuple[Reals, Reals]:
        """Return the range of each column's cost within which the reformulation holds."""
        least, greatest = np.full((2, len(self.program.cost)), [[-inf], [inf]])
        for family in self._families:
            least[family.result[family.loose > 0]] = 0.0
            greatest[family.result[family.loose < 0]] = 0.0
        return least, greatest

    def extended_basis(self, basis: Basis, last: Basis | None) -> Basis:
        """Add the helpers to a basis: as in the `last` whole one if they fit, or else as slacks.

        The count of basics may be off, which the simplex repairs.
        """
        columns = np.full(len(self.program.cost), BasisStatus.AT_LOWER, dtype=np.int8)
        rows = np.full(len(self.program.row_lower), BasisStatus.BASIC, dtype=np.int8)
        for whole, own, helpers in (
            (columns, basis.columns, last.columns if last else None),
            (rows, basis.rows, last.rows if last else None),
        ):
            whole[: len(own)] = own
            if helpers is not None and len(helpers) == len(whole) - len(own):
                whole[len(own) :] = helpers
        return Basis(columns, rows)

    def helpers_of(self, basis: Basis) -> Basis:
        columns, rows = len(self.original.cost), len(self.original.row_lower)
        return Basis(basis.columns[columns:], basis.rows[rows:])

    def point(self, x: Reals, is_relaxed: bool = False) -> Reals:
        """Return the original's columns, with each loose result moved onto its function.

        In a relaxation a result may lie on the other side of its function, and there it stays.
        """
        x = x[: len(self.original.cost)].copy()
        for family in self._families:
            found, exact = x[family.result], family.at(x)
            moves = family.loose * (found - exact) > 0 if is_relaxed else family.loose != 0
            x[family.result] = np.where(moves, exact, found)
        return x

    def restored(self, whole: Result) -> Result:
        """Return a result in the original's columns and rows."""
        columns, rows = len(self.original.cost), len(self.original.row_lower)
        stats = replace(whole.stats)
        stats.redundant_rows = [i for i in stats.redundant_rows if i < rows]
        result = replace(whole, stats=stats, farkas=self._farkas(whole.farkas), whole=whole)
        if whole.row_duals is not None and whole.reduced_costs is not None:
            result.row_duals = whole.row_duals[:rows].copy()
            result.reduced_costs = whole.reduced_costs[:columns].copy()
        if whole.basis is not None:
            result.basis = Basis(whole.basis.columns[:columns], whole.basis.rows[:rows])
        is_relaxed = whole.nodes is None and self.program.integer is not None
        if whole.x is not None:
            result.x = self.point(whole.x, is_relaxed)
            _improve(result, float(self.original.cost @ (whole.x[:columns] - result.x)))
        if whole.ray is not None:
            result.ray = whole.ray[:columns].copy()
            if result.x is not None and not is_relaxed:
                self._straighten(result.x, result.ray)
        return result

    def _farkas(self, multipliers: Reals | None) -> Reals | None:
        """Return a proof only if it needs none of the special constraints."""
        specials, rows = self.original.specials, len(self.original.row_lower)
        assert specials is not None
        if multipliers is None or multipliers[rows:].any() or len(specials.conditions.row):
            return None
        return multipliers[:rows].copy()

    def _straighten(self, x: Reals, ray: Reals) -> None:
        """Give each loose result its function's slope, and start the ray beyond the last kink."""
        if self._families and self.original.integer is not None and ray.any():
            ray[:] = with_whole_steps(ray / np.abs(ray).max(), self.original.integer)
        for family in self._families:
            is_loose = family.loose != 0
            slopes, steps = family.along(x, ray)
            ray[family.result[is_loose]] = slopes[is_loose]
            x[:] = self.point(x + np.ceil(steps[is_loose].max(initial=0.0)) * ray)


def without_functions(program: Program) -> Program:
    """Return a program whose functions have become columns, rows and indicator constraints."""
    specials, builder = program.specials, Builder(program)
    assert specials is not None
    with np.errstate(all="ignore"):
        _add_functions(builder, specials, lock_all=False)
    conditions = Conditions(*np.hstack([specials.conditions, builder.indicators_as_rows()]))
    rest = replace(specials, conditions=conditions, functions=())
    return replace(builder.built()[0], specials=rest.or_none())


def _add_functions(
    builder: Builder, specials: Specials, lock_all: bool
) -> list[Extremes | Piecewise]:
    """Carry ranges from the innermost functions outwards, and then locks back inwards."""
    if not specials.functions:
        return []
    lower, upper = builder.lower.copy(), builder.upper.copy()
    semi = specials.semicontinuous
    lower[semi], upper[semi] = np.minimum(lower[semi], 0.0), np.maximum(upper[semi], 0.0)
    families: list[Extremes | Piecewise] = []
    for given in specials.functions:
        family = (Piecewise if given.kind == "piecewise" else Extremes)(given, lower, upper)
        families.append(family)
        j = family.result
        lower[j], upper[j] = np.maximum(lower[j], family.low), np.minimum(upper[j], family.high)
        builder.start[j] = family.at(builder.start)
    locks = Locks(builder, specials, lock_all)
    for family in reversed(families):
        j = family.result
        may_fall = ~locks.down[j] & (builder.lower[j] <= family.low)
        may_rise = ~locks.up[j] & (builder.upper[j] >= family.high)
        family.formulate(builder, locks, may_fall, may_rise)
    return families


def _improve(result: Result, gain: float) -> None:
    """Lower the objective of a point that was not optimal, by what its loose results had cost."""
    if result.objective is None or gain <= 0 or result.gap == 0:
        return
    result.objective -= gain
    if result.bound is not None and np.isfinite(result.bound):
        result.bound = min(result.bound, result.objective)
        distance = result.objective - result.bound
        result.gap = distance / abs(result.objective) if result.objective else distance and inf
