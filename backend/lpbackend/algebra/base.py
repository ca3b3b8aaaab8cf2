"""What the simplex loops ask of the linear algebra.

An algebra holds the scaled matrix M = [A, -I] and some form of the inverse of the basis B, the
columns of M that the partition lists. The loops pass it scalars only. Its results stay in its own
vectors, from where pricing and the ratio test read them, so on a GPU they need not reach the host.
"""

from __future__ import annotations

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY

if not cython.compiled:
    from lpbackend.algebra.basis_header import Partition
    from lpbackend.core.monitor import Monitor
    from lpbackend.core.solve_tolerances import Tolerances
    from lpbackend.core.sparse_vector import Vector
    from lpbackend.core.types import Flag, Index, Reals


class Algebra:
    """The interface, and the vectors through which its results are handed on."""

    def __init__(
        self, row_scale: Reals, column_scale: Reals, tolerances: Tolerances, monitor: Monitor
    ) -> None:
        self.row_scale = row_scale  # the scaled A is diag(row_scale) A diag(column_scale)
        self.column_scale = column_scale
        self.tolerances = tolerances
        self.monitor = monitor
        self.row_count = row_scale.shape[0]
        self.column_count = column_scale.shape[0]
        self.variable_count = self.row_count + self.column_count
        self.partition = Partition(self.row_count, self.column_count)
        self.update_count = 0  # since the last factorisation
        self.is_on_device = False

        self.inverse_row = Vector(self.row_count)  # ρ = B⁻ᵀ eₚ
        self.row = Vector(self.variable_count)  # α = Mᵀ ρ, for the nonbasic variables
        self.column = Vector(self.row_count)  # a = B⁻¹ M_q
        self.flips = Vector(self.variable_count)  # moves of nonbasics, set by the dual ratio test
        self.flip_change = Vector(self.row_count)  # B⁻¹ M flips
        self.wants_row_list = True  # if not, a full `row` may have count = size and a stale list
        self.wants_edge = False  # dual steepest edge asks for τ
        self.edge = Vector(self.row_count)  # τ = B⁻¹ ρ; only its values are read, where a ≠ 0
        self.wants_overlap = False  # primal steepest edge asks for the overlaps
        self.overlap = np.zeros(self.variable_count)  # Mᵀ B⁻ᵀ (a on the basic structurals)

    def factorize(self) -> Index:
        """Invert the partition's basis afresh, and return how many columns were dependent.

        Each of those is replaced by a logical in the partition; the others keep their positions.
        If the monitor stops the solve meanwhile, the factors may be left unusable.
        """
        with cython.gil:
            raise NotImplementedError

    def is_worn(self) -> Flag:
        """Say whether a fresh factorisation is due."""
        return True

    def be_careful(self) -> None:
        """Hear that the factors were inaccurate soon after they were made."""

    def exclude_fixed(self, lower: Reals, upper: Reals) -> Index:
        """Hear that `row` may leave out the variables with lower = upper from now on."""
        return 0

    def compute_row(self, position: Index) -> Index:
        """Fill `inverse_row` and `row`, and `overlap` (from `column`) where `row` is listed.

        Entries of `row` for basic variables are arbitrary but finite.
        """
        with cython.gil:
            raise NotImplementedError

    def compute_column(self, entering: Index) -> Index:
        """Fill `column`, `flip_change` (emptied if there are no flips) and, if wanted, `edge`."""
        with cython.gil:
            raise NotImplementedError

    def pivot_error(self, position: Index, entering: Index) -> float:
        """Return the relative gap between the pivot found in `row` and in `column`.

        Both are the same entry of the tableau, reached by different solves, so the gap measures
        the error in the factors for free.
        """
        from_row: float = self.row.value[entering]
        from_column: float = self.column.value[position]
        smaller: float = min(abs(from_row), abs(from_column))
        return abs(from_row - from_column) / smaller if smaller > 0.0 else INFINITY

    def update(self, position: Index, entering: Index) -> Index:
        """Change the basis, partition included, after `compute_row` and `compute_column`."""
        with cython.gil:
            raise NotImplementedError

    # The rest is used between runs of pivots. Arguments and results are on the host.

    def roll_back(self, count: Index) -> Flag:
        """Undo the last `count` updates, partition included, or say that this cannot be done."""
        return count == 0

    def fetch_row(self) -> Index:
        """Make sure that the host's `row` and `inverse_row` hold the last ones computed."""
        return 0

    def solve(self, vector: Vector) -> Index:
        """Overwrite a vector by row with B⁻¹ times it, by position."""
        with cython.gil:
            raise NotImplementedError

    def solve_transposed(self, vector: Vector) -> Index:
        """Overwrite a vector by position with B⁻ᵀ times it, by row."""
        with cython.gil:
            raise NotImplementedError

    def multiply(self, z: Reals, product: Reals) -> Index:
        """Write M z to `product`."""
        with cython.gil:
            raise NotImplementedError

    def multiply_transposed(self, y: Reals, product: Reals) -> Index:
        """Write Mᵀ y to `product`."""
        with cython.gil:
            raise NotImplementedError
