"""The KKT system of a sparse matrix, by the factors L D Lᵀ of `algebra.sparse_cholesky`.

With x for the columns and s for the logicals, dz_s = Θ_s (h_s - dy). The rest is quasi-definite:

    (Θ_s + δ) dy + A dx = r + Θ_s h_s,    Aᵀ dy - Θ_x⁻¹ dx = -h_x.

Each row has its own δ: a share of its diagonal in A Θ Aᵀ that just outweighs round-off. That copes
with dependent rows, and lets an equality be eliminated before the columns of the border. A δ of one
size for all would hold back the duals of some rows and be lost in others.

Altman and Gondzio, Regularized symmetric indefinite systems in interior point methods for linear
and quadratic optimization (1999).
"""

from __future__ import annotations

import numpy as np

from lpbackend.algebra.dense_inverse.arrays import Arrays
from lpbackend.algebra.scaling import scale_sparse
from lpbackend.algebra.sparse_cholesky.analysis import Analysis, analyse, best_with_dissection
from lpbackend.algebra.sparse_cholesky.cholesky import Cholesky
from lpbackend.algebra.sparse_cholesky.gram import OrderedGram
from lpbackend.algebra.sparse_cholesky.supernodes import Panels
from lpbackend.algebra.sparse_cholesky.team import Team, serial_blas, usable_threads
from lpbackend.core import tolerances
from lpbackend.core.matrix import Matrix, SparseMatrix
from lpbackend.core.monitor import Monitor
from lpbackend.core.options import Options
from lpbackend.core.types import Reals
from lpbackend.start.interior.kkt import Kkt

# These are nanoseconds of a typical core: for an entry that a product with a vector reads, for a
# variable in the vector operations around one solve, and for Python around one.
PER_ENTRY, PER_VARIABLE, PER_SOLVE = 1.0, 25.0, 60e3
MOST_CORRECTORS = 8
OTHER_SOLVES = 3  # The predictor, Mehrotra's corrector and the residuals each cost about one.
BYTES_PER_ENTRY = 10  # An entry of L takes eight, and its panel has a triangle that is not used.
LIKELY_ITERATIONS = 35  # This includes an allowance for crossover.
LIGHT_SOLVES = 10  # With little fill, a whole iteration costs about so many solves without any.


def sparse_kkt(matrix: SparseMatrix, options: Options, monitor: Monitor) -> SparseKkt | None:
    """Return the system, or None if the solve is stopped."""
    scaled, row_scale, column_scale = scale_sparse(matrix, options.scale, monitor)
    forms = analyse(scaled, monitor)
    return SparseKkt(forms, row_scale, column_scale, options.threads, monitor) if forms else None


def light_work(matrix: Matrix) -> float:
    """Return the forecast for a run whose factors have little fill. It needs no analysis."""
    return LIKELY_ITERATIONS * LIGHT_SOLVES * _solve_work(matrix, matrix.nonzero_count)


def _solve_work(matrix: Matrix, factor_work: float) -> float:
    vectors = PER_VARIABLE * (matrix.row_count + matrix.column_count)
    return factor_work + 2 * PER_ENTRY * matrix.nonzero_count + vectors + PER_SOLVE


class SparseKkt(Kkt):
    """The forecast is by minimum degree. Nested dissection waits until the method is chosen."""

    is_always_checked = True  # Two sparse products cost little, and one bad step may be the last.
    likely_iterations = LIKELY_ITERATIONS

    def __init__(
        self,
        forms: list[Analysis],
        row_scale: Reals,
        column_scale: Reals,
        threads: int | None,
        monitor: Monitor,
    ) -> None:
        self.forms, self.threads, self.monitor = forms, threads, monitor
        self.row_scale, self.column_scale = np.asarray(row_scale), np.asarray(column_scale)
        self.matrix, self.column_count = forms[0].gram.columns, len(column_scale)
        self._forecast(forms[0])

    def prepare(self) -> None:
        gram, supernodes, _ = best = best_with_dissection(self.forms, self.monitor)
        del self.forms  # Each has a graph as large as the normal equations.
        self._forecast(best)
        matrix, needed = self.matrix, BYTES_PER_ENTRY * supernodes.entry_count
        Arrays().require(matrix, needed, "interior point", 'Try method="dual" or "pdhg".')
        squares = np.square(matrix.value)
        self.squares = SparseMatrix(matrix.row_count, matrix.start, matrix.index, squares)
        self.system = OrderedGram(gram, supernodes.order)
        self.factor = Cholesky(self.system, Panels(supernodes))
        self.team = Team(self.factor, usable_threads(self.threads), self.monitor)

    def _forecast(self, form: Analysis) -> None:
        gram, supernodes, factor_work = form
        solve_work = _solve_work(self.matrix, supernodes.solve_work)
        # A corrector saves about a tenth of the iterations, and each further one less.
        self.most_correctors = min(2 + int(np.log2(1 + factor_work / solve_work)), MOST_CORRECTORS)
        self.iteration_work = factor_work + (OTHER_SOLVES + self.most_correctors) * solve_work
        border = f" with {len(gram.border)} columns in their border" if len(gram.border) else ""
        self.description = (
            f"sparse normal equations{border} "
            f"(order {gram.order}, {supernodes.entry_count} entries in the factor)"
        )

    def times(self, z: Reals) -> Reals:
        product: Reals = self.matrix.times(z[: self.column_count]) - z[self.column_count :]
        return product

    def transposed_times(self, y: Reals) -> Reals:
        return np.concatenate((self.matrix.transposed_times(y), -y))

    def factorize(self, theta: Reals, delta: float) -> bool:
        self.logical_theta = theta[self.column_count :]
        column_theta = theta[: self.column_count].clip(min=tolerances.FIXED_THETA)
        growth = delta / tolerances.INTERIOR_REGULARISATION
        shift = (
            tolerances.CHOLESKY_SHIFT * self.squares.times(column_theta) + tolerances.LEAST_SHIFT
        )
        self.system.set_diagonals(self.logical_theta + growth * shift, column_theta)
        with serial_blas():
            return self.team.factorize()

    def solve(self, h: Reals, r: Reals) -> tuple[Reals, Reals]:
        logical_h = h[self.column_count :]
        with serial_blas():
            dy, dx = self.factor.solve(r + self.logical_theta * logical_h, h[: self.column_count])
        return np.concatenate((dx, self.logical_theta * (logical_h - dy))), dy
