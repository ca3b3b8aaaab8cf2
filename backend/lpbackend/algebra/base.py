"""What the simplex loops ask of the linear algebra: FTRAN, BTRAN, PRICE and the basis update.

An algebra holds the scaled matrix M = [A, -I] and some form of the inverse of the basis B, the
columns of M that the header lists. For a pivot at position p, where variable q enters, it fills

    inverse_row    ρ = B⁻ᵀ eₚ           BTRAN
    row            α = Mᵀ ρ             PRICE: the pivot row, for the nonbasic variables
    column         a = B⁻¹ M_q          FTRAN: the pivot column
    flip_change    B⁻¹ M flips          FTRAN for the bound-flipping ratio test, which sets `flips`
    dse_tau        τ = B⁻¹ ρ            FTRAN for dual steepest edge (DSE), if `wants_dse_tau`
    edge_products  Mᵀ B⁻ᵀ a_S           for primal steepest edge, if `wants_edge_products`

Here a_S is a with zeros at the basic logicals. Only the values of τ are valid, not its list, and
only where a ≠ 0. Unless `wants_row_list` is set, a full `row` may have count = size and a stale
list. The loops pass scalars only, so on a GPU these vectors need not reach the host.

Maros, Computational Techniques of the Simplex Method (2003).
"""

from __future__ import annotations

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY

if not cython.compiled:
    from lpbackend.algebra.basis_header import BasisHeader
    from lpbackend.core.monitor import Monitor
    from lpbackend.core.solve_tolerances import Tolerances
    from lpbackend.core.sparse_vector import SparseVector
    from lpbackend.core.types import Flag, Index, Reals


class Algebra:
    """The interface, and the vectors through which its results are handed on."""

    def __init__(
        self, row_scale: Reals, column_scale: Reals, tolerances: Tolerances, monitor: Monitor
    ) -> None:
        self.row_scale = row_scale  # The scaled A is diag(row_scale) A diag(column_scale).
        self.column_scale = column_scale
        self.tolerances = tolerances
        self.monitor = monitor
        self.row_count = row_scale.shape[0]
        self.column_count = column_scale.shape[0]
        self.variable_count = self.row_count + self.column_count
        self.header = BasisHeader(self.row_count, self.column_count)
        self.update_count = 0  # since the last factorisation
        self.is_on_device = False

        self.inverse_row = SparseVector(self.row_count)
        self.row = SparseVector(self.variable_count)
        self.column = SparseVector(self.row_count)
        self.flips = SparseVector(self.variable_count)
        self.flip_change = SparseVector(self.row_count)
        self.wants_row_list = True
        self.wants_dse_tau = False
        self.dse_tau = SparseVector(self.row_count)
        self.wants_edge_products = False
        self.edge_products = np.zeros(self.variable_count)

    def factorize(self) -> Index:
        """Invert the basis afresh, and return how many columns were dependent.

        Each of those is replaced by a logical in the basis header; the others keep their positions.
        If the monitor stops the solve meanwhile, the factors may be left unusable.
        """
        raise NotImplementedError

    def needs_refactorization(self) -> Flag:
        """Say whether a fresh factorisation is due."""
        return True

    def raise_pivot_threshold(self) -> None:
        """Favour stability from now on, because fresh factors soon proved inaccurate."""

    def exclude_fixed(self, lower: Reals, upper: Reals) -> None:
        """Allow `row` to leave out the variables with lower = upper from now on."""

    def compute_pivot_row(self, position: Index) -> None:
        """BTRAN and PRICE: fill `inverse_row`, `row` and, where that is listed, `edge_products`.

        The products use the current `column`. Entries of `row` for basic variables are arbitrary
        but finite.
        """
        raise NotImplementedError

    def compute_pivot_column(self, entering: Index) -> None:
        """FTRAN: fill `column`, `flip_change` (empty without flips) and, if wanted, `dse_tau`."""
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

    def update(self, position: Index, entering: Index) -> None:
        """Change the basis and its header, once the pivot row and column are computed."""
        raise NotImplementedError

    # The rest is used between runs of pivots. Arguments and results are on the host.

    def roll_back(self, count: Index) -> Flag:
        """Undo the last `count` updates, header included, or say that this cannot be done."""
        return count == 0

    def fetch_row(self) -> None:
        """Make sure that the host's `row` and `inverse_row` hold the last ones computed."""

    def ftran(self, vector: SparseVector) -> None:
        """FTRAN: overwrite a vector by row with B⁻¹ times it, by position."""
        raise NotImplementedError

    def btran(self, vector: SparseVector) -> None:
        """BTRAN: overwrite a vector by position with B⁻ᵀ times it, by row."""
        raise NotImplementedError

    def multiply(self, z: Reals, product: Reals) -> None:
        """Write M z to `product`."""
        raise NotImplementedError

    def multiply_transposed(self, y: Reals, product: Reals) -> None:
        """Write Mᵀ y to `product`."""
        raise NotImplementedError
